"""A trace is a boundary as it was found, before any check. This module finds them in Python's objects."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError

ID_FIELDS = ("name", "id", "label", "specimen", "fid", "objectid")  # what names a feature, by preference
_POLYGONS = ("Polygon", "MultiPolygon")


class Trace(NamedTuple):
    rings: Sequence[Any]  # lists of points: the outer boundary, and then any holes
    id: str = ""  # what the file calls it
    lines: Sequence[int] | None = None  # of each point of the outer boundary, for messages
    notes: tuple[str, ...] = ()
    y_down: bool = False  # as in a picture
    on_a_map: bool = False  # the file's form suggests longitude and latitude


def points_of(ring: Any) -> np.ndarray:
    """Over (point, xy). OpenCV's contours have an axis more."""
    try:
        points = np.array(ring, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError("an outline is a list of (x, y) pairs or a Shapely polygon") from None
    if points.size and points.shape[1:] not in ((2,), (1, 2)):
        raise InputError(f"an outline is a list of (x, y) pairs, not an array of shape {points.shape}")
    return points.reshape(-1, 2)


def is_geographic(value: Any) -> bool:
    """Whether it is GeoJSON, or can say what it would be as GeoJSON."""
    return hasattr(value, "__geo_interface__") or (isinstance(value, Mapping) and isinstance(value.get("type"), str))


def traces_in(value: Any) -> list[Trace]:
    """Of points, a GeoJSON object, or anything with `__geo_interface__`."""
    if not is_geographic(value):
        return [Trace([value])]
    try:
        features = list(_features(getattr(value, "__geo_interface__", value)))
        # Lines and points beside polygons are marks and scale bars.
        has_polygons = any(each["type"] in _POLYGONS for _, geometries in features for each in geometries)
        found = [(fields, _parts_of_all(geometries, has_polygons)) for fields, geometries in features]
    except (LookupError, TypeError, AttributeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else "its parts are not nested as they should be"
        raise InputError(f"is not a GeoJSON polygon ({cause})") from None
    ids = ids_among([fields for fields, _ in found])
    return [
        trace
        for own_id, (_, parts) in zip(ids, found, strict=True)
        for trace in numbered([Trace(rings) for rings in parts], own_id if len(found) > 1 else "")
    ]


def ids_among(records: Sequence[Mapping[Any, Any]]) -> list[str]:
    """From the first of the usual fields that tells all records apart; or else their numbers."""
    lowered = [{str(key).strip().lower(): value for key, value in record.items()} for record in records]
    others = [key for key in (lowered[0] if lowered else ()) if key.endswith(("_id", "_name", " id"))]
    for key in (*ID_FIELDS, *others):
        ids = [str(record[key]).strip() for record in lowered if isinstance(record.get(key), str | int)]
        if len(set(ids) - {""}) == len(records):
            return ids
    return [str(number) for number in range(1, len(records) + 1)]


def numbered(parts: Sequence[Trace], shared_id: str) -> list[Trace]:
    """The parts of one feature."""
    if len(parts) == 1:
        return [parts[0]._replace(id=shared_id)]
    return [part._replace(id=f"{shared_id}_{k}" if shared_id else str(k)) for k, part in enumerate(parts, start=1)]


def _features(node: Any) -> Iterator[tuple[dict, list]]:
    if node["type"] == "FeatureCollection":
        for feature in node["features"]:
            yield from _features(feature)
    elif node["type"] == "Feature":
        fields = {"id": node.get("id"), **(node.get("properties") or {})}
        yield fields, list(_geometries(node["geometry"])) if node["geometry"] else []
    else:
        yield {}, list(_geometries(node))


def _geometries(node: Any) -> Iterator[Any]:
    if node["type"] == "GeometryCollection":
        for member in node["geometries"]:
            yield from _geometries(member)
    elif node["type"] == "Topology":
        raise InputError("is TopoJSON, which is not read; convert it to GeoJSON")
    elif node["type"] not in (*_POLYGONS, "LineString", "LinearRing", "MultiLineString", "Point", "MultiPoint"):
        raise InputError(f"has a geometry of type {str(node['type'])[:40]!r}, which GeoJSON does not have")
    else:
        yield node


def _parts_of_all(geometries: list[Any], only_polygons: bool) -> list[list[Any]]:
    return [rings for each in geometries if each["type"] in _POLYGONS or not only_polygons for rings in _parts(each)]


def _parts(geometry: Any) -> list[list[Any]]:
    kind, parts = geometry["type"], geometry["coordinates"]
    if kind == "MultiLineString":
        parts = [[line] for line in parts]
    elif kind != "MultiPolygon":
        parts = [] if kind == "Point" else [parts] if kind == "Polygon" else [[parts]]
    return [[[point[:2] for point in ring] for ring in rings] for rings in parts if len(rings)]
