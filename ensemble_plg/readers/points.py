"""The points in a table, a map or an object in memory, with their other columns."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..errors import InputError
from ..errors.wording import counted
from ..shapes.features import Feature, Map
from ..shapes.geojson import geojson_features, is_geographic, system_of
from ..shapes.traces import Coordinates
from . import formats, limits
from .columns import are_degrees, are_plain_axes, axes_among
from .maps.geojson import parsed_json
from .maps.geometries import feature_of
from .maps.kml import read_kml
from .maps.wkt import WKT_START
from .records import Table, is_columns, read_records, table_of
from .rows import as_a_number
from .selection import flattened
from .signatures import kind_by_signature
from .texts import as_declared, json_in, kind_of, text_of

_OF_GEOMETRIES = re.compile(r"(\w+_)?(wkt|geom|geometry)(_\w+)?", re.I)
_SRID = re.compile(r"\s*SRID\s*=\s*(\d+)\s*;", re.I)
_HEAD_THEM = "Head two of them x and y, or longitude and latitude, or one WKT"


class Located(NamedTuple):
    points: np.ndarray  # over (point, xy)
    table: Table  # with a row for each point
    coordinates: Coordinates = "unknown"
    system: str = ""

    def noting(self, *notes: str) -> "Located":
        return self._replace(table=self.table._replace(notes=self.table.notes + notes))


def points_in_file(path: Path) -> Located:
    raw, companions = formats.bytes_of(path), formats.companions_of(path)
    if kind_by_signature(raw) == "a zip archive":
        raw, companions = formats.map_among(limits.unzipped(raw)) or (raw, companions)
    if (kind := kind_of(raw)) == "a shapefile":
        from .maps.shapefiles import read_shapefile

        return _on_a_map(read_shapefile(raw, dict(companions), as_sites=True))
    if kind == "a GeoPackage":
        from .maps.geopackages import layer_of_points

        return _on_a_map(layer_of_points(raw)).noting(*formats.unread_beside(path))
    if kind == "KML":
        return _on_a_map(read_kml(as_declared(raw) or text_of(raw)))
    if not kind:
        if document := json_in(text := text_of(raw)):
            return points_in(parsed_json(document), "geojson")
        lines = [line for line in text.split("\n") if line.strip()]
        lines = lines[1:] if _OF_GEOMETRIES.fullmatch(lines[0].strip(' "')) else lines
        if lines and all(WKT_START.match(_SRID.sub("", line).strip()) and line.rstrip()[-1] in ")Y" for line in lines):
            return _in_a_table(Table(["WKT"], [lines]))
    return _in_a_table(read_records(raw, _is_header))


def points_in(value: Any, coordinates: Coordinates = "unknown") -> Located:
    if is_geographic(value):
        known, system = system_of(value)
        if hasattr(value, "geometry"):  # GeoPandas, whose GeoJSON is slow, and fails on some columns
            table = table_of(value) if is_columns(value) else Table([], [])
            return _of_features([feature_of(each) for each in value.geometry], table, known, system)
        return _on_a_map(
            Map(geojson_features(getattr(value, "__geo_interface__", value), system, "point"), coordinates)
        )
    if is_columns(value):
        return _in_a_table(table_of(value))
    if np.ma.is_masked(value):
        value = np.ma.filled(value.astype(float), np.nan)
    try:
        points = np.array(value, float)
    except (TypeError, ValueError):
        if np.iterable(value) and any(isinstance(each, shapely.Geometry) for each in value):
            return _of_features(list(map(_feature, value)), Table([], []), *system_of(value))
        raise InputError("must be numbers over (site, xy), a table, points of a map, or a file of these") from None
    if points.size and (points.ndim != 2 or points.shape[1] != 2):
        raise InputError(f"must be over (site, xy), and not an array of shape {points.shape}")
    return _checked(Located(points.reshape(-1, 2), Table([], [])))


def _is_header(cells: list[str]) -> bool:
    return bool(axes_among(cells)[0]) or any(map(_OF_GEOMETRIES.fullmatch, cells))


def _in_a_table(table: Table) -> Located:
    """A column of geometries goes before columns of x and y, as it does on a map."""
    headings = table.headings
    if own := [k for k, column in enumerate(table.columns) if any(map(_is_a_geometry, column[:1000]))]:
        if len(own) > 1 or not headings[own[0]]:
            raise InputError(f"needs one column of points, headed WKT; its headings are {table.listed}")
        return _of_features([_feature(cell) for cell in table.columns[own[0]]], table)
    xs, ys = ([0], [1]) if headings in (["", ""], ["0", "1"]) else axes_among(headings)
    if not xs:
        first = table.rows[0].text[:100] if table.rows and not any(headings) else ""
        has = f"it starts with {first!r}" if first else f"it has {table.listed}"
        raise InputError(f"which columns are the coordinates? {_HEAD_THEM}; {has}")
    if len(xs) > 1 or len(ys) > 1:
        doubtful = ", ".join(repr(headings[k]) for k in sorted({*xs, *ys}))
        raise InputError(f"which two of {doubtful} are the coordinates? Rename or remove the others")
    x, y = headings[xs[0]], headings[ys[0]]
    found = _checked(Located(table.numbers([*xs, *ys]), table, "degrees" if are_degrees(x, y) else "unknown"))
    if table.rows and not x and table.rows[0].cells == ["0", "1"]:
        raise table.rows[0].fault("is this a site, or the header that pandas writes? Head the columns x and y")
    return found if x in ("", "0") or are_plain_axes(x, y) else found.noting(f"took {x!r} and {y!r} for x and y")


def _is_a_geometry(cell: object) -> bool:
    return isinstance(cell, shapely.Geometry) or (isinstance(cell, str) and bool(WKT_START.search(cell[:100])))


def _feature(cell: Any) -> Feature:
    """One that cannot be read is empty."""
    if not isinstance(cell, str):
        return feature_of(cell if isinstance(cell, shapely.Geometry) else None)
    limits.check_count(cell.upper().count("GEOMETRYCOLLECTION"), limits.MOST_NESTING, "levels of nesting")
    srid = _SRID.match(cell)
    with limits.parsing("WKT"):
        geometry = shapely.from_wkt(_SRID.sub("", cell), on_invalid="ignore")
    return feature_of(geometry)._replace(system=f"EPSG:{srid[1]}" if srid else "")


def _on_a_map(found: Map) -> Located:
    records = [dict(flattened(each.attributes)) for each in found.features]
    headings = list(dict.fromkeys(key for record in records for key in record))
    table = Table(headings, [[record.get(key) for record in records] for key in headings], notes=found.notes)
    return _of_features(found.features, table, found.coordinates)


def _of_features(
    features: Sequence[Feature], table: Table, coordinates: Coordinates = "unknown", system: str = ""
) -> Located:
    """The table has a row for each feature, which all the points of that feature share."""
    if others := sum(bool(each.polygons or each.lines) for each in features):
        raise InputError(
            f"{others:,} of its {counted(len(features), 'feature')} are polygons or lines, and sites are points; "
            "give only the stems, or the polygons' centroids"
        )
    if len(systems := {each.system for each in features if each.points}) > 1:
        raise InputError(f"its points are in {len(systems)} coordinate systems; reproject them to one")
    pairs = [(k, _place(point)) for k, each in enumerate(features) for point in each.points or [()]]
    rows = [table.rows[k] for k, _ in pairs] if table.rows else []
    table = table._replace(columns=[[column[k] for k, _ in pairs] for column in table.columns], rows=rows)
    points = np.array([place for _, place in pairs], float).reshape(-1, 2)
    return _checked(Located(points, table, coordinates, system or "".join(systems)))


def _place(point: Any) -> tuple[float, float]:
    """Without its height."""
    is_a_pair = isinstance(point, list | tuple) and len(point) >= 2
    return (as_a_number(point[0]), as_a_number(point[1])) if is_a_pair else (np.nan, np.nan)


def _checked(found: Located) -> Located:
    """To leave out those with no place would thin the stand unnoticed."""
    if not len(found.points):
        raise InputError("holds no points")
    if len(lacking := np.flatnonzero(~(abs(found.points) < 1e100).all(axis=1))):
        count, first = f"{len(lacking):,} of the {len(found.points):,}", found.table.where(int(lacking[0]))
        raise InputError(f"no finite x and y are given for {count}, first for {first}; mend or remove these")
    return found
