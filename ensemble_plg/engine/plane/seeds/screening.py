"""Growing a batch of seeds against the packing as it stands, before any of them is added.

Objects are only ever added, so a seed that is rejected now would be rejected in its turn, and the size
found now is an upper bound: the true size, unless the batch itself puts something in the way. Seeds do
not depend on each other here, so the work is flat lists, with few branches and memory fetched ahead.
"""

from typing import Any

from ...contact.body import MARGIN, Body
from ..grid.cells import PoreGrid, append, find_cell
from ..grid.codes import cell_visited, column_of_neighbour, neighbours_reached, row_of_neighbour, visit_to, visitor
from ...common.pool import can_allocate
from ...machine.bits import lowest_bit
from ...machine.compiler import as_int, inline, routine
from ...machine.lanes import WIDTH, below, floor, lanes, least, load, prefetch, store
from .batch import UNSURE, SeedBatch, open_batch
from .visiting import Round


@routine
def screen(family: Any, grid: PoreGrid, batch: SeedBatch, seeds: int, least_size: float) -> None:
    """Bound each seed's size by its own cell and the eight around it, and open the batch with those that survive."""
    in_steps, none, every = as_int(family.looks_twice()), as_int(0), as_int(1 << 30)
    family.visit(grid, batch, Round(batch.survivors, seeds, none, WIDTH if in_steps else every, as_int(False)))
    if in_steps:
        seeds = _keep_survivors(batch, seeds, least_size)
        family.visit(grid, batch, Round(batch.survivors, seeds, as_int(WIDTH), every, in_steps))
    survivors, leavers = _sort_out(family, grid, batch, seeds, least_size)
    family.visit(grid, batch, Round(batch.visits, _plan_visits(grid, batch, leavers), none, every, in_steps))
    _conclude(grid, batch, leavers, least_size)
    open_batch(batch, survivors)


@inline
def _keep_survivors(batch: SeedBatch, count: int, least_size: float) -> int:
    kept = 0
    for k in range(count):
        own = batch.survivors[kept] = batch.survivors[k]
        seed = batch.seeds[visitor(own)]
        seed.size = least(load(seed.sizes, 0))
        kept += seed.size >= least_size
    return kept


@inline
def _sides_passed(seed: Any, further: float) -> int:
    """A bit for each side of its cell that the seed passes by this distance: left, right, down, up."""
    return below(load(seed.room, 0) + further, load(seed.extents, 0) * seed.size)


@routine
def _sort_out(family: Any, grid: PoreGrid, batch: SeedBatch, count: int, least_size: float) -> tuple[int, int]:
    """List the survivors, and those of them that may leave their own cells. Returns how many of each."""
    width, survivors, leavers = 1.0 / grid.side, 0, 0
    for k in range(count):
        own = batch.survivors[survivors] = batch.leavers[leavers] = batch.survivors[k]
        seed = batch.seeds[visitor(own)]
        wide, high = family.extent(seed.c, seed.s)
        size, extents = least(load(seed.sizes, 0)), lanes(wide, wide, high, high)
        cells = lanes(seed.x, seed.x, seed.y, seed.y) * (lanes(1.0, -1.0, 1.0, -1.0) * grid.side)
        room = (cells - floor(cells)) * width - MARGIN
        store(seed.room, 0, room)
        store(seed.extents, 0, extents)
        seed.size, seed.home, seed.neighbours = size, cell_visited(own), 0
        survivors += size >= least_size
        leavers += (size >= least_size) & (below(room, extents * size) != 0)
    return survivors, leavers


@routine
def _plan_visits(grid: PoreGrid, batch: SeedBatch, leavers: int) -> int:
    """To the cells next to their own that the leavers could reach. Returns how many."""
    planned = 0
    for k in range(leavers):
        own = batch.leavers[k]
        seed, home = batch.seeds[visitor(own)], grid.cells[cell_visited(own)]
        if min(home.i, home.j) == 0 or max(home.i, home.j) == grid.side - 1:
            seed.neighbours = UNSURE  # periodic images are left to the general search
            continue
        neighbours = neighbours_reached(_sides_passed(seed, 0.0))
        while neighbours:
            neighbour = lowest_bit(neighbours)
            number = find_cell(
                grid, home.i + column_of_neighbour(neighbour) - 1, home.j + row_of_neighbour(neighbour) - 1
            )
            prefetch(grid.cells, number)
            seed.neighbours |= as_int(number >= 0) << neighbour
            seed.around[neighbour] = number
            batch.visits[planned] = visit_to(number, visitor(own))
            planned += number >= 0
            neighbours &= neighbours - 1
    return planned


@routine
def _conclude(grid: PoreGrid, batch: SeedBatch, leavers: int, least_size: float) -> None:
    """Settle each leaver's size, and the neighbours it would enter, unless it reaches past them."""
    for k in range(leavers):
        seed = batch.seeds[visitor(batch.leavers[k])]
        seed.size = least(load(seed.sizes, 0))
        is_sure = (seed.neighbours != UNSURE) & (least_size <= seed.size) & (_sides_passed(seed, 1.0 / grid.side) == 0)
        seed.neighbours = seed.neighbours & neighbours_reached(_sides_passed(seed, 0.0)) if is_sure else UNSURE


@inline
def still_holds(grid: PoreGrid, seed: Any, batch: int) -> bool:
    """Whether the screened size is the true one: nothing of this batch has entered the cells it meets."""
    holds = (seed.neighbours != UNSURE) & (grid.cells[seed.home].changed != batch) & can_allocate(grid.pool, as_int(9))
    neighbours = max(as_int(seed.neighbours), 0)
    while neighbours:
        holds &= grid.cells[seed.around[lowest_bit(neighbours)]].changed != batch
        neighbours &= neighbours - 1
    return holds


@inline
def enter_screened(grid: PoreGrid, seed: Any, fields: int, body: Body, batch: int) -> None:
    append(grid.pool, grid.cells[seed.home], fields, body, batch)
    neighbours = as_int(seed.neighbours)
    while neighbours:
        append(grid.pool, grid.cells[seed.around[lowest_bit(neighbours)]], fields, body, batch)
        neighbours &= neighbours - 1
