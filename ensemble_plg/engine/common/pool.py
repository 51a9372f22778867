"""The memory that holds the cells' copies of objects, handed out in chunks. Chunk 0 is never handed out.

Each copy has a slot. Slots lie in blocks of WIDTH, field by field, so that a field loads as lanes.
When cells split, a chunk that has been read serves the new grid at once, so there is never a second pool.
"""

from typing import NamedTuple

import numpy as np

from ...errors import RunError
from ..machine.bits import rounded_down
from ..machine.compiler import Record, as_int, inline
from ..machine.lanes import WIDTH, load, spread, store
from ..machine.pages import doubled

CHUNK = 1 << 15  # slots
MOST_ROOM = CHUNK // 2  # a cell must fit in a chunk even after it next grows
_FIRST_ROOM = 64

Cell = Record  # of either grid: it owns `room` slots from `block` × WIDTH on, and has filled `count` of them

USAGE = np.dtype([(name, "i8") for name in ("next_slot", "chunk_end", "free_chunks", "largest_room")])


class Pool(NamedTuple):
    floats: np.ndarray
    free: np.ndarray  # a stack of chunk numbers
    usage: np.ndarray  # one USAGE record


@inline
def address(slot: int, fields: int) -> int:
    """Of the slot's first field. Each further field lies WIDTH floats on."""
    block_start = rounded_down(slot, WIDTH)
    return block_start * fields + (slot - block_start)


@inline
def first_slot(cell: Cell) -> int:
    return as_int(cell.block) * WIDTH


@inline
def empty_block(floats: np.ndarray, slot: int, fields: int) -> None:
    """The one that holds this slot. An empty slot has x = NaN, which loses every comparison."""
    store(floats, rounded_down(slot, WIDTH) * fields, spread(np.nan))


@inline
def take_slot(pool: Pool, cell: Cell, fields: int) -> int:
    """For one more copy. A cell that is full first moves to a quarter more room."""
    if cell.count == cell.room:
        source = first_slot(cell) * fields
        target = give_room(pool, cell, cell.room + cell.room // 4) * fields
        for k in range(0, cell.count * fields, WIDTH):
            store(pool.floats, target + k, load(pool.floats, source + k))
    slot = first_slot(cell) + cell.count
    cell.count += 1
    # A new block must be emptied. Otherwise the unused slot 0 is, which costs less than a mispredicted branch.
    begins_block = slot == rounded_down(slot, WIDTH)
    empty_block(pool.floats, slot * begins_block, fields)
    return slot


@inline
def give_room(pool: Pool, cell: Cell, copies: int) -> int:
    """Give the cell fresh blocks in a row, with room for more than so many copies. Returns their first slot."""
    usage = pool.usage[0]
    cell.room = room = rounded_down(copies + WIDTH, WIDTH)
    if usage.next_slot + room > usage.chunk_end:
        usage.free_chunks -= 1
        usage.next_slot = pool.free[usage.free_chunks] * CHUNK
        usage.chunk_end = usage.next_slot + CHUNK
    cell.block = usage.next_slot // WIDTH
    usage.next_slot += room
    usage.largest_room = max(usage.largest_room, room)
    return first_slot(cell)


@inline
def can_allocate(pool: Pool, cells: int) -> bool:
    """Whether so many cells could all move to more room, even if half of each chunk were wasted."""
    usage = pool.usage[0]
    return (usage.largest_room <= MOST_ROOM) & (4 * cells * (usage.largest_room + 8) <= usage.free_chunks * CHUNK)


@inline
def _free_if_unread(pool: Pool, chunk: int, readers: np.ndarray) -> None:
    if not readers[chunk]:
        pool.free[pool.usage[0].free_chunks] = chunk
        pool.usage[0].free_chunks += 1


@inline
def count_readers(pool: Pool, cells: np.ndarray, readers: np.ndarray) -> None:
    """Before the cells are split, count those in each chunk. One that they have all moved out of is free at once.

    `readers` begins as zeros. Chunk 0 gets a reader that never leaves, which keeps it from being handed out.
    """
    if readers[0]:  # an earlier call has counted them
        return
    readers[0] = 1
    for number in range(len(cells)):
        readers[first_slot(cells[number]) // CHUNK] += 1
    pool.usage[0].chunk_end = pool.usage[0].free_chunks = 0  # the new cells share no chunk with the old
    for chunk in range(len(readers) - 1, 0, -1):
        _free_if_unread(pool, chunk, readers)


@inline
def release(pool: Pool, cell: Cell, readers: np.ndarray) -> None:
    """The cell has been split."""
    chunk = first_slot(cell) // CHUNK
    readers[chunk] -= 1
    _free_if_unread(pool, chunk, readers)


def starting_pool(floats: np.ndarray, fields: int, cells: np.ndarray) -> Pool:
    """A pool in these floats. It gives the few first cells of a grid their room, in chunk 1."""
    next_slot, chunk_end = CHUNK + _FIRST_ROOM * len(cells), 2 * CHUNK
    cells["block"] = np.arange(CHUNK // WIDTH, next_slot // WIDTH, _FIRST_ROOM // WIDTH)
    cells["room"] = _FIRST_ROOM
    free = _all_chunks(floats, fields)
    free_chunks = len(free) - 2  # all but chunks 0 and 1
    return Pool(floats, free, np.array([(next_slot, chunk_end, free_chunks, _FIRST_ROOM)], USAGE))


def enlarged(pool: Pool, fields: int) -> Pool:
    """A copy with twice the chunks."""
    usage = pool.usage.copy()
    if usage[0]["largest_room"] > MOST_ROOM:
        cause = "this shape is too slender, or sites crowd into too small a part of their region"
        raise RunError(f"about {MOST_ROOM:,} objects or more meet in one cell of the grid: {cause}")
    floats = doubled(pool.floats)
    free = _all_chunks(floats, fields)
    added, still_free = len(free) - len(pool.free), usage[0]["free_chunks"]
    free[added : added + still_free] = pool.free[:still_free]
    usage["free_chunks"] += added
    return Pool(floats, free, usage)


def _all_chunks(floats: np.ndarray, fields: int) -> np.ndarray:
    """As a stack, with the lowest on top."""
    return np.arange(len(floats) // (CHUNK * fields) - 1, -1, -1)
