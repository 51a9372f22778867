"""The memory that holds the cells' copies, handed out in chunks.

When cells split, a chunk that has been read serves the new grid at once, so there is never a second pool.
"""

from typing import Any, NamedTuple

import numpy as np

from ...errors import RunError
from ..machine.compiler import as_int, inline
from ..machine.lanes import WIDTH
from ..machine.pages import doubled

CHUNK = 1 << 15  # slots
MOST_ROOM = CHUNK // 2  # a cell must fit in a chunk even after it next grows

USAGE = np.dtype([(name, "i8") for name in ("next_slot", "chunk_end", "free_chunks", "largest_room")])


class Pool(NamedTuple):
    floats: np.ndarray
    free: np.ndarray  # a stack of chunk numbers
    usage: np.ndarray  # one USAGE record


@inline
def allocate(pool: Pool, room: int) -> int:
    """The first of `room` slots in a row."""
    usage = pool.usage[0]
    if usage.next_slot + room > usage.chunk_end:
        usage.free_chunks -= 1
        usage.next_slot = pool.free[usage.free_chunks] * CHUNK
        usage.chunk_end = usage.next_slot + CHUNK
    usage.next_slot += room
    usage.largest_room = max(usage.largest_room, room)
    return usage.next_slot - room


@inline
def can_allocate(pool: Pool, cells: int) -> bool:
    """Whether so many cells could all move to more room, even if half of each chunk were wasted."""
    usage = pool.usage[0]
    return (usage.largest_room <= MOST_ROOM) & (4 * cells * (usage.largest_room + 8) <= usage.free_chunks * CHUNK)


@inline
def _give_back(pool: Pool, chunk: int) -> None:
    pool.free[pool.usage[0].free_chunks] = chunk
    pool.usage[0].free_chunks += 1


@inline
def recount_chunks(pool: Pool, cells: np.ndarray, readers: np.ndarray) -> None:
    """Before the cells are split, count those in each chunk. One that they have all moved out of is free at once."""
    for chunk in range(len(readers)):
        readers[chunk] = 0
    for number in range(len(cells)):
        readers[cells[number].block // (CHUNK // WIDTH)] += 1
    pool.usage[0].chunk_end = pool.usage[0].free_chunks = 0  # the new cells share no chunk with the old
    for chunk in range(len(readers) - 1, 0, -1):
        if not readers[chunk]:
            _give_back(pool, chunk)


@inline
def release(pool: Pool, cell: Any, readers: np.ndarray) -> None:
    """The cell has been split."""
    chunk = as_int(cell.block) // (CHUNK // WIDTH)
    readers[chunk] -= 1
    if chunk and not readers[chunk]:
        _give_back(pool, chunk)


def empty_pool(floats: np.ndarray, fields: int) -> Pool:
    """Chunk 0 is never handed out."""
    chunks = len(floats) // (CHUNK * fields)
    return Pool(floats, np.arange(chunks - 1, -1, -1), np.array([(0, 0, chunks - 1, 0)], USAGE))


def enlarged(pool: Pool, fields: int) -> Pool:
    """A copy with twice the chunks."""
    usage = pool.usage[0]
    if usage["largest_room"] > MOST_ROOM:
        raise RunError(f"more than {MOST_ROOM:,} objects meet in one cell of the grid: this shape is too slender")
    larger = empty_pool(doubled(pool.floats), fields)
    added, larger.usage[0] = len(larger.free) - len(pool.free), usage
    larger.free[added:][: usage["free_chunks"]] = pool.free[: usage["free_chunks"]]
    larger.usage["free_chunks"] += added
    return larger
