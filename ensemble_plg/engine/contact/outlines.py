"""Polygons of any form, with bays and holes.

As it grows, a polygon sweeps its star hull: all points between its centre and its outline. So it stops where that hull
touches the other polygon as it is. That is the least gauge of the hull along the other's sides.
"""

from typing import NamedTuple, Self

import numpy as np

from ...shapes.geometry import Figure, edges_of
from ..machine.bits import count_bits, lowest_bit, without_lowest
from ..machine.compiler import as_int, inline
from ..machine.lanes import WIDTH, below, choose, greater, least, lesser, load, spread, store
from ..machine.ranking import first_lanes
from .body import MARGIN, Body, in_frame
from .circle_gauges import circle_gauges, reach_by_corners
from .outline_tables import LEAVES, Strips, Tree, circle_bounds, star_hull
from .polygons import Polygons
from .sectors import gauge, sector_of, sectors_of
from .sides import Sides, contact_with_sides, seen_from, sides_in_square, tiles_behind
from .sieve import Sieve
from .tiles import ALL_TILES


class Outlines(NamedTuple):
    circumradius: float
    thickness: float
    box_x: float
    box_y: float
    sectors: np.ndarray  # of the star hull
    first_sector: np.ndarray
    corner_x: np.ndarray  # of `sectors`, again, so that they load as lanes
    corner_y: np.ndarray
    circle_gauges: np.ndarray  # they decide the order of `contact`, which decides its last bit at a flush side
    sides: Sides  # of all rings
    tree: Tree
    strips: Strips
    sieve: Sieve
    scratch: np.ndarray  # for whoever sorts lower bounds
    picks: tuple  # for whoever screens a batch
    lists: tuple  # for whoever uses the sieve

    @classmethod
    def of(cls, figure: Figure, scratch: np.ndarray, picks: tuple, lists: tuple) -> Self:
        outer, box = figure.vertices, abs(figure.vertices).max(axis=0)
        corners, bounding = star_hull(outer, box)
        sectors, first_sector = sectors_of(corners, outer[bounding], edges_of(outer)[bounding], box)
        corner_x, corner_y = (np.pad(sectors[name], (0, WIDTH)) for name in "xy")
        starts, steps = np.vstack(figure.rings), np.vstack([edges_of(ring) for ring in figure.rings])
        starts, steps = (np.pad(each, [(0, -len(each) % WIDTH), (0, 0)], "edge") for each in (starts, steps))
        sizes = figure.circumradius, float(box.min() / 1.5), *box.tolist()
        hull = sectors, first_sector, corner_x, corner_y, circle_gauges(reach_by_corners(corners), by_sum=False)
        sides = Sides.of(starts, steps)
        rings = sides, Tree.of(starts, steps), Strips.of(figure.rings, box[1])
        return cls._make([*sizes, *hull, *rings, Sieve.of(sides, sectors, box), scratch, picks, lists])

    # These need only the box and the circumcircle.
    lower_bound = Polygons.lower_bound  # type: ignore[misc]
    extent = Polygons.extent  # type: ignore[misc]
    clearance = Polygons.clearance  # type: ignore[misc]

    def contains(self, old: Body, x: float, y: float) -> bool:
        u, v = in_frame(old, x, y)
        return _is_inside(self.strips, self.box_y, u / old.r, v / old.r)

    def contact(self, old: Body, new: Body) -> float:
        """Down the tree of the old one's circles, the most promising first."""
        seen, tree, best = seen_from(new, old), self.tree, new.r
        in_hand = len(tree.pending)
        tree.pending[0], tree.bounds[0] = 0, 0.0  # the root
        depth = 1
        while depth:
            depth -= 1
            node = tree.pending[depth]
            if not tree.bounds[depth] < best:
                continue
            if node >= LEAVES:
                best = contact_with_sides(self, seen, node - LEAVES, best)
                continue
            bounds = circle_bounds(tree, self.circle_gauges, self.circumradius, seen, node)
            store(tree.bounds, in_hand, bounds)
            in_reach = below(bounds, best)
            least_bound = least(choose(bounds, best, bounds, np.inf))
            farther = in_reach & below(least_bound, bounds)
            nearest = in_reach & ~farther
            # The nearest is to be tried first, as it prunes the most. So it goes on the stack last, by a higher bit.
            to_push = farther | (nearest << WIDTH)
            while to_push:
                k = lowest_bit(to_push) % WIDTH
                tree.pending[depth], tree.bounds[depth] = tree.child[node + k], tree.bounds[in_hand + k]
                depth += 1
                to_push = without_lowest(to_push)
        return best

    def least_gauge(self, x: float, y: float, dx: float, dy: float) -> float:
        """Along a side that faces the seed: at its ends, or on the ray through a corner between them."""
        return self.least_gauge_between(sector_of(self, x + dx, y + dy), sector_of(self, x, y), x, y, dx, dy)

    def least_gauge_between(self, first: int, last: int, x: float, y: float, dx: float, dy: float) -> float:
        at_ends = lesser(gauge(self, first, x + dx, y + dy), gauge(self, last, x, y))
        # Past bearing 0 the sectors begin their second round. A side that is seen edge-on may only seem to pass it.
        if (last < first) & (y + dy < 0) & (y >= 0):
            last += len(self.sectors) // 2 - 1
        shortfall = spread(-1e-300)
        for k in range(first + 1, last + 1, WIDTH):
            crosses = load(self.corner_x, k) * dy - load(self.corner_y, k) * dx
            shortfall = lesser(first_lanes(last + 1 - k, crosses), shortfall)
        return lesser(at_ends, (x * dy - y * dx) / least(shortfall))

    def covers(self, old: Body, x: float, y: float, half: float) -> tuple[int, bool]:
        """As for `Polygons`: a tile is inside if it lies behind every side that crosses the square."""
        covered, crossed = _behind_sides(self, old, x, y, half)
        return (covered, True) if crossed or self.contains(old, x, y) else (0, False)


