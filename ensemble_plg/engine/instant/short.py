"""A short packing of the periodic box, in one call. The driver's many calls would take longer than the packing.

It takes the driver's steps, so the bits are the same. Where anything runs short, it leaves the packing to the driver.
"""

from typing import NamedTuple

import numpy as np

from ..common.driving import LARGEST_CALL, Packed, Rule, start_attempts
from ..common.pool import CHUNK
from ..common.stream import entropy_of, restart_stream
from ..common.tally import Tally, add_up
from ..contact.tiles import TILES
from ..machine.cache import compile_once
from ..machine.compiler import as_int, for_these_types, inline, kernel
from ..machine.pages import borrow
from ..plane.crowding import next_split
from ..plane.grid.builder import arrivals_a_tile, first_grid, interleaved
from ..plane.grid.cells import CELL, PoreGrid
from ..plane.grid.codes import WORD_CELLS
from ..plane.grid.nearest import Family
from ..plane.grid.refine import MEETS, MOST_WORDS, PROGRESS, Splitting, split
from ..plane.seeds.batch import SeedBatch
from ..plane.seeds.visiting import ScreeningFamily
from ..plane.setting import Placed, Plane
from .loop import grow

_FINEST_SIDE = 256
_CHUNKS = 16

_next_split, _arrivals_a_tile = inline(next_split), inline(arrivals_a_tile)


class Workspace(NamedTuple):
    """The memory of one packing after another."""

    grid: PoreGrid  # the empty one, whose cells and use of the pool are copied for each
    usage: np.ndarray
    cells: np.ndarray  # of all its grids, one after another
    directory: np.ndarray
    splitting: Splitting
    batch: SeedBatch

    @classmethod
    def of(cls, family: Family) -> "Workspace":
        grid = first_grid(family, borrow("few copies", _CHUNKS * CHUNK * int(family.fields()), float))
        grid, first, pool = grid._replace(interleaved=interleaved(_FINEST_SIDE)), grid.cells, grid.pool
        splitting = Splitting(first, np.zeros(1, PROGRESS), np.zeros(len(pool.free), int), np.empty(MOST_WORDS, MEETS))
        cells, finer = borrow("few cells", 2 * _FINEST_SIDE**2, CELL), np.empty(_FINEST_SIDE**2 // WORD_CELLS, np.int64)
        return cls(grid, pool.usage.copy(), cells, finer, splitting, SeedBatch.start(0, 0))


class Plan(NamedTuple):
    starting_objects: int
    start: Rule
    rule: Rule
    crowding: float


class ShortPacker:
    @staticmethod
    def suits(plane: Plane, objects: int) -> bool:
        return not (plane.walls or plane.model.sites) and plane.starting_objects <= objects <= LARGEST_CALL

    def __init__(self, plane: Plane) -> None:
        self.plane, self.workspace = plane, Workspace.of(plane.family)
        start = plane.rule_of_the_start(next(start_attempts(plane.case, plane.model)))
        self.plan = Plan(plane.starting_objects, start, plane.rule, float(plane.crowding))
        example = self._arguments(0, Placed.empty(1), Tally.start(plane.units, 1), np.empty(0))
        compile_once(f"{plane.family_name}-short", {"short": lambda: for_these_types(pack_short, *example)})
        self._pack_short = for_these_types(pack_short, *example)

    def _arguments(self, seed: int, placed: Placed, tally: Tally, pores: np.ndarray) -> tuple:
        entropy = entropy_of(self.plane.stream_key, seed)
        return self.plane.family, self.plan, entropy, self.workspace, placed, tally, pores

    def pack(self, seed: int, objects: int, keep: bool) -> Packed | None:
        plane, tally = self.plane, Tally.start(self.plane.units, objects)
        placed, pores = Placed.empty(objects, plane.is_mixed), np.empty(objects if keep else 0)
        if not self._pack_short(*self._arguments(seed, placed, tally, pores)):
            return None
        return Packed(plane.summary(tally), plane.into_columns(placed) | {"phi": pores} if keep else {})


@kernel
def pack_short(
    family: ScreeningFamily,
    plan: Plan,
    entropy: np.ndarray,
    work: Workspace,
    placed: Placed,
    tally: Tally,
    pores: np.ndarray,
) -> bool:
    """Whether it got to the end."""
    objects, batch, cursor = len(placed.r), work.batch, work.batch.cursor[0]
    restart_stream(batch.draws.stream, entropy)
    cursor.next = cursor.end = cursor.number = 0
    grid, cells_used = _empty_grid(work), len(work.grid.cells)
    rule, n, stop, open_area = plan.start, as_int(0), plan.starting_objects, 1.0
    while True:
        r, species = placed.r[n:stop], placed.species[n:stop]
        portion = Placed(placed.x[n:stop], placed.y[n:stop], placed.turns[n:stop], r, species)
        if grow(family, rule, grid, batch, portion, None) < stop - n:
            return False
        n, phi = stop, add_up(tally, r, species, pores[n:stop])
        if n == objects:
            return True
        cursor.end = cursor.next
        if rule == plan.start:
            rule, stop = plan.rule, min(objects, _next_split(plan.crowding, float(grid.side), n, phi))
            continue
        side = 2 * grid.side
        if side > _FINEST_SIDE:
            return False
        stop = min(objects, _next_split(plan.crowding, float(side), n, phi))
        splitting = _begin_splitting(work, grid.cells, side)
        cells, directory = work.cells[cells_used:], work.directory
        fine = PoreGrid(side, cells, directory, grid.interleaved, grid.pool, grid.walls)
        split(family, fine, splitting, len(grid.cells), _arrivals_a_tile(stop - n, side, phi, open_area))
        progress = splitting.progress[0]
        if progress.parents < len(grid.cells):
            return False
        grid = PoreGrid(side, cells[: progress.cells], directory, grid.interleaved, grid.pool, grid.walls)
        cells_used, open_area = cells_used + progress.cells, progress.open_tiles / (side * TILES) ** 2


@inline
def _empty_grid(work: Workspace) -> PoreGrid:
    empty, pool = work.grid, work.grid.pool
    for k in range(len(empty.cells)):
        work.cells[k] = empty.cells[k]
    for k in range(len(pool.free)):
        pool.free[k] = len(pool.free) - 1 - k
    pool.usage[0] = work.usage[0]
    return PoreGrid(empty.side, work.cells[: len(empty.cells)], empty.directory, empty.interleaved, pool, empty.walls)


@inline
def _begin_splitting(work: Workspace, parents: np.ndarray, side: int) -> Splitting:
    _, progress, readers, meets = work.splitting
    progress[0].parents = progress[0].cells = progress[0].open_tiles = 0
    for k in range(len(readers)):
        readers[k] = 0
    for k in range(side * side // WORD_CELLS):
        work.directory[k] = 0
    return Splitting(parents, progress, readers, meets)
