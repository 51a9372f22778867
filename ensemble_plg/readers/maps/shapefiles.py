"""Shapefiles, with or without the files that go with them."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapefile
import shapely

from ...errors import InputError
from ...shapes.features import Feature, Map, left_out_notes
from ...shapes.traces import Id, ids_among
from .. import limits
from ..holes import nested
from .dbase import records_in

_HEADER = 100  # bytes, of the .shp and of the .shx
_LINES = (shapefile.POLYLINE, shapefile.POLYLINEZ, shapefile.POLYLINEM)
_AREAS = (shapefile.POLYGON, shapefile.POLYGONZ, shapefile.POLYGONM)


def read_shapefile(raw: bytes, companions: Mapping[str, bytes], as_sites: bool = False) -> Map:
    """`companions` go by their suffix, and none is needed."""
    limit = (limits.MOST_FEATURES, "features") if as_sites else (limits.MOST_OUTLINES, "outlines")
    raw = _as_indexed(raw, companions.get(".shx", b""), limit)
    _check_records(raw, limit)
    with limits.parsing("a shapefile"):
        shapes = shapefile.Reader(shp=io.BytesIO(raw)).shapes()  # given bytes, it opens no name or address
        features = [_feature(shape) for shape in shapes]
    records, table_notes = records_in(companions, len(features))
    live = {number: record for number, record in enumerate(records, start=1) if record is not None}
    ids = ids_among(list(live.values()), list(live)) if len(features) > 1 else [Id()] * len(live)
    system = companions.get(".prj", b"").decode("latin-1")
    kept = [
        features[number - 1]._replace(id=own_id, attributes=record, system=system)
        for (number, record), own_id in zip(live.items(), ids, strict=True)
    ]
    return Map(kept, "map", left_out_notes({"deleted record": len(features) - len(kept)}) + table_notes)


def _as_indexed(raw: bytes, index: bytes, limit: tuple[int, str]) -> bytes:
    """Editing leaves dead records in the .shp, and puts their successors at its end. The .shx lists those that live."""
    if len(index) <= _HEADER or (len(index) - _HEADER) % 8 or index == raw:
        return raw
    limits.check_count((len(index) - _HEADER) // 8, *limit)
    entries = 2 * np.frombuffer(index, ">u4", offset=_HEADER).astype(np.int64).reshape(-1, 2)
    is_sound = all(2 * int.from_bytes(raw[start + 4 : start + 8]) == size for start, size in entries.tolist())
    if not is_sound or (entries[:, 1] + 8).sum() > len(raw) - _HEADER:  # the index of another file
        return raw
    body = b"".join(raw[start : start + 8 + size] for start, size in entries.tolist())
    return raw[:24] + ((_HEADER + int((entries[:, 1] + 8).sum())) // 2).to_bytes(4) + raw[28:_HEADER] + body


def _check_records(raw: bytes, limit: tuple[int, str]) -> None:
    """Their lengths must lead from one to the next, and end with the file."""
    position, count = _HEADER, 0
    while position + 8 <= len(raw):
        position += 8 + 2 * int.from_bytes(raw[position + 4 : position + 8])
        count += 1
        limits.check_count(count, *limit)
    limits.check_count(len(raw) // 32, limits.MOST_POINTS, "points")
    if not 2 * int.from_bytes(raw[24:28]) <= position <= len(raw):
        raise InputError("is a shapefile that is cut short, or the .shx that only goes with one")


def _feature(shape: Any) -> Feature:
    if shape.shapeType == shapefile.MULTIPATCH:
        raise InputError("holds surfaces in three dimensions, and an outline is flat")
    if shape.shapeType not in _LINES + _AREAS:
        return Feature(points=shape.points)
    limits.check_count(len(shape.parts), limits.MOST_OUTLINES, "rings in one shape")
    points = np.array(shape.points, float).reshape(-1, 2)
    if shape.shapeType in (shapefile.POLYLINEZ, shapefile.POLYGONZ):
        points = np.column_stack([points, shape.z])
    parts = [part for part in np.split(points, list(shape.parts)[1:]) if len(part)]
    if shape.shapeType in _LINES and not all(len(part) > 3 and (part[0] == part[-1])[:2].all() for part in parts):
        return Feature(lines=parts)
    rings = [ring for ring in parts if len(ring) >= 3]
    if len(rings) < 2:
        return Feature([[ring] for ring in rings])
    # Holes run anticlockwise, and lie in a ring that runs clockwise, though they may stray out of it.
    is_outer = [not shapely.LinearRing(ring[:, :2]).is_ccw for ring in rings]
    polygons, _ = nested(
        rings,
        candidates=lambda inner, larger: () if is_outer[inner] else (k for k in larger if is_outer[k]),
        holds=lambda outer, inner: outer.contains(inner.point_on_surface()),
    )
    if shape.shapeType in _AREAS and len(polygons) > 1:
        # No part of a polygon lies on another, so such a ring is a hole, whichever way its writer wound it.
        polygons = min(polygons, nested(rings)[0], key=len)
    return Feature(list(polygons.values()))
