"""Excel's workbooks, which are read as the tables of text that they would be saved as."""

import io
import re
from collections.abc import Iterator, Mapping
from typing import Any

import openpyxl

from ..errors import InputError
from . import limits

_MOST_COLUMNS = 100
_FORMULA = re.compile(rb"<(\w+:)?f[ />]")


def sheets_as_text(raw: bytes, files: Mapping[str, bytes]) -> tuple[dict[str, str], int]:
    """Each visible sheet that is not empty, by its title; and how many are hidden.

    `files` are the workbook's own parts.
    """
    for content in files.values():
        if b"<" in content[:8]:
            limits.check_xml(content, 2 * limits.MOST_POINTS)
    sheets, rows, size = {}, 0, 0
    with limits.parsing("a workbook"):
        book = _opened(raw, data_only=True)
        for sheet in _visible(book):
            lines = []
            for row in sheet.iter_rows(values_only=True):
                cells = ("" if cell is None else " ".join(str(cell).split()) for cell in row[:_MOST_COLUMNS])
                lines.append("\t".join(cells))
                limits.check_count(rows := rows + 1, limits.MOST_ROWS, "rows")
                limits.check_bytes(size := size + len(lines[-1]), limits.MOST_BYTES, "unpacks to")
            if any(map(str.strip, lines)):
                sheets[sheet.title] = "\n".join(lines)
        if any(_FORMULA.search(content) for name, content in files.items() if "worksheets/" in name):
            asks_to_be_worked_out = re.search(rb'fullCalcOnLoad="(1|true)"', files["xl/workbook.xml"])
            _check_formulas(book, _opened(raw, data_only=False), bool(asks_to_be_worked_out))
    return sheets, sum(sheet.sheet_state != "visible" for sheet in book.worksheets)


def _opened(raw: bytes, data_only: bool) -> Any:
    return openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=data_only, keep_links=False)


def _visible(book: Any) -> Iterator[Any]:
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()  # some programs record them wrongly
            yield sheet


def _check_formulas(values: Any, formulas: Any, asks_to_be_worked_out: bool) -> None:
    """Libraries that write workbooks do not work formulas out. They save no value, or 0 for every one."""
    first, has_results = None, False
    for title, cell, result in _formula_cells(values, formulas):
        if result.value is None and result.data_type != "str":  # but a formula may well give empty text
            raise _unsaved(title, cell)
        first, has_results = first or (title, cell), has_results or result.value != 0
    if first and not has_results and asks_to_be_worked_out:
        raise _unsaved(*first)


def _formula_cells(values: Any, formulas: Any) -> Iterator[tuple[str, Any, Any]]:
    """The title of its sheet, the cell as a formula, and the cell as a value."""
    for sheet, results in zip(_visible(formulas), _visible(values), strict=True):
        for row, result_row in zip(sheet.iter_rows(), results.iter_rows(), strict=True):
            for cell, result in zip(row[:_MOST_COLUMNS], result_row, strict=False):
                if cell.data_type == "f":
                    yield sheet.title, cell, result


def _unsaved(title: str, cell: Any) -> InputError:
    return InputError(
        f"sheet {title!r}: row {cell.row} holds a formula with no saved value, in {cell.coordinate}; "
        "open the workbook in a spreadsheet program, and save it again"
    )
