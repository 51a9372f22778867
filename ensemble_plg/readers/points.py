"""The points in a table, a map or an object in memory, with their other columns."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..errors import InputError
from ..errors.wording import counted
from ..shapes.features import Feature, Map
from ..shapes.geojson import geojson_features, is_geographic, system_of
from ..shapes.traces import Coordinates
from . import formats, limits
from .axes import Axes, axes_of, names_axes
from .columns import are_degrees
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
_UNIT = re.compile(r"[ckm]?m|met(er|re)s?|ft|feet|px|pixels?|[µu]m|°[NE]?|(decimal[ _]?)?deg(rees?)?(_\w+)?|dd", re.I)
_SUMMARIES: dict[str, Callable[..., ArrayLike]] = {
    **dict.fromkeys(["mean", "average"], np.mean),
    **dict.fromkeys(["sd", "stdev", "std"], partial(np.std, ddof=1)),
    **dict.fromkeys(["sum", "total"], np.sum),
    **{"min": np.min, "max": np.max, "median": np.median},
}
_SRID = re.compile(r"\s*SRID\s*=\s*(\d+)\s*;", re.I)


class Located(NamedTuple):
    points: np.ndarray  # over (point, xy); NaN for one that has no position
    table: Table  # with a row for each point
    coordinates: Coordinates = "unknown"
    system: str = ""
    axes: tuple[int, ...] = ()  # the columns of x and y, if the table has them

    def noting(self, *notes: str) -> "Located":
        return self._replace(table=self.table._replace(notes=self.table.notes + notes))

    def only(self, is_kept: np.ndarray) -> "Located":
        if is_kept.all():
            return self
        return self._replace(points=self.points[is_kept], table=self.table.only(np.flatnonzero(is_kept)))

    def by_columns(self, axes: Axes | None) -> "Located":
        """Columns that the user names go before a map's own points."""
        return _in_a_table(self.table, axes) if axes else self


def points_in_file(path: Path, axes: Axes | None, pick: Mapping[str, object]) -> Located:
    raw, companions = formats.bytes_of(path), formats.companions_of(path)
    if kind_by_signature(raw) == "a zip archive":
        raw, companions = formats.map_among(limits.unzipped(raw)) or (raw, companions)
    if (kind := kind_of(raw)) == "a shapefile":
        from .maps.shapefiles import read_shapefile

        return _on_a_map(read_shapefile(raw, dict(companions), as_sites=True)).by_columns(axes)
    if kind == "a GeoPackage":
        from .maps.geopackages import layer_of_points

        return _on_a_map(layer_of_points(raw, pick)).noting(*formats.unread_beside(path)).by_columns(axes)
    if kind == "KML":
        return _on_a_map(read_kml(as_declared(raw) or text_of(raw))).by_columns(axes)
    if not kind:
        if document := json_in(text := text_of(raw)):
            return points_in(parsed_json(document), axes, "geojson")
        lines = [line for line in text.split("\n") if line.strip()]
        lines = lines[1:] if _OF_GEOMETRIES.fullmatch(lines[0].strip(' "')) else lines
        if lines and all(WKT_START.match(_SRID.sub("", line).strip()) and line.rstrip()[-1] in ")Y" for line in lines):
            return _in_a_table(Table(["WKT"], [lines]), axes)
    return _in_a_table(read_records(raw, partial(_is_header, axes=axes), pick), axes)


def points_in(value: Any, axes: Axes | None, coordinates: Coordinates = "unknown") -> Located:
    if is_columns(value) and not is_geographic(value):
        return _in_a_table(table_of(value), axes)
    return _points_alone(value, coordinates).by_columns(axes)


def _points_alone(value: Any, coordinates: Coordinates) -> Located:
    if is_geographic(value):
        known, system = system_of(value)
        if hasattr(value, "geometry"):  # GeoPandas, whose GeoJSON is slow, and fails on some columns
            table = table_of(value) if is_columns(value) else Table([], [])
            return _of_features([feature_of(each) for each in value.geometry], table, known, system)
        return _on_a_map(
            Map(geojson_features(getattr(value, "__geo_interface__", value), system, "point"), coordinates)
        )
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
    return Located(points.reshape(-1, 2), Table([], []))


def _is_header(cells: list[str], axes: Axes | None) -> bool:
    return names_axes(cells, axes) or any(map(_OF_GEOMETRIES.fullmatch, cells))


