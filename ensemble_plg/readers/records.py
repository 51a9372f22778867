"""Tables whose columns go by their headings, from text, a workbook or a DataFrame. No row is dropped in silence."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..arguments.names import name_meant
from ..errors import InputError
from ..errors.wording import arguments, counted, some
from ..shapes.outline import clean_name
from . import limits
from .rows import LINES_FOR_A_HEADER, MISSING, Row, as_a_number, is_a_number, numbers_of, plain_numbers, rows_in
from .selection import picked_part
from .texts import kind_of, sheet_key, text_of

_QUOTED_CELL = re.compile(r'(?<![^,;\t|\n])"(?:[^"]++|"")*+"(?![^,;\t|\n])')
_BREAK = "\1"  # no text that is read holds one

IsHeader = Callable[[list[str]], bool]


class Frame(Protocol):
    """Such as a pandas DataFrame."""

    @property
    def columns(self) -> Iterable[object]: ...


class Table(NamedTuple):
    headings: list[str]  # all are empty if there is no header
    columns: list[Sequence[Any]]
    rows: Sequence[Row] = ()  # if it was text
    delimiter: str = ""
    notes: tuple[str, ...] = ()

    def place_of(self, heading: str) -> int | None:
        """Of the column that is headed so, in any case."""
        if (meant := name_meant(heading, self.headings, "")) is None:
            return None
        if (count := self.headings.count(meant)) > 1:
            raise InputError(f"has {count} columns headed {meant!r}")
        return self.headings.index(meant)

    def numbers(self, places: Sequence[int]) -> np.ndarray:
        """Over (row, column), with NaN for a cell that holds none."""
        if not self.rows:
            return np.array([[as_a_number(cell) for cell in self.columns[k]] for k in places], float).T
        cells = [cell for k in places for cell in self.columns[k]]
        if (values := plain_numbers(cells, self.delimiter)) is None:
            values, rows = np.full(len(cells), np.nan), list(self.rows) * len(places)
            numeric = [k for k, cell in enumerate(cells) if is_a_number(cell)]
            values[numeric] = numbers_of([(rows[k], cells[k]) for k in numeric], self.delimiter)
        return values.reshape(len(places), -1).T

    def needed(self, heading: str, what: str) -> int:
        """The place of a column that the user has named."""
        if (place := self.place_of(str(heading))) is None:
            raise InputError(f"has no column {heading!r} {what}; {self.described}")
        return place

    def only(self, rows: np.ndarray) -> "Table":
        """The rows of these numbers."""
        kept = rows.tolist()
        columns: list[Sequence[Any]] = [[column[k] for k in kept] for column in self.columns]
        return self._replace(columns=columns, rows=[self.rows[k] for k in kept] if self.rows else ())

    def where(self, row: int) -> str:
        return f"line {self.rows[row].line} ({self.rows[row].text[:60]!r})" if self.rows else f"number {row + 1:,}"

    @property
    def listed(self) -> str:
        return some([repr(each[:40]) for each in self.headings if each], most=30) or "none"

    @property
    def described(self) -> str:
        has_no_header = self.rows and not any(self.headings)
        return f"it starts with {self.rows[0].text[:200]!r}" if has_no_header else f"it has {self.listed}"


def as_a_label(cell: object) -> str:
    """A species' name, or nothing. A column of whole numbers that has gaps comes as 3.0, for 3."""
    if cell is None:
        return ""
    text = clean_name(" ".join(str(cell).split()))
    return "" if text in MISSING else re.sub(r"^(\d+)\.0+$", r"\1", text)


def labels_of(column: Sequence[Any]) -> list[str]:
    """`as_a_label` of each cell."""
    texts = ["" if cell is None else str(cell) for cell in column]
    return list(map({text: as_a_label(text) for text in set(texts)}.__getitem__, texts))


def is_columns(value: object) -> bool:
    return isinstance(value, Mapping) or hasattr(value, "columns") or bool(_fields_of(value))


def _fields_of(value: Any) -> tuple[str, ...]:
    """Those of a NumPy array of records."""
    return (value.dtype.names or ()) if isinstance(value, np.ndarray) else ()


def table_of(value: Any) -> Table:
    """Of a DataFrame, a dict of columns or an array of records."""
    if hasattr(value, "items"):
        pairs = list(value.items())
    else:
        pairs = [(name, value[name]) for name in _fields_of(value) or value.columns]
    if any(isinstance(column, str | Mapping) or not isinstance(column, Iterable) for _, column in pairs):
        raise InputError("needs a list of values for each column")
    columns: list[Sequence[Any]] = [list(column) for _, column in pairs]
    if len(lengths := sorted({len(column) for column in columns})) > 1:
        raise InputError(f"has columns of unlike length, from {lengths[0]:,} to {lengths[-1]:,}")
    return Table([str(name).strip() for name, _ in pairs], columns)


