"""Two species of a mixture, cut out of its tables so that the formulas for one polygon serve them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..machine.bare import part
from ..machine.bits import count_bits, lowest_bit, without_lowest
from ..machine.compiler import Record, as_int, inline
from ..machine.lanes import FLOATS_A_LINE, WIDTH, below, greater, lesser, load, prefetch, store
from ..machine.ranking import take_least
from .body import MARGIN, Body, in_frame
from .curves_and_sides import ellipse_reaches_side
from .mixed_tables import ELLIPSE, Tables
from .polygons import Chains, Polygons, nearest_chain, next_chain
from .sides import Path, seen_from, side_bounds, side_of

_LINES_AT_ONCE, _MOST_LINES = 8, 64  # of the cache, that are fetched ahead from one table
_BEARINGS_A_LINE, _SECTORS_A_LINE = 32, 1.6
_UNSURE = -np.inf

# It only needs the gauge to be linear from each corner to the next, so it also serves a star hull.
least_gauge_of_hull: Callable[..., float] = inline(Polygons.least_gauge)
hull_contains: Callable[..., bool] = inline(Polygons.contains)
_contact_in_order: Callable[..., float] = inline(Polygons.contact)


class _Parts(NamedTuple):
    circumradius: float
    box_x: float
    box_y: float
    kind: int  # of the new figure
    aspect: float  # if that is an ellipse
    sectors: np.ndarray  # if it is a polygon
    first_sector: np.ndarray
    sides: Path
    chains: Chains
    side_bounds: np.ndarray  # scratch


class Pair(_Parts):
    """What the formulas of `Polygons` read: the gauge of a new figure, and the sides of an old polygon."""

    covers: Callable[..., tuple[int, bool]] = Polygons.covers

    def contact(self, old: Body, new: Body) -> float:
        size = _nearest_side_first(self, old, new) if self.chains.sides > WIDTH else _UNSURE
        return _contact_in_order(self, old, new) if size == _UNSURE else size

    def least_gauge(self, x: float, y: float, dx: float, dy: float) -> float:
        if self.kind == ELLIPSE:
            return ellipse_reaches_side(self.aspect, x, y, dx, dy)
        return least_gauge_of_hull(self, x, y, dx, dy)

    def contains(self, old: Body, x: float, y: float) -> bool:
        """Whether an odd number of sides lie to the right of the point, in the polygon's own frame."""
        u, v = in_frame(old, x, y)
        u, v = u / old.r, v / old.r
        sides, chains = self.sides, self.chains
        crossed = 0
        for first in range(0, chains.total, WIDTH):
            off_the_line = greater(abs(load(chains.y, first) - v), u - load(chains.x, first))
            near = below(off_the_line, load(chains.radius, first))
            while near:
                start = (first + lowest_bit(near)) * chains.sides
                for k in range(start, start + chains.sides, WIDTH):
                    start_y = load(sides.y, k)
                    dx, dy = sides.steps(k)
                    spans_the_line = below(v, start_y) ^ below(v, load(sides.y, k + 1))
                    to_the_right = ((load(sides.x, k) - u) * dy - (start_y - v) * dx) * dy
                    crossed += count_bits(spans_the_line & below(0.0, to_the_right))
                near = without_lowest(near)
        return crossed % 2 == 1


@inline
def _nearest_side_first(pair: Pair, old: Body, new: Body) -> float:
    """Quicker than `_contact_in_order`, and the same; or _UNSURE, where the order decides the last bit."""
    seen, chains, best = seen_from(new, old), pair.chains, new.r
    slack = MARGIN / lesser(pair.box_x, pair.box_y)  # far more than rounding could put a bound above its contact
    chain = nearest_chain(pair, seen, best)
    while chain >= 0:
        first = chain * chains.sides
        for k in range(0, chains.sides, WIDTH):
            bounds = side_bounds(pair, seen, first + k)
            store(pair.side_bounds, k, bounds)
            store(pair.side_bounds, chains.sides + k, bounds)  # a copy that is not struck out
        side = take_least(pair.side_bounds, chains.sides, best + slack)
        while side >= 0:
            size = pair.least_gauge(*side_of(pair.sides, first + side, seen))
            if size < pair.side_bounds[chains.sides + side]:
                return _UNSURE
            best = lesser(best, size)
            side = take_least(pair.side_bounds, chains.sides, best + slack)
        chain = next_chain(chains, best)
    return best


@inline
def path_of(tables: Tables, form: Record) -> Path:
    floats, at, count = tables.pieces.floats, as_int(form.floats), form.chains * form.sides_a_chain + 1
    return Path(part(floats, at, count), part(floats, at + count, count))


@inline
def pair_of(tables: Tables, scratch: np.ndarray, old: Record, new: Record) -> Pair:
    """From the two species' forms."""
    pieces, sides = tables.pieces, path_of(tables, old)
    floats, at, count = pieces.floats, old.floats + 2 * len(sides.x), old.circles
    x, y, radius = part(floats, at, count), part(floats, at + count, count), part(floats, at + 2 * count, count)
    chains = Chains(as_int(old.chains), as_int(old.sides_a_chain), x, y, radius, scratch)
    side_scratch = part(scratch, count, 2 * chains.sides)
    sectors = part(pieces.sectors, new.sectors, 2 * new.corners + 2)
    first_sector = part(pieces.first_sector, new.first_sector, new.bearings)
    gauge = new.circumradius, new.box_x, new.box_y, as_int(new.kind), new.aspect, sectors, first_sector
    return Pair(*gauge, sides, chains, side_scratch)


@inline
def fetch_sides(tables: Tables, species: int) -> None:
    """Start to fetch what `contact` and `contains` read of an old object."""
    form = tables.forms[species]
    end = form.floats + 2 * (form.chains * form.sides_a_chain + 1) + 3 * form.circles
    start = max(form.floats, end - _MOST_LINES * FLOATS_A_LINE)
    _fetch(tables.pieces.floats, start, end + FLOATS_A_LINE - start, FLOATS_A_LINE)


@inline
def fetch_gauge(tables: Tables, species: int) -> None:
    """Start to fetch what `contact` reads of a new object."""
    form = tables.forms[species]
    _fetch(tables.pieces.first_sector, as_int(form.first_sector), as_int(form.bearings), _BEARINGS_A_LINE)
    _fetch(tables.pieces.sectors, as_int(form.sectors), form.corners + 2, _SECTORS_A_LINE)


@inline
def _fetch(table: np.ndarray, start: int, count: int, per_line: float) -> None:
    """In whole groups of lines: a few too many cost less than a loop whose end the processor cannot foresee."""
    for done in range(0, min(count, int(_MOST_LINES * per_line)), int(_LINES_AT_ONCE * per_line)):
        for line in range(_LINES_AT_ONCE):
            prefetch(table, start + done + int(line * per_line))
