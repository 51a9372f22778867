"""Polygons, convex or not, that are star-shaped about their centre.

The gauge of a point is the size at which the growing polygon reaches it. Along an old side the gauge is
linear between the rays through the new corners, so its least value is at an end or on one of those rays.
"""

from typing import NamedTuple, Self

import numpy as np

from ...shapes.geometry import Figure, cross, edges_of, length
from ..machine.bits import lowest_bit
from ..machine.compiler import inline
from ..machine.lanes import (
    WIDTH,
    Lanes,
    below,
    choose,
    greater,
    lesser,
    load,
    sqrt,
    store,
)
from ..machine.ranking import take_least
from .body import MARGIN, Body, in_frame, relative_axis, rotate
from .tiles import ALL_TILES, TILES, row_heights, solve_for_x, tiles_between

# The sector from a corner to the next: the corner, its bearing, and the gauge's gradient there.
SECTOR = np.dtype([(name, "f8") for name in ("x", "y", "bearing", "gauge_x", "gauge_y")])


class Sides(NamedTuple):
    """Each side from (x, y) by (dx, dy). The last is repeated to fill its chain."""

    x: np.ndarray
    y: np.ndarray
    dx: np.ndarray
    dy: np.ndarray
    per_length: np.ndarray


class Chains(NamedTuple):
    """Runs of `sides` sides, each inside a circle, so that most are passed over whole."""

    total: int
    sides: int
    x: np.ndarray
    y: np.ndarray
    radius: np.ndarray
    bounds: np.ndarray  # scratch


class Polygons(NamedTuple):
    circumradius: float
    thickness: float
    box_x: float  # half-sides of a box about the centre that holds the polygon
    box_y: float
    sectors: np.ndarray  # by rising bearing: the last one, then all twice
    first_sector: np.ndarray  # for evenly spaced bearings
    sides: Sides
    chains: Chains
    scratch: np.ndarray  # for whoever sorts lower bounds

    @classmethod
    def of(cls, figure: Figure, scratch: np.ndarray) -> Self:
        box_x, box_y = map(float, abs(figure.vertices).max(axis=0))
        sectors = _sectors(figure.vertices, box_x, box_y)
        steps = 8 * len(figure.vertices)
        first_sector = np.searchsorted(sectors["bearing"], np.arange(4 * steps + 1) / steps - 1e-9) - 1
        sides, chains = _chains(figure.vertices)
        sizes = figure.circumradius, min(box_x, box_y) / 1.5, box_x, box_y
        return cls(*sizes, sectors, first_sector, sides, chains, scratch)

    def contains(self, old: Body, x: float, y: float) -> bool:
        u, v = in_frame(old, x, y)
        return _gauge(self, _sector_of(self, u, v), u, v) <= old.r

    def lower_bound(self, old: Body, new: Body) -> Lanes:
        """The contact size of the circumcircles or of the boxes, whichever is more."""
        c, s = relative_axis(old, new)
        narrow, wide = self.box_x * abs(c) + self.box_y * abs(s), self.box_x * abs(s) + self.box_y * abs(c)
        u, v = in_frame(old, new.x, new.y)
        circles = sqrt(u * u + v * v) * (1 / self.circumradius) - old.r
        old_sides = greater((abs(u) - old.r * self.box_x) / narrow, (abs(v) - old.r * self.box_y) / wide)
        u, v = in_frame(new, old.x, old.y)
        new_sides = _box_gauge(self, abs(u) - old.r * narrow, abs(v) - old.r * wide)
        return greater(circles, greater(old_sides, new_sides))

    def contact(self, old: Body, new: Body) -> float:
        u, v = in_frame(new, old.x, old.y)
        c, s = relative_axis(new, old)
        seen, chains, best = Body(u, v, old.r, c * old.r, s * old.r), self.chains, new.r
        if chains.total > 1:
            for k in range(0, chains.total, WIDTH):
                x, y = rotate(load(chains.x, k), load(chains.y, k), seen.c, seen.s)
                x, y, radius = x + u, y + v, load(chains.radius, k) * old.r
                by_circle = (sqrt(x * x + y * y) - radius) * (1 / self.circumradius)
                store(chains.bounds, k, greater(by_circle, _box_gauge(self, abs(x) - radius, abs(y) - radius)))
        chain = take_least(chains.bounds, chains.total, best) if chains.total > 1 else 0
        while chain >= 0:
            for side in range(chain * chains.sides, (chain + 1) * chains.sides, WIDTH):
                best = _contact_with_sides(self, seen, side, best)
            chain = take_least(chains.bounds, chains.total, best) if chains.total > 1 else -1
        return best

    def extent(self, c: float, s: float) -> tuple[float, float]:
        wide, high = self.box_x * abs(c) + self.box_y * abs(s), self.box_x * abs(s) + self.box_y * abs(c)
        return lesser(wide, self.circumradius), lesser(high, self.circumradius)

    def clearance(self, old: Body, x: Lanes, y: Lanes, half: float) -> Lanes:
        u, v = in_frame(old, x, y)
        pad = half * (abs(old.c) + abs(old.s))
        by_box = greater(abs(u) - old.r * self.box_x, abs(v) - old.r * self.box_y) - pad
        return greater(by_box, greater(abs(x - old.x), abs(y - old.y)) - half - old.r * self.circumradius)

    def reaches(self, old: Body, x: float, y: float, half: float) -> bool:
        return old.r < half or self.contains(old, x, y) or _next_sides_in(self, old, x, y, half, 0)[1] != 0

    def covers(self, old: Body, x: float, y: float, half: float) -> int:
        """A tile is inside if it lies behind every side that crosses the square.

        A line from it to any of those sides leaves the polygon at the first side that it meets.
        """
        covered, crossed, start = ALL_TILES, False, 0
        while covered:
            start, crossing = _next_sides_in(self, old, x, y, half + MARGIN, start)
            if not crossing:
                break
            while crossing:
                covered &= _tiles_behind(self.sides, start + lowest_bit(crossing), old, x, y, half)
                crossing &= crossing - 1
            crossed, start = True, start + WIDTH
        return covered if crossed or self.contains(old, x, y) else 0


