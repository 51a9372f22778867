"""Setting any table out: for people as text, Markdown or LaTeX, and for programs as CSV or JSON."""

import csv
import json
import math
import re
import textwrap
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import SimpleNamespace
from typing import NamedTuple

from tabulate import tabulate

from ..errors import EnsembleWarning
from .notation import beyond_pdflatex, plain_cell, plain_latex, plain_markdown

FOR_PROGRAMS = ("csv", "json")
_WIDTH = 120

Value = str | float | bool | None


class Column(NamedTuple):
    heading: str
    latex_heading: str
    cells: list[str]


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


def _latex(headings: list[str], lines: list[list[str]], notes: list[str]) -> str:
    lines = [[name, *(re.sub("^-", "$-$", cell) for cell in rest)] for name, *rest in lines]
    body = tabulate(lines, headings, "latex_raw", disable_numparse=True)
    if letters := beyond_pdflatex(body):
        message = f"Plain pdflatex cannot set {letters[:20]}: use lualatex or xelatex, with a font that has them."
        warnings.warn(message, EnsembleWarning, stacklevel=4)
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
        return json.dumps(rows, indent=2, ensure_ascii=False)
    return write_csv([rows[0], *(row.values() for row in rows)])


def write_csv(rows: Iterable[Iterable[object]]) -> str:
    lines: list[str] = []  # csv quotes a lone carriage return only if its own lines end in one
    csv.writer(SimpleNamespace(write=lines.append)).writerows(map(plain_cell, row) for row in rows)
    return "\n".join(line.removesuffix("\r\n") for line in lines)


def _or_none(value: Value) -> Value:
    is_missing = math.isnan(value) if isinstance(value, float) else value == ""
    return None if is_missing else value
