"""Lines of text as rows of cells, and cells as numbers, with any delimiter and decimal mark."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import InputError
from . import limits

FEWEST_POINTS = 3  # of an outline, so an id must last for as many rows
MISSING = {"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "<NA>", "NULL", "null"}  # from R, pandas and spreadsheets
_LONGEST_LINE = 100_000
LINES_FOR_A_HEADER = 200  # and for the delimiter
_DELIMITERS = (";", "\t", "|", ",", " ")  # of those that do equally well, the first is taken
_NUMBER = r"[-+]?(([1-9]\d{{0,2}}([{thousands}'’ ]\d{{3}})+|\d+)(\{mark}\d*)?|\{mark}\d+)([eE][-+]?\d+)?"
_WITH_POINT = re.compile(_NUMBER.format(mark=".", thousands=","), re.ASCII)
_WITH_COMMA = re.compile(_NUMBER.format(mark=",", thousands="."), re.ASCII)
_NOT_OF_A_PLAIN_NUMBER = re.compile(r"[^-+.0-9eE]")
_NEEDS_CARE = re.compile("[\xa0\u202f\u2009\u2212\u200b\"'(\\[\r\0]")  # other lines need only be cut at the delimiter
_AS_IN_ASCII = str.maketrans("\xa0\u202f\u2009\u2212", "   -", "\u200b")
_POINT_IN_BRACKETS = re.compile(r"^\s*[(\[]([^()\[\]]*)[)\]],?\s*$")
_HOLDS_SOMETHING = re.compile(r"[^\s,;|\"]")
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|%|//")  # but #N/A is a spreadsheet's missing value
_ID_WITH_A_HASH = re.compile(r"#(\d+|[\da-f]{6}|[\da-f]{8})", re.I)  # a number or a colour


@dataclass(slots=True)
class Row:
    line: int
    text: str
    cells: list[str]
    is_comment: bool
    _numeric: tuple[int, ...] | None = None

    @property
    def numeric(self) -> tuple[int, ...]:
        """Which cells are numbers. Of a large census, few rows are ever asked."""
        if self._numeric is None:
            self._numeric = tuple(k for k, cell in enumerate(self.cells) if is_a_number(cell))
        return self._numeric

    def fault(self, cause: str) -> InputError:
        return InputError(f"line {self.line} ({self.text[:60]!r}): {cause}")


def rows_in(text: str, is_header: Callable[[list[str]], bool] = lambda cells: False) -> tuple[list[Row], str]:
    """The rows that are not blank, and the delimiter.

    That is the one that finds a header, if any does, and two numbers in most of the first lines.
    """
    limits.check_count(text.count("\n"), limits.MOST_ROWS, "lines")
    lines = [(number, line) for number, line in enumerate(text.split("\n"), start=1) if line.strip()]
    if long := [number for number, line in lines if len(line) > _LONGEST_LINE]:
        raise InputError(f"line {long[0]} has over {_LONGEST_LINE:,} characters; a table needs a row for each point")

    def merit(delimiter: str) -> tuple[bool, int]:
        rows = _split(lines[:LINES_FOR_A_HEADER], delimiter)
        return any(is_header(row.cells) for row in rows), sum(len(row.numeric) >= 2 for row in rows)

    delimiter = max(_DELIMITERS, key=merit)
    return _with_ids_uncommented(_split(lines, delimiter)), delimiter


def _with_ids_uncommented(rows: list[Row]) -> list[Row]:
    """In a first column of words, #2 and #00ff00 are ids. In one of numbers, #2 is a 2 that was struck out."""
    points = [row for row in rows if len(row.numeric) >= 2] if any(row.is_comment for row in rows) else []
    if any(0 in row.numeric for row in points):
        return rows
    ids = Counter(row.cells[0] for row in points if row.is_comment and _ID_WITH_A_HASH.fullmatch(row.cells[0]))
    lasting = {each for each, count in ids.items() if count >= FEWEST_POINTS}
    return [replace(row, is_comment=False) if row.cells and row.cells[0] in lasting else row for row in rows]