@inline
def _bearing(x: float, y: float) -> float:
    """Rises from 0 to 4 with the angle of (x, y), at the price of one division."""
    share = x / (abs(x) + abs(y) + 1e-300)
    return 3 + share if y < 0 else 1 - share


@inline
def _sector_of(polygon: Polygons, x: float, y: float) -> int:
    bearing = _bearing(x * polygon.box_y, y * polygon.box_x)
    sector = polygon.first_sector[int(bearing * (len(polygon.first_sector) >> 2))]
    while polygon.sectors[sector + 1].bearing <= bearing:
        sector += 1
    return sector


@inline
def _gauge(polygon: Polygons, sector: int, x: float, y: float) -> float:
    return polygon.sectors[sector].gauge_x * x + polygon.sectors[sector].gauge_y * y


@inline
def _box_gauge(polygon: Polygons, x: Lanes, y: Lanes) -> Lanes:
    return greater(x * (1 / polygon.box_x), y * (1 / polygon.box_y))


@inline
def _contact_with_sides(polygon: Polygons, old: Body, first: int, best: float) -> float:
    """With four sides of `old`, which is given in the new polygon's frame, its axis scaled by its size."""
    sides = polygon.sides
    x, y = rotate(load(sides.x, first), load(sides.y, first), old.c, old.s)
    dx, dy = rotate(load(sides.dx, first), load(sides.dy, first), old.c, old.s)
    x, y = x + old.x, y + old.y
    facing = y * dx - x * dy  # positive where the side faces the seed, and only such a side is met first
    per_length = load(sides.per_length, first) * (1 / old.r)
    ahead = greater(greater(x * dx + y * dy, 0.0), 0.0 - ((x + dx) * dx + (y + dy) * dy))
    bound = sqrt(facing * facing + ahead * ahead) * per_length * (1 / polygon.circumradius)
    bound = greater(bound, _box_gauge(polygon, abs(x + dx * 0.5) - abs(dx * 0.5), abs(y + dy * 0.5) - abs(dy * 0.5)))
    bound = choose(0.0, facing, bound, np.inf)

    left = below(bound, best)
    while left:
        side = first + lowest_bit(left)
        start_x, start_y = rotate(sides.x[side], sides.y[side], old.c, old.s)
        step_x, step_y = rotate(sides.dx[side], sides.dy[side], old.c, old.s)
        best = lesser(best, _least_gauge(polygon, start_x + old.x, start_y + old.y, step_x, step_y))
        left &= (left - 1) & below(bound, best)
    return best


