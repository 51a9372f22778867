"""A table of what was read."""

from collections.abc import Sequence

from tabulate import tabulate

from ..shapes.outline import Outline


def format_outlines(outlines: Sequence[Outline]) -> str:
    """Solidity is the area over that of the convex hull. The centre is in the file's coordinates."""
    rows = []
    for each in outlines:
        vertices = len(each.corners) + sum(map(len, each.holes))
        solidity = each.polygon.area / each.polygon.convex_hull.area
        centre = "{:.7g},{:.7g}".format(*each.centre)
        rows.append([each.name, vertices, len(each.holes), f"{solidity:.3f}", centre, "; ".join(each.notes)])
    headings = ["name", "vertices", "holes", "solidity", "centre", "notes"]
    notes_width = 70 if any(each.notes for each in outlines) else None
    return tabulate(rows, headings, disable_numparse=True, maxcolwidths=[None] * 5 + [notes_width])
