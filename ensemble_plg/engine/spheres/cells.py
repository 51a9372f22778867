"""The box, halved along one axis after another. Each cell holds copies of the spheres that meet it.

The pore stays large in three dimensions and more, so seeds are drawn over the whole box, and a packing does not depend
on this grid. A cell's number has a bit for each halving. Copies lie in the pool in blocks, axis by axis and then r.
"""

from typing import NamedTuple

import numpy as np

from ..common.pool import Cell, Pool, address, first_slot, take_slot
from ..contact.body import MARGIN
from ..machine.bits import rounded_down
from ..machine.compiler import Record, inline
from ..machine.lanes import FLOATS_A_LINE, WIDTH, Lanes, lesser, load, nearest_whole, prefetch, spread, sqrt

CELL = np.dtype([("block", "u4"), ("count", "i2"), ("room", "i2")])  # one that a sphere covers has no room
AXIS = np.dtype([("side", "i8"), ("width", "f8"), ("first", "i8")])
VISIT = np.dtype([("cell", "i8"), ("gap", "f8"), ("seen", "i8")])  # the square of its distance, and the copies tried
Visit = Record


class Space(NamedTuple):
    dimension: int
    axes: np.ndarray
    bits: np.ndarray  # from each axis's `first` on: what each place along it adds to a cell's number
    cells: np.ndarray
    pool: Pool


@inline
def first_float(space: Space, cell: Cell) -> int:
    return first_slot(cell) * (space.dimension + 1)


@inline
def cell_at(space: Space, points: np.ndarray, at: int) -> int:
    number = 0
    for k in range(space.dimension):
        number += space.bits[space.axes[k].first + int(points[at + k] * space.axes[k].side)]
    return number


@inline
def prefetch_copies(space: Space, cell: Cell, start: int, stop: int) -> None:
    fields = space.dimension + 1
    end = rounded_down(stop + WIDTH - 1, WIDTH) * fields + FLOATS_A_LINE // 2  # a block may begin in mid-line
    for at in range(start * fields, end, FLOATS_A_LINE):
        prefetch(space.pool.floats, first_float(space, cell) + at)


@inline
def _apart(a: Lanes, b: Lanes) -> Lanes:
    """Along one axis, to the nearest periodic image. No other can be met first."""
    return (a - b) - nearest_whole(a - b)


@inline
def gaps_in(space: Space, cell: Cell, start: int, stop: int, points: np.ndarray, at: int, bound: Lanes) -> Lanes:
    """The least distances, lane by lane, from a point to the surfaces of these copies; negative inside one."""
    floats, block_size = space.pool.floats, WIDTH * (space.dimension + 1)
    block = first_float(space, cell) + start // WIDTH * block_size
    for _ in range(rounded_down(start, WIDTH), stop, WIDTH):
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
    end = first + 1
    square = (radius + MARGIN) ** 2
    for k in range(space.dimension):
        # Each slab that the ball reaches along this axis repeats the visits that the earlier axes have listed.
        axis, listed = space.axes[k], end
        home = int(points[at + k] * axis.side)
        within = points[at + k] - home * axis.width
        lower = higher = 1  # how many slabs away the next one lies, on either side
        while lower + higher <= axis.side:
            down, up = within + (lower - 1) * axis.width, higher * axis.width - within
            gap = min(down, up) ** 2
            if not gap < square:
                break
            if down < up:
                place, lower = home - lower, lower + 1
            else:
                place, higher = home + higher, higher + 1
            place &= axis.side - 1  # wraps it into the box, whose side is a power of two
            change = space.bits[axis.first + place] - space.bits[axis.first + home]
            for earlier in range(first, listed):
                visit = visits[end]
                visit.cell, visit.gap, visit.seen = visits[earlier].cell + change, visits[earlier].gap + gap, 0
                end += visit.gap < square  # else the next one writes over it, which spares a branch
    return end


@inline
def append(space: Space, cell: Cell, points: np.ndarray, at: int, r: float) -> None:
    fields = space.dimension + 1
    target = address(take_slot(space.pool, cell, fields), fields)
    for k in range(space.dimension):
        space.pool.floats[target + WIDTH * k] = points[at + k]
    space.pool.floats[target + WIDTH * space.dimension] = r
