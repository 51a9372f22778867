"""The memory that holds the cells' copies, handed out in chunks.

When cells split, a chunk that has been read serves the new grid at once, and the next packing uses
the same pages again. So there is never a second pool, and fresh pages, which are slow, are rare.
"""

import threading
from typing import NamedTuple

import numpy as np

from ...errors import RunError
from ...system import private_pages
from ..machine.compiler import inline

CHUNK = 1 << 15  # slots
MOST_ROOM = CHUNK // 2  # a cell must fit in a chunk even after it next grows

USAGE = np.dtype([(name, "i8") for name in ("next_slot", "chunk_end", "free_chunks", "largest_room")])

_FLOATS_WORTH_KEEPING = 1 << 24
_kept = threading.local()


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


def reserve(length: int) -> np.ndarray:
    """Floats whose pages take memory only once they are written."""
    return np.frombuffer(private_pages(8 * length), np.float64)


def borrow(length: int) -> np.ndarray:
    """Like `reserve`, but the same pages each time that this thread asks."""
    if len(getattr(_kept, "floats", ())) < length:
        _kept.floats = ()
        _kept.floats = reserve(length)
    return _kept.floats


def let_go_if_large() -> None:
    """Return a large borrowed pool to the system, in a process that has other things to do."""
    if len(getattr(_kept, "floats", ())) > _FLOATS_WORTH_KEEPING:
        _kept.floats = ()


def empty_pool(floats: np.ndarray, fields: int) -> Pool:
    chunks = len(floats) // (CHUNK * fields)
    return Pool(floats, np.arange(chunks - 1, -1, -1), np.array([(0, 0, chunks, 0)], USAGE))


def give_back(pool: Pool, chunks: np.ndarray) -> None:
    usage = pool.usage[0]
    pool.free[usage["free_chunks"] :][: len(chunks)] = chunks
    usage["free_chunks"] += len(chunks)


def enlarged(pool: Pool, fields: int) -> Pool:
    """A copy with twice the chunks."""
    if pool.usage[0]["largest_room"] > MOST_ROOM:
        raise RunError(f"more than {MOST_ROOM:,} objects meet in one cell of the grid: this shape is too slender")
    larger = empty_pool(reserve(2 * len(pool.floats)), fields)
    larger.floats[: len(pool.floats)] = pool.floats
    larger.usage[:] = pool.usage
    larger.usage["free_chunks"] = len(larger.free) - len(pool.free)
    give_back(larger, pool.free[: pool.usage[0]["free_chunks"]])
    return larger
