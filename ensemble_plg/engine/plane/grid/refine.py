"""Halving the cells, which keeps the objects in a cell, and so the work an object, bounded."""

from typing import NamedTuple

import numpy as np

from ...common.pool import CHUNK, Cell, count_readers, empty_block, first_slot, give_room, release
from ...contact.body import MARGIN
from ...contact.tiles import ALL_TILES, TILES
from ...machine.bare import bare
from ...machine.bits import WORD, count_bits, low_bits, lowest_bit, without_lowest
from ...machine.compiler import inline, kernel
from ...machine.lanes import FLOATS_A_LINE, WIDTH, below, prefetch, sqrt
from .blocks import read_block, read_body, write_body
from .cells import PoreGrid, list_cell, prefetch_objects
from .codes import column_of_corner, row_of_corner
from .nearest import Family

MOST_WORDS = CHUNK // WORD
_SPARE_DEVIATIONS = 1.0
_PARENTS_AHEAD = 3
_MOST_SPARE = CHUNK // 8

MEETS = np.dtype([("quarters", "i8", 4), ("large", "i8")])  # for a word of a parent's copies, a bit each
PROGRESS = np.dtype([(name, "i8") for name in ("parents", "cells", "open_tiles")])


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
    progress, parents = work.progress[0], work.parents
    count_readers(fine.pool, parents, work.readers)
    while progress.parents < stop and fine.pool.usage[0].free_chunks >= 4:  # one for each quarter
        prefetch_objects(fine, parents[min(progress.parents + _PARENTS_AHEAD, len(parents) - 1)], family.fields())
        parent = parents[progress.parents]
        _sort_into_quarters(family, fine, parent, work.meets)
        for corner in range(4):
            i, j = 2 * parent.i + column_of_corner(corner), 2 * parent.j + row_of_corner(corner)
            open_tiles, copies = _survey(family, fine, parent, work.meets, corner, i, j)
            if open_tiles:
                cell = fine.cells[progress.cells]
                cell.i, cell.j, cell.open_tiles, cell.count, cell.changed = i, j, open_tiles, copies, 0
                arrivals = per_tile * count_bits(open_tiles)
                spare = min(int(arrivals + _SPARE_DEVIATIONS * sqrt(arrivals)), _MOST_SPARE)
                give_room(fine.pool, cell, copies + spare)
                _fill(fine, cell, parent, work.meets, corner, family.fields())
                list_cell(fine, progress.cells)
                progress.cells += 1
                progress.open_tiles += count_bits(open_tiles)
        progress.parents += 1
        release(fine.pool, parent, work.readers)


@inline
def _sort_into_quarters(family: Family, fine: PoreGrid, parent: Cell, meets: np.ndarray) -> None:
    """Note in `meets` which copies may meet each quarter, and which are large enough to cover a tile."""
    half = 0.5 / fine.side
    left, low = (4 * parent.i + 1) * half, (4 * parent.j + 1) * half  # the quarters' centres
    right, high = left + 2 * half, low + 2 * half
    too_small_to_cover = 2 * half / TILES / family.thickness
    for word in range((parent.count + WORD - 1) // WORD):
        low_left = low_right = high_left = high_right = large = 0
        count = min(WORD, parent.count - word * WORD)
        for shift in range(0, count, WIDTH):
            old = read_block(fine.pool.floats, first_slot(parent) + word * WORD + shift, family.fields())
            low_left |= below(family.clearance(old, left, low, half + MARGIN), 0.0) << shift
            low_right |= below(family.clearance(old, right, low, half + MARGIN), 0.0) << shift
            high_left |= below(family.clearance(old, left, high, half + MARGIN), 0.0) << shift
            high_right |= below(family.clearance(old, right, high, half + MARGIN), 0.0) << shift
            large |= below(too_small_to_cover, old.r) << shift
        quarters, filled = meets[word].quarters, low_bits(count)
        quarters[0], quarters[1] = low_left & filled, low_right & filled
        quarters[2], quarters[3] = high_left & filled, high_right & filled
        meets[word].large = large


@inline
def _survey(
    family: Family, fine: PoreGrid, parent: Cell, meets: np.ndarray, corner: int, i: int, j: int
) -> tuple[int, int]:
    """The open tiles of the quarter at (i, j), and how many copies meet it. Large ones get a second look."""
    half = 0.5 / fine.side
    x, y = (2 * i + 1) * half, (2 * j + 1) * half
    covered = copies = 0
    for word in range((parent.count + WORD - 1) // WORD):
        met = meets[word].quarters[corner]
        large = met & meets[word].large
        while large and covered != ALL_TILES:
            old = read_body(fine.pool.floats, first_slot(parent) + word * WORD + lowest_bit(large), family.fields())
            tiles, does_meet = family.covers(old, x, y, half)
            covered |= tiles
            if not does_meet:
                met &= ~(1 << lowest_bit(large))
            large = without_lowest(large)
        meets[word].quarters[corner] = met
        copies += count_bits(met)
    return ~covered, copies


@inline
def _fill(fine: PoreGrid, cell: Cell, parent: Cell, meets: np.ndarray, corner: int, fields: int) -> None:
    slot = first_slot(cell)
    for line in range(8):  # of the cache, about where the next parent's quarters will go
        prefetch(fine.pool.floats, (slot + 3 * cell.room) * fields + line * FLOATS_A_LINE)
    empty_block(fine.pool.floats, slot + cell.count, fields)
    for word in range((parent.count + WORD - 1) // WORD):
        met = meets[word].quarters[corner]
        while met:
            source = first_slot(parent) + word * WORD + lowest_bit(met)
            write_body(fine.pool.floats, slot, fields, read_body(fine.pool.floats, source, fields))
            met = without_lowest(met)
            slot += 1
