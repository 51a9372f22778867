"""Parting a table of points into outlines: by an id column, by blank lines, or where a ring closes."""

import re
from collections.abc import Iterator

import numpy as np
import shapely

from ..errors import InputError
from ..shapes.geometry import length
from ..shapes.outline import Outline, Point
from ..shapes.traces import Trace
from . import limits
from .columns import FEWEST_POINTS, Columns, read_columns

_NAMES_AN_OUTLINE = re.compile(
    r"id\b|name|label|specimen|sample|outline|contour|polygon|object|cell|leaf|roi|file", re.I
)
_NAMES_A_POINT = re.compile(r"coord|point|vertex|landmark|node|order|index", re.I)
_GROUPS_TRIED = 200  # enough to tell outlines from stretches of one

Groups = list[np.ndarray]  # the rows of each outline


def table_traces(text: str, centre: Point | None = None) -> list[Trace]:
    table = read_columns(text)
    whole = Trace([table.points], lines=table.lines.tolist(), on_a_map=table.on_a_map)
    if not np.all(abs(table.points) < 1e100):
        return [whole]  # whose check names the line
    for groups, is_declared in _partings(table):
        if len(groups) > 1 and (is_declared or are_closed([table.points[rows] for rows in groups[:_GROUPS_TRIED]])):
            if _is_star_shaped(whole, centre):  # no two outlines make one such by chance
                break
            limits.check_count(len(groups), limits.MOST_OUTLINES, "outlines")
            return [
                Trace([table.points[rows]], own_id, table.lines[rows].tolist(), on_a_map=table.on_a_map)
                for own_id, rows in zip(_ids(table, groups), groups, strict=True)
            ]
    return [whole]


def _partings(table: Columns) -> Iterator[tuple[Groups, bool]]:
    """Each way in which the table may be parted, and whether a heading says so."""
    rows = np.arange(len(table.points))
    keys = [(heading, cells) for heading, cells in table.others if not _NAMES_A_POINT.search(heading)]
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


def _closed_rings(points: np.ndarray) -> Groups:
    """None unless each ring ends on its first point."""
    listed, ends, start = (points @ [1, 1j]).tolist(), [], 0
    for k, point in enumerate(listed):
        if k >= start + FEWEST_POINTS and point == listed[start] != listed[k - 1]:
            ends.append(start := k + 1)
    return np.split(np.arange(len(points)), ends[:-1]) if start == len(points) else []


def are_closed(pieces: list[np.ndarray]) -> bool:
    """Whether most come back to their own start, and so are not just stretches of one outline."""
    whole = np.vstack(pieces)
    slack = 1 if len(whole) > 3 and np.isfinite(whole).all() and shapely.LinearRing(whole).is_simple else 2

    def closes(piece: np.ndarray, following: np.ndarray) -> bool:
        steps = length(np.diff(np.vstack([piece, following[:1]]), axis=0))
        return len(piece) >= 3 and length(piece[-1] - piece[0]) <= slack * steps.max() * (1 + 1e-9)

    return 2 * sum(map(closes, pieces, [*pieces[1:], pieces[0]])) > len(pieces)


def _is_star_shaped(trace: Trace, centre: Point | None) -> bool:
    try:
        return Outline.of(trace, "whole", centre, mend=False).figure().is_star_shaped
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