@inline
def _is_inside(strips: Strips, box_y: float, x: float, y: float) -> bool:
    """Whether an odd number of sides lie to the right of the point."""
    strip = int((lesser(greater(y, -box_y), box_y) + box_y) * strips.per_height)
    beside = 0
    for k in range(strips.firsts[strip], strips.firsts[strip + 1]):
        sides = strips.blocks[k]
        low = load(sides.y, 0)
        spans_it = ~below(y, low) & below(y, load(sides.top, 0))
        beside ^= spans_it & below(x, load(sides.x, 0) + (y - low) * load(sides.lean, 0))
    return count_bits(beside) & 1 == 1


@inline
def _behind_sides(outline: Outlines, old: Body, x: float, y: float, half: float) -> tuple[int, bool]:
    """The tiles that lie behind every side that crosses the square, and whether any does."""
    tree, tiles, crossed = outline.tree, as_int(ALL_TILES), False
    u, v = in_frame(old, x, y)
    tree.pending[0] = 0  # the root
    depth = 1
    while depth and tiles:
        depth -= 1
        node = tree.pending[depth]
        if node >= LEAVES:
            crossing = sides_in_square(outline.sides, node - LEAVES, old, x, y, half + MARGIN)
            if crossing:
                tiles &= tiles_behind(outline.sides, node - LEAVES, crossing, old, x, y, half)
                crossed = True
            continue
        du, dv = load(tree.x, node) * old.r - u, load(tree.y, node) * old.r - v
        reach = load(tree.radius, node) * old.r + 1.5 * half  # safely past the square's corners
        near = below(du * du + dv * dv, reach * reach)
        while near:
            tree.pending[depth] = tree.child[node + lowest_bit(near)]
            depth += 1
            near = without_lowest(near)
    return tiles, crossed
