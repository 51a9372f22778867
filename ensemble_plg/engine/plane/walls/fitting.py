"""Fitting fresh cells to the walls: each learns which sides are near it, and closes its tiles that hold no ground."""

from typing import NamedTuple

import numpy as np

from ...common.pool import Cell
from ...contact.body import MARGIN
from ...contact.tiles import TILES
from ...machine.apart import park
from ...machine.bare import bare
from ...machine.bits import count_bits, lowest_bit
from ...machine.compiler import as_int, inline, kernel
from ..grid.cells import PoreGrid, list_cell
from ..grid.codes import column_of_bit, row_of_bit
from .link import PARKED, Parked
from .tables import MIDDLE, Nearby, Walls
from .tiles import Tiling, patch_of, tiles_crossed, tiles_in_circle
from .walks import changes_ground, list_nodes, mark_of, stack_nodes


class Coarser(NamedTuple):
    """The grid that the cells have come from."""

    halvings: int
    cells: np.ndarray
    nearby: Nearby


@kernel
def fit_to_walls(grid: PoreGrid, walls: Walls, coarser: Coarser) -> tuple[int, int]:
    """Drop the cells left with no open tile, and list the rest in an empty directory. Counts cells and open tiles."""
    grid, walls, coarser = bare(grid), bare(walls), bare(coarser)
    parents, halvings = coarser.cells, coarser.halvings
    parent, kept, open_tiles = as_int(0), as_int(0), as_int(0)
    for number in range(len(grid.cells)):
        grid.cells[kept] = grid.cells[number]
        cell = grid.cells[kept]
        while parents[parent].i != cell.i >> halvings or parents[parent].j != cell.j >> halvings:
            parent += 1  # both follow the curve
        if not coarser.nearby.counts[parent]:
            walls.nearby.counts[kept] = 0
        elif walls.radius:
            _fit_to_circle(walls, grid.side, cell, kept)
        else:
            _fit_to_sides(walls, grid.side, cell, kept, coarser, parent)
        if cell.open_tiles:
            list_cell(grid, kept)
            kept += 1
            open_tiles += count_bits(cell.open_tiles)
    park(grid.walls, PARKED, Parked(grid, walls))
    return kept, open_tiles


@inline
def _block_about(side: int, cell: Cell) -> tuple[float, float, float]:
    """The centre and half the side of the square that the cell makes with the eight around it."""
    return (cell.i + 0.5) / side - MIDDLE, (cell.j + 0.5) / side - MIDDLE, 1.5 / side + MARGIN


@inline
def _tiling(side: int, cell: Cell) -> Tiling:
    return Tiling(cell.i / side - MIDDLE, cell.j / side - MIDDLE, float(side * TILES))


@inline
def _fit_to_circle(walls: Walls, side: int, cell: Cell, number: int) -> None:
    x, y, half = _block_about(side, cell)
    is_near = (abs(x) + half) ** 2 + (abs(y) + half) ** 2 >= walls.radius**2
    walls.nearby.counts[number] = is_near
    if is_near:
        walls.nearby.records[number].crossed_tiles = 0  # the formula for a circle itself rejects a seed outside
        cell.open_tiles &= tiles_in_circle(_tiling(side, cell), walls.radius)


@inline
def _fit_to_sides(walls: Walls, side: int, cell: Cell, number: int, coarser: Coarser, parent: int) -> None:
    tree, nearby, near = walls.tree, walls.nearby, walls.nearby.records[number]
    x, y, half = _block_about(side, cell)
    nearby.counts[number] = list_nodes(tree, stack_nodes(tree, coarser.nearby, parent), near, x, y, half)
    if not coarser.nearby.records[parent].crossed_tiles:  # so it was ground throughout
        near.crossed_tiles, near.mark_is_ground = 0, True
        return

    x, y = mark_of(side, as_int(cell.i), as_int(cell.j))
    old_x, old_y = mark_of(side >> coarser.halvings, cell.i >> coarser.halvings, cell.j >> coarser.halvings)
    changes = changes_ground(tree, stack_nodes(tree, coarser.nearby, parent), old_x, old_y, x, y)
    near.mark_is_ground = changes != coarser.nearby.records[parent].mark_is_ground

    tiling = _tiling(side, cell)
    near.crossed_tiles = tiles_crossed(tree, stack_nodes(tree, nearby, number), tiling)
    if near.crossed_tiles:
        _close_patches_outside(walls, tiling, cell, number, x, y)
    elif not near.mark_is_ground:
        cell.open_tiles = 0


@inline
def _close_patches_outside(walls: Walls, tiling: Tiling, cell: Cell, number: int, x: float, y: float) -> None:
    """One tile of each patch is compared with the cell's mark, which is at (x, y)."""
    tree, nearby, near = walls.tree, walls.nearby, walls.nearby.records[number]
    unknown = cell.open_tiles & ~near.crossed_tiles
    while unknown:
        tile = lowest_bit(unknown)
        tile_x = tiling.left + (column_of_bit(tile) + 0.5) / tiling.per_length
        tile_y = tiling.low + (row_of_bit(tile) + 0.5) / tiling.per_length
        is_ground = changes_ground(tree, stack_nodes(tree, nearby, number), x, y, tile_x, tile_y) != near.mark_is_ground
        patch = patch_of(tile, ~near.crossed_tiles)
        if not is_ground:
            cell.open_tiles &= ~patch
        unknown &= ~patch
