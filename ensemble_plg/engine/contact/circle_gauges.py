"""Tables by bearing that bound a polygon's gauge.

A circle is looked up by its bearing, and by its radius over its distance. The sieve takes that distance as |x| + |y|,
which spares a root and a division. The tree of an outline takes the true one, since its order of search is frozen.
"""

from functools import cache

import numpy as np

from ...shapes.geometry import length
from ..machine.compiler import inline
from ..machine.lanes import Lanes, choose, floor, gather, greater, lesser, sqrt
from .sectors import bearings, spans

BEARINGS, WIDTHS = 256, 16  # their steps
_SLACK = 1e-6  # far above the rounding of float32


def _directions(bearing: np.ndarray) -> np.ndarray:
    """The points with |x| + |y| = 1 that have these bearings."""
    x = np.where(bearing < 2, 1 - bearing, bearing - 3)
    return np.column_stack([x, np.where(bearing < 2, 1, -1) * (1 - abs(x))])


@cache
def _edges() -> np.ndarray:
    """The angles between the steps of bearing."""
    share = 1 - (np.arange(BEARINGS + 1) * (4 / BEARINGS) % 2)
    return np.unwrap(np.arctan2(1 - abs(share), share) + np.pi * (np.arange(BEARINGS + 1) * 2 // BEARINGS))


@cache
def _entries(by_sum: bool) -> np.ndarray:
    """How near a circle at distance 1 comes along each step of bearing.

    It is over (the root of the circle's radius, its own step, the step along which it is met).
    """
    edges = _edges()
    middles, halves = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2 + 1e-9
    turn = np.maximum(abs((middles - middles[:, None] + np.pi) % (2 * np.pi) - np.pi) - halves - halves[:, None], 0)
    along, across = np.cos(turn), np.where(turn < np.pi / 2, np.sin(turn), 2)
    if by_sum:
        distances = 1 / (abs(np.cos(edges)) + abs(np.sin(edges)))
        nearest = np.minimum(distances[1:], distances[:-1])[:, None]
        along, across = along * nearest, across * nearest
    radii = (np.arange(1, WIDTHS + 1) / WIDTHS) ** 2
    return np.array([np.where(across <= r, along - np.sqrt(np.maximum(r**2 - across**2, 0)), np.inf) for r in radii])


def reach_by_corners(corners: np.ndarray) -> np.ndarray:
    """At least how far a star hull reaches at each step of bearing: no side lies farther out than its two corners."""
    edges = _edges()
    angles, reach = np.arctan2(corners[:, 1], corners[:, 0]) % (2 * np.pi), length(corners)
    steps = np.minimum(np.searchsorted(edges, angles, side="right") - 1, BEARINGS - 1)
    sector, step = spans(steps, (np.roll(steps, -1) - steps) % BEARINGS + 1)
    farthest = np.zeros(BEARINGS)
    np.maximum.at(farthest, step % BEARINGS, np.maximum(reach, np.roll(reach, -1))[sector])
    return farthest


def extremes(sectors: np.ndarray, box: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """At each step of bearing: how far the star hull reaches, and its greatest gauge where |x| + |y| = 1."""
    of_corners = bearings(np.column_stack([sectors["x"], sectors["y"]]), np.ones(2))
    # Between these bends the hull is straight, so both extremes lie at one of them.
    bends = np.union1d(of_corners, np.linspace(0, 4, BEARINGS + 1))
    middles = (bends[:-1] + bends[1:]) / 2
    within = sectors[np.searchsorted(sectors["bearing"], bearings(_directions(middles), box), side="right") - 1]
    steps = np.minimum(middles * (BEARINGS / 4), BEARINGS - 1).astype(int)
    farthest, greatest = np.zeros((2, BEARINGS))
    for points in (_directions(bends[:-1]), _directions(bends[1:])):
        gauges = within["gauge_x"] * points[:, 0] + within["gauge_y"] * points[:, 1]
        np.maximum.at(farthest, steps, length(points) / gauges)
        np.maximum.at(greatest, steps, gauges)
    return farthest, greatest


def circle_gauges(farthest: np.ndarray, by_sum: bool) -> np.ndarray:
    """At most the gauge of any point in a circle at distance 1, for a hull that reaches so far at each step."""
    table = np.zeros((BEARINGS + 1, WIDTHS + 1), np.float32)
    for width, entry in enumerate(_entries(by_sum)):
        table[:-1, width] = (entry / farthest).min(axis=1) * (1 - _SLACK)
    table[-1] = table[0]
    return table.ravel()


def centre_gauges(greatest: np.ndarray) -> np.ndarray:
    """At least the gauge of a circle's centre, if it has |x| + |y| = 1. It is laid out as `circle_gauges` is."""
    by_step = np.append(greatest, max(greatest[0], greatest[-1]))
    return np.repeat(by_step * (1 + _SLACK), WIDTHS + 1).astype(np.float32)


@inline
def place_by_sum(x: Lanes, y: Lanes, radius: Lanes) -> Lanes:
    """Of four circles, in the tables that take |x| + |y| for the distance."""
    per_sum = 1.0 / (abs(x) + abs(y) + 1e-300)
    return _place(x * per_sum, y, radius * per_sum)


@inline
def least_in_circles(table: np.ndarray, circumradius: float, x: Lanes, y: Lanes, radius: Lanes) -> Lanes:
    """At most the gauge of anything in each of four circles, from the table by true distance."""
    distance = sqrt(x * x + y * y)
    place = _place(x / (abs(x) + abs(y) + 1e-300), y, radius / distance)
    return greater(distance * gather(table, place), (distance - radius) * (1 / circumradius))


@inline
def _place(share: Lanes, y: Lanes, width: Lanes) -> Lanes:
    """`share` is as in `bearing_of`, and `width` is the radius over the distance."""
    bearing = floor(choose(y, 0.0, 3.0 + share, 1.0 - share) * (BEARINGS / 4))
    return bearing * (WIDTHS + 1) + lesser(sqrt(width), 1.0) * WIDTHS
