"""The batch of seeds in hand, and the cursor that goes through it."""

from typing import NamedTuple

import numpy as np

from ...common.pool import CHUNK
from ...common.stream import start_stream
from ...contact.body import Body
from ...machine.compiler import Record, inline
from ...machine.lanes import WIDTH, prefetch
from ...machine.pages import aligned
from ..grid.cells import PoreGrid
from ..grid.codes import NEIGHBOURS, cell_visited, visitor

BATCH = 256  # tiles tried at once
MOST_TRIALS = 1024  # listing stops after the cell that passes this
_MOST_VISITS = 8 * BATCH
TRIAL_ROOM = MOST_TRIALS + CHUNK // WIDTH + 72  # a full cell more, and slack for writing and fetching ahead
_SEEDS_AHEAD = 3

SEED = np.dtype(
    [
        *((name, "f8") for name in ("x", "y", "c", "s")),
        ("sizes", "f8", WIDTH),  # the least of these bounds the size
        ("room", "f8", WIDTH),  # to the sides of its cell: left, right, down, up
        ("extents", "f8", WIDTH),  # towards those sides, at r = 1
        ("size", "f8"),
        ("turns", "f8"),
        ("species", "i8"),  # 0, unless the family draws it
        ("home", "i4"),  # its cell
        ("neighbours", "i4"),  # a bit for each other cell that it enters, or UNSURE
        ("around", "i4", NEIGHBOURS),  # those cells
        ("padding", "f8", 2),  # so that the lanes of every seed are aligned
    ]
)
Seed = Record  # of SEED
UNSURE = -1
CURSOR = np.dtype([("next", "i8"), ("end", "i8"), ("number", "i8")])


class Draws(NamedTuple):
    """The random stream, and room for what is drawn from it."""

    stream: np.ndarray
    tiles: np.ndarray
    words: np.ndarray
    turns: np.ndarray
    cosines: np.ndarray
    sines: np.ndarray


class Trials(NamedTuple):
    """Room for a list of trials; and, for each visit that they come from, its first trial and where its last ends."""

    listed: np.ndarray
    firsts: np.ndarray
    ends: np.ndarray


class SeedBatch(NamedTuple):
    seeds: np.ndarray
    survivors: np.ndarray  # the seeds that screening left, in the order drawn, as visits to their own cells
    leavers: np.ndarray  # those of them that may leave their cells
    visits: np.ndarray  # to other cells
    cursor: np.ndarray  # one CURSOR record: the place in `survivors`, and how many batches there have been
    draws: Draws
    trials: Trials

    @classmethod
    def start(cls, stream_key: int, seed: int) -> "SeedBatch":
        def integers(*sizes: int) -> list[np.ndarray]:
            return [aligned(size, np.int64) for size in sizes]

        draws = Draws._make(
            [start_stream(stream_key, seed), *integers(BATCH, 3 * BATCH), *aligned(3 * BATCH, float).reshape(3, -1)]
        )
        trials = Trials(*integers(TRIAL_ROOM, _MOST_VISITS, _MOST_VISITS))
        survivors, leavers, visits = integers(BATCH, BATCH, 1 + _MOST_VISITS)
        return cls(aligned(BATCH, SEED), survivors, leavers, visits, np.zeros(1, CURSOR), draws, trials)

    def discard(self) -> None:
        self.cursor["end"] = self.cursor["next"]


@inline
def body_of(seed: Seed, r: float) -> Body:
    """It also serves any other record that has a place, an axis and a species."""
    return Body(seed.x, seed.y, r, seed.c, seed.s, seed.species)


@inline
def open_batch(batch: SeedBatch, survivors: int) -> None:
    cursor = batch.cursor[0]
    cursor.next, cursor.end = 0, survivors
    cursor.number += 1


@inline
def batch_number(batch: SeedBatch) -> int:
    return batch.cursor[0].number


@inline
def is_used_up(batch: SeedBatch) -> bool:
    return batch.cursor[0].next == batch.cursor[0].end


@inline
def next_seed_number(batch: SeedBatch) -> int:
    """Its place among those that were drawn."""
    return visitor(batch.survivors[batch.cursor[0].next])


@inline
def take_seed(grid: PoreGrid, batch: SeedBatch) -> Seed:
    cursor = batch.cursor[0]
    prefetch(grid.cells, cell_visited(batch.survivors[min(cursor.next + _SEEDS_AHEAD, cursor.end - 1)]))
    cursor.next += 1
    return batch.seeds[visitor(batch.survivors[cursor.next - 1])]


@inline
def put_seed_back(batch: SeedBatch) -> None:
    batch.cursor[0].next -= 1
