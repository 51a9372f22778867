"""A polygon's sides, four at a time."""

from typing import NamedTuple, Protocol, Self

import numpy as np

from ...shapes.geometry import length
from ..machine.bits import lowest_bit, without_lowest
from ..machine.compiler import callable_when_compiled, inline
from ..machine.lanes import WIDTH, Lanes, below, choose, greater, lane, lesser, load, spread, sqrt
from .body import MARGIN, Body, in_frame, relative_axis, rotate
from .sectors import Sectored, box_gauge
from .tiles import TILES, row_heights, solve_for_x, tiles_between


@callable_when_compiled
class AnySides(Protocol):
    """Each side starts at (x, y), and has the inside on its left."""

    @property
    def x(self) -> np.ndarray: ...

    @property
    def y(self) -> np.ndarray: ...

    def step(self, side: int) -> tuple[float, float]:
        """From its start to its end."""

    def steps(self, first: int) -> tuple[Lanes, Lanes]:
        """The same for four sides."""

    def per_lengths(self, first: int) -> Lanes:
        """One over the length of each of four sides."""


class Sides(NamedTuple):
    """With all worked out beforehand."""

    x: np.ndarray
    y: np.ndarray
    dx: np.ndarray
    dy: np.ndarray
    per_length: np.ndarray

    @classmethod
    def of(cls, starts: np.ndarray, steps: np.ndarray) -> Self:
        return cls(*np.ascontiguousarray(np.column_stack([starts, steps, 1 / length(steps)]).T))

    def step(self, side: int) -> tuple[float, float]:
        return self.dx[side], self.dy[side]

    def steps(self, first: int) -> tuple[Lanes, Lanes]:
        return load(self.dx, first), load(self.dy, first)

    def per_lengths(self, first: int) -> Lanes:
        return load(self.per_length, first)


class Path(NamedTuple):
    """Sides from each point to the next, in the least memory. A point that is NaN makes a gap, which nothing meets."""

    x: np.ndarray
    y: np.ndarray

    def step(self, side: int) -> tuple[float, float]:
        return self.x[side + 1] - self.x[side], self.y[side + 1] - self.y[side]

    def steps(self, first: int) -> tuple[Lanes, Lanes]:
        return load(self.x, first + 1) - load(self.x, first), load(self.y, first + 1) - load(self.y, first)

    def per_lengths(self, first: int) -> Lanes:
        dx, dy = self.steps(first)
        return 1.0 / sqrt(dx * dx + dy * dy)


@callable_when_compiled
class Sided(Sectored, Protocol):
    @property
    def circumradius(self) -> float: ...

    @property
    def sides(self) -> AnySides: ...

    def least_gauge(self, x: float, y: float, dx: float, dy: float) -> float:
        """The size at which it first reaches a side that faces it, from (x, y) by (dx, dy)."""


@callable_when_compiled
class SidedBySectors(Sided, Protocol):
    def least_gauge_between(self, first: int, last: int, x: float, y: float, dx: float, dy: float) -> float:
        """`least_gauge`, if the sectors of the side's end and of its start are known."""


def circles_around(points: np.ndarray) -> np.ndarray:
    """Centre and radius for each set of points, which are given over (..., point, xy)."""
    centres = (points.min(axis=-2) + points.max(axis=-2)) / 2
    radii = length(points - centres[..., None, :]).max(axis=-1, keepdims=True) + MARGIN
    return np.concatenate([centres, radii], axis=-1)


@inline
def seen_from(new: Body, old: Body) -> Body:
    """The old polygon in the new one's frame, its axis scaled by its size."""
    u, v = in_frame(new, old.x, old.y)
    c, s = relative_axis(new, old)
    return Body(u, v, old.r, c * old.r, s * old.r, old.species)


