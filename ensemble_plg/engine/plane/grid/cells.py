"""The sparse grid: only cells that may hold pore exist, and each holds copies of the objects that meet it.

A contact lies on the pore's edge, so a growing object needs no other cells. A copy is of the periodic
image that meets the cell. Cells are numbered along a Z curve, which keeps neighbours close in memory.
"""

from typing import NamedTuple

import numpy as np

from ...common.pool import Cell, Pool, can_allocate, first_slot, take_slot
from ...contact.body import MARGIN, Body
from ...machine.bits import count_bits, rounded_down
from ...machine.compiler import as_int, inline
from ...machine.lanes import FLOATS_A_LINE, WIDTH, prefetch
from .blocks import write_body
from .codes import bit_of_place, directory_word, first_cell_in, places_in, word_of_place
from .hashing import place_in_table
from .nearest import Family

NO_CELL = -1

CELL = np.dtype(
    [
        ("open_tiles", "i8"),  # the bits of the tiles that may hold pore
        ("block", "u4"),  # the cell owns `room` slots of the pool from block × WIDTH, and has filled `count`
        ("count", "i4"),
        ("room", "i4"),
        ("changed", "i4"),  # the last batch of seeds that added to it
        ("i", "i4"),
        ("j", "i4"),
    ]
)


class PoreGrid(NamedTuple):
    side: int  # cells along an edge of the box, a power of two
    cells: np.ndarray
    directory: np.ndarray  # which places on the curve have a cell, and its number; in a region, see `hashing.py`
    interleaved: np.ndarray  # i with a zero between its bits
    pool: Pool
    walls: np.ndarray  # the link to those of a region, see `walls/link.py`; empty in the periodic box


class Span(NamedTuple):
    """A range of cells, ends included. It may stick out of the box."""

    left: int
    right: int
    low: int
    high: int


@inline
def _place_in_directory(grid: PoreGrid, i: int, j: int) -> int:
    """In the periodic box it is the place on the curve."""
    if len(grid.walls):
        return place_in_table(grid.directory, grid.interleaved, i, j)
    wrap = grid.side - 1  # the side is a power of two, so `& wrap` is `% side` without a division
    return grid.interleaved[i & wrap] | (grid.interleaved[j & wrap] << 1)


@inline
def find_cell(grid: PoreGrid, i: int, j: int) -> int:
    """The number of the cell at (i, j), wrapped into a periodic box; NO_CELL where there is no pore."""
    place = _place_in_directory(grid, as_int(i), as_int(j))
    word, bit = grid.directory[word_of_place(place)], 1 << bit_of_place(place)
    number = first_cell_in(word) + count_bits(places_in(word) & (bit - 1))  # counting those before it in the word
    is_missing = as_int(places_in(word) & bit == 0)
    return number | (NO_CELL * is_missing)  # NO_CELL has every bit set, so this needs no branch


@inline
def list_cell(grid: PoreGrid, number: int) -> None:
    """Enter a cell in the directory. Cells must come in their order along the curve."""
    place = _place_in_directory(grid, as_int(grid.cells[number].i), as_int(grid.cells[number].j))
    word = grid.directory[word_of_place(place)]
    first = first_cell_in(word) if word else number
    grid.directory[word_of_place(place)] = directory_word(first, places_in(word) | (1 << bit_of_place(place)))


@inline
def span_of(side: int, x: float, y: float, wide: float, high: float) -> Span:
    """The cells under a box with this centre and these half-sides."""
    wide, high = wide + MARGIN, high + MARGIN
    # int() rounds towards zero, so keep its argument positive.
    return Span(
        int((x - wide + 1.0) * side) - side,
        int((x + wide + 1.0) * side) - side,
        int((y - high + 1.0) * side) - side,
        int((y + high + 1.0) * side) - side,
    )


@inline
def image_for(cell: Cell, i: int, j: int, side: int, body: Body) -> Body:
    """The periodic image that lies to `cell` as `body` lies to (i, j)."""
    width = 1.0 / side
    return Body(body.x + (cell.i - i) * width, body.y + (cell.j - j) * width, body.r, body.c, body.s, body.species)


@inline
def prefetch_objects(grid: PoreGrid, cell: Cell, fields: int) -> None:
    """Also fetches the slot that the next copy would take."""
    at = first_slot(cell) * fields
    last = at + rounded_down(cell.count + WIDTH, WIDTH) * fields - 1
    while at < last:
        prefetch(grid.pool.floats, at)
        prefetch(grid.pool.floats, at + FLOATS_A_LINE)
        at += 2 * FLOATS_A_LINE
    prefetch(grid.pool.floats, last)


@inline
def append(pool: Pool, cell: Cell, fields: int, body: Body, batch: int) -> None:
    write_body(pool.floats, take_slot(pool, cell, fields), fields, body)
    cell.changed = batch


@inline
def enter(family: Family, grid: PoreGrid, body: Body, batch: int) -> bool:
    """Copy the body into every cell that it meets; or into none, if the pool might run out."""
    wide, high = family.extent(body)
    span = span_of(grid.side, body.x, body.y, body.r * wide, body.r * high)
    if not can_allocate(grid.pool, (span.right - span.left + 1) * (span.high - span.low + 1)):
        return False
    width = 1.0 / grid.side
    for j in range(span.low, span.high + 1):
        for i in range(span.left, span.right + 1):
            number = find_cell(grid, i, j)
            if number >= 0 and family.clearance(body, (i + 0.5) * width, (j + 0.5) * width, width / 2 + MARGIN) < 0:
                cell = grid.cells[number]
                append(grid.pool, cell, family.fields(), image_for(cell, i, j, grid.side, body), batch)
    return True
