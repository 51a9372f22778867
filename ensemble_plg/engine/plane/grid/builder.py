"""The Python side of the grid: it owns the memory, and runs the kernels that split cells."""

import math
from functools import cache

import numpy as np

from ...common.pool import CHUNK, enlarged, starting_pool
from ...contact.tiles import ALL_TILES, TILES
from ...machine.pages import borrow
from ..walls.fitting import Coarser, fit_to_walls
from ..walls.stopping import new_link
from ..walls.tables import NEAR, Nearby, Walls
from .blocks import TURNED_FIELDS
from .cells import CELL, PoreGrid
from .codes import WORD_CELLS
from .hashing import WORD_COLUMNS, table_for_quarters
from .nearest import Family
from .refine import MEETS, MOST_WORDS, PROGRESS, Splitting, split

_FIRST_HALVINGS = 2
FIRST_SIDE = 2**_FIRST_HALVINGS
_SLOTS_AN_OBJECT = 4
_SPARE_CHUNKS = 32
_CELLS_A_CALL = 1 << 14  # short calls keep Ctrl-C prompt
_COPIES_AN_ARRIVAL = 1.15
NO_WALLS = np.empty(0, np.int64)


class GridBuilder:
    """An empty box or region at first, with room for about so many objects. A thread may use only one at a time."""

    def __init__(self, family: Family, objects: int, walls: Walls | None) -> None:
        self.family, self._walls = family, walls
        # A disk takes no fewer than a turned shape, so that the same pages serve the next packing.
        fields = max(int(family.fields()), TURNED_FIELDS)
        floats = borrow("copies", (_SLOTS_AN_OBJECT * objects + _SPARE_CHUNKS * CHUNK) * fields, float)
        self.grid = first_grid(family, floats)
        self.open_area = 1.0  # of the tiles that seeds are drawn in
        if walls:
            table, link = table_for_quarters(self.grid.cells), new_link(self.grid, walls)
            self.grid = self.grid._replace(directory=table, interleaved=interleaved(WORD_COLUMNS), walls=link)
            whole_box = np.zeros(1, CELL)
            self._fit(walls, Coarser(_FIRST_HALVINGS, whole_box, walls.nearby))

    def refine(self, arrivals: int, phi: float) -> None:
        """Halve the cells. The new ones should expect so many objects, in a pore of area `phi`."""
        parents, pool, walls = self.grid.cells, self.grid.pool, self._walls
        side = 2 * self.grid.side
        work = Splitting(parents, np.zeros(1, PROGRESS), np.zeros(len(pool.free), int), np.empty(MOST_WORDS, MEETS))
        # Two arrays take turns, as the parents and as their quarters.
        cells = borrow(f"cells {side.bit_length() % 2}", 4 * len(parents), CELL)
        if walls:
            directory, spread = table_for_quarters(parents), interleaved(WORD_COLUMNS)
        else:
            directory, spread = np.zeros(math.ceil(side * side / WORD_CELLS), np.int64), interleaved(side)
        self.grid = PoreGrid(side, cells, directory, spread, pool, self.grid.walls)
        per_tile = arrivals_a_tile(arrivals, side, phi, self.open_area)
        done = 0
        while done < len(parents):
            stop = min(done + _CELLS_A_CALL, len(parents))
            split(self.family, self.grid, work, stop, per_tile)
            done, made, open_tiles = work.progress.item()
            if done < stop:
                self.enlarge_pool()
        self.grid = self.grid._replace(cells=cells[:made])
        self.open_area = open_tiles / (side * TILES) ** 2
        if walls:
            self._fit(walls, Coarser(1, parents, walls.nearby))

    def _fit(self, walls: Walls, coarser: Coarser) -> None:
        """Close what lies outside the walls."""
        side, cells = self.grid.side, self.grid.cells
        records = borrow(f"near walls {side.bit_length() % 2}", len(cells), NEAR)
        # The link holds only the addresses of its arrays, so they are kept alive here.
        self._walls = walls._replace(nearby=Nearby(np.empty(len(cells), np.int8), records))
        self.grid.directory[:] = 0
        kept, open_tiles = fit_to_walls(self.grid, self._walls, coarser)
        self.grid = self.grid._replace(cells=cells[:kept])
        self.open_area = open_tiles / (side * TILES) ** 2

    def enlarge_pool(self) -> None:
        self.grid = self.grid._replace(pool=enlarged(self.grid.pool, int(self.family.fields())))


def first_grid(family: Family, floats: np.ndarray) -> PoreGrid:
    """Of the empty box, with its pool in these floats."""
    cells = _first_cells().copy()
    pool = starting_pool(floats, int(family.fields()), cells)
    directory = np.array([(1 << len(cells)) - 1])  # every place has a cell
    return PoreGrid(FIRST_SIDE, cells, directory, interleaved(FIRST_SIDE), pool, NO_WALLS)


def arrivals_a_tile(arrivals: int, side: int, phi: float, open_area: float) -> float:
    """The copies that an open tile should expect."""
    return _COPIES_AN_ARRIVAL * arrivals / ((side * TILES) ** 2 * math.sqrt(phi * open_area))


@cache
def interleaved(side: int) -> np.ndarray:
    """The numbers below `side`, each with a zero between its bits."""
    index = np.arange(side, dtype=np.int64)
    return np.sum([((index >> bit) & 1) << (2 * bit) for bit in range(side.bit_length())], axis=0)


@cache
def _first_cells() -> np.ndarray:
    cells = np.zeros(FIRST_SIDE**2, CELL)
    j, i = np.indices((FIRST_SIDE, FIRST_SIDE))
    places = interleaved(FIRST_SIDE)[i] | (interleaved(FIRST_SIDE)[j] << 1)
    cells["i"][places], cells["j"][places] = i, j
    cells["open_tiles"] = ALL_TILES
    return cells
