"""Telling a file's format by its content."""

import os
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError
from ..errors.wording import some
from ..shapes.coordinates import settled
from ..shapes.features import no_outline
from . import limits
from .reading import Choices, Reading
from .signatures import kind_by_signature, not_read
from .texts import kind_of, read_sheets, read_text, read_xml_map, text_of

_MAPS = ("a shapefile", "a GeoPackage", "a DXF drawing", "KML")
_COMPANIONS = (".dbf", ".prj", ".cpg", ".shx")

# The files of a map's name, each with its suffix. Only for a shapefile are they opened.
Companions = Iterator[tuple[str, bytes]]


def read_file(path: Path, choices: Choices) -> Reading:
    raw = bytes_of(path)
    has_pixels = (kind := kind_of(raw)) in ("a picture", "an SVG drawing")
    if choices.label is not None and not has_pixels:
        raise InputError("is no picture, so it has no pixels for `label`; `pick` chooses by name or attribute")
    reading = _read_as(kind, raw, companions_of(path), choices)._replace(is_sifted=has_pixels)
    reading = reading.noting(*unread_beside(path, has_pixels))
    traces = reading.traces
    limits.check_count(len(traces), limits.MOST_OUTLINES, "outlines")
    limits.check_count(sum(len(ring) for trace in traces for ring in trace.rings), limits.MOST_POINTS, "points")
    if not traces:
        raise no_outline(reading.notes)
    traces, on_coordinates = settled(traces, choices.coordinates, is_a_file=True)
    return reading._replace(traces=traces, notes=(*on_coordinates, *reading.notes))


def _read_as(kind: str, raw: bytes, companions: Companions, choices: Choices) -> Reading:
    """A format's library is imported only for a file that needs it."""
    match kind:
        case "a picture":
            from .pictures import read_picture

            return read_picture(raw, choices)
        case "an SVG drawing":
            from .drawings import read_drawing

            return read_drawing(text_of(raw).lstrip(), choices)
        case "an ImageJ ROI":
            from .imagej import read_rois

            return read_rois({"": raw}, choices)
        case "a shapefile":
            from .maps.shapefiles import read_shapefile

            return Reading.of(read_shapefile(raw, dict(companions)), keep_lines=True)
        case "a GeoPackage":
            from .maps.geopackages import read_geopackage

            return read_geopackage(raw, choices.is_region)
        case "a DXF drawing":
            from .maps.dxf import read_dxf

            return read_dxf(raw)
        case "KML":
            return read_xml_map(raw)
        case "a zip archive":
            return _in_a_zip(raw, choices)
        case "":
            return read_text(raw, choices)
    raise not_read(kind)


def companions_of(path: Path) -> Companions:
    beside = (path.with_suffix(spelled) for suffix in _COMPANIONS for spelled in (suffix, suffix.upper()))
    return ((each.suffix.lower(), bytes_of(each)) for each in beside if each.is_file())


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
            most = limits.MOST_PICTURE_BYTES if kind_by_signature(file.peek(4)) == "a picture" else limits.MOST_BYTES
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
    if rois := {name: content for name, content in files.items() if kind_by_signature(content) == "an ImageJ ROI"}:
        from .imagej import read_rois

        return read_rois(rois, choices)
    if (found := map_among(files)) and (kind := kind_of(found[0])) in _MAPS:
        return _read_as(kind, *found, choices)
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
