"""Growing a batch of seeds against the packing as it stands, before any of them is added.

Objects are only ever added, so a seed that is rejected now would be rejected in its turn, and the size
found now is an upper bound: the true size, unless the batch itself puts something in the way. Seeds do
not depend on each other here, so the work is flat lists, with few branches and memory fetched ahead.
"""

from typing import Any

from ..contact.body import MARGIN, Body
from ..grid.cells import PoreGrid, append, find_cell
from ..grid.codes import (
    HOME,
    cell_visited,
    column_of_neighbour,
    neighbours_reached,
    row_of_neighbour,
    visit_to,
    visitor,
)
from ..grid.pool import can_allocate
from ..machine.bits import lowest_bit
from ..machine.compiler import as_int, inline, routine
from ..machine.lanes import (
    WIDTH,
    below,
    lanes,
    least,
    load,
    prefetch,
    store,
)
from .batch import SeedBatch, open_batch
from .visiting import Round


@routine
def screen(family: Any, grid: PoreGrid, batch: SeedBatch, survivors: int, least_size: float) -> None:
    """Bound each seed's size by its own cell and the eight around it, and open the batch with those that survive."""
    in_steps, none, every = as_int(family.looks_twice()), as_int(0), as_int(1 << 30)
    oldest = WIDTH if in_steps else every
    family.visit(grid, batch, Round(batch.survivors, survivors, none, oldest, as_int(False)))
    survivors = _keep_survivors(batch, survivors, least_size)
    if in_steps:
        family.visit(grid, batch, Round(batch.survivors, survivors, oldest, every, in_steps))
        survivors = _keep_survivors(batch, survivors, least_size)
    visits = _plan_neighbours(family, grid, batch, survivors)
    family.visit(grid, batch, Round(batch.visits, visits, none, every, in_steps))
    _conclude(batch, survivors, least_size)
    open_batch(batch, survivors)


@routine
def _keep_survivors(batch: SeedBatch, count: int, least_size: float) -> int:
    kept = 0
    for start in range(0, count, 64):
        alive = 0
        for k in range(min(64, count - start)):
            seed = batch.seeds[visitor(batch.survivors[start + k])]
            seed.size = least(load(seed.sizes, 0))
            alive |= as_int(seed.size >= least_size) << k
        while alive:
            batch.survivors[kept] = batch.survivors[start + lowest_bit(alive)]
            alive &= alive - 1
            kept += 1
    return kept


@routine
def _plan_neighbours(family: Any, grid: PoreGrid, batch: SeedBatch, survivors: int) -> int:
    """List visits to the cells next to their own that the survivors could reach, and count them."""
    width, planned = 1.0 / grid.side, 0
    for start in range(0, survivors, 64):
        leaving = 0
        for k in range(min(64, survivors - start)):
            own = batch.survivors[start + k]
            seed, home = batch.seeds[visitor(own)], grid.cells[cell_visited(own)]
            wide, high = family.extent(seed.c, seed.s)
            left, low = seed.x - home.i * width, seed.y - home.j * width
            per_size = 1.0 / lanes(wide, wide, high, high)
            exits = (lanes(left, width - left, low, width - low) - MARGIN) * per_size
            store(seed.exits, 0, exits)
            seed.screened_to = least(per_size * width + exits)
            seed.neighbours, seed.around[HOME] = 1 << HOME, cell_visited(own)
            leaving |= as_int(below(exits, seed.size) != 0) << k
        while leaving:
            own = batch.survivors[start + lowest_bit(leaving)]
            seed, home = batch.seeds[visitor(own)], grid.cells[cell_visited(own)]
            leaving &= leaving - 1
            if min(home.i, home.j) == 0 or max(home.i, home.j) == grid.side - 1:
                seed.screened_to = least(load(seed.exits, 0))  # periodic images are left to the general search
                continue
            neighbours = neighbours_reached(below(load(seed.exits, 0), seed.size)) ^ 1 << HOME
            while neighbours:
                neighbour = lowest_bit(neighbours)
                number = find_cell(
                    grid, home.i + column_of_neighbour(neighbour) - 1, home.j + row_of_neighbour(neighbour) - 1
                )
                prefetch(grid.cells, number)
                seed.neighbours |= as_int(number >= 0) << neighbour
                seed.around[neighbour] = number
                batch.visits[planned] = visit_to(number, visitor(own))
                planned += 1
                neighbours &= neighbours - 1

    visits = 0
    for k in range(planned):
        batch.visits[visits] = batch.visits[k]
        visits += batch.visits[k] >= 0
    return visits


@routine
def _conclude(batch: SeedBatch, survivors: int, least_size: float) -> None:
    """Settle each seed's size, and the cells it would enter: none if screening was not enough."""
    for k in range(survivors):
        seed = batch.seeds[visitor(batch.survivors[k])]
        seed.size = least(load(seed.sizes, 0))
        is_sure = (least_size <= seed.size) & (seed.size < seed.screened_to)
        seed.neighbours &= neighbours_reached(below(load(seed.exits, 0), seed.size)) * is_sure


@inline
def still_holds(grid: PoreGrid, seed: Any, batch: int) -> bool:
    """Whether the screened size is the true one: nothing of this batch has entered the cells it meets."""
    neighbours = seed.neighbours
    holds = (neighbours != 0) & can_allocate(grid.pool, as_int(9))
    while neighbours:
        holds &= grid.cells[seed.around[lowest_bit(neighbours)]].changed != batch
        neighbours &= neighbours - 1
    return holds


@inline
def enter_screened(grid: PoreGrid, seed: Any, fields: int, body: Body, batch: int) -> None:
    neighbours = seed.neighbours
    while neighbours:
        append(grid.pool, grid.cells[seed.around[lowest_bit(neighbours)]], fields, body, batch)
        neighbours &= neighbours - 1
