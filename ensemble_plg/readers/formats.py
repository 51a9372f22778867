"""Telling a file's format by its content."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError
from ..errors.wording import some
from ..shapes.coordinates import settled
from ..shapes.features import no_outline
from . import limits
from .reading import Choices, Reading
from .texts import is_binary, read_sheets, read_text, read_xml_map, text_of, xml_kind
from .unread import known_other, not_read

ZIP = b"PK\3\4"
_PICTURES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_SHAPEFILE = b"\0\0\x27\x0a"
_COMPANIONS = (".dbf", ".prj", ".cpg", ".shx")
_SQLITE = b"SQLite format 3\0"
_DXF = re.compile(rb"(\xef\xbb\xbf)?\s*+(999 *+(\r\n|\r|\n)[^\r\n]*+\s*+)*+0\s+SECTION")  # 999 marks a comment

# The files of a map's name, each with its suffix. Only for a shapefile are they opened.
Companions = Iterator[tuple[str, bytes]]


def read_file(path: Path, choices: Choices) -> Reading:
    raw = bytes_of(path)
    picture = _as_picture(raw, choices)
    if picture is None and choices.label is not None:
        raise InputError("is no picture, so it has no pixels for --label; --pick chooses by name or attribute")
    reading = picture._replace(is_sifted=True) if picture else _by_content(raw, path, choices)
    reading = reading.noting(*unread_beside(path, picture is not None))
    traces = reading.traces
    limits.check_count(len(traces), limits.MOST_OUTLINES, "outlines")
    limits.check_count(sum(len(ring) for trace in traces for ring in trace.rings), limits.MOST_POINTS, "points")
    if not traces:
        raise no_outline(reading.notes)
    traces, on_coordinates = settled(traces, choices.coordinates, is_a_file=True)
    return reading._replace(traces=traces, notes=(*on_coordinates, *reading.notes))


def _as_picture(raw: bytes, choices: Choices) -> Reading | None:
    if raw.startswith(_PICTURES):
        from .pictures import read_picture

        return read_picture(raw, choices)
    if xml_kind(raw) == "svg":
        from .drawings import read_drawing

        return read_drawing(text_of(raw).lstrip(), choices)
    return None


def _by_content(raw: bytes, path: Path, choices: Choices) -> Reading:
    if raw.startswith(b"Iout"):
        from .imagej import read_rois

        return read_rois({"": raw}, choices)
    if raw.startswith(ZIP):
        return _in_a_zip(raw, choices)
    if reading := _as_a_map(raw, companions_of(path)):
        return reading
    if kind := known_other(raw):
        raise not_read(kind)
    if xml_kind(raw):
        raise not_read("XML other than SVG or KML")
    return read_text(raw, choices)


def companions_of(path: Path) -> Companions:
    beside = (path.with_suffix(spelled) for suffix in _COMPANIONS for spelled in (suffix, suffix.upper()))
    return ((each.suffix.lower(), bytes_of(each)) for each in beside if each.is_file())


def is_a_shapefile(raw: bytes) -> bool:
    return raw.startswith(_SHAPEFILE)


def is_a_geopackage(raw: bytes) -> bool:
    """Some writers leave the mark out."""
    return raw.startswith(_SQLITE) and (raw[68:70] == b"GP" or b"gpkg_contents" in raw)


def other_than_text(raw: bytes) -> str:
    """What it is, unless it may be a table or JSON."""
    if raw.startswith(ZIP):
        return "a zip archive"
    if raw.startswith(_PICTURES):
        return "a picture"
    if is_a_shapefile(raw) or is_a_geopackage(raw):
        return "a map"
    if _DXF.match(raw[:20_000]):
        return "a DXF drawing"
    return known_other(raw) or ("XML" if xml_kind(raw) else "binary" if is_binary(raw) else "")


def _as_a_map(raw: bytes, companions: Companions) -> Reading | None:
    if is_a_shapefile(raw):
        from .maps.shapefiles import read_shapefile

        return Reading.of(read_shapefile(raw, dict(companions)), keep_lines=True)
    if is_a_geopackage(raw):
        from .maps.geopackages import read_geopackage

        return read_geopackage(raw)
    if _DXF.match(raw[:20_000]):
        from .maps.dxf import read_dxf

        return read_dxf(raw)
    return read_xml_map(raw) if xml_kind(raw) == "kml" else None


def unread_beside(path: Path, has_pixels: bool = False) -> Iterator[str]:
    """While a GeoPackage is open in QGIS, its latest edits lie in a log. The world file of a.tif is a.tfw or a.tifw."""
    if os.path.isfile(log := Path(f"{path}-wal")) and log.stat().st_size:
        yield f"the edits in {log.name} are not read; close the program that has the file open"
    ends = [f"{path.suffix[:2]}{path.suffix[-1:]}w", f"{path.suffix}w", ".wld"] if has_pixels else []
    names = (path.stem + spelled for end in ends for spelled in (end.lower(), end.upper()))
    if world := next((name for name in names if path.suffix and os.path.isfile(path.parent / name)), ""):
        yield f"the world file {world} is not read, so pixels are used, unless the picture is a GeoTIFF"


def bytes_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            most = limits.MOST_PICTURE_BYTES if file.peek(4).startswith(_PICTURES) else limits.MOST_BYTES
            limits.check_bytes(size := path.stat().st_size, most)
            raw = file.read(size or most + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    limits.check_bytes(len(raw), most)
    return raw


def _in_a_zip(raw: bytes, choices: Choices) -> Reading:
    files = limits.unzipped(raw)
    if "xl/workbook.xml" in files:
        from .workbooks import sheets_as_text

        return read_sheets(*sheets_as_text(raw, files), choices)
    if rois := {name: content for name, content in files.items() if content.startswith(b"Iout")}:
        from .imagej import read_rois

        return read_rois(rois, choices)
    if (found := map_among(files)) and (reading := _as_a_map(*found)):
        return reading
    if "mimetype" in files:
        raise not_read("an OpenDocument file")
    raise not_read("a zip archive of something other than ROIs or one map")


def map_among(files: dict[str, bytes]) -> tuple[bytes, Companions] | None:
    """The one map in a zip archive."""
    maps = [name for name in files if name.lower().endswith((".kml", ".gpkg", ".dxf", ".shp"))]
    if len(meant := [name for name in maps if name.lower().endswith(".shp")] or maps) == 1:
        companions = ((name[-4:].lower(), content) for name, content in files.items() if name[:-4] == meant[0][:-4])
        return files[meant[0]], companions
    if len(maps) > 1:
        raise InputError(f"is a zip archive of {len(maps):,} maps ({limits.brief(some(maps))}); unpack it first")
    return None
