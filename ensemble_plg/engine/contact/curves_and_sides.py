"""An ellipse against a polygon, whichever of them grows. The plane is stretched until the ellipse is a circle."""

import numpy as np

from ..machine.compiler import inline, routine
from ..machine.lanes import WIDTH, Lanes, choose, greater, least, lesser, load, sqrt
from .body import MARGIN, Body, in_frame, relative_axis, rotate
from .polygons import Chains
from .sides import AnySides


@inline
def nearest_on_side(x: float, y: float, dx: float, dy: float) -> float:
    """How far along a side, from 0 to 1, it comes nearest to the origin."""
    return lesser(greater(-(x * dx + y * dy) / (dx * dx + dy * dy), 0.0), 1.0)


@inline
def ellipse_reaches_side(aspect: float, x: float, y: float, dx: float, dy: float) -> float:
    """The size at which an ellipse first reaches a side, which runs from (x, y) by (dx, dy) in its frame."""
    x, dx = x * aspect, dx * aspect
    nearest = nearest_on_side(x, y, dx, dy)
    return sqrt((x + nearest * dx) ** 2 + (y + nearest * dy) ** 2)


@routine
def polygon_reaches_ellipse(sides: AnySides, chains: Chains, aspect: float, old: Body, new: Body) -> float:
    """The least size, up to `new.r`, at which a corner enters the old ellipse or a side lies tangent to it."""
    u, v = in_frame(new, old.x, old.y)
    c, s = relative_axis(old, new)
    centre_x, centre_y = rotate(u, v, c, s)  # from the seed, along the ellipse's axes
    best = new.r
    for chain in range(chains.total):
        if chains.total > 1 and _passes_by(chains, chain, best, u, v, old.r):
            continue
        for first in range(chain * chains.sides, (chain + 1) * chains.sides, WIDTH):
            x, y = rotate(load(sides.x, first), load(sides.y, first), c, s)
            dx, dy = sides.steps(first)
            dx, dy = rotate(dx, dy, c, s)
            corners = _corners_enter(x * aspect, y, centre_x * aspect, centre_y, old.r)
            tangents = _sides_touch(x * aspect, y, dx * aspect, dy, centre_x * aspect, centre_y, old.r)
            best = lesser(least(lesser(corners, tangents)), best)
    return best


@inline
def _passes_by(chains: Chains, chain: int, size: float, u: float, v: float, radius: float) -> bool:
    """Whether the chain's circle, as it grows to this size, stays clear of a circle at (u, v)."""
    x, y = chains.x[chain], chains.y[chain]
    closest = lesser(greater((x * u + y * v) / (x * x + y * y), 0.0), size)
    return (closest * x - u) ** 2 + (closest * y - v) ** 2 > (size * chains.radius[chain] + radius + MARGIN) ** 2


@inline
def _corners_enter(x: Lanes, y: Lanes, centre_x: float, centre_y: float, radius: float) -> Lanes:
    """The size at which each corner enters the circle; infinite if its ray misses."""
    along, across = x * centre_x + y * centre_y, x * centre_y - y * centre_x
    discriminant = (x * x + y * y) * (radius * radius) - across * across
    size = (centre_x * centre_x + centre_y * centre_y - radius * radius) / (along + sqrt(greater(discriminant, 0.0)))
    return choose(0.0, lesser(along, discriminant), size, np.inf)


@inline
def _sides_touch(x: Lanes, y: Lanes, dx: Lanes, dy: Lanes, centre_x: float, centre_y: float, radius: float) -> Lanes:
    """The size at which each side's line is tangent to the circle; infinite if that is not between its ends."""
    length = sqrt(dx * dx + dy * dy)
    gap, speed = centre_x * dy - centre_y * dx - radius * length, x * dy - y * dx  # outwards, both times the length
    point_x, point_y = centre_x * length - radius * dy, centre_y * length + radius * dx  # of contact, likewise
    within_ends = lesser(x * point_y - y * point_x, point_x * (y + dy) - point_y * (x + dx))
    return choose(0.0, lesser(gap, speed), choose(within_ends, 0.0, np.inf, gap / speed), np.inf)
