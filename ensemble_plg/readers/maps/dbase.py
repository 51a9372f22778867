"""The table beside a shapefile: a record for each shape, in some code page."""

import datetime
import io
from collections.abc import Mapping

import shapefile

from ...errors import InputError
from ...errors.wording import counted
from .. import limits
from .code_pages import WESTERN, codec_named

Record = dict[str, object]

_LANGUAGE_BYTE = 29
# The languages that the header can name, by their code page. Two more, 0 and 0x57, stand for whatever the writer had.
_LANGUAGES = {
    437: b"\x01\x09\x0b\x0d\x0f\x11\x15\x18\x19\x1b",
    737: b"\x6a",
    850: b"\x02\x0a\x0e\x10\x12\x14\x16\x1a\x1d\x25\x37",
    852: b"\x1f\x22\x23\x40\x64\x87",
    857: b"\x6b\x88",
    860: b"\x24",
    861: b"\x67",
    863: b"\x1c\x6c",
    865: b"\x08\x17\x66",
    866: b"\x26\x65",
    874: b"\x50\x7c",
    932: b"\x13\x7b",
    936: b"\x4d\x7a",
    949: b"\x4e\x79",
    950: b"\x4f\x78",
    1250: b"\xc8",
    1251: b"\xc9",
    1252: b"\x03\x58\x59",
    1253: b"\xcb",
    1254: b"\xca",
    1255: b"\x7d",
    1256: b"\x7e",
    1257: b"\xcc",
}


def records_in(companions: Mapping[str, bytes], count: int) -> tuple[list[Record | None], tuple[str, ...]]:
    """One for each of so many shapes, which is None if it is deleted; and notes."""
    if ".dbf" not in companions:
        return [{}] * count, ()
    try:
        return _decoded(companions[".dbf"], companions.get(".cpg", b"").decode("utf-8", "replace"), count)
    except InputError as error:
        return [{}] * count, (f"its outlines are numbered and have no attributes, since its .dbf {error.cause}",)


def _decoded(table: bytes, cpg: str, count: int) -> tuple[list[Record | None], tuple[str, ...]]:
    named = codec_named(cpg)
    if named and named != "utf-8":
        return _records(table, named, count), ()
    records = _records(table, "utf-8", count)
    if _reads_well(records):  # other code pages hardly ever pass for UTF-8, so this goes before the header
        return records, ()
    language = table[_LANGUAGE_BYTE]
    for page, languages in _LANGUAGES.items():
        if language in languages:
            return _records(table, f"cp{page}", count), ()
    advice = "if they look wrong, put the right one, such as 1251, in a .cpg beside it"
    return _records(table, WESTERN, count), (f"its names are taken to be in code page 1252; {advice}",)


def _reads_well(records: list[Record | None]) -> bool:
    """A field's width may have cut its last letter in two, so a few bad letters among good ones will pass."""
    texts = [text for record in records if record for pair in record.items() for text in pair if isinstance(text, str)]
    foreign = [text for text in texts if not text.isascii()]
    is_spoilt_within = any("\ufffd" in text[:-1] for text in foreign)
    has_good_letters = any(not text.rstrip("\ufffd").isascii() for text in foreign)
    return not foreign or (has_good_letters and not is_spoilt_within)


def _records(table: bytes, encoding: str, count: int) -> list[Record | None]:
    rows = int.from_bytes(table[4:8], "little")
    start = int.from_bytes(table[8:10], "little")
    width = int.from_bytes(table[10:12], "little")
    if rows != count:
        raise InputError(f"has {counted(rows, 'record')} for {counted(count, 'shape')}")
    limits.check_count(rows * (start // 32), limits.MOST_CELLS, "values")
    with limits.parsing("a table"):
        # Only a star marks a deleted record, but some versions of pyshp pass over any that starts with no space.
        marks = slice(start, start + rows * width, width)
        unmarked = bytearray(table)
        unmarked[marks] = b" " * rows
        reader = shapefile.Reader(dbf=io.BytesIO(unmarked), encoding=encoding, encodingErrors="replace")
        records = [{key: _plain(value) for key, value in each.as_dict().items()} for each in reader.iterRecords()]
        return [None if mark == ord("*") else record for mark, record in zip(table[marks], records, strict=True)]


def _plain(value: object) -> object:
    return value.isoformat() if isinstance(value, datetime.date) else value
