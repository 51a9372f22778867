"""Rectangles, and unions of rectangles about one centre: crosses, spokes and the star.

Two rectangles are apart as long as one of their four side normals u separates them, that is while
|d·u| >= h_old(u) + r h_new(u), with h the half-extent along u. So they touch at the largest of the four
values (|d·u| - h_old(u)) / h_new(u), and unions touch at the least of that over pairs of bars.
"""

from typing import NamedTuple, Self

import numpy as np

from ...shapes import Figure
from ...shapes.trig import cos_sin
from ..machine.compiler import inline
from ..machine.lanes import WIDTH, Lanes, greater, lesser, load, spread, store
from ..machine.pages import aligned
from .body import MARGIN, Body, in_frame, relative_axis, rotate
from .tiles import TILES, row_heights, solve_for_x, tiles_between

Gaps = tuple[Lanes, Lanes]  # across a bar, and along it


class Rectangles(NamedTuple):
    thickness: float  # 1 / aspect
    aspect: float
    circumradius: float

    def contact(self, old: Body, new: Body) -> Lanes:
        c, s = relative_axis(old, new)
        narrow, wide = _half_extents(self.thickness, c, s)
        (old_u, old_v), (new_u, new_v) = _separations(old, new)
        old_sides = greater((abs(old_u) - old.r * self.thickness) / narrow, (abs(old_v) - old.r) / wide)
        new_sides = greater((abs(new_u) - old.r * narrow) * self.aspect, abs(new_v) - old.r * wide)
        return greater(old_sides, new_sides)

    def common_factor(self, old: Body, new: Body) -> float:
        return _factor_of_bars(self.thickness, old, new)

    def extent(self, body: Body) -> tuple[float, float]:
        return _half_extents(self.thickness, body.c, body.s)

    def clearance(self, old: Body, x: Lanes, y: Lanes, half: float) -> Lanes:
        return _bar_clearance(self.thickness, old, x, y, half)

    def covers(self, old: Body, x: float, y: float, half: float) -> tuple[int, bool]:
        return _bar_covers(self.thickness, old, x, y, half), True


class BarUnions(NamedTuple):
    thickness: float
    aspect: float
    circumradius: float
    bars: int
    turn_c: float  # from one bar to the next
    turn_s: float
    old_gaps: np.ndarray  # scratch: for each bar, lanes across it and lanes along it
    new_gaps: np.ndarray  # the same for the new bars, which stand twice, so that bar + shift needs no modulus

    @classmethod
    def of(cls, bars: int, aspect: float, figure: Figure) -> Self:
        scratch = aligned(2 * WIDTH * bars, float), aligned(4 * WIDTH * bars, float)
        return cls(1 / aspect, aspect, figure.circumradius, bars, *cos_sin(1 / figure.symmetry), *scratch)

    def contact(self, old: Body, new: Body) -> Lanes:
        """The rectangle's formula for all pairs. Distances belong to a bar, and half-extents to an angle."""
        if self.turn_c == 0:
            return _cross_contact(self, old, new)
        if self.bars == 2:  # a constant lets the loops unroll
            return _union_contact(self, 2, old, new)
        return _union_contact(self, self.bars, old, new)

    def common_factor(self, old: Body, new: Body) -> float:
        factor = np.inf
        for _ in range(self.bars):
            bar = new
            for _ in range(self.bars):
                factor = lesser(factor, _factor_of_bars(self.thickness, old, bar))
                bar = _next_bar(self, bar)
            old = _next_bar(self, old)
        return factor

    def extent(self, body: Body) -> tuple[float, float]:
        c, s = body.c, body.s
        wide = high = 0.0
        for _ in range(self.bars):
            bar_wide, bar_high = _half_extents(self.thickness, c, s)
            wide, high = greater(wide, bar_wide), greater(high, bar_high)
            c, s = rotate(c, s, self.turn_c, self.turn_s)
        return wide, high

    def clearance(self, old: Body, x: Lanes, y: Lanes, half: float) -> Lanes:
        clearance = old.r + np.inf  # infinite, as a float or as lanes
        for _ in range(self.bars):
            clearance = lesser(clearance, _bar_clearance(self.thickness, old, x, y, half))
            old = _next_bar(self, old)
        return clearance

    def covers(self, old: Body, x: float, y: float, half: float) -> tuple[int, bool]:
        covered = 0
        for _ in range(self.bars):
            covered |= _bar_covers(self.thickness, old, x, y, half)
            old = _next_bar(self, old)
        return covered, True


@inline
def _half_extents(thin: float, c: Lanes, s: Lanes) -> tuple[Lanes, Lanes]:
    """Of a bar at r = 1, along the two axes of a frame in which its short axis is (c, s)."""
    return thin * abs(c) + abs(s), thin * abs(s) + abs(c)


@inline
def _separations(old: Body, new: Body) -> tuple[tuple[Lanes, Lanes], tuple[Lanes, Lanes]]:
    """Between the centres, along the old one's axes and along the new one's."""
    turned = Body(old.x, old.y, old.r, new.c, new.s, old.species)
    return in_frame(old, new.x, new.y), in_frame(turned, new.x, new.y)


