"""Two species of a mixture, cut out of its tables so that the formulas for one polygon serve them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..machine.bare import part
from ..machine.bits import count_bits, lowest_bit, without_lowest
from ..machine.compiler import Record, as_int, inline
from ..machine.lanes import FLOATS_A_LINE, WIDTH, below, greater, load, prefetch
from .body import Body, in_frame
from .curves_and_sides import ellipse_reaches_side
from .mixed_tables import ELLIPSE, Tables
from .polygons import Chains, Polygons
from .sides import Path

_MOST_LINES = 64  # of the cache, that are fetched ahead from one table
_BEARINGS_A_LINE = 32

# It only needs the gauge to be linear from each corner to the next, so it also serves a star hull.
least_gauge_of_hull: Callable[..., float] = inline(Polygons.least_gauge)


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


class Pair(_Parts):
    """What the formulas of `Polygons` read: the gauge of a new figure, and the sides of an old polygon."""

    contact: Callable[..., float] = Polygons.contact
    covers: Callable[..., tuple[int, bool]] = Polygons.covers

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
    sectors = part(pieces.sectors, new.sectors, 2 * new.corners + 2)
    first_sector = part(pieces.first_sector, new.first_sector, new.bearings)
    return Pair(new.circumradius, new.box_x, new.box_y, new.kind, new.aspect, sectors, first_sector, sides, chains)


@inline
def fetch_sides(tables: Tables, species: int) -> None:
    """Start to fetch what `contact` and `contains` read of an old object."""
    form = tables.forms[species]
    end = form.floats + 2 * (form.chains * form.sides_a_chain + 1) + 3 * form.circles
    for at in range(max(form.floats, end - _MOST_LINES * FLOATS_A_LINE), end, FLOATS_A_LINE):
        prefetch(tables.pieces.floats, at)
    prefetch(tables.pieces.floats, end - 1)  # which may lie in one more line


@inline
def fetch_gauge(tables: Tables, species: int) -> None:
    """Start to fetch what `contact` reads of a new object."""
    form = tables.forms[species]
    for at in range(0, min(form.bearings, _MOST_LINES * _BEARINGS_A_LINE), _BEARINGS_A_LINE):
        prefetch(tables.pieces.first_sector, form.first_sector + at)
    for at in range(min(form.corners + 2, _MOST_LINES)):
        prefetch(tables.pieces.sectors, form.sectors + at)
