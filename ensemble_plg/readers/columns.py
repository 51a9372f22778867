"""Finding the coordinates among the columns of a table. Each guess is a function of its own."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..errors.wording import counted
from ..shapes.lines import steps_of
from .rows import FEWEST_POINTS, Row, numbers_in, rows_in

_FAR_OFF = 3  # times a step between the other points
_MOST_OTHER_COLUMNS = 30
_LONGEST_CELL = 100
_ROWS_LOOKED_AT = 20
_LIST_OF_POINTS = re.compile(r"([\[(][-+.\deE ]++,[-+.\deE ]++[\])][, ]*){3}")
_A_ROW_FOR_EACH = "a row for each outline is not read, unless it is WKT; give a row for each point, headed id, x and y"
_LONGITUDE = {"lon", "long", "lng", "longitude"}
_LATITUDE = {"lat", "latitude"}
_X_NAMES = {"x", "east", "easting", *_LONGITUDE}
_Y_NAMES = {"y", "north", "northing", *_LATITUDE}
_SHORT_NAMES = {"e": {"east"}, "n": {"north"}, "rechtswert": {"east"}, "hochwert": {"north"}}


class Columns(NamedTuple):
    points: np.ndarray
    lines: np.ndarray  # of each point
    others: list[tuple[str, np.ndarray]]  # each other column's heading, if it has one, and its cells
    in_degrees: bool
    heights: np.ndarray  # the column z, or zeros
    notes: tuple[str, ...]


def read_columns(text: str) -> Columns:
    rows, delimiter = rows_in(text)
    for row in rows[:_ROWS_LOOKED_AT]:
        if not row.is_comment and _LIST_OF_POINTS.search(row.text):
            raise row.fault(f"has a column of polygons, as lists of points; {_A_ROW_FOR_EACH}")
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
    if above and not named and len(re.findall(r"\bx[ _.]?\d", above[-1].text, re.I)) >= FEWEST_POINTS:
        raise above[-1].fault(f"has several columns of x; {_A_ROW_FOR_EACH}")
    columns = named or numeric
    for row in data:
        if not set(columns) <= set(row.numeric):
            raise row.fault(f"expected numbers in columns {' and '.join(str(k + 1) for k in columns)}")
        is_within_header = named and len(row.cells) <= len(above[-1].cells)
        if len(row.numeric) > len(data[0].numeric) and not is_within_header:
            raise row.fault(f"has more numbers than line {data[0].line}")

    values = numbers_in(data, columns, delimiter)
    notes = _struck_out_notes(rows, columns, len(data[0].cells))
    if not above and data[0].cells == ["0", "1"]:
        is_header, doubt = _judged_as_pandas_header(values)
        notes += doubt
        if is_header:
            data, values = data[1:], values[1:]
    x, y = (0, 1) if named else _coordinates_among(values, data[0])
    headings = _headings(above[-1].cells if above else [], len(data[0].cells))
    others = [
        (heading, np.array([row.cells[k][:_LONGEST_CELL] if k < len(row.cells) else "" for row in data], object))
        for k, heading in enumerate(headings[:_MOST_OTHER_COLUMNS])
        if k not in (columns[x], columns[y])
    ]
    in_degrees = are_degrees(headings[columns[x]], headings[columns[y]])
    heights = _heights(data, headings, _words(headings[columns[x]]), delimiter)
    return Columns(values[:, [x, y]], np.array([row.line for row in data]), others, in_degrees, heights, notes)


def _struck_out_notes(rows: list[Row], columns: tuple[int, ...], width: int) -> tuple[str, ...]:
    """On comments that would be points, if their mark were part of an id."""
    count = sum(row.is_comment and len(row.cells) == width and set(columns) <= set(row.numeric) for row in rows)
    if not count:
        return ()
    return (f"left out {counted(count, 'point')} marked as comments; if an id starts with # or %, put it in quotes",)


def _judged_as_pandas_header(points: np.ndarray) -> tuple[bool, tuple[str, ...]]:
    """pandas heads unnamed columns 0 and 1. Whether the first point is that header, and a note if it may be."""
    first, others = points[:1], points[1:]
    if len(others) < FEWEST_POINTS or not np.all(abs(others) < 1e100):
        return False, ()
    nearest = steps_of(np.vstack([others[-1:], first, others[:1]])).min()
    steps = steps_of(np.vstack([others, others[:1]]))
    if nearest > _FAR_OFF * steps.max():
        return True, ("took its first row, 0 and 1, for a header; if it is a point, put x and y above it",)
    if nearest > min(steps.max(), _FAR_OFF * np.median(steps)):
        return False, ("took its first row, 0 and 1, for a point; if it is a header, write x and y instead",)
    return False, ()


def _words(heading: str) -> set[str]:
    return set(re.findall("[a-z]+", heading.lower()))


def _words_within(heading: str) -> set[str]:
    """Also those that are run together with others, as in decimalLatitude or GPSLon."""
    within = re.findall(r"longitude|latitude|(?:lat|long?|lng)$|^[xy](?=coord)", heading.lower())
    return _words(heading) | set(within) | _SHORT_NAMES.get(re.sub(r"^utm|[\W_]", "", heading.lower()), set())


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
    for words_of in (_words, _words_within):
        words = [words_of(name) for name in names]
        xs, ys = ([k + untitled for k, own in enumerate(words) if own & axis] for axis in (_X_NAMES, _Y_NAMES))
        if len(xs) == len(ys) == 1 and xs != ys and {*xs, *ys} <= set(first.numeric):
            return (*xs, *ys)
    return None


def axes_among(headings: list[str]) -> tuple[list[int], list[int]]:
    """The columns that may be x, and those that may be y. A plain name goes before one like crown_x."""
    for words_of in (_plain_name, _words, _words_within):
        xs, ys = ([k for k, each in enumerate(headings) if words_of(each) & axis] for axis in (_X_NAMES, _Y_NAMES))
        if xs and ys and xs != ys:
            return xs, ys
    return [], []


def are_plain_axes(x: str, y: str) -> bool:
    return bool(_plain_name(x) & _X_NAMES and _plain_name(y) & _Y_NAMES)


def are_degrees(x: str, y: str) -> bool:
    return bool(_words_within(x) & _LONGITUDE and _words_within(y) & _LATITUDE)


def _plain_name(heading: str) -> set[str]:
    """Without a unit in brackets."""
    return {re.split(r"[(\[]", heading.lower())[0].strip()}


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
            "with decimal commas, put semicolons between columns. Each row must be one point"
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
