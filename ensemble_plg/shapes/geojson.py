"""The traces in Python's objects: points, GeoJSON, and anything with `__geo_interface__`."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..errors import InputError
from .features import Feature, no_outline, traces_of
from .traces import Id, Trace, ids_among

_KINDS = ("Polygon", "MultiPolygon", "LineString", "LinearRing", "MultiLineString", "Point", "MultiPoint")


def is_geographic(value: Any) -> bool:
    """Whether it is GeoJSON, or can say what it would be as GeoJSON."""
    return hasattr(value, "__geo_interface__") or (isinstance(value, Mapping) and isinstance(value.get("type"), str))


def traces_in(value: Any) -> list[Trace]:
    """With no file to speak of, each trace bears the notes on the whole."""
    if not is_geographic(value):
        return [Trace([value])]
    traces, notes = geojson_traces(getattr(value, "__geo_interface__", value))
    if not traces:
        raise no_outline(notes)
    if getattr(getattr(value, "crs", None), "is_geographic", False):  # GeoPandas knows
        traces = [trace._replace(coordinates="degrees") for trace in traces]
        notes = (*notes, "projected from degrees about its own centre")
    return [trace._replace(notes=(*trace.notes, *notes)) for trace in traces]


def geojson_traces(document: Any) -> tuple[list[Trace], tuple[str, ...]]:
    """And a count of what was left out."""
    try:
        records = list(_records(document))
        ids = ids_among([{"id": own_id, **fields} for own_id, fields, _ in records]) if len(records) > 1 else [Id()]
        features = [_feature(geometry, fields).called(ids[k]) for k, (_, fields, geometry) in enumerate(records)]
        return traces_of(features)
    except (LookupError, TypeError, AttributeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else "its parts are not nested as they should be"
        raise InputError(f"is not a GeoJSON polygon ({cause})") from None


def _records(node: Any) -> Iterator[tuple[object, Mapping[str, object], Any]]:
    """Each feature's id, fields and geometry."""
    if node["type"] == "FeatureCollection":
        for feature in node["features"]:
            yield from _records(feature)
    elif node["type"] == "Feature":
        yield node.get("id"), {**(node.get("properties") or {})}, node["geometry"] or None
    else:
        yield None, {}, node


def _feature(geometry: Any, fields: Mapping[str, object]) -> Feature:
    polygons, lines, points = [], [], 0
    for member in _members(geometry) if geometry is not None else ():
        kind = member["type"].removeprefix("Multi")
        given = member["coordinates"] if member["type"].startswith("Multi") else [member["coordinates"]]
        parts = [part for part in given if len(part)]
        if kind == "Polygon":
            polygons += parts
        elif kind == "Point":
            points += len(parts)
        else:
            lines += parts
    return Feature(polygons, lines, points, attributes=fields)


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