def read_records(raw: bytes, is_header: IsHeader, pick: Mapping[str, object] | None = None) -> Table:
    """Of a file of text; or of a workbook's sheet that `pick` names, or else of the one that has such a header."""
    if (kind := kind_of(raw)) == "a zip archive" and "xl/workbook.xml" in (files := limits.unzipped(raw)):
        from .workbooks import sheets_as_text

        return _in_a_workbook(*sheets_as_text(raw, files), is_header, pick)
    if kind:
        raise InputError(f"is {kind}; save it as a table, in CSV or .xlsx")
    return _in_text(text_of(raw), is_header)


def _in_a_workbook(
    sheets: dict[str, str], hidden: int, is_header: IsHeader, pick: Mapping[str, object] | None
) -> Table:
    if not sheets:
        raise InputError("is empty")
    tops = {title: _top(text, is_header) for title, text in sheets.items()}
    headers = [(title, row.cells) for title, rows in tops.items() for row in rows if is_header(row.cells)]
    key = sheet_key(cell for _, cells in headers for cell in cells)
    if title := picked_part(list(sheets), key, pick or {}):
        table = _in_text(sheets[title], is_header)
        return table._replace(headings=[*table.headings, key], columns=[*table.columns, [title] * len(table.rows)])
    headed = list(dict.fromkeys(title for title, _ in headers))
    if len(meant := headed or list(sheets)) > 1:
        which = "could be meant" if headed else "lack the headings that are needed"
        way_on = "save the right one by itself" if pick is None else f"{arguments(pick={key: meant[0]})} takes one"
        raise InputError(f"has {len(meant):,} sheets that {which} ({some(meant)}); {way_on}")
    table = _in_text(sheets[meant[0]], is_header)
    on_sheets = [f"read the sheet {meant[0]!r}, of {len(sheets):,}"] if len(sheets) > 1 else []
    on_sheets += [f"passed over {counted(hidden, 'hidden sheet')}"] if hidden else []
    return table._replace(notes=(*on_sheets, *table.notes))


def _top(text: str, is_header: IsHeader) -> list[Row]:
    return rows_in("\n".join(text.split("\n")[:LINES_FOR_A_HEADER]), is_header)[0]


def _in_text(text: str, is_header: IsHeader) -> Table:
    text, broken = _with_whole_cells(text)
    rows, delimiter = rows_in(text, is_header)
    start = _start_of_data(rows, is_header)
    data = [row for row in rows[start:] if not row.is_comment]
    if not data:
        raise InputError("has no rows of values")
    width = max(len(row.cells) for row in data)
    headings = _headings(rows[start - 1], data, width, delimiter) if start else [""] * width
    for row in data:
        # Between spaces, an empty cell or a name of two words would shift the others.
        if len(row.cells) > len(headings) or (delimiter == " " and len(row.cells) < len(headings)):
            advice = "put commas between columns" if delimiter == " " else "head each, and quote a cell with a comma"
            raise row.fault(f"has {counted(len(row.cells), 'cell')} for {counted(len(headings), 'column')}; {advice}")
    columns: list[Sequence[Any]] = list(zip_longest(*(row.cells for row in data), fillvalue=""))
    columns += [[""] * len(data)] * (len(headings) - len(columns))
    notes = [f"joined the lines of {counted(broken, 'quoted cell')}"] if broken else []
    if struck_out := sum(row.is_comment and len(row.cells) > 1 and bool(row.numeric) for row in rows[start:]):
        notes.append(f"left out {counted(struck_out, 'row')} marked as comments; quote a cell that starts with # or %")
    return Table(headings, columns, data, delimiter, tuple(notes))


def _with_whole_cells(text: str) -> tuple[str, int]:
    """And how many quoted cells ran over several lines. All rows keep their line numbers."""
    marked = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", _BREAK), text) if '"' in text else text
    if _BREAK not in marked:
        return text, 0
    lines = (line.replace(_BREAK, " ") + "\n" * line.count(_BREAK) for line in marked.split("\n"))
    return "\n".join(lines), sum(_BREAK in cell for cell in _QUOTED_CELL.findall(marked))


def _start_of_data(rows: list[Row], is_header: IsHeader) -> int:
    """After the header, which is the last row that could be one before the numbers; or 0 if none could."""
    start = 0
    for number, row in enumerate(rows[:LINES_FOR_A_HEADER], start=1):
        if start and row.numeric and not row.is_comment:
            break
        if is_header(row.cells) and not (start and row.is_comment and not rows[start - 1].is_comment):
            start = number
    return start


def _headings(header: Row, data: list[Row], width: int, delimiter: str) -> list[str]:
    """NumPy marks a header as a comment, and R leaves its column of row names untitled."""
    first, *others = header.cells
    headings = [first.lstrip("#%/ ") if header.is_comment else first, *others]
    if delimiter == " ":
        headings = [each for each in headings if each[:1] not in "(["]  # the mark, and units
    may_be_row_names = data[0].text.startswith('"1"') or (delimiter in " \t" and data[0].cells[0] == "1")
    is_one_short = width == len(headings) + 1 and all(len(row.cells) == width for row in data)
    return ["", *headings] if may_be_row_names and is_one_short else headings
