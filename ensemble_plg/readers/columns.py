"""Coordinates in columns, as spreadsheets, image tools and people write them."""

import csv
import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from . import limits

_LONGEST_LINE = 100_000
_MOST_OTHER_COLUMNS = 30
_DELIMITERS = (";", "\t", "|", ",", " ")
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(([1-9]\d{{0,2}}([{group}'’ ]\d{{3}})+|\d+)(\{mark}\d*)?|\{mark}\d+)([eE][-+]?\d+)?", re.ASCII
    )
    for mark, group in (".,", ",.")
}
_AXIS_NAMES = (
    {"x", "lon", "long", "lng", "longitude", "east", "easting"},
    {"y", "lat", "latitude", "north", "northing"},
)


class _Row(NamedTuple):
    line: int
    text: str
    cells: list[str]
    numeric: tuple[int, ...]  # which cells are numbers

    def fault(self, cause: str) -> InputError:
        return InputError(f"line {self.line} ({self.text[:60]!r}): {cause}")


class Columns(NamedTuple):
    points: np.ndarray
    lines: np.ndarray  # of each point
    others: list[tuple[str, np.ndarray]]  # each other column's heading, if it has one, and its cells
    on_a_map: bool


def read_columns(text: str) -> Columns:
    limits.check_count(text.count("\n"), limits.MOST_ROWS, "lines")
    lines = [(number, line) for number, line in enumerate(text.split("\n"), start=1) if line.strip()]
    if long := [number for number, line in lines if len(line) > _LONGEST_LINE]:
        raise InputError(f"line {long[0]} has over {_LONGEST_LINE:,} characters; a table needs a row for each point")
    delimiter = max(_DELIMITERS, key=lambda each: sum(len(row.numeric) >= 2 for row in _split(lines[:200], each)))
    rows = _split(lines, delimiter)
    patterns = Counter(row.numeric for row in rows if len(row.numeric) >= 2 and not _is_comment(row))
    if not patterns:
        raise rows[-1].fault("found no two columns of numbers") if rows else InputError("has no points")
    columns = patterns.most_common(1)[0][0]

    first = next(k for k, row in enumerate(rows) if row.numeric == columns and not _is_comment(row))
    above, data = rows[:first], [row for row in rows[first:] if not _is_comment(row)]
    named = _named_columns(above[-1], data[0], delimiter) if above else None
    for row in above:
        if not _is_comment(row) and _looks_like_data(row, columns, data, delimiter, has_header=bool(named)):
            raise row.fault("expected a point of two numbers; if this is a title, start it with #")
    columns = named or columns
    for row in data:
        if not set(columns) <= set(row.numeric):
            raise row.fault(f"expected numbers in columns {' and '.join(str(k + 1) for k in columns)}")
        if len(row.numeric) > len(data[0].numeric) and (not named or len(row.cells) > len(above[-1].cells)):
            raise row.fault(f"has more numbers than line {data[0].line}")

    values = _values(data, columns, delimiter)
    chosen = [0, 1] if named else _coordinates_among(values, data[0])
    width = len(data[0].cells)
    header = above[-1].cells if above and 0 <= width - len(above[-1].cells) <= 1 else []
    headings, used = [""] * (width - len(header)) + header, [columns[k] for k in chosen]
    others = [
        (headings[k], np.array([row.cells[k][:100] if k < len(row.cells) else "" for row in data], object))
        for k in range(min(width, _MOST_OTHER_COLUMNS))
        if k not in used
    ]
    on_a_map = headings[used[1]].lower().startswith("lat")
    return Columns(values[:, chosen], np.array([row.line for row in data]), others, on_a_map)


def _split(lines: list[tuple[int, str]], delimiter: str) -> list[_Row]:
    rows, is_number = [], re.compile("|".join(form.pattern for form in _NUMBER.values()), re.ASCII).fullmatch
    for number, line in lines:
        tidy = re.sub("[\xa0\u202f\u2009]", " ", line).replace("\u2212", "-").replace("\u200b", "")
        tidy = re.sub(r"^\s*[(\[]([^()\[\]]*)[)\]],?\s*$", r"\1", tidy)
        try:
            cells = (
                tidy.split()
                if delimiter == " "
                else next(csv.reader([tidy], delimiter=delimiter, skipinitialspace=True))
            )
        except csv.Error:
            cells = [tidy]
        cells = [cell.strip().strip("\"'") for cell in cells]
        if delimiter == "," and " " in tidy:  # "1,5 200,5" is two numbers with decimal commas, not three
            cells = [cell.replace(" ", "_") if '"' not in line and cell[:1].isdigit() else cell for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if re.search(r"[^\s,;|\"]", tidy):
            rows.append(_Row(number, line.strip(), cells, tuple(k for k, cell in enumerate(cells) if is_number(cell))))
    return rows


def _is_comment(row: _Row) -> bool:
    return bool(re.match(r"#(?!N/A|[A-Z/0]+[!?])|%|//", row.text))  # but #N/A is a spreadsheet's missing value


def _named_columns(header: _Row, first: _Row, delimiter: str) -> tuple[int, ...] | None:
    """The columns that a header calls x and y."""
    names = header.cells
    if delimiter == " ":
        names = [name for name in names if name[:1] not in "#%(["]
    shift = max(0, len(first.cells) - len(names))  # R leaves its column of row names untitled
    words = [set(re.findall("[a-z]+", name.lower())) for name in names]
    found = [[k + shift for k, own in enumerate(words) if own & axis] for axis in _AXIS_NAMES]
    if shift > 1 or any(len(each) != 1 for each in found) or found[0] == found[1]:
        return None
    columns = found[0][0], found[1][0]
    if shift and len(first.numeric) == len(first.cells) and first.cells[0] not in ("0", "1"):
        return None
    return columns if set(columns) <= set(first.numeric) else None


def _looks_like_data(row: _Row, columns: tuple[int, ...], data: list[_Row], delimiter: str, has_header: bool) -> bool:
    """For a line above the points: skipping a mistyped first point would silently change the shape."""
    if has_header or not set(row.numeric) & set(columns):
        return False
    is_count = row.cells == [str(len(data))]
    is_pandas_header = row.cells == ["", "0", "1"]
    word = row.cells[0]
    is_title = re.fullmatch(r"[^\W\d]{2,}\W?", word) and word.lower() not in ("na", "nan", "inf")
    is_id = word == data[0].cells[0]
    return not (is_count or is_pandas_header or (delimiter == " " and is_title and not is_id))


def _values(data: list[_Row], columns: tuple[int, ...], delimiter: str) -> np.ndarray:
    cells = [(row, row.cells[k]) for row in data for k in columns]
    misfits = {mark: [each for each in cells if not form.fullmatch(each[1])] for mark, form in _NUMBER.items()}
    if all(misfits.values()):
        row, cell = min(misfits.values(), key=len)[0]
        raise row.fault(f"{cell} has another decimal mark than other numbers in the file")
    mark = "," if misfits["."] else "."
    if not any(misfits.values()) and (doubtful := [each for each in cells if re.search("[.,]", each[1])]):
        # Every mark has three digits after it. Only the usual pairing with the delimiter is taken on trust.
        row, cell = doubtful[0]
        mark = "," if delimiter == ";" else "."
        if len(doubtful) < len(cells) and mark not in cell:
            raise row.fault(f"in {cell}, is the mark a decimal one or for thousands? Save without thousands separators")
        mark = "," if "," in cell else "."
    plain = [re.sub(rf"[^-+\deE{mark}]", "", cell).replace(",", ".") for _, cell in cells]
    return np.array(plain, float).reshape(len(data), -1)


def _coordinates_among(values: np.ndarray, first: _Row) -> list[int]:
    """Set aside an index column, any that never changes, and then any that numbers outlines or their points."""
    columns = list(range(values.shape[1]))
    for k in [*columns]:
        steps = np.diff(values[:, k])
        steps = steps[:-1] if values[0, k] == values[-1, k] and len(steps) > 1 else steps  # the closing point
        if len(columns) > 2 and (not steps.any() or np.all(steps == 1) or np.all(steps == -1)):
            columns.remove(k)
    for k in [*columns]:
        steps, is_whole = np.diff(values[:, k]), not np.any(values[:, k] % 1)
        in_runs = 3 * (np.count_nonzero(steps) + 1) <= len(values) and np.count_nonzero(steps) < len(set(values[:, k]))
        counts_anew = np.all((steps == 1) | (values[1:, k] == values[0, k]))
        if len(columns) > 2 and is_whole and (in_runs or counts_anew):
            columns.remove(k)
    if len(columns) > 2:
        raise first.fault(
            f"which two of these {values.shape[1]} columns are the coordinates? Name them x and y in a header; "
            "with decimal commas, put semicolons between columns"
        )
    return columns