def _in_a_table(table: Table, axes: Axes | None) -> Located:
    """A column of geometries goes before columns of x and y, as it does on a map, unless the user names those."""
    headings = table.headings
    if not axes and (own := [k for k, column in enumerate(table.columns) if any(map(_is_a_geometry, column[:1000]))]):
        if len(own) > 1 or not headings[own[0]]:
            raise InputError(f"needs one column of points, headed WKT; its headings are {table.listed}")
        return _of_features([_feature(cell) for cell in table.columns[own[0]]], table)
    (x, y), notes = axes_of(table, axes)
    if table.rows and not headings[x] and table.rows[0].cells == ["0", "1"]:
        raise table.rows[0].fault("is this a site, or the header that pandas writes? Head the columns x and y")
    degrees: Coordinates = "degrees" if are_degrees(headings[x], headings[y]) else "unknown"
    return _without_other_rows(Located(table.numbers([x, y]), table, degrees, axes=(x, y)).noting(*notes))


def _without_other_rows(found: Located) -> Located:
    """Units under the header, and a program's summary at the end."""
    is_kept, columns = np.ones(len(found.points), bool), found.table.columns
    if len(is_kept) and all(_UNIT.fullmatch(str(columns[k][0]).strip("()[] ")) for k in found.axes):
        is_kept[0], found = (
            False,
            found.noting(f"left out the row of units ({found.table.where(0)}); no value is converted"),
        )
    words = {}
    for row in reversed(range(len(is_kept))[-len(_SUMMARIES) :]):
        if not (named := {str(column[row]).strip(" :").lower() for column in columns} & _SUMMARIES.keys()):
            break
        words[row] = named.pop()
    # Only their values tell such rows from a stem whose status is SD.
    for first in sorted(words):
        stems = found.points[:first][np.isfinite(found.points[:first]).all(axis=1)]
        rows = [row for row in words if row >= first]
        if len(stems) > 1 and all(_is_the_summary(found.points[row], words[row], stems) for row in rows):
            is_kept[first:] = False
            return found.only(is_kept).noting(f"left out {counted(len(rows), 'row')} of summaries at its end")
    return found.only(is_kept)


def _is_the_summary(point: np.ndarray, word: str, stems: np.ndarray) -> bool:
    return np.allclose(point, _SUMMARIES[word](stems, axis=0), rtol=0, atol=0.01 * np.ptp(stems, axis=0).max())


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
    records = [dict(flattened(each.attributes)) | _numbers_among(each.attributes) for each in found.features]
    headings = list(dict.fromkeys(key for record in records for key in record))
    table = Table(headings, [[record.get(key) for record in records] for key in headings], notes=found.notes)
    return _of_features(found.features, table, found.coordinates)


def _numbers_among(attributes: Mapping[str, object]) -> dict[str, Any]:
    return {
        key: value
        for key, value in attributes.items()
        if isinstance(value, int | float) and not isinstance(value, bool)
    }


def _of_features(
    features: Sequence[Feature], table: Table, coordinates: Coordinates = "unknown", system: str = ""
) -> Located:
    """The table has a row for each feature, which all the points of that feature share."""
    if areas := sum(bool(each.polygons or each.lines) for each in features):
        raise InputError(
            f"{areas:,} of its {counted(len(features), 'feature')} are polygons or lines, and sites are points; "
            "give only the stems, or the polygons' centroids"
        )
    if len(systems := {each.system for each in features if each.points}) > 1:
        raise InputError(f"its points are in {len(systems)} coordinate systems; reproject them to one")
    pairs = [(k, _place(point)) for k, each in enumerate(features) for point in each.points or [()]]
    others = [k for k, column in enumerate(table.columns) if not any(map(_is_a_geometry, column[:1000]))]
    table = table._replace(headings=[table.headings[k] for k in others], columns=[table.columns[k] for k in others])
    table = table.only(np.array([k for k, _ in pairs], int))
    points = np.array([place for _, place in pairs], float).reshape(-1, 2)
    return Located(points, table, coordinates, system or "".join(systems))


def _place(point: Any) -> tuple[float, float]:
    """Without its height."""
    is_a_pair = isinstance(point, list | tuple) and len(point) >= 2
    return (as_a_number(point[0]), as_a_number(point[1])) if is_a_pair else (np.nan, np.nan)
