"""What mapping programs write: GeoJSON, WKT and shapefiles."""

import csv
import io
import json
import re
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely

from ..errors import InputError
from ..shapes.traces import Trace, ids_among, numbered, traces_in
from . import limits

COMPANIONS = (".dbf", ".prj", ".cpg")
WKT_START = re.compile(
    r"\b(GEOMETRYCOLLECTION|(MULTI)?(POLYGON|LINESTRING|POINT)|LINEARRING)\s*(ZM?|M)?\s*(\([\s(]*([-+.\de]+\s+[-+.\d]|POLY)|EMPTY)",
    re.I,
)
_SHAPEFILE_HEADER = 100


def _check_nesting(text: str, opening: str, closing: str) -> None:
    """Before a parser recurses, or builds an object for each bracket."""
    limits.check_count(sum(map(text.count, opening)), 2 * limits.MOST_POINTS, "brackets")
    limits.check_count(text.count(","), 4 * limits.MOST_POINTS, "values")
    letters = np.frombuffer(text.encode(errors="replace"), np.uint8)
    steps = np.zeros(256, np.int8)
    steps[list(opening.encode())], steps[list(closing.encode())] = 1, -1
    moves = steps[letters]
    limits.check_count(
        int(np.cumsum(moves[moves != 0], dtype=np.int32).max(initial=0)), limits.MOST_NESTING, "levels of nesting"
    )


def json_traces(text: str) -> list[Trace]:
    _check_nesting(re.sub(r'"[^"\\\n]{0,1000}"', "", text), "[{", "]}")
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON ({error.msg})") from None
    except (ValueError, RecursionError):
        raise InputError("is not valid JSON: a number is too long, or it is nested too deeply") from None
    if isinstance(document, list) and isinstance(document[0], dict):  # QuPath's bare features
        document = {"type": "FeatureCollection", "features": document}
    if isinstance(document, list):
        is_several = all(isinstance(ring, list) and len(ring) > 2 and isinstance(ring[0], list) for ring in document)
        return [Trace([ring]) for ring in document] if is_several else [Trace([document])]
    if not isinstance(document.get("type"), str):
        raise InputError("is JSON, but not a GeoJSON polygon (it lacks 'type') or a list of points")
    return [trace._replace(on_a_map=True) for trace in traces_in(document)]


def wkt_traces(text: str) -> list[Trace]:
    """A title, an SRID or the other columns of a table may surround each geometry."""
    geometries, around, position, line = [], [], 0, 1
    while start := WKT_START.search(text, position):
        around.append(text[position : start.start()])
        line += around[-1].count("\n")
        depth, position = 0, start.end() if start[0].upper().endswith("EMPTY") else len(text)
        for bracket in re.compile("[()]").finditer(text, start.start(), position):
            depth += 1 if bracket[0] == "(" else -1
            if not 0 < depth <= limits.MOST_NESTING:
                limits.check_count(depth, limits.MOST_NESTING, "levels of nesting")
                position = bracket.end()
                break
        wkt = text[start.start() : position]
        limits.check_count(wkt.count(","), limits.MOST_POINTS, "points")
        geometries.append(_from_wkt(wkt.replace("\xa0", " "), line))
        limits.check_count(len(geometries), limits.MOST_OUTLINES, "outlines")
        line += wkt.count("\n")
    ids = ids_among(_other_columns("WKT".join([*around, text[position:]]), len(geometries)))
    features = [
        {"type": "Feature", "id": own, "geometry": each.__geo_interface__}
        for own, each in zip(ids, geometries, strict=True)
    ]
    traces = traces_in({"type": "FeatureCollection", "features": features})
    return [trace._replace(on_a_map="SRID=4326" in text) for trace in traces]


