"""Bounding seeds' sizes by the copies in cells."""

from typing import NamedTuple, Protocol

import numpy as np

from ...common.pool import first_slot
from ...contact.body import MARGIN
from ...machine.bits import WORD, lowest_bit, without_lowest
from ...machine.compiler import as_int, callable_when_compiled, routine
from ...machine.lanes import WIDTH, below, least, lesser, load, spread, store, store_steps
from ..grid.blocks import TURNED_FIELDS, prefetch_block, read_block
from ..grid.cells import PoreGrid, prefetch_objects
from ..grid.codes import cell_visited, seed_tried, slot_tried, trial_of, visitor
from ..grid.nearest import CostlyFamily, Family, FormulaFamily
from .batch import MOST_TRIALS, SeedBatch, Trials, body_of

BLOCKS_AHEAD = 20
_CELLS_AHEAD = 3


class Round(NamedTuple):
    """`total` visits, each to the copies of its cell from number `start` up to `stop`."""

    visits: np.ndarray
    total: int
    start: int
    stop: int
    in_reach_only: int


@callable_when_compiled
class ScreeningFamily(Family, Protocol):
    """A family as the loops need it: one that can also screen a batch."""

    def draw_species(self, batch: SeedBatch, count: int) -> None:
        """For seeds that have just been drawn. A family of one shape does nothing."""

    def visit(self, grid: PoreGrid, batch: SeedBatch, work: Round) -> None:
        """Lower each seed's `sizes` to its contact with the copies."""

    def looks_twice(self) -> bool:
        """Whether to visit a cell's oldest copies first, and then only those within reach of the size found.

        The oldest are the largest: they reject most seeds that miss the pore. It pays for unions of bars.
        """


def visit_by_blocks(self: FormulaFamily, grid: PoreGrid, batch: SeedBatch, work: Round) -> None:
    """`visit` for a family whose `contact` works in lanes: one flat loop, with no branch to mispredict."""
    trials, floats, fields = batch.trials.listed, grid.pool.floats, self.fields()
    listed = as_int(0)
    while listed < work.total:
        listed, total = list_blocks(grid, work, listed, batch.trials, fields)
        if work.in_reach_only:
            total = _keep_blocks_in_reach(floats, batch, total, self.circumradius)
        for k in range(total):
            prefetch_block(floats, slot_tried(trials[k + BLOCKS_AHEAD]), fields)
            seed, old = batch.seeds[seed_tried(trials[k])], read_block(floats, slot_tried(trials[k]), fields)
            size = self.contact(old, body_of(seed, np.inf))
            # Without the sum LLVM makes this a masked store, which AMD's processors are slow at.
            store(seed.sizes, 0, lesser(size, load(seed.sizes, 0)) + 0.0)


def visit_by_cells(self: CostlyFamily, grid: PoreGrid, batch: SeedBatch, work: Round) -> None:
    """`visit` for a family that does best with a whole cell at once."""
    for k in range(work.total):
        ahead = work.visits[min(k + _CELLS_AHEAD, work.total - 1)]
        prefetch_objects(grid, grid.cells[cell_visited(ahead)], self.fields())
        seed, cell = batch.seeds[visitor(work.visits[k])], grid.cells[cell_visited(work.visits[k])]
        new = body_of(seed, least(load(seed.sizes, 0)))
        size = self.nearest(grid.pool.floats, first_slot(cell), as_int(cell.count), new)
        store(seed.sizes, 0, spread(size))


@routine
def list_blocks(grid: PoreGrid, work: Round, first: int, room: Trials, fields: int) -> tuple[int, int]:
    """Turn visits from `first` on into trials. Returns the next visit and the trials' number."""
    trials, firsts, ends = room.listed, room.firsts, room.ends
    listed = total = 0
    # Two loops, since a store whose address waits on memory holds up the loads behind it.
    while first + listed < work.total and total < MOST_TRIALS:
        visit = work.visits[first + listed]
        cell = grid.cells[cell_visited(visit)]
        total += max(min(cell.count, work.stop) - work.start + WIDTH - 1, 0) // WIDTH
        firsts[listed] = trial_of(first_slot(cell) + work.start, visitor(visit))
        ends[listed] = total
        listed += 1
    at = 0
    for k in range(listed):
        trial, end = firsts[k], ends[k]
        while True:
            store_steps(trials, at, trial, trial_of(WIDTH, 0))  # eight at once: too many is harmless
            at, trial = at + 8, trial + trial_of(8 * WIDTH, 0)
            if at >= end:
                break
        at = end
    for k in range(min(BLOCKS_AHEAD, total)):
        prefetch_block(grid.pool.floats, slot_tried(trials[k]), fields)
    return first + listed, total


@routine
def _keep_blocks_in_reach(floats: np.ndarray, batch: SeedBatch, total: int, circumradius: float) -> int:
    """Drop the trials in which no circumcircle meets the seed's, and count the rest."""
    trials = batch.trials.listed
    kept = 0
    for start in range(0, total, WORD):
        in_reach = 0
        for k in range(start, min(start + WORD, total)):
            prefetch_block(floats, slot_tried(trials[k + BLOCKS_AHEAD]), as_int(TURNED_FIELDS))
            seed = batch.seeds[seed_tried(trials[k])]
            old = read_block(floats, slot_tried(trials[k]), as_int(TURNED_FIELDS))
            dx, dy = old.x - seed.x, old.y - seed.y
            reach = (old.r + seed.size) * circumradius + MARGIN
            in_reach |= as_int(below(dx * dx + dy * dy, reach * reach) != 0) << (k - start)
        while in_reach:
            trials[kept] = trials[start + lowest_bit(in_reach)]
            in_reach = without_lowest(in_reach)
            kept += 1
    return kept
