"""What a file may hold, and opening the containers that could swell past that."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from xml.parsers import expat

from ..errors import InputError

MOST_PICTURE_BYTES = 1024 << 20
MOST_BYTES = 100 << 20  # of any other file, and of all that a zip unpacks to
MOST_PIXELS = 150_000_000
MOST_POINTS = 3_000_000  # in a file
MOST_ROWS = 1_100_000  # of a table: a whole sheet of Excel
MOST_OUTLINES = 20_000
MOST_FEATURES = 200_000  # of a GeoPackage, KML or DXF, where an outline may be made of many lines
MOST_CELLS = 5_000_000  # of a shapefile's table
MOST_KML_ELEMENTS = 1_000_000
MOST_KNOTS = 100_000  # of the curves in one ROI
MOST_GDAL_BYTES = 1536 << 20  # of memory
MOST_GDAL_SECONDS = 120  # of the processor
MOST_NESTING = 100
_LONGEST_ENTITY = 1000


def check_count(count: int, most: int, what: str) -> None:
    if count > most:
        raise InputError(f"has over {most:,} {what}, which is the limit")


def check_bytes(count: int, most: int, verb: str = "is") -> None:
    if count > most:
        raise InputError(f"{verb} over {most >> 20:,} MiB, which is the limit")


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """Libraries raise all manner of errors and warnings on a garbled file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise damaged(kind, str(error).strip() or type(error).__name__) from None


def damaged(kind: str, cause: str) -> InputError:
    return InputError(f"is cut short, damaged, or not {kind} that can be read ({brief(cause)})")


def brief(message: str) -> str:
    """A library's words, which may quote the file, on one short line."""
    return ascii(" ".join(message.split())[:100])[1:-1]


def unzipped(raw: bytes) -> dict[str, bytes]:
    """Its files by name, in memory only."""
    check_count(raw.count(b"PK\1\2"), 2 * MOST_OUTLINES, "files in it")
    with parsing("a zip archive"), zipfile.ZipFile(io.BytesIO(raw)) as archive:
        entries = [each for each in archive.infolist() if not each.is_dir() and "__MACOSX/" not in each.filename]
        check_bytes(sum(each.file_size for each in entries), MOST_BYTES, "unpacks to")
        if any(each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in entries):
            raise InputError("is a zip archive with an unusual compression; unpack it first")
        files = {}
        for each in entries:
            with archive.open(each) as file:
                files[each.filename] = file.read(each.file_size)  # no more than it declared
        return files


def check_xml(raw: bytes | str, most_elements: int) -> None:
    """Refuse what would swell in a parser, or reach outside the file. Drawing programs do use short, plain entities."""
    depth = elements = 0
    references = raw.count("&") if isinstance(raw, str) else raw.count(b"&")

    def declare(name: str, is_parameter: bool, value: str | None, *source: object) -> None:
        if value is None or is_parameter or "&" in value or "<" in value or len(value) > _LONGEST_ENTITY:
            raise InputError("declares an XML entity that is nested, long or outside the file, which is not read")
        check_bytes(len(value) * references, MOST_BYTES, "has XML entities that swell to")

    def enter(*element: object) -> None:
        nonlocal depth, elements
        depth, elements = depth + 1, elements + 1
        if depth > MOST_NESTING or elements > most_elements:
            check_count(depth, MOST_NESTING, "levels of nesting")
            check_count(elements, most_elements, "XML elements")

    def leave(name: str) -> None:
        nonlocal depth
        depth -= 1

    def default_attribute(*declaration: object) -> None:
        raise InputError("declares default XML attributes, which are not read")

    parser = expat.ParserCreate()
    parser.EntityDeclHandler, parser.AttlistDeclHandler = declare, default_attribute
    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    try:
        parser.Parse(raw, True)
    except (expat.ExpatError, LookupError) as error:
        raise InputError(f"is not valid XML ({error})") from None
