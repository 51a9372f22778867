"""Any figure against a wall, which is a straight side or a circle about the origin.

Few seeds come near a wall, so every family uses the tables of a mixture here, in which the figure is data.
"""

from typing import NamedTuple, Self

import numpy as np

from ..machine.bare import part
from ..machine.compiler import Record, inline
from ..machine.lanes import greater, lesser, sqrt
from .body import MARGIN, Body, in_frame, rotate
from .curves_and_sides import ellipse_reaches_side
from .mixed_pairs import least_gauge_of_hull
from .mixed_tables import ELLIPSE, Tables

# The ground is on its left. It holds both ends, so that two sides agree to the last bit on the corner that they share.
SIDE = np.dtype([(name, "f8") for name in ("x", "y", "end_x", "end_y")])
Side = Record  # of SIDE

_OFF_THE_AXIS = 1e-30  # on the axis itself, two points of the circle may be equally near


class Gauges(NamedTuple):
    """What a mixture's `Tables` say of each species as it grows."""

    forms: np.ndarray
    sectors: np.ndarray
    first_sector: np.ndarray

    @classmethod
    def of(cls, tables: Tables) -> Self:
        return cls(tables.forms, tables.pieces.sectors, tables.pieces.first_sector)


class Hull(NamedTuple):
    box_x: float
    box_y: float
    sectors: np.ndarray
    first_sector: np.ndarray


@inline
def hull_of(form: Record, sectors: np.ndarray, first_sector: np.ndarray) -> Hull:
    """Of one species, from the tables of all."""
    own_sectors = part(sectors, form.sectors, 2 * form.corners + 2)
    return Hull(form.box_x, form.box_y, own_sectors, part(first_sector, form.first_sector, form.bearings))


@inline
def leftwards(side: Side, x: float, y: float) -> float:
    """The point's distance from the side's line, times the side's length. It is positive on the side of the ground."""
    return (side.end_x - side.x) * (y - side.y) - (side.end_y - side.y) * (x - side.x)


@inline
def size_at_side(gauges: Gauges, side: Side, new: Body) -> float:
    """The size, at most `new.r`, at which `new` reaches the side. One that faces away is never the first to be met."""
    form = gauges.forms[new.species]
    dx, dy = side.x - side.end_x, side.y - side.end_y  # backwards, as an object's sides run, with the pore on the right
    facing, reach = leftwards(side, new.x, new.y), new.r * form.circumradius + MARGIN
    if facing <= 0 or facing * facing > reach * reach * (dx * dx + dy * dy):
        return new.r
    x, y = in_frame(new, side.end_x, side.end_y)
    dx, dy = rotate(dx, dy, new.c, -new.s)
    if form.kind == ELLIPSE:
        return lesser(ellipse_reaches_side(form.aspect, x, y, dx, dy), new.r)
    hull = hull_of(form, gauges.sectors, gauges.first_sector)
    return lesser(least_gauge_of_hull(hull, x, y, dx, dy), new.r)


@inline
def size_at_circle(gauges: Gauges, radius: float, new: Body) -> float:
    """The size at which `new` reaches the circle from within; not positive if its centre lies outside."""
    room = radius * radius - (new.x * new.x + new.y * new.y)
    if room <= 0:
        return -1.0
    form = gauges.forms[new.species]
    x, y = rotate(new.x, new.y, new.c, -new.s)
    if form.kind == ELLIPSE:
        return radius * _ellipse_in_unit_circle(form.aspect, abs(x) / radius, abs(y) / radius + _OFF_THE_AXIS)
    # A corner arrives first, at the size t for which |centre + t × corner| = radius.
    quickest = 0.0
    for k in range(form.corners):
        corner = gauges.sectors[form.sectors + 1 + k]
        along = x * corner.x + y * corner.y
        quickest = greater(along + sqrt(along * along + (corner.x * corner.x + corner.y * corner.y) * room), quickest)
    return room / quickest


@inline
def _ellipse_in_unit_circle(aspect: float, x: float, y: float) -> float:
    """For a centre at (x, y), both positive, along the ellipse's own axes.

    They touch at (aspect² x / (aspect² - 1 + t), y / t), for the t > 0 that puts this point on the circle. One over its
    distance from the origin is concave in t, so Newton's steps rise to the root and never pass it.
    """
    stretched_x, excess = aspect * aspect * x, aspect * aspect - 1
    t = greater(y, stretched_x - excess)
    while True:
        u, v = stretched_x / (excess + t), y / t
        norm = sqrt(u * u + v * v)
        step = (norm - 1) * norm * norm / (u * u / (excess + t) + v * v / t)
        if not (step > 1e-13 * t and norm > 1 + 1e-15):
            # The gap to the tangent there, over the half-extent. An error in the point only enters squared.
            return (norm - (x * u + y * v)) / sqrt((u / aspect) ** 2 + v * v)
        t += step
