"""The Python side of the grid: it owns the memory, and runs the kernels that split cells."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ..machine.lanes import (
    WIDTH,
)
from .cells import CELL, PoreGrid
from .codes import WORD_CELLS
from .nearest import Family
from .pool import CHUNK, empty_pool, enlarged, give_back
from .refine import COPIES_A_WORD, QUARTER, SPARE_DEVIATIONS, split, survey

_FIRST_SIDE = 4
_FIRST_ROOM = 64
_CELLS_A_CALL = 1 << 13  # short calls keep Ctrl-C prompt, and let chunks be used again early
_COPIES_AN_ARRIVAL = 1.15


class _Survey(NamedTuple):
    found: tuple[np.ndarray, np.ndarray, np.ndarray]  # parents, quarters, meets
    cells: int
    copies: int
    tiles: int


class GridBuilder:
    """An empty box at first, whose pool takes over `floats`."""

    def __init__(self, family: Family, floats: np.ndarray) -> None:
        self.family = family
        cells, pool = _first_cells().copy(), empty_pool(floats, family.fields())
        pool.usage[0] = len(cells) * _FIRST_ROOM, CHUNK, len(pool.free) - 1, _FIRST_ROOM
        directory = np.array([(1 << len(cells)) - 1])
        self.grid = PoreGrid(_FIRST_SIDE, cells, directory, _interleaved(_FIRST_SIDE), pool)

    def refine(self, arrivals: Callable[[int], int]) -> None:
        """Halve the cells. `arrivals(side)` is how many objects the new grid should expect."""
        coarse, fields, side = self.grid, self.family.fields(), 2 * self.grid.side
        last_reader = np.zeros(len(coarse.pool.free), int)
        last_reader[coarse.pool.free[: coarse.pool.usage[0]["free_chunks"]]] = -1
        surveys: list[_Survey] = []
        for start in range(0, len(coarse.cells), _CELLS_A_CALL):
            parents, chunks = coarse.cells[start : start + _CELLS_A_CALL], np.zeros(len(last_reader), bool)
            words = int(parents["count"].sum()) // COPIES_A_WORD + len(parents)
            found = parents, np.empty(4 * len(parents), QUARTER), np.empty(4 * words, np.int64)
            totals = survey(self.family, coarse, *found, chunks)
            last_reader[chunks] = len(surveys)
            surveys.append(_Survey(found, *totals))

        cells = np.empty(sum(each.cells for each in surveys), CELL)
        directory = np.zeros(-(-side * side // WORD_CELLS), np.int64)
        self.grid = PoreGrid(side, cells, directory, _interleaved(side), coarse.pool)
        self.grid.pool.usage["chunk_end"] = 0  # the new grid shares no chunk with the old
        per_tile = _COPIES_AN_ARRIVAL * arrivals(side) / sum(each.tiles for each in surveys)
        made = 0
        for index, each in enumerate(surveys):
            slots = each.copies + (1 + SPARE_DEVIATIONS) * (per_tile * each.tiles + WIDTH * each.cells)
            while self.grid.pool.usage[0]["free_chunks"] < 2 * slots / CHUNK + 1:
                self.enlarge_pool()
            made = split(self.grid, made, *each.found, fields, per_tile)
            give_back(self.grid.pool, np.flatnonzero(last_reader == index))

    def enlarge_pool(self) -> None:
        self.grid = self.grid._replace(pool=enlarged(self.grid.pool, self.family.fields()))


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
            cells[place] = -1, place * _FIRST_ROOM // WIDTH, 0, _FIRST_ROOM, 0, i, j
    return cells
