"""The Python side of the grid: it owns the memory, and runs the kernels that split cells."""

import math
from functools import cache

import numpy as np

from ...contact.tiles import TILES
from ...machine.lanes import WIDTH
from ...machine.pages import borrow
from .cells import CELL, PoreGrid
from .codes import WORD_CELLS
from .nearest import Family
from ...common.pool import CHUNK, empty_pool, enlarged
from .refine import MEETS, MOST_WORDS, PROGRESS, Splitting, split

_FIRST_SIDE = 4
_FIRST_ROOM = 64
_SLOTS_AN_OBJECT, _SPARE_CHUNKS = 4, 32
_CELLS_A_CALL = 1 << 14  # short calls keep Ctrl-C prompt
_COPIES_AN_ARRIVAL = 1.15


class GridBuilder:
    """An empty box at first, with room for about so many objects. A thread may use only one at a time."""

    def __init__(self, family: Family, objects: int) -> None:
        self.family, self._fields, cells = family, int(family.fields()), _first_cells().copy()
        pool = empty_pool(
            borrow("copies", (_SLOTS_AN_OBJECT * objects + _SPARE_CHUNKS * CHUNK) * 5, float), self._fields
        )
        pool.usage[0] = CHUNK + len(cells) * _FIRST_ROOM, 2 * CHUNK, len(pool.free) - 2, _FIRST_ROOM
        directory = np.array([(1 << len(cells)) - 1])
        self.grid = PoreGrid(_FIRST_SIDE, cells, directory, _interleaved(_FIRST_SIDE), pool)
        self.open_area = 1.0  # of the tiles that seeds are drawn in

    def refine(self, arrivals: int, phi: float) -> None:
        """Halve the cells. The new ones should expect so many objects, in a pore of area `phi`."""
        parents, pool, side = self.grid.cells, self.grid.pool, 2 * self.grid.side
        work = Splitting(
            parents, np.zeros(1, PROGRESS), np.empty(len(pool.free), np.int64), np.empty(MOST_WORDS, MEETS)
        )
        cells = borrow(f"cells {side.bit_length() % 2}", 4 * len(parents), CELL)
        directory = np.zeros(-(-side * side // WORD_CELLS), np.int64)
        self.grid = PoreGrid(side, cells, directory, _interleaved(side), pool)
        tiles = (side * TILES) ** 2
        per_tile = _COPIES_AN_ARRIVAL * arrivals / (tiles * math.sqrt(phi * self.open_area))
        done = 0
        while done < len(parents):
            stop = min(done + _CELLS_A_CALL, len(parents))
            split(self.family, self.grid, work, stop, per_tile)
            done, made, open_tiles, _ = work.progress.item()
            if done < stop:
                self.enlarge_pool()
        self.grid, self.open_area = (
            PoreGrid(side, cells[:made], directory, _interleaved(side), self.grid.pool),
            open_tiles / tiles,
        )

    def enlarge_pool(self) -> None:
        self.grid = self.grid._replace(pool=enlarged(self.grid.pool, self._fields))


@cache
def _interleaved(side: int) -> np.ndarray:
    index = np.arange(side, dtype=np.int64)
    return np.sum([(index >> bit & 1) << 2 * bit for bit in range(side.bit_length())], axis=0)


@cache
def _first_cells() -> np.ndarray:
    cells = np.zeros(_FIRST_SIDE**2, CELL)
    for j, high in enumerate(_interleaved(_FIRST_SIDE)):
        for i, low in enumerate(_interleaved(_FIRST_SIDE)):
            place = low | high << 1
            cells[place] = -1, (CHUNK + place * _FIRST_ROOM) // WIDTH, 0, _FIRST_ROOM, 0, i, j
    return cells
