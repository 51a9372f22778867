"""Halving the cells along the next axis, which keeps the spheres in a cell bounded."""

from typing import Any, NamedTuple

import numpy as np

from ..contact.body import MARGIN
from ..plane.grid.blocks import address
from ..common.pool import CHUNK, allocate, empty_pool, enlarged, recount_chunks, release
from ..machine.bare import bare
from ..machine.bits import count_bits, lowest_bit
from ..machine.compiler import as_int, inline, kernel
from ..machine.lanes import WIDTH, below, greater, load, nearest_whole, spread, store
from ..machine.pages import borrow
from .cells import AXIS, CELL, Space, first_float, prefetch_copies

_FIRST_ROOM = 64
_SPARE_CHUNKS = 16
_CELLS_A_CALL = 1 << 16  # short calls keep Ctrl-C prompt
_CELLS_AHEAD = 3
_COPIES_A_WORD = 64


class Halving(NamedTuple):
    parents: np.ndarray
    halvings: int  # that made the parents
    growth: float  # by which a cell's copies are likely to grow before the next halving
    centre: np.ndarray  # scratch: of a parent
    meets: np.ndarray  # scratch: for each word of its copies, which meet the lower half and which the upper
    readers: np.ndarray  # for each chunk, the parents in it that are still to be halved