@inline
def _least_gauge(polygon: Polygons, x: float, y: float, dx: float, dy: float) -> float:
    """Along a side that faces the seed: walk anticlockwise from its end to its start, (x, y)."""
    sector = _sector_of(polygon, x + dx, y + dy)
    at_end = _gauge(polygon, sector, x + dx, y + dy)
    reach = 1e-300
    while True:
        corner = polygon.sectors[sector + 1]
        if not corner.x * y > corner.y * x:
            break
        reach = greater(reach, corner.y * dx - corner.x * dy)
        sector += 1
    return lesser(lesser(at_end, _gauge(polygon, sector, x, y)), (y * dx - x * dy) / reach)


@inline
def _next_sides_in(polygon: Polygons, old: Body, x: float, y: float, half: float, start: int) -> tuple[int, int]:
    """The first four sides from `start` on of which some meet the square, and the bits of those."""
    sides, chains = polygon.sides, polygon.chains
    u, v = in_frame(old, x, y)
    for chain in range(start // chains.sides, chains.total):
        k = chain
        distance_squared = (chains.x[k] * old.r - u) ** 2 + (chains.y[k] * old.r - v) ** 2
        if distance_squared > (chains.radius[k] * old.r + 1.5 * half) ** 2:
            continue
        for side in range(max(start, chain * chains.sides), (chain + 1) * chains.sides, WIDTH):
            px, py = rotate(load(sides.x, side), load(sides.y, side), old.c * old.r, old.s * old.r)
            dx, dy = rotate(load(sides.dx, side), load(sides.dy, side), old.c * old.r / 2, old.s * old.r / 2)
            px, py = px + dx + (old.x - x), py + dy + (old.y - y)
            off_axes = greater(abs(px) - abs(dx), abs(py) - abs(dy)) - half
            off_line = abs(px * dy - py * dx) - half * (abs(dx) + abs(dy))
            crossing = below(greater(off_axes, off_line), 0.0)
            if crossing:
                return side, crossing
    return 0, 0


@inline
def _tiles_behind(sides: Sides, side: int, old: Body, x: float, y: float, half: float) -> int:
    px, py = rotate(sides.x[side], sides.y[side], old.c * old.r, old.s * old.r)
    dx, dy = rotate(sides.dx[side], sides.dy[side], old.c, old.s)
    limit = (px + (old.x - x)) * dy - (py + (old.y - y)) * dx - (half / TILES + MARGIN) * (abs(dx) + abs(dy))
    per_dy, behind = solve_for_x(dy), 0
    for row in (0, WIDTH):
        crossing = (row_heights(half, row) * dx + limit) * per_dy
        left, right = choose(per_dy, 0.0, crossing, -1.0), choose(per_dy, 0.0, 1.0, crossing)
        behind |= tiles_between(half, row, left, right)
    return behind


def _sectors(vertices: np.ndarray, box_x: float, box_y: float) -> np.ndarray:
    edges = edges_of(vertices)
    sectors = np.empty(len(vertices), SECTOR)
    sectors["x"], sectors["y"] = vertices.T
    sectors["bearing"] = [_bearing.py_func(x * box_y, y * box_x) for x, y in vertices]  # type: ignore[attr-defined]
    sectors["gauge_x"], sectors["gauge_y"] = (edges[:, ::-1] * [1, -1]).T / cross(vertices, edges)
    sectors = np.roll(sectors, -sectors["bearing"].argmin())
    rounds = np.concatenate([sectors[-1:], sectors, sectors, sectors[:1]])
    rounds["bearing"][0] -= 5
    rounds["bearing"][1 + len(sectors) :] = np.inf
    return rounds


def _chains(vertices: np.ndarray) -> tuple[Sides, Chains]:
    corners = len(vertices)
    per_chain = WIDTH * (-(-corners // WIDTH) if corners <= 16 else round((corners / 48) ** 0.5) + 1)
    count = -(-corners // per_chain)
    order = np.minimum(np.arange(count * per_chain), corners - 1)
    starts, steps = vertices[order], edges_of(vertices)[order]
    points = np.concatenate([starts.reshape(count, -1, 2), (starts + steps).reshape(count, -1, 2)], axis=1)
    centres = (points.min(axis=1) + points.max(axis=1)) / 2
    radii = length(points - centres[:, None]).max(axis=1) + MARGIN
    circles = np.pad(np.column_stack([centres, radii]), [(0, -count % WIDTH), (0, 0)], constant_values=[(0, 0)])
    circles[count:, 2] = -np.inf
    sides = Sides(*np.ascontiguousarray(np.column_stack([starts, steps, 1 / length(steps)]).T))
    x, y, radius = np.ascontiguousarray(circles.T)
    return sides, Chains(count, per_chain, x, y, radius, np.zeros(len(circles)))
