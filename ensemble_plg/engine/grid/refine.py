"""Halving the cells, which keeps the objects in a cell, and so the work an object, bounded."""

from typing import Any

import numpy as np

from ..contact.body import MARGIN
from ..contact.tiles import ALL_TILES, TILES
from ..machine.bare import bare
from ..machine.bits import count_bits, lowest_bit
from ..machine.compiler import as_int, inline, kernel
from ..machine.lanes import (
    WIDTH,
    below,
    prefetch,
    spread,
    sqrt,
    store,
)
from ..machine.ranking import first_lanes
from .blocks import copy_body, read_block, read_body
from .cells import PoreGrid, list_cell, prefetch_objects
from .codes import (
    column_of_corner,
    corner_of_quarter,
    parent_of_quarter,
    row_of_corner,
)
from .nearest import Family
from .pool import CHUNK, allocate

QUARTER = np.dtype([("covered", "i8"), ("copies", "i8")])
COPIES_A_WORD = 64
SPARE_DEVIATIONS = 1.0


@inline
def _place_of_quarter(parent: Any, index: int) -> tuple[int, int]:
    corner = corner_of_quarter(index)
    return 2 * parent.i + column_of_corner(corner), 2 * parent.j + row_of_corner(corner)


@kernel
def survey(
    family: Family,
    grid: PoreGrid,
    parents: np.ndarray,
    quarters: np.ndarray,
    meets: np.ndarray,
    chunks: np.ndarray,
) -> tuple[int, int, int]:
    """Find, for each quarter of the `parents`, its covered tiles and the bits of the copies that it `meets`.

    Marks the `chunks` that were read. Returns the numbers of open quarters, of their copies and of open tiles.
    """
    family, grid, parents, quarters, meets = bare(family), bare(grid), bare(parents), bare(quarters), bare(meets)
    half, fields = 0.25 / grid.side, family.fields()
    too_small_to_cover = 2 * half / TILES / family.thickness
    cells = copies = tiles = word = 0
    for number in range(len(parents)):
        prefetch_objects(grid, parents[min(number + 2, len(parents) - 1)], fields)
        parent = parents[number]
        first = as_int(parent.block) * WIDTH
        end = first + parent.count
        chunks[first // CHUNK] = True
        for index in range(4 * number, 4 * number + 4):
            i, j = _place_of_quarter(parent, index)
            x, y = (2 * i + 1) * half, (2 * j + 1) * half
            covered = count = 0
            for start in range(first, end, COPIES_A_WORD):
                met = large = shift = 0
                while shift < min(COPIES_A_WORD, end - start):
                    block = read_block(grid.pool.floats, start + shift, fields)
                    clearance = family.clearance(block, x, y, half + MARGIN)
                    met |= below(first_lanes(end - start - shift, clearance), 0.0) << shift
                    large |= below(too_small_to_cover, block.r) << shift
                    shift += WIDTH
                left = met & large
                while left and covered != ALL_TILES:
                    old = read_body(grid.pool.floats, start + lowest_bit(left), fields)
                    if family.reaches(old, x, y, half + MARGIN):
                        covered |= family.covers(old, x, y, half)
                    else:
                        met ^= left & -left
                    left &= left - 1
                meets[word] = met
                word += 1
                count += count_bits(met)
            quarters[index].covered, quarters[index].copies = covered, count
            cells += covered != ALL_TILES
            copies += count * (covered != ALL_TILES)
            tiles += count_bits(~covered)
    return cells, copies, tiles


@kernel
def split(
    fine: PoreGrid,
    made: int,
    parents: np.ndarray,
    quarters: np.ndarray,
    meets: np.ndarray,
    fields: int,
    per_tile: float,
) -> int:
    """Make cells of `fine`, from number `made` on, of the open quarters. Returns the next number.

    Each cell gets room for the copies that are likely to arrive before the next split, `per_tile` on average.
    """
    fine, parents, quarters, meets = bare(fine), bare(parents), bare(quarters), bare(meets)
    word = 0
    for index in range(len(quarters)):
        parent, quarter = parents[parent_of_quarter(index)], quarters[index]
        if corner_of_quarter(index) == 0:
            prefetch_objects(fine, parents[min(parent_of_quarter(index) + 2, len(parents) - 1)], fields)
        first = as_int(parent.block) * WIDTH
        if quarter.covered == ALL_TILES:
            word += (parent.count + COPIES_A_WORD - 1) // COPIES_A_WORD
            continue
        arrivals = per_tile * count_bits(~quarter.covered)
        room = (quarter.copies + min(int(arrivals + SPARE_DEVIATIONS * sqrt(arrivals)), CHUNK // 8) + WIDTH) & -WIDTH
        slot = allocate(fine.pool, room)
        i, j = _place_of_quarter(parent, index)
        cell = fine.cells[made]
        cell.i, cell.j, cell.open_tiles, cell.changed = i, j, ~quarter.covered, 0
        cell.block, cell.count, cell.room = slot // WIDTH, quarter.copies, room

        list_cell(fine, made)
        made += 1

        for ahead in range(0, 64, 8):
            prefetch(fine.pool.floats, (slot + 3 * room) * fields + ahead)
        store(fine.pool.floats, (slot + quarter.copies & -WIDTH) * fields, spread(np.nan))  # see blank_from
        for start in range(first, first + parent.count, COPIES_A_WORD):
            left = meets[word]
            word += 1
            while left:
                copy_body(fine.pool.floats, start + lowest_bit(left), slot, fields)
                left &= left - 1
                slot += 1
    return made
