"""Setting any table out: for people as text, Markdown or LaTeX, and for programs as CSV or JSON."""

import csv
import json
import math
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import SimpleNamespace
from typing import NamedTuple

from tabulate import tabulate

from ..errors import InputError, warn
from .notation import beyond_pdflatex, plain_cell, plain_latex, plain_markdown

FOR_PROGRAMS = ("csv", "json")
_WIDTH = 120

Value = str | float | bool | None


class Column(NamedTuple):
    heading: str
    latex_heading: str
    cells: list[str]
    name: str = ""

    @property
    def key(self) -> str:
        """By which it is chosen."""
        return self.name or self.heading.replace(" ", "_")


def escape_for(format: str) -> Callable[[str], str]:
    """What keeps a name plain text."""
    return {"markdown": plain_markdown, "latex": plain_latex}.get(format, str)


def set_out(columns: Sequence[Column], notes: list[str], format: str) -> str:
    """Without the columns that are empty. Names, in cells and in notes, have been through `escape_for`."""
    columns = [column for column in columns if any(column.cells)]
    lines = [list(line) for line in zip(*(column.cells for column in columns), strict=True)]
    headings = [column.heading for column in columns]
    if format == "latex":
        return _latex([column.latex_heading for column in columns], lines, notes)
    if format == "markdown":
        body = tabulate(lines, headings, "pipe", disable_numparse=True)
        return "\n\n".join([body, *(re.sub(r"^\*", r"\\*", note) for note in notes)])
    return "\n".join([*_aligned(headings, lines), "", *(textwrap.fill(note, _WIDTH) for note in notes)])


def write_table(
    records: Sequence[Mapping[str, Value]],
    columns: Sequence[Column],
    notes: list[str],
    format: str,
    chosen: Sequence[str] | None,
) -> str:
    """The `records` for programs, or the `columns` for people; who may choose among the records' too."""
    if format in FOR_PROGRAMS:
        names = _checked(chosen, list(records[0])) if chosen else records[0]
        return write_records([{name: record[name] for name in names} for record in records], format)
    if chosen:
        escape = escape_for(format)
        plain = {
            name: Column(escape(name), escape(name), [escape(_in_brief(each[name])) for each in records])
            for name in records[0]
        }
        known = plain | {column.key: column for column in columns}
        columns = [
            known[name]._replace(heading=escape(name.replace("_", " "))) for name in _checked(chosen, list(known))
        ]
        if not any(cell for column in columns for cell in column.cells):
            raise InputError("those columns are empty for this dataset", "columns")
    return set_out(columns, notes, format)


def _checked(chosen: Sequence[str], known: list[str]) -> list[str]:
    if unknown := [name for name in chosen if name not in known]:
        raise InputError(f"there is no column {unknown[0]}; choose among {', '.join(known)}", "columns")
    return list(dict.fromkeys(chosen))


def _in_brief(value: Value) -> str:
    value = _or_none(value)
    return "" if value is None else f"{value:.8g}" if isinstance(value, float) else str(value)


def _latex(headings: list[str], lines: list[list[str]], notes: list[str]) -> str:
    lines = [[re.sub(r"^-(?=\d)", "$-$", cell) for cell in line] for line in lines]
    body = tabulate(lines, headings, "latex_raw", disable_numparse=True)
    if letters := beyond_pdflatex(body):
        message = f"Plain pdflatex cannot set {letters[:20]}: use lualatex or xelatex, with a font that has them."
        warn(message)
        notes = [*notes, message]
    return "\n".join([body, *(textwrap.indent(note, "% ") for note in notes)])


def _aligned(headings: list[str], lines: list[list[str]]) -> list[str]:
    """Columns close up where that makes them fit."""
    widths = [max(map(len, column)) for column in zip(headings, *lines, strict=True)]
    close, loose = sum(widths) + len(widths) - 1, sum(widths) + 2 * (len(widths) - 1)
    gap = " " if close <= _WIDTH < loose else "  "
    rules = ["-" * width for width in widths]
    return [gap.join(map(str.ljust, line, widths)).rstrip() for line in (headings, rules, *lines)]


def write_records(records: Sequence[Mapping[str, Value]], format: str) -> str:
    """With every digit, and with nothing in place of what is missing. All records have the same names."""
    rows = [{name: _or_none(value) for name, value in record.items()} for record in records]
    if format == "json":
        return write_json(rows)
    return write_csv([rows[0], *(row.values() for row in rows)])


def write_json(value: object) -> str:
    """JSON has no word for NaN, which is null, nor for infinity, which readers get from a number too large to hold."""
    strict = {"NaN": "null", "Infinity": "1e999"}
    text = json.dumps(value, indent=2, ensure_ascii=False)
    return re.sub(r'"(?:[^"\\]|\\.)*"|NaN|Infinity', lambda found: strict.get(found[0], found[0]), text)


def write_csv(rows: Iterable[Iterable[object]]) -> str:
    lines: list[str] = []  # csv quotes a lone carriage return only if its own lines end in one
    csv.writer(SimpleNamespace(write=lines.append)).writerows(map(plain_cell, row) for row in rows)
    return "\n".join(line.removesuffix("\r\n") for line in lines)


def _or_none(value: Value) -> Value:
    is_missing = math.isnan(value) if isinstance(value, float) else value == ""
    return None if is_missing else value
