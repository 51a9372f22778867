"""Finding the coordinates among the columns of a table. Each guess is a function of its own."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .rows import Row, numbers_in, rows_in

FEWEST_POINTS = 3  # of an outline, so an id must last for as many rows
_MOST_OTHER_COLUMNS = 30
_LONGEST_CELL = 100
_LONGITUDE = {"lon", "long", "lng", "longitude"}
_LATITUDE = {"lat", "latitude"}
_X_NAMES = {"x", "east", "easting", *_LONGITUDE}
_Y_NAMES = {"y", "north", "northing", *_LATITUDE}


class Columns(NamedTuple):
    points: np.ndarray
    lines: np.ndarray  # of each point
    others: list[tuple[str, np.ndarray]]  # each other column's heading, if it has one, and its cells
    in_degrees: bool
    heights: np.ndarray  # the column z, or zeros


def read_columns(text: str) -> Columns:
    rows, delimiter = rows_in(text)
    numeric = _usual_numeric_columns(rows)
    first = next(k for k, row in enumerate(rows) if row.numeric == numeric and not row.is_comment)
    above, data = rows[:first], [row for row in rows[first:] if not row.is_comment]
    if len(above) > 1 and _words(above[-2].text) & _LATITUDE and _is_of_units(above[-1], data[0], delimiter):
        above.pop()
    named = _named_x_and_y(above[-1], data[0], delimiter) if above else None
    for row in above:
        # Skipping a mistyped first point would silently change the shape.
        if not named and not row.is_comment and set(row.numeric) & set(numeric) and not _is_title(row, data, delimiter):
            raise row.fault("expected a point of two numbers; if this is a title, start it with #")
    columns = named or numeric
    for row in data:
        if not set(columns) <= set(row.numeric):
            raise row.fault(f"expected numbers in columns {' and '.join(str(k + 1) for k in columns)}")
        is_within_header = named and len(row.cells) <= len(above[-1].cells)
        if len(row.numeric) > len(data[0].numeric) and not is_within_header:
            raise row.fault(f"has more numbers than line {data[0].line}")

    values = numbers_in(data, columns, delimiter)
    x, y = (0, 1) if named else _coordinates_among(values, data[0])
    headings = _headings(above[-1].cells if above else [], len(data[0].cells))
    others = [
        (heading, np.array([row.cells[k][:_LONGEST_CELL] if k < len(row.cells) else "" for row in data], object))
        for k, heading in enumerate(headings[:_MOST_OTHER_COLUMNS])
        if k not in (columns[x], columns[y])
    ]
    x_words, y_words = _words(headings[columns[x]]), _words(headings[columns[y]])
    in_degrees = bool(x_words & _LONGITUDE and y_words & _LATITUDE)
    heights = _heights(data, headings, x_words, delimiter)
    return Columns(values[:, [x, y]], np.array([row.line for row in data]), others, in_degrees, heights)


def _words(heading: str) -> set[str]:
    return set(re.findall("[a-z]+", heading.lower()))


def _heights(data: list[Row], headings: list[str], x_words: set[str], delimiter: str) -> np.ndarray:
    """From a column that is headed z, or as x is but for that letter. A z_score is none."""
    for k, heading in enumerate(headings):
        is_z = _words(heading) - x_words == {"z"} or re.fullmatch(r"z\s*[(\[].*", heading, re.I)
        if is_z and all(k in row.numeric for row in data):
            return numbers_in(data, (k,), delimiter)[:, 0]
    return np.zeros(len(data))


def _usual_numeric_columns(rows: list[Row]) -> tuple[int, ...]:
    """Those that hold the numbers in most rows. The first row of that kind is the first point."""
    patterns = Counter(row.numeric for row in rows if len(row.numeric) >= 2 and not row.is_comment)
    if not patterns:
        raise rows[-1].fault("found no two columns of numbers") if rows else InputError("has no points")
    return patterns.most_common(1)[0][0]


def _headings(header: list[str], width: int) -> list[str]:
    """One for each column. R leaves its column of row names untitled; a line of any other length is no header."""
    if len(header) == width - 1:
        return ["", *header]
    return header if len(header) == width else [""] * width


def _named_x_and_y(header: Row, first: Row, delimiter: str) -> tuple[int, ...] | None:
    """The one column that a header calls x and the one that it calls y, if the first point has numbers there."""
    # Between spaces, a comment's mark and a unit in brackets are no headings.
    names = [name for name in header.cells if delimiter != " " or name[:1] not in "#%(["]
    untitled = max(0, len(first.cells) - len(names))
    may_be_row_name = len(first.numeric) < len(first.cells) or first.cells[0] in ("0", "1")
    if untitled > 1 or (untitled and not may_be_row_name):
        return None
    words = [_words(name) for name in names]
    xs, ys = ([k + untitled for k, own in enumerate(words) if own & axis] for axis in (_X_NAMES, _Y_NAMES))
    return (*xs, *ys) if len(xs) == len(ys) == 1 and xs != ys and {*xs, *ys} <= set(first.numeric) else None


def _is_of_units(row: Row, first: Row, delimiter: str) -> bool:
    """Such a row under the header must not hide that the points are in degrees."""
    return not row.numeric and not _named_x_and_y(row, first, delimiter)


def _is_title(row: Row, data: list[Row], delimiter: str) -> bool:
    """Whether a line above the points is none of them, though it has a number where they do."""
    is_count = row.cells == [str(len(data))]
    is_pandas_header = row.cells == ["", "0", "1"]
    word = row.cells[0]
    starts_with_a_word = re.fullmatch(r"[^\W\d]{2,}\W?", word) and word.lower() not in ("na", "nan", "inf")
    is_sentence = delimiter == " " and starts_with_a_word and word != data[0].cells[0]  # which would be an id
    return bool(is_count or is_pandas_header or is_sentence)


def _coordinates_among(values: np.ndarray, first: Row) -> list[int]:
    """With no header to name them: what is left once columns that only count are set aside, the surest first."""
    columns = list(range(values.shape[1]))
    for is_no_coordinate in (_is_constant_or_an_index, _numbers_outlines_or_their_points):
        for k in [*columns]:
            if len(columns) > 2 and is_no_coordinate(values[:, k]):
                columns.remove(k)
    if len(columns) > 2:
        raise first.fault(
            f"which two of these {values.shape[1]} columns are the coordinates? Name them x and y in a header; "
            "with decimal commas, put semicolons between columns"
        )
    return columns


def _is_constant_or_an_index(column: np.ndarray) -> bool:
    repeats_first_point = column[0] == column[-1] and len(column) > 2
    steps = np.diff(column[:-1] if repeats_first_point else column)
    return any(np.all(steps == step) for step in (0, 1, -1))


def _numbers_outlines_or_their_points(column: np.ndarray) -> bool:
    runs = 1 + np.count_nonzero(np.diff(column))
    is_an_id = FEWEST_POINTS * runs <= len(column) and runs <= len(set(column))  # no value comes back
    counts_anew = np.all((np.diff(column) == 1) | (column[1:] == column[0]))
    return not np.any(column % 1) and bool(is_an_id or counts_anew)
