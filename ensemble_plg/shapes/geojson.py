"""The traces in Python's objects: points, GeoJSON, and anything with `__geo_interface__`."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..errors import InputError
from .coordinates import settled
from .features import Feature, no_outline, traces_of
from .traces import Coordinates, Found, Id, Trace, ids_among

_KINDS = ("Polygon", "MultiPolygon", "LineString", "LinearRing", "MultiLineString", "Point", "MultiPoint")


def is_geographic(value: Any) -> bool:
    """Whether it is GeoJSON, or can say what it would be as GeoJSON."""
    return hasattr(value, "__geo_interface__") or (isinstance(value, Mapping) and isinstance(value.get("type"), str))


def traces_in(value: Any, choice: str | None = None) -> Found:
    """Of one object or a list of polygons, with their coordinates settled as a file's are."""
    parts = list(value) if isinstance(value, Collection) and np.iterable(value) and not is_geographic(value) else []
    found = [_as_given(part, value) for part in (parts if any(map(is_geographic, parts)) else [value])]
    notes = tuple(dict.fromkeys(note for _, own in found for note in own))
    traces, on_coordinates = settled([trace for own, _ in found for trace in own], choice, is_a_file=False)
    if not traces:
        raise no_outline(notes)
    return traces, (*on_coordinates, *notes)


def _as_given(part: Any, whole: Any) -> Found:
    if part is None:
        return traces_of([Feature()])
    if not is_geographic(part):
        return [Trace([part])], ()
    return geojson_traces(getattr(part, "__geo_interface__", part), *system_of(part if hasattr(part, "crs") else whole))


def system_of(value: Any) -> tuple[Coordinates, str]:
    crs: Any = getattr(value, "crs", None)  # GeoPandas knows
    coordinates: Coordinates = "degrees" if getattr(crs, "is_geographic", False) else "unknown"
    return coordinates, crs.to_wkt() if hasattr(crs, "to_wkt") else ""


def geojson_traces(document: Any, coordinates: Coordinates, system: str = "") -> Found:
    """And a count of what was left out."""
    with _as_geojson("polygon"):
        return traces_of(geojson_features(document, system, "polygon"), coordinates)


def geojson_features(document: Any, system: str, wanted: str) -> list[Feature]:
    with _as_geojson(wanted):
        records, system = list(_records(document)), system or _declared_system(document.get("crs"))
        ids = ids_among([{"id": own_id, **fields} for own_id, fields, _ in records]) if len(records) > 1 else [Id()]
        return [
            _feature(geometry)._replace(id=own_id, attributes=fields, system=system)
            for own_id, (_, fields, geometry) in zip(ids, records, strict=False)
        ]


@contextmanager
def _as_geojson(wanted: str) -> Iterator[None]:
    try:
        yield
    except (LookupError, TypeError, AttributeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else "its parts are not nested as they should be"
        raise InputError(f"is not a GeoJSON {wanted} ({cause})") from None


def _declared_system(crs: Any) -> str:
    properties = crs.get("properties") if isinstance(crs, dict) else None
    name = str(properties.get("name", properties.get("code", ""))) if isinstance(properties, dict) else ""
    return f"EPSG:{name}" if name.isdecimal() else name


def _records(node: Any) -> Iterator[tuple[object, Mapping[str, object], Any]]:
    """Each feature's id, fields and geometry."""
    if node["type"] == "FeatureCollection":
        for feature in node["features"]:
            yield from _records(feature)
    elif node["type"] == "Feature":
        yield node.get("id"), {**(node.get("properties") or {})}, node["geometry"] or None
    else:
        yield None, {}, node


def _feature(geometry: Any) -> Feature:
    polygons, lines, points = [], [], []
    for member in _members(geometry) if geometry is not None else ():
        kind = member["type"].removeprefix("Multi")
        given = member["coordinates"] if member["type"].startswith("Multi") else [member["coordinates"]]
        parts = [part for part in given if len(part)]
        if kind == "Polygon":
            polygons += parts
        elif kind == "Point":
            points += parts
        else:
            lines += parts
    return Feature(polygons, lines, points)


def _members(node: Any) -> Iterator[Any]:
    if node["type"] == "GeometryCollection":
        for member in node["geometries"]:
            yield from _members(member)
    elif node["type"] == "Topology":
        raise InputError("is TopoJSON, which is not read; convert it to GeoJSON")
    elif node["type"] not in _KINDS:
        raise InputError(f"has a geometry of type {str(node['type'])[:40]!r}, which GeoJSON does not have")
    else:
        yield node
