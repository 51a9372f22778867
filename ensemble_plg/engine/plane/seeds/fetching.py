"""The tables of a mixture of hundreds of outlines do not fit in the cache, so they are fetched a seed ahead."""

from ...common.pool import first_slot
from ...contact.mixed_pairs import fetch_gauge, fetch_sides
from ...machine.compiler import as_int, routine
from ...machine.lanes import WIDTH, least, load, store
from ...machine.ranking import first_lanes, take_least
from ..grid.blocks import read_block, read_body
from ..grid.cells import PoreGrid
from ..grid.codes import cell_visited, visitor
from ..grid.nearest import BOUNDS_AT_ONCE, CostlyFamily
from .batch import SeedBatch, body_of

_LIKELY_CONTACTS = 3
_FLOATS_THAT_STAY_CACHED = 1 << 14


def prepare_if_large(self: CostlyFamily, grid: PoreGrid, batch: SeedBatch, visit: int) -> None:
    """`prepare_for` in a mixture."""
    if len(self.tables.pieces.floats) > _FLOATS_THAT_STAY_CACHED:
        _fetch_tables(self, grid, batch, visit)


@routine
def _fetch_tables(family: CostlyFamily, grid: PoreGrid, batch: SeedBatch, visit: int) -> None:
    """Those of the seed, and of the objects in the cell that it is likeliest to touch."""
    seed, cell = batch.seeds[visitor(visit)], grid.cells[cell_visited(visit)]
    new = body_of(seed, least(load(seed.sizes, 0)))
    floats, first, count = grid.pool.floats, first_slot(cell), min(as_int(cell.count), BOUNDS_AT_ONCE)
    for k in range(0, count, WIDTH):
        bounds = family.lower_bound(read_block(floats, first + k, family.fields()), new)
        store(family.scratch, k, first_lanes(count - k, bounds))
    for rank in range(_LIKELY_CONTACTS):
        nearest = take_least(family.scratch, count, new.r)
        if nearest < 0:
            break
        fetch_sides(family.tables, read_body(floats, first + nearest, family.fields()).species)
        if rank == 0:
            fetch_gauge(family.tables, new.species)
