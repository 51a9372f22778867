"""Ellipses.

For any direction u, (d·u - h_old(u)) / h_new(u) is at most the contact size, with h the half-extent
along u. At the common normal it equals it.
"""

from typing import NamedTuple

import numpy as np

from ..machine.compiler import inline
from ..machine.lanes import WIDTH, Lanes, choose, greater, lesser, sqrt
from .body import MARGIN, Body, in_frame, relative_axis, rotate
from .tiles import TILES, row_heights, tiles_between


class Ellipses(NamedTuple):
    thickness: float  # 1 / aspect
    aspect: float
    scratch: np.ndarray  # for whoever sorts lower bounds

    def contains(self, old: Body, x: float, y: float) -> bool:
        u, v = in_frame(old, x, y)
        return (u * self.aspect) ** 2 + v * v <= old.r * old.r

    def lower_bound(self, old: Body, new: Body) -> Lanes:
        c, s = relative_axis(new, old)
        u, v = in_frame(old, new.x, new.y)
        # Along the normal of the old ellipse's level curve through the seed.
        level = sqrt(u * u * (self.aspect * self.aspect) + v * v)
        normal_u, normal_v = rotate(u * (self.aspect * self.aspect), v, c, s)
        by_normal = level * (level - old.r) / _half_extent(self.thickness, normal_u, normal_v)
        # Along the new one's axes, with the old one boxed.
        u, v = in_frame(new, old.x, old.y)
        across = (abs(u) - old.r * (self.thickness * abs(c) + abs(s))) * self.aspect
        return greater(by_normal, greater(across, abs(v) - old.r * (self.thickness * abs(s) + abs(c))))

    def contact(self, old: Body, new: Body) -> float:
        return ellipse_contact(self, self, 1.0, old, new)

    def extent(self, body: Body) -> tuple[float, float]:
        return _half_extent(self.thickness, body.c, body.s), _half_extent(self.thickness, body.s, body.c)

    def clearance(self, old: Body, x: Lanes, y: Lanes, half: float) -> Lanes:
        pad = half * (abs(old.c) + abs(old.s))
        u, v = in_frame(old, x, y)
        u, v = greater(abs(u) - pad, 0.0) * self.aspect, greater(abs(v) - pad, 0.0)
        return u * u + v * v - old.r * old.r

    def covers(self, old: Body, x: float, y: float, half: float) -> tuple[int, bool]:
        """Shrunk by a tile's half-diagonal along its short axis, it lies that far inside itself."""
        r = old.r - (1.42 * half / TILES + MARGIN) * self.aspect  # 1.42 is safely above √2
        if r <= 0:
            return 0, True
        height = _half_extent(self.thickness, old.s, old.c)
        lean = old.c * old.s * (self.thickness**2 - 1) / height**2
        covered = 0
        for row in (0, WIDTH):
            dy = row_heights(half, row) + (y - old.y)
            middle = dy * lean + (old.x - x)
            half_chord = sqrt(greater((r * height - dy) * (r * height + dy), 0.0)) * (self.thickness / height**2)
            covered |= tiles_between(half, row, middle - half_chord, middle + half_chord)
        return covered, True


@inline
def ellipse_contact(old_form: Ellipses, new_form: Ellipses, ratio: float, old: Body, new: Body) -> float:
    """`ratio` is the new one's aspect over the old one's."""
    normal_u, normal_v = common_normal(old_form, new_form, ratio, old, new)
    return size_along(old_form, new_form, old, new, normal_u, normal_v)


@inline
def common_normal(old_form: Ellipses, new_form: Ellipses, ratio: float, old: Body, new: Body) -> tuple[float, float]:
    """Where they touch. It points from the new one to the old, along the new one's axes, and has any length."""
    # Stretch the plane until the new ellipse is a circle; the old one's axes then lie along
    # the eigenvectors of [[xx, xy], [xy, yy]], whose determinant is ratio².
    c, s = relative_axis(new, old)
    u, v = in_frame(new, old.x, old.y)
    xx, yy = (c * ratio) ** 2 + (s * new_form.aspect) ** 2, c * c + (s * old_form.thickness) ** 2
    xy = c * s * (ratio * old_form.thickness - new_form.aspect)
    lead = abs(xx - yy) / 2 + sqrt((xx - yy) ** 2 / 4 + xy * xy) + 1e-100  # any axis serves a circle
    major_squared = lesser(xx, yy) + lead
    scale = 1 / sqrt(lead * lead + xy * xy)
    axis_c, axis_s = choose(xx, yy, xy, lead) * scale, choose(xx, yy, lead, xy) * scale
    along, across = rotate(u * new_form.aspect / old.r, v / old.r, axis_c, -axis_s)
    along, across = _normal_through(along, across, major_squared, ratio * ratio / major_squared)
    normal_u, normal_v = rotate(along, across, axis_c, axis_s)
    return normal_u * new_form.aspect, normal_v


@inline
def size_along(old_form: Ellipses, new_form: Ellipses, old: Body, new: Body, normal_u: float, normal_v: float) -> float:
    """At which the gap along this normal closes. An error in the common normal only enters squared."""
    c, s = relative_axis(new, old)
    u, v = in_frame(new, old.x, old.y)
    old_u, old_v = rotate(normal_u, normal_v, c, -s)
    gap = u * normal_u + v * normal_v - old.r * _half_extent(old_form.thickness, old_u, old_v)
    return gap / _half_extent(new_form.thickness, normal_u, normal_v)


@inline
def farthest_point(form: Ellipses, body: Body, x: float, y: float) -> tuple[float, float]:
    """Of the ellipse, in the direction (x, y)."""
    u, v = rotate(x, y, body.c, -body.s)
    scale = body.r / _half_extent(form.thickness, u, v)
    x, y = rotate(u * (form.thickness * form.thickness) * scale, v * scale, body.c, body.s)
    return body.x + x, body.y + y


@inline
def _half_extent(thin: float, u: Lanes, v: Lanes) -> Lanes:
    return sqrt(u * u * (thin * thin) + v * v)


@inline
def _normal_through(x: float, y: float, aa: float, bb: float) -> tuple[float, float]:
    """The normal of x²/aa + y²/bb = 1 at its nearest point to (x, y), which lies outside it.

    It is (x / (aa + t), y / (bb + t)) at the t where norm(t) below is 1. 1 / norm(t) is concave,
    so Newton's steps rise to the root and never pass it.
    """
    p, q = aa * x * x, bb * y * y
    t = greater(greater(sqrt(p + q) - aa, sqrt(q) - bb), 0.0)
    while True:
        per_a, per_b = 1 / (aa + t), 1 / (bb + t)
        first, second = p * per_a * per_a, q * per_b * per_b
        norm_squared = first + second
        step = (sqrt(norm_squared) - 1) * norm_squared / (first * per_a + second * per_b)
        if not (step * per_b > 1e-11 and norm_squared > 1 + 1e-15):
            return x * per_a, y * per_b
        t += step
