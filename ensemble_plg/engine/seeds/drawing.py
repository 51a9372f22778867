"""Seeds, uniform over the open tiles. Those that objects cover are rejected later, which leaves the
rest exactly uniform over the pore."""

from typing import NamedTuple

import numpy as np

from ...shapes.trig import cos_sin
from ..contact.tiles import TILES
from ..grid.cells import Grid
from ..grid.pool import CHUNK
from ..machine.compiler import as_int, inline, routine
from ..machine.lanes import WIDTH, float_from_bits, high_product, load, lowest_bit, prefetch, spread, store
from .stream import fill_random, start_stream

BATCH = 256  # tiles tried at once
SEED_BITS = 0xFFFF  # where a visit or a task holds its seed
MOST_VISITS = 8 * BATCH
MOST_TASKS = 1024  # listing stops after the cell that passes this
TASK_ROOM = MOST_TASKS + CHUNK // WIDTH + 72

SEED = np.dtype(
    [
        *((name, "f8") for name in ("x", "y", "c", "s")),
        ("sizes", "f8", WIDTH),  # the least of these bounds the size
        ("exits", "f8", WIDTH),  # the sizes at which it may leave its cell: left, right, down, up
        ("screened_to", "f8"),  # up to this size, it meets only cells that screening visited
        ("size", "f8"),
        ("turns", "f8"),
        ("places", "i8"),  # the bits of the places in `around` that hold a cell
        ("around", "i4", 12),  # the cells visited, by their place in a 3 × 3 block: 4 × row + column
    ]
)
HOME = 5
CURSOR = np.dtype([("next", "i8"), ("end", "i8"), ("batch", "i8")])

cos_sin_compiled = inline(cos_sin)


class Queue(NamedTuple):
    """The batch of seeds in hand."""

    random: np.ndarray
    seeds: np.ndarray
    visits: np.ndarray  # cell << 32 | seed
    survivors: np.ndarray  # the seeds that screening left, in the order drawn, as visits to their own cells
    cursor: np.ndarray  # one CURSOR record: the place in `survivors`
    scratch: np.ndarray
    angles: np.ndarray  # turns, cosines, sines

    @classmethod
    def start(cls, stream_key: int, seed: int) -> "Queue":
        state = start_stream(stream_key, seed)
        visits, survivors, scratch = (
            np.empty(size, np.int64) for size in (MOST_VISITS, BATCH, TASK_ROOM + 2 * MOST_VISITS)
        )
        return cls(state, np.empty(BATCH, SEED), visits, survivors, np.zeros(1, CURSOR), scratch, np.zeros(3 * BATCH))

    def discard(self) -> None:
        self.cursor["end"] = self.cursor["next"]


@routine
def draw_seeds(grid: Grid, queue: Queue, size: float, most_turns: float) -> int:
    """Draw a batch with angles up to `most_turns` of a turn, list it as `survivors`, and return how many."""
    count = _draw_open_tiles(grid, queue)
    tiles = words = queue.scratch
    across, up, around = BATCH, BATCH + count, BATCH + 2 * count
    fill_random(queue.random, words, as_int(across), 3 * count)
    for k in range(count):
        queue.angles[k] = _fraction(words[around + k]) * most_turns
    for k in range(0, count, WIDTH):
        c, s = cos_sin_compiled(load(queue.angles, k))
        store(queue.angles, BATCH + k, c)
        store(queue.angles, 2 * BATCH + k, s)

    # Coordinates are multiples of 2^-52, so that differences and periodic shifts are exact.
    steps = (1 << 52) // (grid.side * TILES)
    for k in range(count):
        seed, tile = queue.seeds[k], tiles[k]
        cell = grid.cells[tile >> 6]
        seed.x = _fraction((cell.i * TILES + (tile & 7)) * steps | words[across + k] & steps - 1)
        seed.y = _fraction((cell.j * TILES + (tile >> 3 & 7)) * steps | words[up + k] & steps - 1)
        seed.turns, seed.c, seed.s = queue.angles[k], queue.angles[BATCH + k], queue.angles[2 * BATCH + k]
        store(seed.sizes, 0, spread(size))
        queue.survivors[k] = tile >> 6 << 32 | k
    return count


@inline
def _fraction(word: int) -> float:
    """The low 52 bits over 2^52."""
    return float_from_bits(word & (1 << 52) - 1 | 1023 << 52) - 1.0


@inline
def _draw_open_tiles(grid: Grid, queue: Queue) -> int:
    """Try tiles at random, leave the open ones at the start of the scratch as cell << 6 | bit, and count them."""
    tiles = queue.scratch
    # Few at a time on a small grid, where seeds of one batch would often meet.
    tries = min(BATCH, len(grid.cells) // 16 + 8)
    all_tiles = np.uint64(len(grid.cells) * TILES * TILES)
    unfair = (np.uint64(0) - all_tiles) % all_tiles  # Lemire's method: these words would favour some tiles
    fill_random(queue.random, tiles, as_int(0), tries)
    for k in range(tries):
        word = np.uint64(tiles[k])
        if word * all_tiles < unfair:
            return 0
        tiles[k] = high_product(word, all_tiles)
        prefetch(grid.cells, tiles[k] >> 6)

    count = 0
    for start in range(0, tries, 64):
        are_open = 0
        for k in range(min(64, tries - start)):
            tile = tiles[start + k]
            are_open |= (grid.cells[tile >> 6].open_tiles >> (tile & 63) & 1) << k
        while are_open:
            tiles[count] = tiles[start + lowest_bit(are_open)]
            are_open &= are_open - 1
            count += 1
    return count
