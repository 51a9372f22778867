"""How walls stop a seed. Kernels call the three functions that `new_link` lists, and `link.py` says what each does."""

from collections.abc import Sequence

import numpy as np

from ...contact.body import MARGIN, Body
from ...contact.tiles import TILES
from ...contact.walls import size_at_circle
from ...machine.apart import PARKING_WORDS, address_of
from ...machine.compiler import as_int, inline, routine
from ...machine.lanes import least, lesser, load, prefetch, spread, store
from ..grid.cells import NO_CELL, PoreGrid, find_cell
from ..grid.codes import cell_visited, visitor
from ..seeds.batch import Seed, SeedBatch, body_of
from .link import BODY_EXAMPLE, MAY_MEET, PARKED, SCREEN, SCREENING_EXAMPLE, SIZE, Parked
from .tables import MIDDLE, ROOT, Walls
from .walks import changes_ground, mark_of, size_at_sides, stack_nodes

_bare_link = np.zeros(PARKED + PARKING_WORDS, np.int64)


def new_link(grid: PoreGrid, walls: Walls) -> np.ndarray:
    """With the addresses of the code. `fit_to_walls` parks the data in it."""
    if not _bare_link[SCREEN]:  # looking them up takes longer than a short packing, and all regions have the same
        parked = Parked(grid, walls)
        _bare_link[SIZE] = address_of(_size_within, parked, BODY_EXAMPLE)
        _bare_link[MAY_MEET] = address_of(_may_meet, parked, BODY_EXAMPLE)
        _bare_link[SCREEN] = address_of(_screen, parked, *SCREENING_EXAMPLE)
    return _bare_link.copy()


def _screen(parked: Sequence[Parked], arguments: tuple[SeedBatch, int, float]) -> float:
    (grid, walls), (batch, count, least_size) = parked[0], arguments
    near_walls = 0
    for k in range(count):  # `leavers` is not in use yet; it is sifted as in `screening.py`
        own = batch.leavers[near_walls] = batch.survivors[k]
        size = least(load(batch.seeds[visitor(own)].sizes, 0))
        near_walls += (walls.nearby.counts[cell_visited(own)] != 0) & (size >= least_size)
    for k in range(near_walls):
        prefetch(walls.nearby.records, cell_visited(batch.leavers[k]))
    for k in range(near_walls):
        seed, home = batch.seeds[visitor(batch.leavers[k])], cell_visited(batch.leavers[k])
        size = -1.0
        if _may_be_ground(walls, grid.side, home, seed):
            size = size_at_walls(walls, home, body_of(seed, least(load(seed.sizes, 0))))
        store(seed.sizes, 0, spread(size))
    return near_walls


def _size_within(parked: Sequence[Parked], arguments: tuple[Body]) -> float:
    (grid, walls), (new,) = parked[0], arguments
    home = _home_if_small(walls, grid, new)
    if new.r <= 0 or (home != NO_CELL and not walls.nearby.counts[home]):
        return new.r
    return size_at_walls(walls, home, new)


def _may_meet(parked: Sequence[Parked], arguments: tuple[Body]) -> bool:
    (grid, walls), (new,) = parked[0], arguments
    home = _home_if_small(walls, grid, new)
    return home == NO_CELL or walls.nearby.counts[home] != 0


@inline
def _home_if_small(walls: Walls, grid: PoreGrid, new: Body) -> int:
    """Its cell, if it stays within the eight around that; and else NO_CELL."""
    stays_near_home = new.r * walls.gauges.forms[new.species].circumradius + MARGIN < 1 / grid.side
    return find_cell(grid, int(new.x * grid.side), int(new.y * grid.side)) if stays_near_home else as_int(NO_CELL)


@routine
def size_at_walls(walls: Walls, cell: int, new: Body) -> float:
    """At most `new.r`. It tries the walls near a cell; or, for NO_CELL, all that are within reach."""
    new = Body(new.x - MIDDLE, new.y - MIDDLE, new.r, new.c, new.s, new.species)
    if walls.radius:
        return lesser(size_at_circle(walls.gauges, walls.radius, new), new.r)
    walls.tree.pending[0] = ROOT
    depth = 1 if cell == NO_CELL else stack_nodes(walls.tree, walls.nearby, cell)
    return size_at_sides(walls.tree, depth, walls.gauges, new)


@inline
def _may_be_ground(walls: Walls, side: int, home: int, seed: Seed) -> bool:
    """It is sure, but for a wall that is a circle."""
    near = walls.nearby.records[home]
    column, row = int(seed.x * (side * TILES)), int(seed.y * (side * TILES))
    if not (near.crossed_tiles >> (row % TILES * TILES + column % TILES)) & 1:
        return True
    x, y = mark_of(side, column // TILES, row // TILES)
    depth = stack_nodes(walls.tree, walls.nearby, home)
    return changes_ground(walls.tree, depth, x, y, seed.x - MIDDLE, seed.y - MIDDLE) != near.mark_is_ground
