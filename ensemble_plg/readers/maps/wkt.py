"""Well-known text, alone or as a column of a table."""

import csv
import io
import re
from typing import Any

import shapely

from ...errors import InputError
from ...errors.wording import counted, some
from ...shapes.features import Feature, traces_of
from ...shapes.traces import Id, ids_among
from .. import limits
from ..reading import Reading
from ..rows import MISSING
from .geometries import feature_of

WKT_START = re.compile(
    r"\b(GEOMETRYCOLLECTION|(MULTI)?(POLYGON|LINESTRING|POINT)|LINEARRING)\s*(ZM?|M)?\s*(\([\s(]*([-+.\de]+\s+[-+.\d]|POLY)|EMPTY)",
    re.I,
)
_NOT_READ = re.compile(r"\b(CURVEPOLYGON|MULTISURFACE|MULTICURVE|COMPOUNDCURVE|CIRCULARSTRING)\b[^\n]*", re.I)
_MARK = "\1"  # stands for a geometry. No text that is read holds one


def read_wkt(text: str) -> Reading:
    """A title, an SRID or the other columns of a table may surround each geometry."""
    geometries, rest = _geometries(text)
    records, blank = _other_columns(rest, len(geometries))
    ids = ids_among(records)
    if len(srids := list(dict.fromkeys(re.findall(r"SRID\s*=\s*(\d+)", rest, re.I)))) > 1:
        raise InputError(f"has geometries in several coordinate systems (SRID {some(srids)}); reproject them")
    system = f"EPSG:{srids[0]}" if srids else ""
    features = [
        feature_of(geometry)._replace(id=own_id if len(ids) > 1 else Id(), attributes=record, system=system)
        for geometry, record, own_id in zip(geometries, records, ids, strict=True)
    ]
    traces, notes = traces_of(features + [Feature()] * blank, "map" if srids else "unknown")
    if curved := len(_NOT_READ.findall(rest)):
        notes = (*notes, f"left out {counted(curved, 'curved feature')}; a GeoPackage of them can be read")
    if any(records) and any(line.count(_MARK) > 1 for line in rest.splitlines()):
        notes = (*notes, "has rows with several geometries, and all are read; remove any column that is not meant")
    return Reading(traces, notes)


def _geometries(text: str) -> tuple[list[Any], str]:
    """And the text with a mark in the place of each."""
    geometries, around, position, line = [], [], 0, 1
    while start := WKT_START.search(text, position):
        around.append(text[position : start.start()])
        line += around[-1].count("\n")
        position = _end_of(start, text)
        wkt = text[start.start() : position]
        limits.check_count(wkt.count(","), limits.MOST_POINTS, "points")
        geometries.append(_parsed(wkt.replace("\xa0", " "), line))
        limits.check_count(len(geometries), limits.MOST_OUTLINES, "outlines")
        line += wkt.count("\n")
    return geometries, _MARK.join([*around, text[position:]])


def _end_of(start: re.Match[str], text: str) -> int:
    if start[0].upper().endswith("EMPTY"):
        return start.end()
    depth = 0
    for bracket in re.compile("[()]").finditer(text, start.start()):
        depth += 1 if bracket[0] == "(" else -1
        limits.check_count(depth, limits.MOST_NESTING, "levels of nesting")
        if depth <= 0:
            return bracket.end()
    return len(text)


def _parsed(wkt: str, line: int) -> Any:
    with limits.parsing(f"WKT, at line {line},"):
        if (geometry := shapely.from_wkt(wkt, on_invalid="fix")) is not None:  # it closes an open ring
            return geometry
        try:
            return shapely.from_wkt(wkt)
        except shapely.errors.ShapelyError as error:
            raise InputError(f"line {line}: not valid WKT ({' '.join(str(error).split())[:100]})") from None


def _other_columns(table: str, count: int) -> tuple[list[dict[str, str]], int]:
    """The fields of each geometry, and how many rows lack theirs."""
    limits.check_count(table.count("\n"), limits.MOST_ROWS, "lines")
    line_above = table.partition(_MARK)[0].rpartition("\n")[0].rstrip().rpartition("\n")[2]
    reader = csv.reader(io.StringIO(table), delimiter=max(",;\t", key=line_above.count), skipinitialspace=True)
    try:
        rows = [[cell.strip() for cell in row] for row in reader if row]
    except csv.Error:
        rows = []
    first = next((k for k, row in enumerate(rows) if _MARK in "".join(row)), 0)
    # A title has fewer cells than the header, or else stands above it.
    above = reversed(rows[:first])
    header = max(above, key=lambda row: sum(cell not in MISSING for cell in row[: len(rows[first])]), default=[])
    records = [
        {heading: cell for heading, cell in zip(header, row, strict=False) if _MARK not in cell}
        for row in rows
        for _ in range("".join(row).count(_MARK))
    ]
    places = [k for k, cell in enumerate(rows[first] if header else ()) if _MARK in cell]
    below = [row for row in rows[rows.index(header) + 1 :] if any(row)] if header else []
    blank = sum(bool(MISSING.intersection(row[k] for k in places if k < len(row))) for row in below)
    return records if len(records) == count else [{}] * count, blank