def _from_wkt(wkt: str, line: int) -> Any:
    with limits.parsing(f"WKT, at line {line},"), warnings.catch_warnings(action="ignore"):
        if (geometry := shapely.from_wkt(wkt, on_invalid="fix")) is not None:  # it closes an open ring
            return geometry
        try:
            return shapely.from_wkt(wkt)
        except shapely.errors.ShapelyError as error:
            raise InputError(f"line {line}: not valid WKT ({' '.join(str(error).split())[:100]})") from None


def _other_columns(table: str, rows: int) -> list[dict]:
    delimiter = max(",;\t", key=table.partition("\n")[0].count)
    try:
        records = list(csv.DictReader(io.StringIO(table), delimiter=delimiter)) if table.count("\n") < 3 * rows else []
    except csv.Error:
        records = []
    return records if len(records) == rows else [{}] * rows


def shapefile_traces(raw: bytes, companions: Mapping[str, bytes]) -> list[Trace]:
    """The .dbf gives names, and the .prj says whether coordinates are degrees; neither is needed."""
    import shapefile

    _check_records(raw)
    with limits.parsing("a shapefile"), warnings.catch_warnings(action="ignore"):
        shapes = shapefile.Reader(shp=io.BytesIO(raw)).shapes()  # given bytes, it opens no name or address
        parts = [_polygons_of(np.array(each.points, float).reshape(-1, 2), list(each.parts)) for each in shapes]
    ids, projection = _ids_in(companions, len(parts)), companions.get(".prj", b"GEOG")
    on_a_map = projection.lstrip().upper().startswith(b"GEOG")
    return [
        trace
        for own_id, polygons in zip(ids, parts, strict=True)
        for trace in numbered([Trace(rings, on_a_map=on_a_map) for rings in polygons], own_id if parts[1:] else "")
    ]


def _check_records(raw: bytes) -> None:
    """Their lengths must lead from one to the next, and end with the file."""
    position, count = _SHAPEFILE_HEADER, 0
    while position + 8 <= len(raw):
        position, count = position + 8 + 2 * int.from_bytes(raw[position + 4 : position + 8]), count + 1
        limits.check_count(count, limits.MOST_OUTLINES, "outlines")
    limits.check_count(len(raw) // 32, limits.MOST_POINTS, "points")
    if not 2 * int.from_bytes(raw[24:28]) <= position <= len(raw):
        raise InputError("is a shapefile that is cut short, or the .shx that only goes with one")


def _polygons_of(points: np.ndarray, starts: list[int]) -> list[list[np.ndarray]]:
    """Holes run anticlockwise, and lie in a ring that runs clockwise. Any other ring is an outline."""
    limits.check_count(len(starts), limits.MOST_OUTLINES, "rings in one shape")
    rings = [ring for ring in np.split(points, starts[1:]) if len(ring) >= 3]
    areas = np.array([shapely.Polygon(ring) for ring in rings], object)
    is_outer = ~shapely.is_ccw(shapely.get_exterior_ring(areas))
    polygons = {k: [ring] for k, ring in enumerate(rings)}
    tree = shapely.STRtree(areas)
    for k in np.flatnonzero(~is_outer).tolist():
        inside = areas[k].representative_point()
        around = [j for j in tree.query(inside, "within") if is_outer[j] and areas[j].area > areas[k].area]
        if around:
            polygons[min(around, key=lambda j: areas[j].area)] += polygons.pop(k)
    return list(polygons.values())


def _ids_in(companions: Mapping[str, bytes], count: int) -> list[str]:
    import shapefile

    encoding = "latin-1" if re.search(rb"125|8859", companions.get(".cpg", b"")) else "utf-8"
    try:
        with limits.parsing("a table"), warnings.catch_warnings(action="ignore"):
            table = shapefile.Reader(dbf=io.BytesIO(companions[".dbf"]), encoding=encoding, encodingErrors="replace")
            records = [record.as_dict() for record in table.iterRecords()] if len(table) == count else []
    except InputError:  # numbers will do
        records = []
    return ids_among(records if len(records) == count else [{}] * count)
