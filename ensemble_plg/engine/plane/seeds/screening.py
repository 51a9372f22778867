"""Growing a batch of seeds against the packing as it stands, before any of them is added.

Objects are only ever added, so a seed that is rejected now would be rejected in its turn, and the size
found now is an upper bound: the true size, unless the batch itself puts something in the way. Seeds do
not depend on each other here, so the work is flat lists, with few branches and memory fetched ahead.
A list is sifted without a branch: each entry is written to its end, which then moves on only if the entry is to stay.
"""

from ...common.pool import can_allocate, first_slot
from ...contact.body import MARGIN, Body
from ...machine.bits import lowest_bit, without_lowest
from ...machine.compiler import as_int, inline
from ...machine.lanes import WIDTH, below, floor, lanes, least, load, prefetch, store
from ..grid.cells import PoreGrid, append, find_cell
from ..grid.codes import cell_visited, column_of_neighbour, neighbours_reached, row_of_neighbour, visit_to, visitor
from ..grid.nearest import Family
from ..walls.link import screen_by_walls
from .batch import UNSURE, Seed, SeedBatch, body_of, open_batch
from .visiting import Round, ScreeningFamily

_EVERY_COPY = 1 << 30
_ALL_SIDES = 0b1111
_MOST_CELLS_MET = 9  # its own and the eight around it


@inline
def screen(family: ScreeningFamily, grid: PoreGrid, batch: SeedBatch, seeds: int, least_size: float) -> None:
    """Bound each seed's size by its own cell and the eight around it, and open the batch with those that survive."""
    looks_twice = as_int(family.looks_twice())
    first, end = as_int(0), as_int(_EVERY_COPY)
    family.visit(grid, batch, Round(batch.survivors, seeds, first, WIDTH if looks_twice else end, as_int(False)))
    if looks_twice:
        seeds = _keep_survivors(batch, seeds, least_size)
        family.visit(grid, batch, Round(batch.survivors, seeds, as_int(WIDTH), end, looks_twice))
    screen_by_walls(grid, batch, seeds, least_size)
    survivors, leavers = _sort_out(family, grid, batch, seeds, least_size)
    family.visit(grid, batch, Round(batch.visits, _plan_visits(family, grid, batch, leavers), first, end, looks_twice))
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
def _sides_passed(seed: Seed, further: float) -> int:
    """A bit for each side of its cell that the seed passes by this distance: left, right, down, up."""
    return below(load(seed.room, 0) + further, load(seed.extents, 0) * seed.size)


@inline
def _sort_out(family: Family, grid: PoreGrid, batch: SeedBatch, count: int, least_size: float) -> tuple[int, int]:
    """List the survivors, and those of them that may leave their own cells. Returns how many of each."""
    width = 1.0 / grid.side
    survivors = leavers = 0
    for k in range(count):
        own = batch.survivors[survivors] = batch.leavers[leavers] = batch.survivors[k]
        seed = batch.seeds[visitor(own)]
        wide, high = family.extent(body_of(seed, 1.0))
        extents = lanes(wide, wide, high, high)
        size = least(load(seed.sizes, 0))
        # Counted in cells from the left, the right, below and above, its place has the room as its fraction.
        cells = lanes(seed.x, seed.x, seed.y, seed.y) * (lanes(1.0, -1.0, 1.0, -1.0) * grid.side)
        room = (cells - floor(cells)) * width - MARGIN
        store(seed.room, 0, room)
        store(seed.extents, 0, extents)
        seed.size, seed.home, seed.neighbours = size, cell_visited(own), 0
        survivors += size >= least_size
        leavers += (size >= least_size) & (below(room, extents * size) != 0)
    return survivors, leavers


@inline
def _plan_visits(family: Family, grid: PoreGrid, batch: SeedBatch, leavers: int) -> int:
    """To the cells next to their own that the leavers could reach. Returns how many."""
    planned = 0
    for k in range(leavers):
        own = batch.leavers[k]
        seed, home = batch.seeds[visitor(own)], grid.cells[cell_visited(own)]
        sides, last = _sides_passed(seed, 0.0), grid.side - 1
        outer_sides = (home.i == 0) | (home.i == last) << 1 | (home.j == 0) << 2 | (home.j == last) << 3
        if outer_sides & (sides if family.is_closed_form() else _ALL_SIDES):
            seed.neighbours = UNSURE  # periodic images are left to the general search
            continue
        neighbours = neighbours_reached(sides)
        while neighbours:
            neighbour = lowest_bit(neighbours)
            i, j = home.i + column_of_neighbour(neighbour) - 1, home.j + row_of_neighbour(neighbour) - 1
            number = find_cell(grid, i, j)
            prefetch(grid.cells, number)
            seed.neighbours |= as_int(number >= 0) << neighbour
            seed.around[neighbour] = number
            batch.visits[planned] = visit_to(number, visitor(own))
            planned += number >= 0
            neighbours = without_lowest(neighbours)
    return planned


@inline
def _conclude(grid: PoreGrid, batch: SeedBatch, leavers: int, least_size: float) -> None:
    """Settle each leaver's size, and the neighbours it would enter, unless it reaches past them."""
    for k in range(leavers):
        seed = batch.seeds[visitor(batch.leavers[k])]
        seed.size = least(load(seed.sizes, 0))
        is_sure = (seed.neighbours != UNSURE) & (least_size <= seed.size) & (_sides_passed(seed, 1.0 / grid.side) == 0)
        seed.neighbours = (seed.neighbours & neighbours_reached(_sides_passed(seed, 0.0))) if is_sure else UNSURE


@inline
def allow_for_newcomers(family: Family, grid: PoreGrid, seed: Seed, batch: int) -> bool:
    """Bound its size by what this batch has added to the cells that it meets. False if it needs the general search."""
    if seed.neighbours == UNSURE or not can_allocate(grid.pool, as_int(_MOST_CELLS_MET)):
        return False
    cell, neighbours = grid.cells[seed.home], as_int(seed.neighbours)
    while True:
        if cell.changed == batch:
            if not family.is_closed_form():
                return False
            seed.size = family.nearest(grid.pool.floats, first_slot(cell), as_int(cell.count), body_of(seed, seed.size))
            seed.neighbours &= neighbours_reached(_sides_passed(seed, 0.0))
        if not neighbours:
            return True
        cell, neighbours = grid.cells[seed.around[lowest_bit(neighbours)]], without_lowest(neighbours)


@inline
def enter_screened(grid: PoreGrid, seed: Seed, fields: int, body: Body, batch: int) -> None:
    append(grid.pool, grid.cells[seed.home], fields, body, batch)
    neighbours = as_int(seed.neighbours)
    while neighbours:
        append(grid.pool, grid.cells[seed.around[lowest_bit(neighbours)]], fields, body, batch)
        neighbours = without_lowest(neighbours)
