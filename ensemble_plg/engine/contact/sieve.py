"""Bounds from both sides on the contact of two polygons, from circles about ever shorter runs of the old one's sides.

Each circle is centred on the outline, so the size at which the new polygon reaches its centre is an upper bound.
"""

from typing import NamedTuple, Self

import numpy as np

from ...shapes.geometry import length
from ..machine.compiler import inline
from ..machine.lanes import WIDTH, Lanes, load
from .body import MARGIN, Body, rotate
from .circle_gauges import centre_gauges, circle_gauges, extremes
from .sides import Sides, circles_around


class Sieve(NamedTuple):
    """A node is four circles, and the root is node 0. The runs within circle k have node k + 1."""

    levels: int  # of nodes; those below the last are leaves, which are four sides each
    first_leaf: int
    x: np.ndarray
    y: np.ndarray
    radius: np.ndarray  # NaN where there is no circle, which so loses every comparison
    circle_gauges: np.ndarray
    centre_gauges: np.ndarray

    @classmethod
    def of(cls, sides: Sides, sectors: np.ndarray, box: np.ndarray) -> Self:
        """The `sectors` are the star hull's."""
        starts, steps = np.column_stack([sides.x, sides.y]), np.column_stack([sides.dx, sides.dy])
        levels = 0
        while WIDTH ** (levels + 1) < len(starts):
            levels += 1
        circles = []
        for level in range(levels + 1):
            found = _circles_on(starts, steps, run=WIDTH ** (levels - level))
            circles += [found, np.full((WIDTH ** (level + 1) - len(found), 3), [0, 0, np.nan])]
        x, y, radius = np.concatenate(circles).T.copy()
        first_leaf = sum(WIDTH**level for level in range(levels))
        farthest, greatest = extremes(sectors, box)
        least = circle_gauges(farthest, by_sum=True).clip(min=0)
        return cls(levels, first_leaf, x, y, radius, least, centre_gauges(greatest))


def _circles_on(starts: np.ndarray, steps: np.ndarray, run: int) -> np.ndarray:
    """About each run of so many sides. Its centre is the run's point that is nearest the middle of its box."""
    padding = [(0, -len(starts) % run), (0, 0)]
    starts, steps = (np.pad(each, padding, "edge").reshape(-1, run, 2) for each in (starts, steps))
    ends = np.concatenate([starts, starts + steps], axis=1)
    middles = circles_around(ends)[:, None, :2]
    shares = ((middles - starts) * steps).sum(axis=2) / (steps * steps).sum(axis=2)
    points = starts + shares.clip(0, 1)[..., None] * steps
    centres = np.take_along_axis(points, length(points - middles).argmin(axis=1)[:, None, None], axis=1)
    return np.column_stack([centres[:, 0], length(ends - centres).max(axis=1) + MARGIN])


@inline
def circles_of(sieve: Sieve, old: Body, node: int) -> tuple[Lanes, Lanes, Lanes]:
    """The centres and the radii of a node's circles. `old` is `seen_from` the new polygon, and so are they."""
    x, y = rotate(load(sieve.x, WIDTH * node), load(sieve.y, WIDTH * node), old.c, old.s)
    return x + old.x, y + old.y, load(sieve.radius, WIDTH * node) * old.r
