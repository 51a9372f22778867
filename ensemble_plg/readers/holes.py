"""Rings that lie within others, as holes."""

from collections.abc import Sequence

import numpy as np
import shapely

from . import limits

_MOST_PAIRS = 100 * limits.MOST_OUTLINES


def rings_around(rings: Sequence[np.ndarray]) -> list[list[int]]:
    """For each ring, the places of those that it lies within, from the smallest on."""
    areas = shapely.make_valid([shapely.Polygon(ring[:, :2] if len(ring) >= 3 else None) for ring in rings])
    sizes = shapely.area(areas)
    tree = shapely.STRtree(areas)
    around: list[list[int]] = [[] for _ in rings]
    pairs = 0
    for outer in np.argsort(sizes, kind="stable").tolist():
        near = tree.query(areas[outer])
        limits.check_count(pairs := pairs + len(near), _MOST_PAIRS, "pairs of overlapping rings")
        smaller = near[sizes[near] < sizes[outer]]
        shapely.prepare(areas[outer])
        for inner in smaller[shapely.covers(areas[outer], areas[smaller])]:
            around[inner].append(outer)
    return around


def nested(rings: Sequence[np.ndarray]) -> list[list[np.ndarray]]:
    """The rings of each polygon. One that lies within an odd number of others is a hole."""
    around = rings_around(rings)
    polygons = {k: [ring] for k, ring in enumerate(rings)}
    for k, outer in enumerate(around):
        if len(outer) % 2 == 1 and len(around[outer[0]]) % 2 == 0:
            polygons[outer[0]] += polygons.pop(k)
    return list(polygons.values())
