"""Halving the cells, which keeps the objects in a cell, and so the work an object, bounded."""

from typing import Any, NamedTuple

import numpy as np

from ...contact.body import MARGIN
from ...contact.tiles import ALL_TILES, TILES
from ...machine.bare import bare
from ...machine.bits import count_bits, lowest_bit
from ...machine.compiler import as_int, inline, kernel
from ...machine.lanes import WIDTH, below, prefetch, sqrt
from .blocks import copy_body, empty_block, read_block, read_body
from .cells import PoreGrid, first_slot, list_cell, prefetch_objects
from .codes import column_of_corner, row_of_corner
from .nearest import Family
from ...common.pool import CHUNK, allocate, recount_chunks, release

COPIES_A_WORD = 64
MOST_WORDS = CHUNK // COPIES_A_WORD
_SPARE_DEVIATIONS = 1.0
_PARENTS_AHEAD = 3

MEETS = np.dtype([("quarters", "i8", 4), ("large", "i8")])  # for a word of a parent's copies, a bit each
PROGRESS = np.dtype([(name, "i8") for name in ("parents", "cells", "open_tiles", "is_begun")])


class Splitting(NamedTuple):
    parents: np.ndarray  # the cells of the coarse grid
    progress: np.ndarray  # one PROGRESS record: how many of those are split, and into what
    readers: np.ndarray  # for each chunk, the parents in it that are still to be split
    meets: np.ndarray  # scratch: MEETS records


@kernel
def split(family: Family, fine: PoreGrid, work: Splitting, stop: int, per_tile: float) -> None:
    """Make cells of `fine` from the open quarters of the parents, up to number `stop` or until the pool runs short.

    Each cell gets room for the copies that are likely to arrive before the next split, `per_tile` on average.
    """
    family, fine, work = bare(family), bare(fine), bare(work)
    progress, parents, half = work.progress[0], work.parents, 0.5 / fine.side
    if not progress.is_begun:
        progress.is_begun = True
        recount_chunks(fine.pool, parents, work.readers)
    while progress.parents < stop and fine.pool.usage[0].free_chunks >= 4:
        prefetch_objects(fine, parents[min(progress.parents + _PARENTS_AHEAD, len(parents) - 1)], family.fields())
        parent = parents[progress.parents]
        _sort_into_quarters(family, fine, parent, work.meets)
        for corner in range(4):
            i, j = 2 * parent.i + column_of_corner(corner), 2 * parent.j + row_of_corner(corner)
            open_tiles, copies = _survey(
                family, fine, parent, work.meets, corner, (2 * i + 1) * half, (2 * j + 1) * half
            )
            if open_tiles:
                cell, arrivals = fine.cells[progress.cells], per_tile * count_bits(open_tiles)
                spare = min(int(arrivals + _SPARE_DEVIATIONS * sqrt(arrivals)), CHUNK // 8)
                cell.i, cell.j, cell.open_tiles, cell.changed = i, j, open_tiles, 0
                cell.count, cell.room = copies, (copies + spare + WIDTH) & -WIDTH
                _fill(fine, cell, parent, work.meets, corner, family.fields())
                list_cell(fine, progress.cells)
                progress.cells += 1
                progress.open_tiles += count_bits(open_tiles)
        progress.parents += 1
        release(fine.pool, parent, work.readers)


@inline
def _sort_into_quarters(family: Family, fine: PoreGrid, parent: Any, meets: np.ndarray) -> None:
    half = 0.5 / fine.side
    left, low, reach = (4 * parent.i + 1) * half, (4 * parent.j + 1) * half, half + MARGIN
    right, high = left + 2 * half, low + 2 * half
    too_small_to_cover = 2 * half / TILES / family.thickness
    for word in range((parent.count + COPIES_A_WORD - 1) // COPIES_A_WORD):
        a = b = c = d = large = 0
        count = min(COPIES_A_WORD, parent.count - word * COPIES_A_WORD)
        for shift in range(0, count, WIDTH):
            old = read_block(fine.pool.floats, first_slot(parent) + word * COPIES_A_WORD + shift, family.fields())
            a |= below(family.clearance(old, left, low, reach), 0.0) << shift
            b |= below(family.clearance(old, right, low, reach), 0.0) << shift
            c |= below(family.clearance(old, left, high, reach), 0.0) << shift
            d |= below(family.clearance(old, right, high, reach), 0.0) << shift
            large |= below(too_small_to_cover, old.r) << shift
        filled, row = ~(-2 << count - 1), meets[word]
        row.quarters[0], row.quarters[1], row.quarters[2], row.quarters[3] = (
            a & filled,
            b & filled,
            c & filled,
            d & filled,
        )
        row.large = large


@inline
def _survey(
    family: Family, fine: PoreGrid, parent: Any, meets: np.ndarray, corner: int, x: float, y: float
) -> tuple[int, int]:
    """A quarter's open tiles, and how many copies meet it."""
    half, covered, copies = 0.5 / fine.side, 0, 0
    for word in range((parent.count + COPIES_A_WORD - 1) // COPIES_A_WORD):
        met = meets[word].quarters[corner]
        left = met & meets[word].large
        while left and covered != ALL_TILES:
            old = read_body(
                fine.pool.floats, first_slot(parent) + word * COPIES_A_WORD + lowest_bit(left), family.fields()
            )
            if family.reaches(old, x, y, half + MARGIN):
                covered |= family.covers(old, x, y, half)
            else:
                met ^= left & -left
            left &= left - 1
        meets[word].quarters[corner] = met
        copies += count_bits(met)
    return ~covered, copies


@inline
def _fill(fine: PoreGrid, cell: Any, parent: Any, meets: np.ndarray, corner: int, fields: int) -> None:
    slot = allocate(fine.pool, as_int(cell.room))
    cell.block = slot // WIDTH
    for ahead in range(0, 64, 8):
        prefetch(fine.pool.floats, (slot + 3 * cell.room) * fields + ahead)
    empty_block(fine.pool.floats, slot + cell.count, fields)
    for word in range((parent.count + COPIES_A_WORD - 1) // COPIES_A_WORD):
        left = meets[word].quarters[corner]
        while left:
            copy_body(fine.pool.floats, first_slot(parent) + word * COPIES_A_WORD + lowest_bit(left), slot, fields)
            left &= left - 1
            slot += 1
