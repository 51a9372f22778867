"""Telling a file's format by its content."""

import os
import re
from pathlib import Path

from ..errors import InputError
from ..errors.wording import some
from ..shapes.coordinates import settled
from ..shapes.features import no_outline
from . import limits
from .reading import Choices, Reading
from .texts import read_sheets, read_text, read_xml_map, text_of, xml_kind
from .unread import not_read, refuse_known_others

_PICTURES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_SHAPEFILE = b"\0\0\x27\x0a"
_COMPANIONS = (".dbf", ".prj", ".cpg", ".shx")
_SQLITE = b"SQLite format 3\0"
_DXF = re.compile(rb"(\xef\xbb\xbf)?\s*+(999 *+(\r\n|\r|\n)[^\r\n]*+\s*+)*+0\s+SECTION")  # 999 marks a comment


def read_file(path: Path, choices: Choices) -> Reading:
    raw = _bytes_of(path)
    picture = _as_picture(raw, choices)
    if picture is None and choices.label is not None:
        raise InputError(
            "is no picture, so it has no pixels for --label to choose; --pick chooses by name or attribute"
        )
    reading = (
        _minding_a_world_file(picture, path)._replace(is_sifted=True) if picture else _by_content(raw, path, choices)
    )
    traces = reading.traces
    limits.check_count(len(traces), limits.MOST_OUTLINES, "outlines")
    limits.check_count(sum(len(ring) for trace in traces for ring in trace.rings), limits.MOST_POINTS, "points")
    if not traces:
        raise no_outline(reading.notes)
    traces, on_coordinates = settled(traces, choices.coordinates, is_a_file=True)
    return _with_shared_notes_once(reading._replace(traces=traces, notes=(*on_coordinates, *reading.notes)))


def _with_shared_notes_once(reading: Reading) -> Reading:
    """What is said of every outline is said of the file."""
    first, *others = reading.traces
    shared = [note for note in first.notes if others and all(note in trace.notes for trace in others)]
    traces = [each._replace(notes=tuple(note for note in each.notes if note not in shared)) for each in reading.traces]
    return reading._replace(traces=traces).noting(*(f"each of its {len(traces):,} outlines: {note}" for note in shared))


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
    if raw.startswith(_SHAPEFILE):
        from .maps.shapefiles import read_shapefile

        beside = (path.with_suffix(spelled) for suffix in _COMPANIONS for spelled in (suffix, suffix.upper()))
        return read_shapefile(raw, {each.suffix.lower(): _bytes_of(each) for each in beside if each.is_file()})
    if raw.startswith(b"PK\3\4"):
        return _in_a_zip(raw, choices)
    if reading := _as_a_map(raw):
        return _minding_unsaved_edits(reading, path)
    refuse_known_others(raw)
    if xml_kind(raw):
        raise not_read("XML other than SVG or KML")
    return read_text(raw, choices)


def _as_a_map(raw: bytes) -> Reading | None:
    if raw.startswith(_SQLITE) and (raw[68:70] == b"GP" or b"gpkg_contents" in raw):  # some writers leave the mark out
        from .maps.geopackages import read_geopackage

        return read_geopackage(raw)
    if _DXF.match(raw[:20_000]):
        from .maps.dxf import read_dxf

        return read_dxf(raw)
    if xml_kind(raw) == "kml":
        return read_xml_map(raw)
    return None


def _minding_unsaved_edits(reading: Reading, path: Path) -> Reading:
    """While a GeoPackage is open in QGIS, its latest edits lie in a log beside it."""
    log = Path(f"{path}-wal")
    if not (os.path.isfile(log) and log.stat().st_size):
        return reading
    return reading.noting(f"the edits in {log.name} are not read; close the program that has the file open")


def _minding_a_world_file(reading: Reading, path: Path) -> Reading:
    """That of a.tif is a.tfw, a.tifw or a.wld."""
    suffixes = [f"{path.suffix[:2]}{path.suffix[-1:]}w", f"{path.suffix}w", ".wld"] if path.suffix else []
    for beside in (path.with_suffix(spelled) for suffix in suffixes for spelled in (suffix.lower(), suffix.upper())):
        if os.path.isfile(beside):
            return reading.noting(
                f"the world file {beside.name} is not read; without a GeoTIFF's tags, pixels are used"
            )
    return reading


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


def _in_a_zip(raw: bytes, choices: Choices) -> Reading:
    files = limits.unzipped(raw)
    if "xl/workbook.xml" in files:
        from .workbooks import sheets_as_text

        return read_sheets(*sheets_as_text(raw, files), choices)
    if rois := {name: content for name, content in files.items() if content.startswith(b"Iout")}:
        from .imagej import read_rois

        return read_rois(rois, choices)
    if len(shapefiles := [name for name in files if name.lower().endswith(".shp")]) == 1:
        from .maps.shapefiles import read_shapefile

        stem = shapefiles[0][:-4]
        companions = {name[-4:].lower(): content for name, content in files.items() if name[:-4] == stem}
        return read_shapefile(files[shapefiles[0]], companions)
    maps = [name for name in files if name.lower().endswith((".kml", ".gpkg", ".dxf", ".shp"))]
    if len(maps) == 1 and (reading := _as_a_map(files[maps[0]])):
        return reading
    if len(maps) > 1:
        raise InputError(f"is a zip archive of {len(maps):,} maps ({limits.brief(some(maps))}); unpack it first")
    if "mimetype" in files:
        raise not_read("an OpenDocument file")
    raise not_read("a zip archive of something other than ROIs or one map")