def empty_space(dimension: int, slots: int) -> Space:
    """One cell, and a pool for about so many copies."""
    pool = empty_pool(borrow("copies", (slots + _SPARE_CHUNKS * CHUNK) * (dimension + 1), float), dimension + 1)
    pool.usage[0] = CHUNK + _FIRST_ROOM, 2 * CHUNK, len(pool.free) - 2, _FIRST_ROOM
    return Space(dimension, *_axes(dimension, 0), np.array([(CHUNK // WIDTH, 0, _FIRST_ROOM)], CELL), pool)


def with_larger_pool(space: Space) -> Space:
    return space._replace(pool=enlarged(space.pool, space.dimension + 1))


def halved(space: Space, growth: float) -> Space:
    parents, dimension = space.cells, space.dimension
    halvings = len(parents).bit_length() - 1
    scratch = (
        np.empty(dimension),
        np.empty(2 * CHUNK // _COPIES_A_WORD, np.int64),
        np.empty(len(space.pool.free), np.int64),
    )
    work, done = Halving(parents, halvings, growth, *scratch), -1
    cells = borrow(f"spheres' cells {halvings % 2}", 2 * len(parents), CELL)[: 2 * len(parents)]
    space = Space(dimension, *_axes(dimension, halvings + 1), cells, space.pool)
    while done < len(parents):
        stop = min(done + _CELLS_A_CALL, len(parents))
        if (done := halve(space, work, done, stop)) < stop:
            space = with_larger_pool(space)
    return space


def _axes(dimension: int, halvings: int) -> tuple[np.ndarray, np.ndarray]:
    axes, bits = np.empty(dimension, AXIS), list[np.ndarray]()
    for k in range(dimension):
        own: np.ndarray = np.zeros(1, np.int64)
        for halving in range(k, halvings, dimension):
            own = (own[:, None] + [0, 1 << halvings - 1 - halving]).ravel()
        axes[k] = len(own), 1 / len(own), sum(map(len, bits))
        bits.append(own)
    return axes, np.concatenate(bits)


@kernel
def halve(fine: Space, work: Halving, start: int, stop: int) -> int:
    """Parents from `start` (-1 at first) up to `stop`, or until the pool runs short. Returns the next."""
    fine, work = bare(fine), bare(work)
    if start < 0:
        recount_chunks(fine.pool, work.parents, work.readers)
    for number in range(max(start, 0), stop):
        if fine.pool.usage[0].free_chunks < 2:
            return number
        ahead, parent = work.parents[min(number + _CELLS_AHEAD, len(work.parents) - 1)], work.parents[number]
        prefetch_copies(fine, ahead, as_int(0), as_int(ahead.count))
        covered = _sort_into_halves(fine, work, number) if parent.room else 3
        for half in range(2):
            cell = fine.cells[2 * number + half]
            cell.block = cell.count = cell.room = 0
            if not covered >> half & 1:
                _fill(fine, work, parent, cell, half)
        release(fine.pool, parent, work.readers)
    return stop


@inline
def _sort_into_halves(fine: Space, work: Halving, number: int) -> int:
    """Note which copies meet each half. Returns a bit for each half that one of them covers."""
    cut, floats, parent = work.halvings % fine.dimension, fine.pool.floats, work.parents[number]
    for k in range(fine.dimension):
        place = 0
        for halving in range(k, work.halvings, fine.dimension):
            place = 2 * place + (number >> work.halvings - 1 - halving & 1)
        work.centre[k] = (place + 0.5) * fine.axes[k].width * (2 if k == cut else 1)
    block, covered, reach = first_float(fine, parent), 0, fine.axes[cut].width / 2
    for word in range((parent.count + _COPIES_A_WORD - 1) // _COPIES_A_WORD):
        lower = upper = 0
        for shift in range(0, min(_COPIES_A_WORD, parent.count - word * _COPIES_A_WORD), WIDTH):
            near = far = spread(0.0)  # squares of the distances to a half's nearest and farthest points
            for k in range(fine.dimension):
                if k != cut:
                    near, far = _farther(
                        near, far, load(floats, block + WIDTH * k) - work.centre[k], fine.axes[k].width / 2
                    )
            along, r = (
                load(floats, block + WIDTH * cut) - work.centre[cut],
                load(floats, block + WIDTH * fine.dimension),
            )
            (near_low, far_low), (near_up, far_up) = (
                _farther(near, far, along + reach, reach),
                _farther(near, far, along - reach, reach),
            )
            lower, upper = lower | below(near_low, r * r) << shift, upper | below(near_up, r * r) << shift
            filled = (1 << min(WIDTH, parent.count - word * _COPIES_A_WORD - shift)) - 1
            covered |= (below(far_low, r * r) & filled != 0) | (below(far_up, r * r) & filled != 0) << 1
            block += WIDTH * (fine.dimension + 1)
        filled = ~(-2 << min(_COPIES_A_WORD, parent.count - word * _COPIES_A_WORD) - 1)
        work.meets[2 * word], work.meets[2 * word + 1] = lower & filled, upper & filled
    return covered


@inline
def _farther(near: Any, far: Any, offset: Any, half: float) -> tuple[Any, Any]:
    """With one more axis, along which the box has this half-width and lies at this offset."""
    apart = abs(offset - nearest_whole(offset))
    least, most = greater(apart - (half + MARGIN), 0.0), apart + (half + MARGIN)
    return near + least * least, far + most * most


@inline
def _fill(fine: Space, work: Halving, parent: Any, cell: Any, half: int) -> None:
    floats, fields, words = fine.pool.floats, fine.dimension + 1, (parent.count + _COPIES_A_WORD - 1) // _COPIES_A_WORD
    copies = 0
    for word in range(words):
        copies += count_bits(work.meets[2 * word + half])
    cell.count, cell.room = copies, (int(copies * (1 + work.growth)) + WIDTH) & -WIDTH
    slot = allocate(fine.pool, as_int(cell.room))
    cell.block = slot // WIDTH
    store(floats, (slot + copies & -WIDTH) * fields, spread(np.nan))
    for word in range(words):
        left = work.meets[2 * word + half]
        while left:
            source, target = (
                address(as_int(parent.block) * WIDTH + word * _COPIES_A_WORD + lowest_bit(left), fields),
                address(slot, fields),
            )
            for k in range(0, WIDTH * fields, WIDTH):
                floats[target + k] = floats[source + k]
            left &= left - 1
            slot += 1
