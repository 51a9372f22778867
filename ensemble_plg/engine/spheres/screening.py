"""Growing a batch of seeds against the spheres as they stand, in passes that each fetch what the next one needs.

A list is sifted without a branch: each entry is written to its end, which then moves on only if the entry is to stay.
"""

from typing import NamedTuple

import numpy as np

from ..common.stream import fill_random, fraction, start_stream
from ..contact.body import MARGIN
from ..machine.compiler import as_int, inline, routine
from ..machine.lanes import WIDTH, least, prefetch, spread
from ..machine.pages import borrow
from .cells import VISIT, Space, Visit, cell_at, gaps_in, list_cells, prefetch_copies

BATCH = 256
_SEEDS_AHEAD, _VISITS_AHEAD = 3, 6
_FIRST_BLOCKS_AHEAD = 10

SEED = np.dtype([("at", "i8"), ("home", "i8"), ("size", "f8"), ("reach", "f8"), ("first", "i8"), ("end", "i8")])
CURSOR = np.dtype([(name, "i8") for name in ("next", "end", "number", "visits")])


class Seeds(NamedTuple):
    stream: np.ndarray
    words: np.ndarray
    points: np.ndarray  # a seed's coordinates begin `at` its place here
    survivors: np.ndarray  # SEED records. Each has visits from `first` to `end`, to the cells within its `reach`
    visits: np.ndarray
    cursor: np.ndarray

    @classmethod
    def start(cls, stream_key: int, seed: int, dimension: int) -> "Seeds":
        words, points = np.empty(BATCH * dimension, np.int64), np.empty(BATCH * dimension)
        survivors, visits = np.empty(BATCH, SEED), np.empty(0, VISIT)
        return cls(start_stream(stream_key, seed), words, points, survivors, visits, np.zeros(1, CURSOR))

    def is_used_up(self) -> bool:
        return self.cursor["next"][0] == self.cursor["end"][0]

    def for_space(self, space: Space) -> "Seeds":
        """With room for all of a batch's visits, and then for one to every cell. Few of these pages are ever used."""
        return self._replace(visits=borrow("visits", BATCH * 3**space.dimension + len(space.cells) + 2, VISIT))


@routine
def draw_and_screen(space: Space, seeds: Seeds, most: float) -> None:
    """Coordinates are multiples of 2^-52, so that differences are exact."""
    fill_random(seeds.stream, seeds.words, len(seeds.words))
    for k in range(len(seeds.words)):
        seeds.points[k] = fraction(seeds.words[k])
    for k in range(BATCH):
        seed = seeds.survivors[k]
        seed.at, seed.home = k * space.dimension, cell_at(space, seeds.points, k * space.dimension)
        prefetch(space.cells, seed.home)
    count = _visit_homes(space, seeds, _reject_most(space, seeds, most))
    _visit_neighbours(space, seeds, count)
    cursor = seeds.cursor[0]
    cursor.next, cursor.end, cursor.number = 0, count, cursor.number + 1


@inline
def _reject_most(space: Space, seeds: Seeds, most: float) -> int:
    """By their cells' first copies, which are the oldest and so the largest. Returns how many are left."""
    count = kept = 0
    for k in range(BATCH):
        at, home = seeds.survivors[k].at, seeds.survivors[k].home
        seeds.survivors[count].at, seeds.survivors[count].home = at, home
        count += space.cells[home].room > 0
    for k in range(-_FIRST_BLOCKS_AHEAD, count):
        ahead = space.cells[seeds.survivors[max(0, min(k + _FIRST_BLOCKS_AHEAD, count - 1))].home]
        prefetch_copies(space, ahead, as_int(0), as_int(WIDTH))
        if k < 0:
            continue
        at, home = seeds.survivors[k].at, seeds.survivors[k].home
        cell, seed = space.cells[home], seeds.survivors[kept]
        size = least(gaps_in(space, cell, as_int(0), min(as_int(cell.count), WIDTH), seeds.points, at, spread(most)))
        seed.at, seed.home, seed.size = at, home, size
        kept += size > 0
    return kept


@inline
def _visit_homes(space: Space, seeds: Seeds, count: int) -> int:
    """Also lists the visits to the cells around. Returns how many seeds are left."""
    kept = listed = 0
    narrowest = min(space.axes[0].width, space.axes[space.dimension - 1].width) * 0.99  # so 3 cells an axis at most
    for k in range(count):
        ahead = space.cells[seeds.survivors[min(k + _SEEDS_AHEAD, count - 1)].home]
        prefetch_copies(space, ahead, as_int(WIDTH), as_int(ahead.count))
        at, home, size = seeds.survivors[k].at, seeds.survivors[k].home, seeds.survivors[k].size
        cell = space.cells[home]
        size = least(gaps_in(space, cell, as_int(WIDTH), as_int(cell.count), seeds.points, at, spread(size)))
        if size > 0:
            seed, own = seeds.survivors[kept], seeds.visits[listed]
            seed.at, seed.home, seed.size, seed.reach, seed.first = at, home, size, min(size, narrowest), listed
            own.cell, own.gap, own.seen = home, 0.0, cell.count
            listed = seed.end = list_cells(space, seeds.points, at, seed.reach, seeds.visits, listed)
            for visit in range(seed.first + 1, listed):
                prefetch(space.cells, seeds.visits[visit].cell)
            kept += 1
    seeds.cursor[0].visits = listed
    return kept


@inline
def _visit_neighbours(space: Space, seeds: Seeds, count: int) -> None:
    visits = seeds.visits
    fetched = 0
    for k in range(count):
        seed = seeds.survivors[k]
        for number in range(seed.first + 1, seed.end):
            while fetched < min(number + _VISITS_AHEAD, seeds.cursor[0].visits):
                ahead = space.cells[visits[fetched].cell]
                if not visits[fetched].seen:
                    prefetch_copies(space, ahead, as_int(0), as_int(ahead.count))
                fetched += 1
            seed.size = finish_visit(space, visits[number], seeds.points, seed.at, seed.size)


@inline
def finish_visit(space: Space, visit: Visit, points: np.ndarray, at: int, size: float) -> float:
    """The size, allowing for those of the cell's copies that it has not seen, if it can still reach them."""
    cell = space.cells[visit.cell]
    if visit.seen < cell.count and is_within(visit, size):
        size = least(gaps_in(space, cell, visit.seen, as_int(cell.count), points, at, spread(size)))
        visit.seen = cell.count
    return size


@inline
def is_within(visit: Visit, size: float) -> bool:
    return (size > 0) & (visit.gap < (size + MARGIN) ** 2)
