"""For each site, the others within one distance of it. Sites do not move, so these lists serve every packing."""

from typing import NamedTuple

import numpy as np

from ..machine.bare import bare
from ..machine.compiler import inline, kernel
from ..machine.lanes import nearest_whole
from ..machine.pages import reserve

_LONGEST_LIST, _LONGEST_ON_AVERAGE = 128, 32
_FARTHEST = 0.3  # so that there are three rows, and only one image of a site is in reach
_MOST_ROWS = 1 << 20
_STEPS = 1 << 42  # of x, by which a row is sorted


class Rows(NamedTuple):
    """The sites in rows that are at least as high as the distance, each from left to right."""

    x: np.ndarray
    y: np.ndarray
    firsts: np.ndarray  # of each row, and the end of the last


class Neighbours(NamedTuple):
    """Sites are numbered row by row here, so that neighbours lie close in memory."""

    distance: float
    numbers: np.ndarray  # of the sites, in the order given
    starts: np.ndarray  # of each one's list, and the end of the last
    lists: np.ndarray  # each has the nearest first
    squares: np.ndarray  # of their distances, in single precision

    @classmethod
    def of(cls, x: np.ndarray, y: np.ndarray, distance: float) -> "Neighbours":
        """In the periodic box. Where the sites are clumped, the distance is halved until the lists are short."""
        room = _LONGEST_ON_AVERAGE * len(x) + _LONGEST_LIST
        numbers, starts = np.empty(len(x), np.int32), np.zeros(len(x) + 1, np.int64)
        near = cls(min(distance, _FARTHEST), numbers, starts, reserve(room, np.int32), reserve(room, np.float32))
        while True:
            row_count = min(int(1 / near.distance), _MOST_ROWS)
            keys = (y * row_count).astype(np.int64) * _STEPS + (x * _STEPS).astype(np.int64)
            order = np.argsort(keys, kind="stable")
            rows = Rows(x[order], y[order], np.searchsorted(keys[order], np.arange(row_count + 1) * _STEPS))
            if fill_lists(near, rows, np.empty(3, np.int64)):
                numbers[order] = np.arange(len(x))
                return near
            near = near._replace(distance=near.distance / 2)


@kernel
def fill_lists(near: Neighbours, rows: Rows, passed: np.ndarray) -> bool:
    """Whether they had room. A window slides along the row below, a site's own and the one above.

    Each row is taken three times over, for the images to either side, and `passed` counts those left of the window.
    """
    near, rows, passed = bare(near), bare(rows), bare(passed)
    row_count, reach = len(rows.firsts) - 1, near.distance + 1 / _STEPS
    for row in range(row_count):
        passed[0] = passed[1] = passed[2] = 0
        for site in range(rows.firsts[row], rows.firsts[row + 1]):
            near.starts[site + 1] = near.starts[site]
            for side in range(3):
                beside = (row + side - 1) % row_count
                first, count = rows.firsts[beside], rows.firsts[beside + 1] - rows.firsts[beside]
                for k in range(passed[side], 3 * count):
                    lap = (k >= count) + (k >= 2 * count)
                    other = first + k - lap * count
                    dx, dy = rows.x[other] + (lap - 1) - rows.x[site], rows.y[other] - rows.y[site]
                    if dx > reach:
                        break
                    passed[side] += dx < -reach
                    square = dx * dx + (dy - nearest_whole(dy)) ** 2
                    if square <= near.distance**2 and other != site and not _listed(near, site, other, square):
                        return False
    return True


@inline
def _listed(near: Neighbours, site: int, other: int, square: float) -> bool:
    """Put it in its place, if there is room."""
    start, place = near.starts[site], near.starts[site + 1]
    if place - start == _LONGEST_LIST or place == len(near.lists):
        return False
    while place > start and near.squares[place - 1] > square:
        near.squares[place], near.lists[place] = near.squares[place - 1], near.lists[place - 1]
        place -= 1
    near.squares[place], near.lists[place] = square, other
    near.starts[site + 1] += 1
    return True
