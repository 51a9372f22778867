"""Bounding a batch of seeds in a mixture.

The tables of hundreds of outlines do not fit in the cache. So the pairs of a seed and a copy are listed first, and
the tables of each are fetched while earlier pairs are worked out.
"""

from typing import Protocol

import numpy as np

from ...contact.body import MARGIN
from ...contact.mixed_pairs import fetch_gauge, fetch_sides
from ...contact.mixed_tables import Tables
from ...machine.compiler import as_int, inline, routine
from ..grid.cells import PoreGrid
from .batch import SeedBatch, body_of
from .picking import (
    PickingFamily,
    bound_blocks,
    copy_picked,
    lower,
    pick_copies,
    read_sizes,
    reject_if_covered,
    seed_picked,
    write_sizes,
)
from .visiting import Round, list_blocks

_PAIRS_AHEAD = 3
_FLOATS_THAT_STAY_CACHED = 1 << 14


class PairedFamily(PickingFamily, Protocol):
    @property
    def tables(self) -> Tables: ...


def visit_by_pairs(self: PairedFamily, grid: PoreGrid, batch: SeedBatch, work: Round) -> None:
    """`visit` for a mixture. To share this loop with `visit_by_sifting` makes outlines about 15% slower."""
    floats, picks = grid.pool.floats, self.picks
    read_sizes(picks, batch, work)
    listed = as_int(0)
    while listed < work.total:
        listed, blocks = list_blocks(grid, work, listed, batch.trials, self.fields())
        bound_blocks(self, floats, batch, blocks)
        for are_nearest in (True, False):
            picked = pick_copies(picks, batch, blocks, are_nearest)
            if are_nearest:
                picked = _reject_covered(self, floats, batch, picked)
            _touch(self, floats, batch, picked, are_nearest)
    write_sizes(picks, batch, work)


@routine
def _reject_covered(family: PairedFamily, floats: np.ndarray, batch: SeedBatch, picked: int) -> int:
    """Returns how many pairs are left, without those of the rejected seeds."""
    picks = family.picks
    for k in range(picked):
        if _is_large(family):
            ahead = picks.picked[min(k + _PAIRS_AHEAD, picked - 1)]
            fetch_sides(family.tables, copy_picked(family, floats, batch, ahead).species)
        if picks.bounds[picks.picked[k]] <= MARGIN:
            reject_if_covered(family, floats, batch, picks.picked[k])
    kept = as_int(0)
    for k in range(picked):
        place = picks.picked[kept] = picks.picked[k]
        kept += picks.sizes[seed_picked(batch, place)] > 0
    return kept


@routine
def _touch(family: PairedFamily, floats: np.ndarray, batch: SeedBatch, picked: int, are_nearest: bool) -> None:
    """The nearest copies' sides have been fetched already, and for the others, the seed's own gauge."""
    picks = family.picks
    for k in range(picked):
        if _is_large(family):
            ahead = picks.picked[min(k + _PAIRS_AHEAD, picked - 1)]
            if are_nearest:
                fetch_gauge(family.tables, batch.seeds[seed_picked(batch, ahead)].species)
            else:
                fetch_sides(family.tables, copy_picked(family, floats, batch, ahead).species)
        place = picks.picked[k]
        number = seed_picked(batch, place)
        if picks.bounds[place] < picks.sizes[number]:
            new = body_of(batch.seeds[number], picks.sizes[number])
            lower(picks.sizes, number, family.contact(copy_picked(family, floats, batch, place), new))


@inline
def _is_large(family: PairedFamily) -> bool:
    return len(family.tables.pieces.floats) > _FLOATS_THAT_STAY_CACHED
