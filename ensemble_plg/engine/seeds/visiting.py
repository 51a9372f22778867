"""Bounding seeds' sizes by the copies in cells. A visit is cell << 32 | seed."""

from typing import Any, NamedTuple, Protocol

import numpy as np

from ..contact.shape import MARGIN, Body, read_block
from ..grid.cells import Grid, prefetch_objects
from ..machine.compiler import as_int, callable_when_compiled, inline, routine
from ..machine.lanes import WIDTH, below, least, lesser, load, lowest_bit, prefetch, spread, store, store_steps
from .drawing import MOST_TASKS, SEED_BITS, TASK_ROOM, Queue

_BLOCKS_AHEAD = 20
_CELLS_AHEAD = 3


class Round(NamedTuple):
    """`total` visits, each to the copies of its cell from number `start` up to `stop`."""

    visits: np.ndarray
    total: int
    start: int
    stop: int
    in_reach_only: int


@callable_when_compiled
class Visitor(Protocol):
    def visit(self, grid: Grid, queue: Queue, work: Round) -> None:
        """Lower each seed's `sizes` to its contact with the copies."""

    def looks_twice(self) -> bool:
        """Whether to visit a cell's oldest copies first, and then only those within reach of the size found.

        The oldest are the largest: they reject most seeds that miss the pore. It pays for unions of bars.
        """


def visit_by_blocks(self: Any, grid: Grid, queue: Queue, work: Round) -> None:
    """`visit` for a family whose `contact` works in lanes: one flat loop, with no branch to mispredict."""
    tasks, floats, fields = queue.scratch, grid.pool.floats, self.fields()
    listed = as_int(0)
    while listed < work.total:
        listed, total = _list_blocks(grid, work, listed, tasks, fields)
        if work.in_reach_only:
            total = _keep_blocks_in_reach(floats, queue, total, self.circumradius)
        for k in range(total):
            _prefetch_block(floats, tasks[k + _BLOCKS_AHEAD] >> 16, fields)
            seed, old = queue.seeds[tasks[k] & SEED_BITS], read_block(floats, tasks[k] >> 16, fields)
            size = self.contact(old, Body(seed.x, seed.y, np.inf, seed.c, seed.s))
            # Without the sum LLVM makes this a masked store, which AMD's processors are slow at.
            store(seed.sizes, 0, lesser(size, load(seed.sizes, 0)) + 0.0)


def visit_by_cells(self: Any, grid: Grid, queue: Queue, work: Round) -> None:
    """`visit` for a family that does best with a whole cell at once."""
    for k in range(work.total):
        prefetch_objects(grid, grid.cells[work.visits[min(k + _CELLS_AHEAD, work.total - 1)] >> 32], self.fields())
        seed, cell = queue.seeds[work.visits[k] & SEED_BITS], grid.cells[work.visits[k] >> 32]
        new = Body(seed.x, seed.y, least(load(seed.sizes, 0)), seed.c, seed.s)
        size = self.nearest(grid.pool.floats, as_int(cell.block) * WIDTH, as_int(cell.count), new)
        store(seed.sizes, 0, spread(size))


@routine
def _list_blocks(grid: Grid, work: Round, first: int, tasks: np.ndarray, fields: int) -> tuple[int, int]:
    """Turn visits from `first` on into tasks, slot << 16 | seed. Returns the next visit and the tasks' number."""
    firsts, ends = TASK_ROOM, TASK_ROOM + work.total
    listed = total = 0
    # Two loops, since a store whose address waits on memory holds up the loads behind it.
    while first + listed < work.total and total < MOST_TASKS:
        visit = work.visits[first + listed]
        cell = grid.cells[visit >> 32]
        total += max(min(cell.count, work.stop) - work.start + WIDTH - 1, 0) >> 2
        tasks[firsts + listed] = (as_int(cell.block) * WIDTH + work.start) << 16 | visit & SEED_BITS
        tasks[ends + listed] = total
        listed += 1
    at = 0
    for k in range(listed):
        task, end = tasks[firsts + k], tasks[ends + k]
        while True:
            store_steps(tasks, at, task, WIDTH << 16)  # eight at once: too many is harmless
            at, task = at + 8, task + (8 * WIDTH << 16)
            if at >= end:
                break
        at = end
    for k in range(min(_BLOCKS_AHEAD, total)):
        _prefetch_block(grid.pool.floats, tasks[k] >> 16, fields)
    return first + listed, total


@routine
def _keep_blocks_in_reach(floats: np.ndarray, queue: Queue, total: int, circumradius: float) -> int:
    """Drop the tasks in which no circumcircle meets the seed's, and count the rest."""
    tasks, kept = queue.scratch, 0
    for start in range(0, total, 64):
        in_reach = 0
        for k in range(start, min(start + 64, total)):
            _prefetch_block(floats, tasks[k + _BLOCKS_AHEAD] >> 16, as_int(5))
            seed, old = queue.seeds[tasks[k] & SEED_BITS], read_block(floats, tasks[k] >> 16, as_int(5))
            dx, dy, reach = old.x - seed.x, old.y - seed.y, (old.r + seed.size) * circumradius + MARGIN
            in_reach |= as_int(below(dx * dx + dy * dy, reach * reach) != 0) << (k - start)
        while in_reach:
            tasks[kept] = tasks[start + lowest_bit(in_reach)]
            in_reach &= in_reach - 1
            kept += 1
    return kept


@inline
def _prefetch_block(floats: np.ndarray, slot: int, fields: int) -> None:
    prefetch(floats, slot * fields)
    prefetch(floats, slot * fields + 8)
    if fields > 3:
        prefetch(floats, slot * fields + 16)
