"""Picking, for a whole batch at once, the copies that are worth a costly contact.

Each seed's nearest copies go first, since their contact rules out most of the others.
"""

from typing import NamedTuple, Protocol, Self

import numpy as np

from ...contact.body import MARGIN, Body
from ...machine.bits import count_bits
from ...machine.compiler import as_int, inline
from ...machine.lanes import WIDTH, below, greater, least, lesser, load, spread, store, store_wanted
from ..grid.blocks import prefetch_block, read_block, read_body
from ..grid.codes import lane_of_bound, owner_of_bound, seed_tried, slot_tried, visitor
from ..grid.nearest import CostlyFamily
from .batch import BATCH, TRIAL_ROOM, SeedBatch, body_of
from .visiting import BLOCKS_AHEAD, Round


class Picks(NamedTuple):
    sizes: np.ndarray  # that each seed cannot pass
    least_bounds: np.ndarray  # of each seed, over the copies
    bounds: np.ndarray  # lanes for each of the batch's trials
    picked: np.ndarray  # places in `bounds`, each of which stands for a seed and a copy

    @classmethod
    def empty(cls) -> Self:
        bounds = np.empty(WIDTH * TRIAL_ROOM)
        return cls(np.empty(BATCH), np.empty(BATCH), bounds, np.zeros(len(bounds), np.int64))


class PickingFamily(CostlyFamily, Protocol):
    @property
    def picks(self) -> Picks: ...


@inline
def read_sizes(picks: Picks, batch: SeedBatch, work: Round) -> None:
    for k in range(work.total):
        number = visitor(work.visits[k])
        picks.sizes[number], picks.least_bounds[number] = least(load(batch.seeds[number].sizes, 0)), np.inf


@inline
def write_sizes(picks: Picks, batch: SeedBatch, work: Round) -> None:
    for k in range(work.total):
        number = visitor(work.visits[k])
        store(batch.seeds[number].sizes, 0, spread(picks.sizes[number]))


@inline
def bound_blocks(family: PickingFamily, floats: np.ndarray, batch: SeedBatch, blocks: int) -> None:
    trials, picks = batch.trials.listed, family.picks
    for k in range(blocks):
        prefetch_block(floats, slot_tried(trials[k + BLOCKS_AHEAD]), family.fields())
        old, number = read_block(floats, slot_tried(trials[k]), family.fields()), seed_tried(trials[k])
        bounds = family.lower_bound(old, body_of(batch.seeds[number], np.inf))
        store(picks.bounds, WIDTH * k, bounds)
        lower(picks.least_bounds, number, least(lesser(bounds, np.inf)))  # an empty slot gives NaN


@inline
def pick_copies(picks: Picks, batch: SeedBatch, blocks: int, are_nearest: bool) -> int:
    """List those within reach. The nearest are all that may cover the seed, or else the one with the least bound."""
    picked = as_int(0)
    for k in range(blocks):
        bounds, number = load(picks.bounds, WIDTH * k), seed_tried(batch.trials.listed[k])
        farther = below(greater(picks.least_bounds[number], MARGIN), bounds)
        wanted = below(bounds, picks.sizes[number]) & (~farther if are_nearest else farther)
        store_wanted(picks.picked, picked, WIDTH * k, 1, wanted)
        picked += count_bits(wanted)
    return picked


@inline
def seed_picked(batch: SeedBatch, place: int) -> int:
    return seed_tried(batch.trials.listed[owner_of_bound(place)])


@inline
def slot_picked(batch: SeedBatch, place: int) -> int:
    return slot_tried(batch.trials.listed[owner_of_bound(place)]) + lane_of_bound(place)


@inline
def copy_picked(family: PickingFamily, floats: np.ndarray, batch: SeedBatch, place: int) -> Body:
    return read_body(floats, slot_picked(batch, place), family.fields())


@inline
def reject_if_covered(family: PickingFamily, floats: np.ndarray, batch: SeedBatch, place: int) -> None:
    number, old = seed_picked(batch, place), copy_picked(family, floats, batch, place)
    is_covered = family.contains(old, batch.seeds[number].x, batch.seeds[number].y)
    lower(family.picks.sizes, number, -1.0 if is_covered else np.inf)


@inline
def lower(values: np.ndarray, at: int, limit: float) -> None:
    values[at] = lesser(limit, values[at]) + 0.0  # without the sum, LLVM stores only after a branch
