"""Shapely's geometries as features."""

from collections.abc import Iterator
from typing import Any

import shapely

from ...shapes.features import Feature
from .. import limits


def feature_of(geometry: Any) -> Feature:
    """None gives an empty one."""
    polygons, lines, points = [], [], []
    for part in _parts(geometry):
        if isinstance(part, shapely.Polygon):
            polygons.append([shapely.get_coordinates(ring, include_z=ring.has_z) for ring in shapely.get_rings(part)])
        elif isinstance(part, shapely.Point):
            points.append((part.x, part.y))
        else:
            lines.append(shapely.get_coordinates(part, include_z=part.has_z))
    return Feature(polygons, lines, points)


def _parts(geometry: Any) -> Iterator[Any]:
    if hasattr(geometry, "geoms"):
        limits.check_count(shapely.get_num_geometries(geometry), limits.MOST_FEATURES, "parts in one feature")
        for member in shapely.get_parts(geometry):
            yield from _parts(member)
    elif geometry is not None and not geometry.is_empty:
        yield geometry
