"""Seeds, uniform over the open tiles. Those that objects cover are rejected later, which leaves the
rest exactly uniform over the pore."""

import numpy as np

from ...common.stream import fill_random, fraction
from ...contact.tiles import TILES
from ...machine.bits import WORD, high_product, lowest_bit, rounded_down, without_lowest
from ...machine.compiler import inline
from ...machine.elementary import cos_sin_compiled
from ...machine.lanes import prefetch, spread, store
from ..grid.cells import PoreGrid
from ..grid.codes import bit_of_tile, cell_of_tile, column_of_bit, row_of_bit, visit_to
from .batch import BATCH, Draws, SeedBatch

_MOST_LANES = 8


@inline
def draw_seeds(grid: PoreGrid, batch: SeedBatch, size: float, most_turns: float) -> int:
    """Draw a batch with angles up to `most_turns` of a turn, list it as `survivors`, and return how many."""
    draws = batch.draws
    count = _draw_open_tiles(grid, draws)
    fill_random(draws.stream, draws.words, 3 * count)  # all the words for x, then those for y, then the angles
    draw_angles(draws, 2 * count, count, most_turns)

    # Coordinates are multiples of 2^-52, so that differences and periodic shifts are exact.
    steps = (1 << 52) // (grid.side * TILES)  # across a tile
    within_tile = steps - 1  # the bits that count those
    for k in range(count):
        seed = batch.seeds[k]
        number, bit = cell_of_tile(draws.tiles[k]), bit_of_tile(draws.tiles[k])
        column, row = grid.cells[number].i * TILES + column_of_bit(bit), grid.cells[number].j * TILES + row_of_bit(bit)
        seed.x = fraction(column * steps + (draws.words[k] & within_tile))
        seed.y = fraction(row * steps + (draws.words[count + k] & within_tile))
        seed.turns, seed.c, seed.s = draws.turns[k], draws.cosines[k], draws.sines[k]
        store(seed.sizes, 0, spread(size))
        batch.survivors[k] = visit_to(number, k)
    return count


@inline
def draw_angles(draws: Draws, first_word: int, count: int, most_turns: float) -> None:
    for k in range(rounded_down(count + _MOST_LANES - 1, _MOST_LANES)):  # LLVM takes as many at once as it can
        turns = draws.turns[k] = fraction(draws.words[first_word + k]) * most_turns
        draws.cosines[k], draws.sines[k] = cos_sin_compiled(turns)


@inline
def _draw_open_tiles(grid: PoreGrid, draws: Draws) -> int:
    """Try tiles at random, leave the open ones in `draws.tiles`, and count them."""
    tiles = draws.tiles
    # Few at a time on a small grid, where seeds of one batch would often meet.
    tries = min(BATCH, len(grid.cells) // 16 + 8)
    all_tiles = np.uint64(len(grid.cells) * TILES * TILES)
    unfair = (np.uint64(0) - all_tiles) % all_tiles  # Lemire's method: these words would favour some tiles
    fill_random(draws.stream, tiles, tries)
    for k in range(tries):
        word = np.uint64(tiles[k])
        if word * all_tiles < unfair:
            return 0
        tiles[k] = high_product(word, all_tiles)
        prefetch(grid.cells, cell_of_tile(tiles[k]))

    count = 0
    for start in range(0, tries, WORD):
        are_open = 0
        for k in range(min(WORD, tries - start)):
            tile = tiles[start + k]
            are_open |= ((grid.cells[cell_of_tile(tile)].open_tiles >> bit_of_tile(tile)) & 1) << k
        while are_open:
            tiles[count] = tiles[start + lowest_bit(are_open)]
            are_open = without_lowest(are_open)
            count += 1
    return count