@inline
def side_bounds(polygon: Sided, old: Body, first: int) -> Lanes:
    """At most the contact size with each of four sides of `old`, which is `seen_from` the new polygon."""
    sides = polygon.sides
    x, y = rotate(load(sides.x, first), load(sides.y, first), old.c, old.s)
    dx, dy = sides.steps(first)
    dx, dy = rotate(dx, dy, old.c, old.s)
    x, y = x + old.x, y + old.y
    facing = y * dx - x * dy  # positive where the side faces the seed, and only such a side is met first
    per_length = sides.per_lengths(first) * (1 / old.r)
    ahead = greater(greater(x * dx + y * dy, 0.0), 0.0 - ((x + dx) * dx + (y + dy) * dy))
    bound = sqrt(facing * facing + ahead * ahead) * per_length * (1 / polygon.circumradius)
    bound = greater(bound, box_gauge(polygon, abs(x + dx * 0.5) - abs(dx * 0.5), abs(y + dy * 0.5) - abs(dy * 0.5)))
    return choose(0.0, facing, bound, np.inf)


@inline
def side_of(sides: AnySides, side: int, old: Body) -> tuple[float, float, float, float]:
    """The start and the step of a side of `old`, which is `seen_from` the new polygon."""
    x, y = rotate(sides.x[side], sides.y[side], old.c, old.s)
    dx, dy = sides.step(side)
    dx, dy = rotate(dx, dy, old.c, old.s)
    return x + old.x, y + old.y, dx, dy


@inline
def contact_with_sides(polygon: Sided, old: Body, first: int, best: float) -> float:
    """With four sides of `old`, which is `seen_from` the new polygon; or `best`, if that is less."""
    bound = side_bounds(polygon, old, first)
    in_reach = below(bound, best)
    while in_reach:
        x, y, dx, dy = side_of(polygon.sides, first + lowest_bit(in_reach), old)
        best = lesser(best, polygon.least_gauge(x, y, dx, dy))
        in_reach = without_lowest(in_reach) & below(bound, best)
    return best


@inline
def sides_in_square(sides: AnySides, side: int, old: Body, x: float, y: float, half: float) -> int:
    """The bits of those of four sides that meet the square."""
    px, py = rotate(load(sides.x, side), load(sides.y, side), old.c * old.r, old.s * old.r)
    dx, dy = sides.steps(side)
    dx, dy = rotate(dx, dy, old.c * old.r / 2, old.s * old.r / 2)
    px, py = px + dx + (old.x - x), py + dy + (old.y - y)
    off_axes = greater(abs(px) - abs(dx), abs(py) - abs(dy)) - half
    off_line = abs(px * dy - py * dx) - half * (abs(dx) + abs(dy))
    return below(greater(off_axes, off_line), 0.0)


@inline
def tiles_behind(sides: AnySides, first: int, wanted: int, old: Body, x: float, y: float, half: float) -> int:
    """Behind all of those of four sides whose bits are `wanted`. Each cuts the rows of tiles from the left or right."""
    px, py = rotate(load(sides.x, first), load(sides.y, first), old.c * old.r, old.s * old.r)
    dx, dy = sides.steps(first)
    dx, dy = rotate(dx, dy, old.c, old.s)
    limit = (px + (old.x - x)) * dy - (py + (old.y - y)) * dx - (half / TILES + MARGIN) * (abs(dx) + abs(dy))
    per_dy = solve_for_x(dy)
    low_left = high_left = spread(-1.0)
    low_right = high_right = spread(1.0)
    while wanted:
        k = lowest_bit(wanted)
        line = lane(dx, k), lane(limit, k), lane(per_dy, k)
        low_left, low_right = _cut_rows(row_heights(half, 0), line, low_left, low_right)
        high_left, high_right = _cut_rows(row_heights(half, WIDTH), line, high_left, high_right)
        wanted = without_lowest(wanted)
    return tiles_between(half, 0, low_left, low_right) | tiles_between(half, WIDTH, high_left, high_right)


@inline
def _cut_rows(heights: Lanes, line: tuple[float, float, float], left: Lanes, right: Lanes) -> tuple[Lanes, Lanes]:
    dx, limit, per_dy = line
    crossing = (heights * dx + limit) * per_dy
    return greater(choose(per_dy, 0.0, crossing, -1.0), left), lesser(choose(per_dy, 0.0, 1.0, crossing), right)
