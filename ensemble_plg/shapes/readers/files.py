"""Reading an outline from a file: two columns of coordinates, WKT or GeoJSON."""

import codecs
import json
import os
import re
from pathlib import Path
from typing import Any

from ...errors import InputError
from .columns import read_columns
from ..outline import Outline

_MOST_BYTES = 20 << 20
_WKT_START = re.compile(
    r"\b(GEOMETRYCOLLECTION|(MULTI)?(POLYGON|LINESTRING|POINT)|LINEARRING)\s*(ZM?|M)?\s*(\([\s(]*([-+.\de]+\s+[-+.\d]|POLY)|EMPTY)",
    re.I,
)


def read_outline(path: Any, name: str | None = None, centre: Any = None) -> Outline:
    """The outline in a file, named after it. `centre` is in the file's coordinates; by default the centroid."""
    path = Path(os.path.expanduser(path))
    try:
        points, lines = _points(_text_of(path))
        return Outline(points, path.stem if name is None else name, centre, lines=lines)
    except InputError as error:
        raise InputError(f"{path}: {error.cause}", error.option or "outline") from None


def _text_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(raw) > _MOST_BYTES:
        raise InputError(f"is over {_MOST_BYTES >> 20} MiB, too large for an outline")
    # JSON's rule reads byte-order marks, and knows UTF-16 and UTF-32 without one by their zeros.
    encoding = "utf-8-sig" if raw.startswith(codecs.BOM_UTF8) else json.detect_encoding(raw)
    text = raw.decode(encoding, errors="replace")
    if encoding == "utf-8" and "\ufffd" in text:
        text = raw.decode("cp1252", errors="replace")  # any code page will do: they agree on digits
    text = re.sub(r"\r\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a\0")
    if re.search(r"[\0-\x08]", text):
        raise InputError("is not text; save it as CSV, WKT or GeoJSON")
    if not text.strip():
        raise InputError("is empty")
    return text


def _points(text: str) -> tuple[Any, list[int] | None]:
    if re.match(r"\s*(\{|\[\s*\[)", text):
        return _from_json(text), None
    if '"coordinates"' in text and (title := text[: max(0, text.find("{"))]):
        return _from_json("\n" * title.count("\n") + text[len(title) :]), None
    if _WKT_START.search(text):
        return _from_wkt(text), None
    return read_columns(text)


def _from_json(text: str) -> Any:
    import shapely.geometry

    def geometry_of(node: Any) -> Any:
        if node["type"] == "FeatureCollection":
            return shapely.GeometryCollection([geometry_of(feature) for feature in node["features"]])
        return shapely.geometry.shape(node)

    try:
        document = json.loads(text)
        return document if isinstance(document, list) else geometry_of(document)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON ({error.msg})") from None
    except (
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        RecursionError,
        shapely.errors.ShapelyError,
    ) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"is not a GeoJSON polygon ({cause})") from None


def _from_wkt(text: str) -> Any:
    """A title, an SRID or the other columns of a GIS export may surround the geometry."""
    import shapely

    found, position = [], 0
    while start := _WKT_START.search(text, position):
        depth, position = 0, len(text)
        for bracket in re.compile("[()]").finditer(text, start.start()):
            depth += 1 if bracket[0] == "(" else -1
            if not depth:
                position = bracket.end()
                break
        found.append((text.count("\n", 0, start.start()) + 1, text[start.start() : position]))
    if len(found) > 1:
        raise InputError(f"line {found[1][0]}: holds several polygons ({len(found)}); an outline is one")
    line, wkt = found[0]
    wkt = wkt.replace("\xa0", " ")
    if (geometry := shapely.from_wkt(wkt, on_invalid="fix")) is not None:  # it closes an open ring
        return geometry
    try:
        return shapely.from_wkt(wkt)
    except shapely.errors.ShapelyError as error:
        raise InputError(f"line {line}: not valid WKT ({' '.join(str(error).split())})") from None
