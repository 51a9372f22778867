"""Files of text: decoding them, and telling their formats apart."""

import codecs
import json
import re
from collections.abc import Iterable

from ..errors import InputError
from ..errors.wording import counted
from .maps.code_pages import codec_named
from .maps.geojson import read_json
from .maps.kml import read_kml
from .maps.wkt import WKT_START, read_wkt
from .reading import Choices, Reading
from .signatures import kind_by_signature, not_read
from .tables import read_table
from .tps import read_tps

_BINARY = "not text, but a binary format"
_NO_TEXT = re.compile(r"[\0-\x08]")


def text_of(raw: bytes) -> str:
    text = _decoded(raw)
    if _NO_TEXT.search(text):
        raise not_read(_BINARY)
    if not text.strip():
        raise InputError("is empty")
    return text


def _decoded(raw: bytes) -> str:
    """Any code page will do for the numbers, since they agree on digits."""
    text = raw.decode("cp1252" if _is_in_a_code_page(raw) else _unicode_form(raw), errors="replace")
    return re.sub(r"\r\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a\0")


def _is_in_a_code_page(raw: bytes) -> bool:
    return _unicode_form(raw) == "utf-8" and "\ufffd" in raw.decode(errors="replace")


def _unicode_form(raw: bytes) -> str:
    # JSON's rule reads byte-order marks, and knows UTF-16 and UTF-32 without one by their zeros.
    return "utf-8-sig" if raw.startswith(codecs.BOM_UTF8) else json.detect_encoding(raw)


def kind_of(raw: bytes) -> str:
    """Its format, in words for a message; or nothing, for any other text."""
    if kind := kind_by_signature(raw):
        return kind
    if _NO_TEXT.search(text := _decoded(raw)):
        return _BINARY
    if not re.match(r"\s*<[?!a-zA-Z]", text) or not re.search(r"</\w|/>", text):
        return ""
    if not (known := re.search(r"<(\w+:)?(svg|kml|Placemark)\b", text)):
        return "XML other than SVG or KML"
    return "an SVG drawing" if known[2] == "svg" else "KML"


def read_xml_map(raw: bytes) -> Reading:
    if text := as_declared(raw):
        return Reading.of(read_kml(text))
    return _noting_a_guessed_code_page(Reading.of(read_kml(text_of(raw))), raw)


def as_declared(raw: bytes) -> str:
    """The text of XML that names its code page; or nothing."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([-\w]+)", raw)
    codec = codec_named(declared[1].decode()) if declared else None
    if codec and _is_in_a_code_page(raw) and codec != "utf-8":
        return raw.decode(codec, errors="replace")
    return ""


def read_text(raw: bytes, choices: Choices) -> Reading:
    return _noting_a_guessed_code_page(_by_form(text_of(raw), choices), raw)


def _noting_a_guessed_code_page(reading: Reading, raw: bytes) -> Reading:
    has_foreign_names = any(not f"{trace.id}{trace.attributes}".isascii() for trace in reading.traces)
    if has_foreign_names and _is_in_a_code_page(raw):
        return reading.noting("its names are taken to be in code page 1252; if they look wrong, save it as UTF-8")
    return reading


def json_in(text: str) -> str:
    """With blank lines in the place of any title. It is empty if the text is no JSON."""
    if re.match(r"\s*(\{|\[\s*[\[{])", text):
        return text
    if '"coordinates"' in text and (title := text[: max(0, text.find("{"))]):
        return "\n" * title.count("\n") + text[len(title) :]
    return ""


def _by_form(text: str, choices: Choices) -> Reading:
    if document := json_in(text):
        return read_json(document)
    if WKT_START.search(text):
        return read_wkt(text)
    if re.search(r"^[ \t]*LM3?[ \t]*=", text, re.I | re.M):
        return read_tps(text)
    return read_table(text, choices.centre)


def sheet_key(headings: Iterable[str]) -> str:
    """The name under which a workbook's sheet is picked. It must not hide a column of the table's own."""
    return "xlsx_sheet" if any(heading.strip().lower() == "sheet" for heading in headings) else "sheet"


def read_sheets(sheets: dict[str, str], hidden: int, choices: Choices) -> Reading:
    """Of a workbook: the text of each by its title, and how many more are hidden."""
    traces, notes = [], [f"passed over {counted(hidden, 'hidden sheet')}"] if hidden else []
    for title, text in sheets.items():
        if not re.search(r"\d\t.*\d", text) and not WKT_START.search(text) and len(sheets) > 1:
            notes.append(f"passed over the sheet {title!r}, which has no coordinates")
            continue
        try:
            own = _by_form(text, choices)
        except InputError as error:
            raise InputError(f"sheet {title!r}: {error.cause}") from None
        notes += [f"sheet {title!r}: {note}" for note in own.notes]
        for number, trace in enumerate(own.traces, start=1):
            parts = [title if len(sheets) > 1 else "", (trace.id or str(number)) if len(own.traces) > 1 else ""]
            attributes = trace.attributes
            if choices.is_region:
                attributes = {**attributes, sheet_key(attributes): title}
            traces.append(trace._replace(id="_".join(filter(None, parts)), attributes=attributes))
    return Reading(traces, tuple(notes))
