"""Polygons, convex or not, that are star-shaped about their centre.

Along an old side the gauge is linear between the rays through the new corners, so its least value, which is the
contact size, is at an end or on one of those rays.
"""

import math
from typing import NamedTuple, Protocol, Self

import numpy as np

from ...shapes.geometry import Figure, edges_of
from ..machine.compiler import inline
from ..machine.lanes import WIDTH, Lanes, greater, lesser, load, sqrt, store
from ..machine.ranking import take_least
from .body import MARGIN, Body, in_frame, relative_axis, rotate
from .sectors import box_gauge, gauge, sector_of, sectors_of
from .sides import Sided, Sides, circles_around, contact_with_sides, seen_from, sides_in_square, tiles_behind
from .sieve import Sieve
from .tiles import ALL_TILES


class Chains(NamedTuple):
    """Runs of `sides` sides, each inside a circle, so that most are passed over whole. The last side is repeated."""

    total: int
    sides: int
    x: np.ndarray
    y: np.ndarray
    radius: np.ndarray
    bounds: np.ndarray  # scratch


class Chained(Sided, Protocol):
    @property
    def chains(self) -> Chains: ...


class Polygons(NamedTuple):
    circumradius: float
    thickness: float
    box_x: float  # half-sides of a box about the centre that holds the polygon
    box_y: float
    sectors: np.ndarray
    first_sector: np.ndarray
    sides: Sides
    chains: Chains
    sieve: Sieve
    scratch: np.ndarray  # for whoever sorts lower bounds
    picks: tuple  # for whoever screens a batch
    lists: tuple  # for whoever uses the sieve

    @classmethod
    def of(cls, figure: Figure, scratch: np.ndarray, picks: tuple, lists: tuple) -> Self:
        corners, box = figure.vertices, abs(figure.vertices).max(axis=0)
        sectors, first_sector = sectors_of(corners, corners, edges_of(corners), box)
        chains = chains_of(corners, edges_of(corners))
        order = _filled_up(len(corners), chains.total * chains.sides)
        sides = Sides.of(corners[order], edges_of(corners)[order])
        sizes = figure.circumradius, float(box.min() / 1.5), float(box[0]), float(box[1])
        return cls(*sizes, sectors, first_sector, sides, chains, Sieve.of(sides, sectors, box), scratch, picks, lists)

    def contains(self, old: Body, x: float, y: float) -> bool:
        u, v = in_frame(old, x, y)
        return gauge(self, sector_of(self, u, v), u, v) <= old.r

    def lower_bound(self, old: Body, new: Body) -> Lanes:
        """The contact size of the circumcircles or of the boxes, whichever is more."""
        c, s = relative_axis(old, new)
        narrow, wide = self.box_x * abs(c) + self.box_y * abs(s), self.box_x * abs(s) + self.box_y * abs(c)
        u, v = in_frame(old, new.x, new.y)
        circles = sqrt(u * u + v * v) * (1 / self.circumradius) - old.r
        old_sides = greater((abs(u) - old.r * self.box_x) / narrow, (abs(v) - old.r * self.box_y) / wide)
        u, v = in_frame(new, old.x, old.y)
        new_sides = box_gauge(self, abs(u) - old.r * narrow, abs(v) - old.r * wide)
        return greater(circles, greater(old_sides, new_sides))

    def contact(self, old: Body, new: Body) -> float:
        seen, chains, best = seen_from(new, old), self.chains, new.r
        chain = nearest_chain(self, seen, best)
        while chain >= 0:
            for side in range(chain * chains.sides, (chain + 1) * chains.sides, WIDTH):
                best = contact_with_sides(self, seen, side, best)
            chain = next_chain(chains, best)
        return best

    def extent(self, body: Body) -> tuple[float, float]:
        c, s = abs(body.c), abs(body.s)
        wide, high = self.box_x * c + self.box_y * s, self.box_x * s + self.box_y * c
        return lesser(wide, self.circumradius), lesser(high, self.circumradius)

    def clearance(self, old: Body, x: Lanes, y: Lanes, half: float) -> Lanes:
        u, v = in_frame(old, x, y)
        pad = half * (abs(old.c) + abs(old.s))
        by_box = greater(abs(u) - old.r * self.box_x, abs(v) - old.r * self.box_y) - pad
        return greater(by_box, greater(abs(x - old.x), abs(y - old.y)) - half - old.r * self.circumradius)

    def least_gauge(self, x: float, y: float, dx: float, dy: float) -> float:
        return _walk_along(self, sector_of(self, x + dx, y + dy), x, y, dx, dy)

    def least_gauge_between(self, first: int, last: int, x: float, y: float, dx: float, dy: float) -> float:
        return _walk_along(self, first, x, y, dx, dy)

    def covers(self, old: Body, x: float, y: float, half: float) -> tuple[int, bool]:
        """A tile is inside if it lies behind every side that crosses the square.

        A line from it to any of those sides leaves the polygon at the first side that it meets.
        """
        covered, crossed = ALL_TILES, False
        start = 0
        while covered:
            start, crossing = _next_sides_in(self, old, x, y, half + MARGIN, start)
            if not crossing:
                break
            covered &= tiles_behind(self.sides, start, crossing, old, x, y, half)
            crossed = True
            start += WIDTH
        return (covered, True) if crossed or self.contains(old, x, y) else (0, False)