def _split(lines: list[tuple[int, str]], delimiter: str) -> list[Row]:
    rows = []
    for number, line in lines:
        if _NEEDS_CARE.search(line):
            tidy = _tidied(line)
            cells = _quoted_cells(tidy, delimiter)
        else:
            tidy, cells = line, line.split() if delimiter == " " else list(map(str.strip, line.split(delimiter)))
        if delimiter == "," and " " in tidy and '"' not in tidy:  # "1,5 200,5" is two numbers with decimal commas
            cells = [cell.replace(" ", "_") if " " in cell and is_a_number(cell) else cell for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if _HOLDS_SOMETHING.search(tidy):
            rows.append(Row(number, text := line.strip(), cells, bool(_COMMENT.match(text))))
    return rows


def _tidied(line: str) -> str:
    tidy = line if line.isascii() else line.translate(_AS_IN_ASCII)
    return _POINT_IN_BRACKETS.sub(r"\1", tidy)


def _quoted_cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if delimiter != " " else None
    except csv.Error:
        cells = [line]
    return [_unquoted(cell.strip()) for cell in cells or line.split()]


def is_a_number(cell: str) -> bool:
    return bool(_WITH_POINT.fullmatch(cell) or _WITH_COMMA.fullmatch(cell))


def plain_numbers(cells: Sequence[str], delimiter: str) -> np.ndarray | None:
    """A quick way for cells that are missing, or numbers whose decimal point is in no doubt; None for any others."""
    if delimiter == ";" or _NOT_OF_A_PLAIN_NUMBER.search("".join([cell for cell in cells if cell not in MISSING])):
        return None
    try:
        return np.array([np.nan if cell in MISSING else float(cell) for cell in cells])
    except ValueError:
        return None


def numbers_in(rows: list[Row], columns: tuple[int, ...], delimiter: str) -> np.ndarray:
    """Over (row, column)."""
    return numbers_of([(row, row.cells[k]) for row in rows for k in columns], delimiter).reshape(len(rows), -1)


def numbers_of(cells: list[tuple[Row, str]], delimiter: str) -> np.ndarray:
    """Of numeric cells, each with its row."""
    mark = _decimal_mark(cells, delimiter)
    plain = [re.sub(rf"[^-+\deE{mark}]", "", cell).replace(",", ".") for _, cell in cells]
    return np.array(plain, float)


def as_a_number(cell: Any) -> float:
    """NaN if it holds none."""
    try:
        return float(cell)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def _decimal_mark(cells: list[tuple[Row, str]], delimiter: str) -> str:
    """The one that fits every number."""
    need_comma = [(row, cell) for row, cell in cells if not _WITH_POINT.fullmatch(cell)]
    need_point = [(row, cell) for row, cell in cells if not _WITH_COMMA.fullmatch(cell)]
    if need_comma and need_point:
        row, cell = min(need_comma, need_point, key=len)[0]
        raise row.fault(f"{cell} has another decimal mark than other numbers in the file")
    marked = [(row, cell) for row, cell in cells if "." in cell or "," in cell]
    if need_comma or need_point or not marked:
        return "," if need_comma else "."
    # Every mark has three digits after it. It is trusted if all numbers have one, or if it is usual with the delimiter.
    row, cell = marked[0]
    usual = "," if delimiter == ";" else "."
    if len(marked) < len(cells) and usual not in cell:
        raise row.fault(f"in {cell}, is the mark a decimal one or for thousands? Save without thousands separators")
    return "," if "," in cell else "."


def _unquoted(cell: str) -> str:
    """Quotes that open within a cell belong to it, as in Acer 'Crimson King'."""
    bare = cell.strip("\"'")
    return cell if cell[:1] not in "\"'" and cell[-1] in "\"'" and cell[-1] in bare else bare
