"""Growing a batch of seeds against the packing as it stands, before any of them is added.

Objects are only ever added, so a seed that is rejected now would be rejected in its turn, and the size
found now is an upper bound: the true size, unless the batch itself puts something in the way. Seeds do
not depend on each other here, so the work is flat lists, with few branches and memory fetched ahead.
"""

from typing import Any

from ..contact.shape import MARGIN, Body
from ..grid.cells import Grid, append, find_cell
from ..grid.pool import can_allocate
from ..machine.compiler import as_int, inline, routine
from ..machine.lanes import WIDTH, below, lanes, least, load, lowest_bit, prefetch, store
from .drawing import HOME, SEED_BITS, Queue
from .visiting import Round

_SEEDS_AHEAD = 3


@routine
def screen(family: Any, grid: Grid, queue: Queue, survivors: int, least_size: float) -> int:
    """Bound each seed's size by its own cell and the eight around it, and return how many survive."""
    in_steps, none, every = as_int(family.looks_twice()), as_int(0), as_int(1 << 30)
    oldest = WIDTH if in_steps else every
    family.visit(grid, queue, Round(queue.survivors, survivors, none, oldest, as_int(False)))
    survivors = _keep_survivors(queue, survivors, least_size)
    if in_steps:
        family.visit(grid, queue, Round(queue.survivors, survivors, oldest, every, in_steps))
        survivors = _keep_survivors(queue, survivors, least_size)
    visits = _plan_neighbours(family, grid, queue, survivors)
    family.visit(grid, queue, Round(queue.visits, visits, none, every, in_steps))
    _conclude(queue, survivors, least_size)
    return survivors


@routine
def _keep_survivors(queue: Queue, count: int, least_size: float) -> int:
    kept = 0
    for start in range(0, count, 64):
        alive = 0
        for k in range(min(64, count - start)):
            seed = queue.seeds[queue.survivors[start + k] & SEED_BITS]
            seed.size = least(load(seed.sizes, 0))
            alive |= as_int(seed.size >= least_size) << k
        while alive:
            queue.survivors[kept] = queue.survivors[start + lowest_bit(alive)]
            alive &= alive - 1
            kept += 1
    return kept


@inline
def _places_reached(exits: int) -> int:
    """The bits of the places in `around`, from the bits of the `exits` passed."""
    return (exits & 1 | 2 | (exits & 2) << 1) * (exits >> 2 & 1 | 1 << 4 | (exits & 8) << 5)


@routine
def _plan_neighbours(family: Any, grid: Grid, queue: Queue, survivors: int) -> int:
    """List visits to the cells next to their own that the survivors could reach, and count them."""
    width, planned = 1.0 / grid.side, 0
    for start in range(0, survivors, 64):
        leaving = 0
        for k in range(min(64, survivors - start)):
            own = queue.survivors[start + k]
            seed, home = queue.seeds[own & SEED_BITS], grid.cells[own >> 32]
            wide, high = family.extent(seed.c, seed.s)
            left, low = seed.x - home.i * width, seed.y - home.j * width
            per_size = 1.0 / lanes(wide, wide, high, high)
            exits = (lanes(left, width - left, low, width - low) - MARGIN) * per_size
            store(seed.exits, 0, exits)
            seed.screened_to = least(per_size * width + exits)
            seed.places, seed.around[HOME] = 1 << HOME, own >> 32
            leaving |= as_int(below(exits, seed.size) != 0) << k
        while leaving:
            own = queue.survivors[start + lowest_bit(leaving)]
            seed, home = queue.seeds[own & SEED_BITS], grid.cells[own >> 32]
            leaving &= leaving - 1
            if min(home.i, home.j) == 0 or max(home.i, home.j) == grid.side - 1:
                seed.screened_to = least(load(seed.exits, 0))  # periodic images are left to the general search
                continue
            places = _places_reached(below(load(seed.exits, 0), seed.size)) ^ 1 << HOME
            while places:
                place = lowest_bit(places)
                number = find_cell(grid, home.i + (place & 3) - 1, home.j + (place >> 2) - 1)
                prefetch(grid.cells, number)
                seed.places |= as_int(number >= 0) << place
                seed.around[place] = number
                queue.visits[planned] = number << 32 | own & SEED_BITS
                planned += 1
                places &= places - 1

    visits = 0
    for k in range(planned):
        queue.visits[visits] = queue.visits[k]
        visits += queue.visits[k] >= 0
    return visits


@routine
def _conclude(queue: Queue, survivors: int, least_size: float) -> None:
    """Settle each seed's size, and the places it would enter: none if screening was not enough."""
    for k in range(survivors):
        seed = queue.seeds[queue.survivors[k] & SEED_BITS]
        seed.size = least(load(seed.sizes, 0))
        is_sure = (least_size <= seed.size) & (seed.size < seed.screened_to)
        seed.places &= _places_reached(below(load(seed.exits, 0), seed.size)) * is_sure


@inline
def next_survivor(grid: Grid, queue: Queue) -> Any:
    cursor = queue.cursor[0]
    prefetch(grid.cells, queue.survivors[min(cursor.next + _SEEDS_AHEAD, cursor.end - 1)] >> 32)
    return queue.seeds[queue.survivors[cursor.next] & SEED_BITS]


@inline
def still_holds(grid: Grid, seed: Any, batch: int) -> bool:
    """Whether the screened size is the true one: nothing of this batch has entered the cells it meets."""
    places = seed.places
    holds = (places != 0) & can_allocate(grid.pool, as_int(9))
    while places:
        holds &= grid.cells[seed.around[lowest_bit(places)]].changed != batch
        places &= places - 1
    return holds


@inline
def enter_screened(grid: Grid, seed: Any, fields: int, body: Body, batch: int) -> None:
    places = seed.places
    while places:
        append(grid.pool, grid.cells[seed.around[lowest_bit(places)]], fields, body, batch)
        places &= places - 1