@inline
def nearest_chain(polygon: Chained, old: Body, limit: float) -> int:
    """Bound the chains of `old`, which is `seen_from` the new polygon, and take the first; -1 if none is in reach."""
    chains = polygon.chains
    if chains.total == 1:
        return 0
    for k in range(0, chains.total, WIDTH):
        x, y = rotate(load(chains.x, k), load(chains.y, k), old.c, old.s)
        x, y, radius = x + old.x, y + old.y, load(chains.radius, k) * old.r
        by_circle = (sqrt(x * x + y * y) - radius) * (1 / polygon.circumradius)
        store(chains.bounds, k, greater(by_circle, box_gauge(polygon, abs(x) - radius, abs(y) - radius)))
    return take_least(chains.bounds, chains.total, limit)


@inline
def next_chain(chains: Chains, limit: float) -> int:
    return take_least(chains.bounds, chains.total, limit) if chains.total > 1 else -1


@inline
def _walk_along(polygon: Polygons, sector: int, x: float, y: float, dx: float, dy: float) -> float:
    """The least gauge on a side that faces the seed: anticlockwise from its end, in `sector`, to its start, (x, y)."""
    at_end = gauge(polygon, sector, x + dx, y + dy)
    reach = 1e-300
    while True:
        corner = polygon.sectors[sector + 1]
        if not corner.x * y > corner.y * x:
            break
        reach = greater(reach, corner.y * dx - corner.x * dy)
        sector += 1
    return lesser(lesser(at_end, gauge(polygon, sector, x, y)), (y * dx - x * dy) / reach)


@inline
def _next_sides_in(polygon: Polygons, old: Body, x: float, y: float, half: float, start: int) -> tuple[int, int]:
    """The first four sides from `start` on of which some meet the square, and the bits of those."""
    sides, chains = polygon.sides, polygon.chains
    u, v = in_frame(old, x, y)
    for chain in range(start // chains.sides, chains.total):
        distance_squared = (chains.x[chain] * old.r - u) ** 2 + (chains.y[chain] * old.r - v) ** 2
        if distance_squared > (chains.radius[chain] * old.r + 1.5 * half) ** 2:
            continue
        for side in range(max(start, chain * chains.sides), (chain + 1) * chains.sides, WIDTH):
            crossing = sides_in_square(sides, side, old, x, y, half)
            if crossing:
                return side, crossing
    return 0, 0


def chains_of(starts: np.ndarray, steps: np.ndarray) -> Chains:
    corners = len(starts)
    # A few sides make one chain. Beyond that, the number of chains and their length both grow as the root.
    per_chain = WIDTH * (math.ceil(corners / WIDTH) if corners <= 16 else round((corners / 48) ** 0.5) + 1)
    count = math.ceil(corners / per_chain)
    order = _filled_up(corners, count * per_chain)
    starts, steps = starts[order], steps[order]
    points = np.concatenate([starts.reshape(count, -1, 2), (starts + steps).reshape(count, -1, 2)], axis=1)
    circles = np.full((count + -count % WIDTH, 3), [0, 0, -np.inf])  # whole lanes
    circles[:count] = circles_around(points)
    x, y, radius = np.ascontiguousarray(circles.T)
    return Chains(count, per_chain, x, y, radius, np.zeros(len(circles)))


def _filled_up(sides: int, places: int) -> np.ndarray:
    return np.minimum(np.arange(places), sides - 1)
