"""Tables of what was read: one for people, and CSV and JSON for programs."""

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

from tabulate import tabulate

from ..readers.selection import flattened
from ..shapes.outline import Outline
from .setting import write_csv, write_json

_NOTES_WIDTH = 70
_LINE_WIDTH = 120


class _Row(NamedTuple):
    """Sizes and the centre are in the file's units."""

    name: str
    vertices: int
    holes: int
    solidity: float  # the area over that of the convex hull
    area: float
    perimeter: float
    centre_x: float
    centre_y: float
    notes: str
    star_shaped: bool


def _row(outline: Outline) -> _Row:
    polygon = outline.polygon
    vertices = len(outline.corners) + sum(map(len, outline.holes))
    solidity = min(1.0, polygon.area / polygon.convex_hull.area)  # which rounding may pass
    notes = "; ".join(outline.notes)
    sizes = (solidity, outline.area, outline.perimeter, *outline.centre)
    return _Row(outline.name, vertices, len(outline.holes), *sizes, notes, outline.is_star_shaped)


def as_text(outlines: Sequence[Outline]) -> str:
    cells = [
        [row.name, row.vertices, row.holes, f"{row.solidity:.3f}", _centre(row), textwrap.fill(row.notes, _NOTES_WIDTH)]
        for row in map(_row, outlines)
    ]
    return tabulate(cells, ["name", "vertices", "holes", "solidity", "centre", "notes"], disable_numparse=True)


def on_star_shapes(outlines: Sequence[Outline]) -> str:
    """Names all that are not star-shaped."""
    if not (names := [each.name for each in outlines if not each.is_star_shaped]):
        return ""
    text = f"Not star-shaped ({len(names):,} of {len(outlines):,}): {', '.join(names)}."
    advice = "Finite speed, sites and the rotating rule take these only with `Outline.star_hull()`."
    return f"{textwrap.fill(text, _LINE_WIDTH, break_long_words=False, break_on_hyphens=False)}\n{advice}"


def _centre(row: _Row) -> str:
    return f"{row.centre_x:.7g},{row.centre_y:.7g}"


def as_csv(outlines: Sequence[Outline]) -> str:
    """Each attribute has a column. One that is called as a column of ours is headed as in "attributes.name"."""
    fields = [dict(flattened(each.attributes)) for each in outlines]
    keys = list(dict.fromkeys(key for own in fields for key in own))
    headings = [*_Row._fields, *(f"attributes.{key}" if key in _Row._fields else key for key in keys)]
    rows = [[*_row(each), *(own.get(key, "") for key in keys)] for each, own in zip(outlines, fields, strict=True)]
    return write_csv([headings, *rows])


def as_json(outlines: Sequence[Outline]) -> str:
    return write_json([_row(each)._asdict() | {"attributes": dict(each.attributes)} for each in outlines])
