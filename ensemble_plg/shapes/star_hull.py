"""Filling in what a polygon's centre cannot see."""

import numpy as np
import shapely

from .geometry import cross, edges_of, length
from .mending import polygons_in, rings_of

# The hull is seen from all of this square about the centre, which tilts the sides that would point straight at it.
# With under a tenth of this tilt, the rotating rule could not find the best angle.
_TILT = 1e-4
_EYE = _TILT * np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])
_STUB = 1e-10


def star_hull_of(ring: np.ndarray) -> np.ndarray:
    """Both rings are anticlockwise, about the origin and with circumradius 1."""
    is_unseen = _are_closer_than(2 * _TILT, ring)
    sides = np.stack([ring, np.roll(ring, -1, axis=0)], axis=1)[is_unseen]
    shadows = [shapely.MultiPoint([*side, *_EYE]).convex_hull for side in sides]
    whole = max(polygons_in(shapely.union_all([shapely.Polygon(ring), *shadows])), key=lambda part: part.area)
    hull = rings_of(shapely.orient_polygons(whole))[0]
    # Rounding leaves a few sides that are too short to have a direction. Each loses its inner end.
    while len(stubs := np.flatnonzero(_are_closer_than(_TILT / 2, hull) | (length(edges_of(hull)) < _STUB))):
        ends = np.array([stubs[0], (stubs[0] + 1) % len(hull)])
        hull = np.delete(hull, ends[length(hull[ends]).argmin()], axis=0)
    return np.roll(hull, -np.lexsort(hull.round(6).T[::-1])[0], axis=0) + 0.0


def _are_closer_than(clearance: float, ring: np.ndarray) -> np.ndarray:
    """For each side, whether its line passes so near the origin, or on the wrong side of it."""
    edges = edges_of(ring)
    return cross(ring, edges) <= clearance * length(edges)
