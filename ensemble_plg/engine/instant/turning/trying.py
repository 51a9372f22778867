"""Each step of the search, with the same outcome as if every angle had searched the grid.

- An interval is passed over when a stopper shows that no angle in it beats the best.
- Sizes are rough: they may be off by a blur, which is far above rounding. A comparison that the blur could decide is
  made with exact sizes.
"""

import numpy as np

from ...contact.body import Body, resized
from ...contact.mixed_tables import ELLIPSE
from ...machine.compiler import inline, routine
from ...machine.elementary import cos_sin_compiled
from ...machine.lanes import floor, lesser
from ...plane.grid.cells import PoreGrid
from ...plane.grid.nearest import Family
from ...plane.grid.search import largest_size
from ...plane.walls.link import size_within
from .sizing import NOTHING, note_side, size_at_curves, size_at_sides
from .state import Interval, Turning
from .stoppers import Bounds, ellipse_bounds, forget, polygon_bounds
from .surroundings import survey

TOLERANCE = 1e-4  # no angle gives a size larger by this share
_BLUR = 2.0**-43  # of a place, as a share of the lengths that it is worked out from: 500 times the last bit
_LIKELY_GAIN, _WIDENING = 2.0, 1.6  # of the size up to which the surroundings are listed


@inline
def begin(family: Family, turning: Turning, grid: PoreGrid, seed: Body) -> None:
    search = turning.searches[seed.species]
    most_gain = 1.001 * turning.tables.forms[seed.species].circumradius / search.inradius
    limit = lesser(seed.r * lesser(most_gain, _LIKELY_GAIN), search.cap)
    survey(family, grid, turning.tables, turning.around, resized(seed, limit))
    forget(turning.stoppers[0])


@inline
def try_middle(family: Family, turning: Turning, grid: PoreGrid, seed: Body, interval: Interval) -> bool:
    """Size an interval's middle, which may become the best. Returns whether the interval is still worth a look."""
    best, blur = turning.best[0], _blur(turning, seed)
    bounds = _bounds(turning, seed, interval)
    if bounds.throughout < best.size - blur:
        return False
    if bounds.at_middle < lesser(_losing(turning, seed, interval), best.size) - blur:
        return False

    # As a rule a known stopper is the true one. Starting just below its bound saves finding it again.
    known = lesser(bounds.at_middle - blur / 4, turning.searches[seed.species].cap)
    size = _rough_size(family, turning, grid, Body(seed.x, seed.y, known, interval.c, interval.s, seed.species))
    interval.size, interval.utmost = size, bounds.throughout
    if size < known:
        interval.utmost = _bounds(turning, seed, interval).throughout
    if abs(size - best.size) <= _blur(turning, seed):
        _make_exact(family, turning, grid, seed, interval)
    if interval.size > best.size:
        best.size, best.turns = interval.size, interval.middle
    return True


@inline
def is_worth_cutting(family: Family, turning: Turning, grid: PoreGrid, seed: Body, interval: Interval) -> bool:
    blur = _blur(turning, seed)
    if interval.utmost < turning.best[0].size - blur:
        return False
    if abs(interval.size - _losing(turning, seed, interval)) <= blur:
        _make_exact(family, turning, grid, seed, interval)
    return interval.size > _losing(turning, seed, interval)


@inline
def narrow_to_middle(turning: Turning, seed: Body, interval: Interval) -> None:
    """Let the interval become its own middle third."""
    interval.level += 1
    if interval.size > _losing(turning, seed, interval):
        interval.utmost = _bounds(turning, seed, interval).throughout


@routine
def exactly(family: Family, turning: Turning, grid: PoreGrid, seed: Body, turns: float, rough: float) -> Body:
    """The seed at this angle, and at the size that the grid's own search gives. It is at most a blur above `rough`."""
    c, s = cos_sin_compiled(turns - floor(turns))
    limit = lesser(1.01 * rough + 2 * _blur(turning, seed), turning.searches[seed.species].cap)
    new = Body(seed.x, seed.y, limit, c, s, seed.species)
    return resized(new, largest_size(family, grid, new))


@inline
def _make_exact(family: Family, turning: Turning, grid: PoreGrid, seed: Body, interval: Interval) -> None:
    best = turning.best[0]
    interval.size = exactly(family, turning, grid, seed, interval.middle, interval.size).r
    best.size = exactly(family, turning, grid, seed, best.turns, best.size).r


@inline
def _losing(turning: Turning, seed: Body, interval: Interval) -> float:
    """With at most this size at its middle, the interval holds nothing that is worth finding."""
    search = turning.searches[seed.species]
    return turning.best[0].size * (1 + TOLERANCE) * (1 - search.slope * search.halves[interval.level])


@inline
def _blur(turning: Turning, seed: Body) -> float:
    """Two rough sizes that differ by more are in their true order. It is infinite if the lists had too little room."""
    return turning.around.found[0].farthest * (_BLUR / turning.searches[seed.species].inradius)


@inline
def _bounds(turning: Turning, seed: Body, interval: Interval) -> Bounds:
    half = 2 * np.pi * turning.searches[seed.species].halves[interval.level]
    if turning.tables.forms[seed.species].kind == ELLIPSE:
        return ellipse_bounds(turning.stoppers[0], interval.c, interval.s, half)
    return polygon_bounds(turning.stoppers[0], interval.c, interval.s, half)


@inline
def _rough_size(family: Family, turning: Turning, grid: PoreGrid, new: Body) -> float:
    """At most `new.r`. If the seed outgrows its surroundings, wider ones are listed."""
    tables, around, stoppers = turning.tables, turning.around, turning.stoppers[0]
    found = around.found[0]
    while found.farthest < np.inf:
        size, side = size_at_sides(tables, around, resized(new, lesser(new.r, found.limit)))
        if side != NOTHING:
            note_side(tables, around, stoppers, side, new)
        # Only a costly family has curves, which mypy cannot know.
        size = size_at_curves(turning.has_curves, family, tables, around, stoppers, resized(new, size))  # type: ignore[arg-type]
        if found.has_walls:
            size = size_within(grid, new, size)
        if size < found.limit or new.r <= found.limit:
            return size
        wider = lesser(_WIDENING * found.limit, turning.searches[new.species].cap)
        survey(family, grid, tables, around, resized(new, wider))
    return 0.0  # with an infinite blur, any size will do
