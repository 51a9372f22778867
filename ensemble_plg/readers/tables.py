"""Parting a table of points into outlines: by an id column, by blank lines, or where a ring closes."""

import re
from collections.abc import Iterator

import numpy as np
import shapely

from ..errors import InputError
from ..shapes.lines import notes_on_ends
from ..shapes.outline import Outline, Point
from ..shapes.traces import Trace, usable_points
from . import limits
from .columns import Columns, read_columns
from .holes import nested
from .reading import Reading
from .rows import FEWEST_POINTS, as_a_number
from .stretches import are_closed, end_to_end

_NAMES_AN_OUTLINE = re.compile(
    r"id\b|name|label|specimen|sample|outline|contour|polygon|object|cell|leaf|roi|file", re.I
)
_NAMES_A_POINT = re.compile(r"coord|point|vertex|landmark|node|order|index", re.I)
_ORDERS_POINTS = re.compile(r"((point|vertex)[ _.]?)?(order|seq|sequence)|vertex[ _.]?ind(ex)?", re.I)
_GROUPS_TRIED = 200  # enough to tell outlines from stretches of one

Groups = list[np.ndarray]  # the rows of each outline


def read_table(text: str, centre: Point | None = None) -> Reading:
    table = read_columns(text)
    return Reading(_traces(table, centre), table.notes)


def _traces(table: Columns, centre: Point | None) -> list[Trace]:
    whole = _trace(table, np.arange(len(table.points)))
    if not np.all(abs(table.points) < 1e100):
        return [whole]  # whose check names the line
    has_ids = any(
        _NAMES_AN_OUTLINE.search(heading) and not _NAMES_A_POINT.search(heading) and _changes(cells).any()
        for heading, cells in table.others
    )
    for groups, is_declared in _partings(table):
        if len(groups) < 2:
            continue
        pieces = [table.points[rows] for rows in groups[:_GROUPS_TRIED]]
        order = None if has_ids or len(pieces) < len(groups) else end_to_end(pieces)
        if order is not None and np.any(np.diff(order) != 1) and not _is_star_shaped(whole, centre):
            joined = _trace(table, np.concatenate(groups)[order])
            return [joined._replace(notes=(f"its {len(groups)} curves are joined end to end",))]
        if is_declared or are_closed(pieces):
            if _is_star_shaped(whole, centre):  # no two outlines make one such by chance
                break
            limits.check_count(len(groups), limits.MOST_OUTLINES, "outlines")
            ids = _ids(table, groups)
            traces = [_in_order(table, rows)._replace(id=own_id) for own_id, rows in zip(ids, groups, strict=True)]
            return _with_holes(traces)
    return [_in_order(table, np.arange(len(table.points)))]


def _in_order(table: Columns, rows: np.ndarray) -> Trace:
    """The rows' trace, in the order that a column gives to them unless that makes it cross itself."""
    trace = _trace(table, rows)
    for heading, cells in table.others:
        if not _ORDERS_POINTS.fullmatch(heading):
            continue
        places = np.array([as_a_number(cell.replace(",", ".")) for cell in cells[rows]])
        if not np.isfinite(places).all():  # the order of a species, say
            continue
        steps = np.diff(places)
        if len(set(places)) < max(len(rows), FEWEST_POINTS + 1) or np.all(steps > 0) or np.all(steps < 0):
            continue
        ordered = _trace(table, rows[np.argsort(places)])
        if shapely.LinearRing(ordered.rings[0]).is_simple:
            return ordered._replace(notes=(*ordered.notes, f"its points are sorted by the column {heading!r}"))
        return trace._replace(notes=(*trace.notes, f"its points keep the order of the rows, not that of {heading!r}"))
    return trace


def _with_holes(traces: list[Trace]) -> list[Trace]:
    """Each that is marked as a hole becomes one, in the last outline above it that it lies within."""
    are_holes = [_is_marked_as_a_hole(trace) for trace in traces]
    if not any(are_holes):
        return traces

    def above(inner: int, larger: list[int]) -> list[int]:
        return sorted((k for k in larger if k < inner and are_holes[inner] and not are_holes[k]), reverse=True)

    polygons, _ = nested([trace.rings[0] for trace in traces], above)
    return [traces[k]._replace(rings=rings) for k, rings in polygons.items()]


