"""The box, halved along one axis after another. Each cell holds copies of the spheres that meet it.

The pore stays large in three dimensions and more, so seeds are drawn over the whole box, and a packing does not depend
on this grid. A cell's number has a bit for each halving. Copies lie in the pool in blocks, axis by axis and then r.
"""

from typing import Any, NamedTuple

import numpy as np

from ..contact.body import MARGIN
from ..common.pool import Pool, allocate
from ..machine.compiler import as_int, inline
from ..machine.lanes import WIDTH, Lanes, lesser, load, nearest_whole, prefetch, spread, sqrt, store

CELL = np.dtype([("block", "u4"), ("count", "i2"), ("room", "i2")])  # one that a sphere covers has no room
AXIS = np.dtype([("side", "i8"), ("width", "f8"), ("first", "i8")])
VISIT = np.dtype([("cell", "i8"), ("gap", "f8"), ("seen", "i8")])  # the square of its distance, and the copies tried


class Space(NamedTuple):
    dimension: int
    axes: np.ndarray
    bits: np.ndarray  # from each axis's `first` on: what each place along it adds to a cell's number
    cells: np.ndarray
    pool: Pool


@inline
def first_float(space: Space, cell: Any) -> int:
    return as_int(cell.block) * WIDTH * (space.dimension + 1)


@inline
def cell_at(space: Space, points: np.ndarray, at: int) -> int:
    number = 0
    for k in range(space.dimension):
        number += space.bits[space.axes[k].first + int(points[at + k] * space.axes[k].side)]
    return number


@inline
def prefetch_copies(space: Space, cell: Any, start: int, stop: int) -> None:
    floats = space.dimension + 1
    for at in range(start * floats, ((stop + WIDTH - 1) & -WIDTH) * floats + 4, 8):
        prefetch(space.pool.floats, first_float(space, cell) + at)


@inline
def _apart(a: Lanes, b: Lanes) -> Lanes:
    """Along one axis, to the nearest periodic image. No other can be met first."""
    return (a - b) - nearest_whole(a - b)


@inline
def gaps_in(space: Space, cell: Any, start: int, stop: int, points: np.ndarray, at: int, bound: Lanes) -> Lanes:
    """The least distances, lane by lane, from a point to the surfaces of these copies; negative inside one."""
    floats, block_size = space.pool.floats, WIDTH * (space.dimension + 1)
    block = first_float(space, cell) + start // WIDTH * block_size
    for _ in range(start & -WIDTH, stop, WIDTH):
        square = spread(0.0)
        for k in range(space.dimension):
            along = _apart(load(floats, block + WIDTH * k), points[at + k])
            square = square + along * along
        bound = lesser(sqrt(square) - load(floats, block + WIDTH * space.dimension), bound)
        block += block_size
    return bound


@inline
def list_cells(space: Space, points: np.ndarray, at: int, radius: float, visits: np.ndarray, first: int) -> int:
    """Visits to all cells that a ball meets, each once. The one at `first` is to its own. Returns where they end."""
    end, square = first + 1, (radius + MARGIN) ** 2
    for k in range(space.dimension):
        axis, listed = space.axes[k], end
        home = int(points[at + k] * axis.side)
        within, lower, higher = points[at + k] - home * axis.width, 1, 1
        while lower + higher <= axis.side:
            # The nearer of the next slabs on either side.
            down, up = within + (lower - 1) * axis.width, higher * axis.width - within
            gap = min(down, up) ** 2
            if not gap < square:
                break
            place = (home - lower if down < up else home + higher) & axis.side - 1
            lower, higher = lower + (down < up), higher + (not down < up)
            change = space.bits[axis.first + place] - space.bits[axis.first + home]
            for earlier in range(first, listed):
                visits[end].cell, visits[end].gap, visits[end].seen = (
                    visits[earlier].cell + change,
                    visits[earlier].gap + gap,
                    0,
                )
                end += visits[end].gap < square
    return end


@inline
def append(space: Space, cell: Any, points: np.ndarray, at: int, r: float) -> None:
    floats, fields = space.pool.floats, space.dimension + 1
    if cell.count == cell.room:
        source = first_float(space, cell)
        cell.room = (cell.room + (cell.room >> 2) + WIDTH) & -WIDTH
        cell.block = allocate(space.pool, as_int(cell.room)) // WIDTH
        for k in range(0, cell.count * fields, WIDTH):
            store(floats, first_float(space, cell) + k, load(floats, source + k))
    block, lane = first_float(space, cell) + (cell.count & -WIDTH) * fields, cell.count & WIDTH - 1
    store(floats, block * (lane == 0), spread(np.nan))  # empties a new block, or else the spare one at 0
    for k in range(space.dimension):
        floats[block + WIDTH * k + lane] = points[at + k]
    floats[block + WIDTH * space.dimension + lane] = r
    cell.count += 1
