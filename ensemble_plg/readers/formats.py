"""Telling a file's format by its content."""

import codecs
import json
import re
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..shapes.traces import Trace
from . import limits, maps
from .reading import Choices, Reading
from .tables import table_traces
from .tps import tps_traces

READ = "PNG, TIFF, JPEG, SVG, CSV and other columns of text, .xlsx, WKT, GeoJSON, shapefiles, TPS, and ImageJ's ROIs"

_PICTURES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_SHAPEFILE = b"\0\0\x27\x0a"
_NOT_READ = {
    rb"%PDF": "a PDF",
    rb"%!PS|\xc5\xd0\xd3\xc6": "PostScript",
    rb"GIF8[79]a": "a GIF",
    rb"BM....\0\0\0\0": "a BMP",
    rb"RIFF....WEBP": "a WebP picture",
    rb"....ftyp(hei|mif|avi)": "a HEIC or AVIF picture",
    rb"8BPS": "a Photoshop file",
    rb"\xd0\xcf\x11\xe0": "an old Office file, such as .xls",
    rb"SQLite format 3": "a GeoPackage or other SQLite database",
    rb"\x89HDF|CDF[\1\2\5]": "NetCDF or HDF5",
    rb"\x93NUMPY": "a NumPy array",
    rb"MATLAB \d": "a MATLAB file",
    rb"\x1f\x8b|BZh\d|\xfd7zXZ|7z\xbc\xaf|Rar!": "compressed, by gzip or the like",
    rb"\s*0\s+SECTION|AC10\d\d": "a CAD drawing",
    rb"\{\\rtf": "rich text",
    rb"ply\r?\n|solid .*facet": "a mesh",
}


def not_read(kind: str) -> InputError:
    return InputError(f"is {kind}, which is not read; these are: {READ}")


def read_file(path: Path, choices: Choices) -> Reading:
    reading = _by_content(path, choices)
    traces = reading.traces
    limits.check_count(len(traces), limits.MOST_OUTLINES, "outlines")
    limits.check_count(sum(len(ring) for trace in traces for ring in trace.rings), limits.MOST_POINTS, "points")
    if not traces:
        raise InputError("holds no outline")
    return reading


def _by_content(path: Path, choices: Choices) -> Reading:
    raw, centre = _bytes_of(path), choices.centre
    if raw.startswith(_PICTURES):
        from .pictures import read_picture

        return read_picture(raw, choices)
    if raw.startswith(b"Iout"):
        from .imagej import roi_traces

        traces = roi_traces({"": raw})
    elif raw.startswith(_SHAPEFILE):
        companions = (path.with_suffix(spelled) for suffix in maps.COMPANIONS for spelled in (suffix, suffix.upper()))
        traces = maps.shapefile_traces(
            raw, {each.suffix.lower(): _bytes_of(each) for each in companions if each.is_file()}
        )
    elif raw.startswith(b"PK\3\4"):
        traces = _in_a_zip(raw, centre)
    else:
        for signature, kind in _NOT_READ.items():
            if re.match(signature, raw[:200], re.S):
                raise not_read(kind)
        text = _text_of(raw)
        if re.match(r"\s*<[?!a-zA-Z]", text) and re.search(r"</\w|/>", text):
            return _in_xml(text, choices)
        traces = _in_text(text, centre)
    return Reading(traces)


def _bytes_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            most = limits.MOST_PICTURE_BYTES if file.peek(4).startswith(_PICTURES) else limits.MOST_BYTES
            limits.check_bytes(size := path.stat().st_size, most)
            raw = file.read(size or most + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    limits.check_bytes(len(raw), most)
    return raw


def _in_a_zip(raw: bytes, centre: Any) -> list[Trace]:
    files = limits.unzipped(raw)
    if "xl/workbook.xml" in files:
        from .workbooks import sheets_as_text

        return _in_sheets(sheets_as_text(raw, files), centre)
    if rois := {name: content for name, content in files.items() if content.startswith(b"Iout")}:
        from .imagej import roi_traces

        return roi_traces(rois)
    if len(shapefiles := [name for name in files if name.lower().endswith(".shp")]) == 1:
        stem = shapefiles[0][:-4]
        companions = {name[-4:].lower(): content for name, content in files.items() if name[:-4] == stem}
        return maps.shapefile_traces(files[shapefiles[0]], companions)
    if "mimetype" in files:
        raise not_read("an OpenDocument file")
    raise not_read("a zip archive of something other than ROIs or one shapefile")


def _in_sheets(sheets: dict[str, str], centre: Any) -> list[Trace]:
    traces, passed_over = [], []
    for title, text in sheets.items():
        if not re.search(r"\d\t.*\d", text) and not maps.WKT_START.search(text) and len(sheets) > 1:
            passed_over.append(f"passed over the sheet {title!r}, which has no coordinates")
            continue
        try:
            own = _in_text(text, centre)
        except InputError as error:
            raise InputError(f"sheet {title!r}: {error.cause}") from None
        for number, trace in enumerate(own, start=1):
            parts = [title if len(sheets) > 1 else "", (trace.id or str(number)) if len(own) > 1 else ""]
            traces.append(trace._replace(id="_".join(filter(None, parts))))
    return [trace._replace(notes=(*trace.notes, *passed_over)) for trace in traces]


def _text_of(raw: bytes) -> str:
    # JSON's rule reads byte-order marks, and knows UTF-16 and UTF-32 without one by their zeros.
    encoding = "utf-8-sig" if raw.startswith(codecs.BOM_UTF8) else json.detect_encoding(raw)
    text = raw.decode(encoding, errors="replace")
    if encoding == "utf-8" and "\ufffd" in text:
        text = raw.decode("cp1252", errors="replace")  # any code page will do: they agree on digits
    text = re.sub(r"\r\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a\0")
    if re.search(r"[\0-\x08]", text):
        raise not_read("not text, but a binary format")
    if not text.strip():
        raise InputError("is empty")
    return text


def _in_xml(text: str, choices: Choices) -> Reading:
    if not re.search(r"<(\w+:)?svg\b", text):
        raise not_read("KML" if "<kml" in text else "XML other than SVG")
    from .drawings import read_drawing

    return read_drawing(text.lstrip(), choices)


def _in_text(text: str, centre: Any) -> list[Trace]:
    if re.match(r"\s*(\{|\[\s*[\[{])", text):
        return maps.json_traces(text)
    if '"coordinates"' in text and (title := text[: max(0, text.find("{"))]):
        return maps.json_traces("\n" * title.count("\n") + text[len(title) :])
    if maps.WKT_START.search(text):
        return maps.wkt_traces(text)
    if re.search(r"^[ \t]*LM3?[ \t]*=", text, re.I | re.M):
        return tps_traces(text)
    return table_traces(text, centre)
