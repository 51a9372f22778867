"""Excel's workbooks, which are read as the tables of text that they would be saved as."""

import io
import warnings
from collections.abc import Mapping

import openpyxl

from . import limits

_MOST_COLUMNS = 100


def sheets_as_text(raw: bytes, files: Mapping[str, bytes]) -> dict[str, str]:
    """Each visible sheet that is not empty, by its title. `files` are the workbook's own parts."""
    for content in files.values():
        if b"<" in content[:8]:
            limits.check_xml(content, 2 * limits.MOST_POINTS)
    sheets, rows, size = {}, 0, 0
    with limits.parsing("a workbook"), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
        for sheet in (each for each in book.worksheets if each.sheet_state == "visible"):
            sheet.reset_dimensions()  # some programs record them wrongly
            lines = []
            for row in sheet.iter_rows(values_only=True):
                lines.append(
                    "\t".join("" if cell is None else " ".join(str(cell).split()) for cell in row[:_MOST_COLUMNS])
                )
                limits.check_count(rows := rows + 1, limits.MOST_ROWS, "rows")
                limits.check_bytes(size := size + len(lines[-1]), limits.MOST_BYTES, "unpacks to")
            if any(map(str.strip, lines)):
                sheets[sheet.title] = "\n".join(lines)
    return sheets