@inline
def _factor_of_bars(thin: float, old: Body, new: Body) -> float:
    """If both grow by one factor, they touch at the largest |d·u| / (h_old(u) + h_new(u))."""
    c, s = relative_axis(old, new)
    narrow, wide = _half_extents(thin, c, s)
    (old_u, old_v), (new_u, new_v) = _separations(old, new)
    old_sides = greater(abs(old_u) / (old.r * thin + new.r * narrow), abs(old_v) / (old.r + new.r * wide))
    new_sides = greater(abs(new_u) / (new.r * thin + old.r * narrow), abs(new_v) / (new.r + old.r * wide))
    return greater(old_sides, new_sides)


@inline
def _next_bar(union: BarUnions, bar: Body) -> Body:
    c, s = rotate(bar.c, bar.s, union.turn_c, union.turn_s)
    return Body(bar.x, bar.y, bar.r, c, s, bar.species)


@inline
def _bar_clearance(thin: float, bar: Body, x: Lanes, y: Lanes, half: float) -> Lanes:
    u, v = in_frame(bar, x, y)
    wide, high = _half_extents(thin, bar.c, bar.s)
    own_axes = greater(abs(u) - bar.r * thin, abs(v) - bar.r) - half * (abs(bar.c) + abs(bar.s))
    return greater(own_axes, greater(abs(x - bar.x) - bar.r * wide, abs(y - bar.y) - bar.r * high) - half)


@inline
def _bar_covers(thin: float, bar: Body, x: float, y: float, half: float) -> int:
    """A row of tiles crosses each pair of opposite sides in an interval."""
    pad = half / TILES * (abs(bar.c) + abs(bar.s)) + MARGIN
    u, v = in_frame(bar, x, y)
    per_c, per_s = solve_for_x(bar.c), solve_for_x(bar.s)
    across, along = (bar.r * thin - pad) * abs(per_c), (bar.r - pad) * abs(per_s)
    covered = 0
    for row in (0, WIDTH):
        up = row_heights(half, row)
        mid_u, mid_v = (up * -bar.s - u) * per_c, (up * bar.c + v) * per_s
        left, right = greater(mid_u - across, mid_v - along), lesser(mid_u + across, mid_v + along)
        covered |= tiles_between(half, row, left, right)
    return covered


@inline
def _union_contact(union: BarUnions, bars: int, old: Body, new: Body) -> Lanes:
    olds, news = union.old_gaps, union.new_gaps
    (old_u, old_v), (new_u, new_v) = _separations(old, new)
    for bar in range(bars):
        at = 2 * WIDTH * bar
        store(olds, at, abs(old_u) - old.r * union.thickness)
        store(olds, at + WIDTH, abs(old_v) - old.r)
        for copy in (at, at + 2 * WIDTH * bars):
            store(news, copy, abs(new_u) * union.aspect)
            store(news, copy + WIDTH, abs(new_v))
        old_u, old_v = rotate(old_u, old_v, union.turn_c, -union.turn_s)
        new_u, new_v = rotate(new_u, new_v, union.turn_c, -union.turn_s)

    size = spread(np.inf)
    c, s = relative_axis(old, new)
    for shift in range(bars):
        narrow, wide = _half_extents(union.thickness, c, s)
        for bar in range(bars):
            at, other = 2 * WIDTH * bar, 2 * WIDTH * (bar + shift)
            gaps = (load(olds, at), load(olds, at + WIDTH)), (load(news, other), load(news, other + WIDTH))
            size = lesser(_pair(union, old, gaps[0], gaps[1], narrow, wide), size)
        c, s = rotate(c, s, union.turn_c, union.turn_s)
    return size


@inline
def _cross_contact(cross: BarUnions, old: Body, new: Body) -> Lanes:
    """`_union_contact` to the last bit, where the turn from bar to bar only swaps the axes."""
    (old_u, old_v), (new_u, new_v) = _separations(old, new)
    old_u, old_v, new_u, new_v = abs(old_u), abs(old_v), abs(new_u), abs(new_v)
    c, s = relative_axis(old, new)
    narrow, wide = _half_extents(cross.thickness, c, s)
    first, second = (old_u - old.r * cross.thickness, old_v - old.r), (old_v - old.r * cross.thickness, old_u - old.r)
    one, other = (new_u * cross.aspect, new_v), (new_v * cross.aspect, new_u)
    alike = lesser(_pair(cross, old, first, one, narrow, wide), _pair(cross, old, second, other, narrow, wide))
    unlike = lesser(_pair(cross, old, first, other, wide, narrow), _pair(cross, old, second, one, wide, narrow))
    return lesser(alike, unlike)


@inline
def _pair(union: BarUnions, old: Body, old_gaps: Gaps, new_gaps: Gaps, narrow: Lanes, wide: Lanes) -> Lanes:
    """The contact of one old bar and one new, from the gaps across and along each."""
    old_sides = greater(old_gaps[0] * (1.0 / narrow), old_gaps[1] * (1.0 / wide))
    return greater(old_sides, greater(new_gaps[0] - old.r * narrow * union.aspect, new_gaps[1] - old.r * wide))