def _is_marked_as_a_hole(trace: Trace) -> bool:
    """R's fortify and geom have a column `hole`. In st_coordinates, L1 counts the rings of the polygon L2.

    spatstat gives a hole the `sign` -1.
    """
    fields = {heading.lower(): str(value).lower().replace(",", ".") for heading, value in trace.attributes.items()}
    is_a_further_ring = "l2" in fields and as_a_number(fields.get("l1", "")) > 1
    hole = fields.get("hole", "")
    return is_a_further_ring or hole in ("true", "t") or as_a_number(hole) > 0 or as_a_number(fields.get("sign")) == -1


def _trace(table: Columns, rows: np.ndarray) -> Trace:
    points, heights = table.points[rows], table.heights[rows]
    return Trace(
        [points],
        lines=table.lines[rows].tolist(),
        notes=notes_on_ends(usable_points(points)),
        coordinates="degrees" if table.in_degrees else "unknown",
        attributes=_attributes(table, rows),
        relief=float(np.ptp(heights.clip(-1e100, 1e100))),
    )


def _attributes(table: Columns, rows: np.ndarray) -> dict[str, str]:
    """The columns that have a heading, and one value in all of these rows or in the first alone."""
    attributes = {}
    for heading, cells in table.others:
        first, *others = cells[rows]
        if heading and set(others) <= {first, ""}:
            attributes[heading] = first
    return attributes


def _partings(table: Columns) -> Iterator[tuple[Groups, bool]]:
    """Each way in which the table may be parted, and whether a heading says so."""
    rows = np.arange(len(table.points))
    keys = [(heading, cells) for heading, cells in table.others if not _NAMES_A_POINT.search(heading)]
    keys = [(heading, cells) for heading, cells in keys if _NAMES_AN_OUTLINE.search(heading) or not _is_sparse(cells)]
    in_runs = [(heading, cells) for heading, cells in keys if 0 < FEWEST_POINTS * _changes(cells).sum() < len(rows)]
    declared = [cells for heading, cells in in_runs if _NAMES_AN_OUTLINE.search(heading)]
    for columns, is_declared in (([cells for _, cells in in_runs], False), (declared, True)):
        if columns:
            changes = np.any([_changes(cells) for cells in columns], axis=0)
            yield np.split(rows, 1 + np.flatnonzero(changes)), is_declared
    for heading, cells in keys:  # rows that were sorted by something else
        if _NAMES_AN_OUTLINE.search(heading) and FEWEST_POINTS * len(ids := dict.fromkeys(cells)) <= len(rows):
            numbers = np.array(list(map({own: k for k, own in enumerate(ids)}.get, cells)))
            yield np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers))[:-1]), False
    yield np.split(rows, 1 + np.flatnonzero(np.diff(table.lines) > 1)), False
    yield _closed_rings(table.points), False


def _changes(cells: np.ndarray) -> np.ndarray:
    return cells[1:] != cells[:-1]


def _is_sparse(cells: np.ndarray) -> bool:
    """Whether each value stands alone between blanks, as one does that is given only in an outline's first row."""
    is_given = cells != ""
    return not np.any(is_given[1:] & is_given[:-1])


def _closed_rings(points: np.ndarray) -> Groups:
    """None unless each ring ends on its first point."""
    listed, ends, start = (points @ [1, 1j]).tolist(), [], 0
    for k, point in enumerate(listed):
        if k >= start + FEWEST_POINTS and point == listed[start] != listed[k - 1]:
            ends.append(start := k + 1)
    return np.split(np.arange(len(points)), ends[:-1]) if start == len(points) else []


def _is_star_shaped(trace: Trace, centre: Point | None) -> bool:
    try:
        return Outline.of(trace._replace(coordinates="flat"), "whole", centre, mend=False).figure().is_star_shaped
    except InputError:
        return False


def _ids(table: Columns, groups: Groups) -> list[str]:
    """From the column that tells the groups apart, or else from all that are constant within each."""
    steady = [
        (not _NAMES_AN_OUTLINE.search(heading), [cells[rows[0]] for rows in groups])
        for heading, cells in table.others
        if all(np.all(cells[rows] == cells[rows[0]]) for rows in groups)
    ]
    columns = [ids for _, ids in sorted(steady, key=lambda each: each[0]) if len(set(ids)) > 1]
    joined = ["_".join(parts) for parts in zip(*columns, strict=True)] or [""] * len(groups)
    return next((ids for ids in columns if len(set(ids)) == len(groups)), joined)
