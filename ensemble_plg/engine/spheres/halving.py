"""Halving the cells along the next axis, which keeps the spheres in a cell bounded."""

from typing import NamedTuple

import numpy as np

from ..common.pool import (
    CHUNK,
    Cell,
    address,
    count_readers,
    empty_block,
    enlarged,
    first_slot,
    give_room,
    release,
    starting_pool,
)
from ..contact.body import MARGIN
from ..machine.bare import bare
from ..machine.bits import WORD, count_bits, low_bits, lowest_bit, without_lowest
from ..machine.compiler import as_int, inline, kernel
from ..machine.lanes import WIDTH, Lanes, below, greater, load, nearest_whole, spread
from ..machine.pages import borrow
from .cells import AXIS, CELL, Space, first_float, prefetch_copies

_SPARE_CHUNKS = 16
_CELLS_A_CALL = 1 << 16  # short calls keep Ctrl-C prompt
_CELLS_AHEAD = 3


class Halving(NamedTuple):
    parents: np.ndarray
    halvings: int  # that made the parents
    growth: float  # by which a cell's copies are likely to grow before the next halving
    centre: np.ndarray  # scratch: of a parent
    meets: np.ndarray  # scratch: for each word of its copies, which meet the lower half and which the upper
    readers: np.ndarray  # for each chunk, the parents in it that are still to be halved


def empty_space(dimension: int, slots: int) -> Space:
    """One cell, and a pool for about so many copies."""
    fields = dimension + 1
    cells = np.zeros(1, CELL)
    pool = starting_pool(borrow("copies", (slots + _SPARE_CHUNKS * CHUNK) * fields, float), fields, cells)
    return Space(dimension, *_axes(dimension, 0), cells, pool)


def with_larger_pool(space: Space) -> Space:
    return space._replace(pool=enlarged(space.pool, space.dimension + 1))


def halved(space: Space, growth: float) -> Space:
    """Each cell in two, with room for its copies to grow by this share."""
    parents, dimension = space.cells, space.dimension
    halvings = len(parents).bit_length() - 1
    meets, readers = np.empty(2 * CHUNK // WORD, np.int64), np.zeros(len(space.pool.free), int)
    work = Halving(parents, halvings, growth, np.empty(dimension), meets, readers)
    # Two arrays take turns, as the parents and as their halves.
    cells = borrow(f"spheres' cells {halvings % 2}", 2 * len(parents), CELL)[: 2 * len(parents)]
    space = Space(dimension, *_axes(dimension, halvings + 1), cells, space.pool)
    done = 0
    while done < len(parents):
        stop = min(done + _CELLS_A_CALL, len(parents))
        done = halve(space, work, done, stop)
        if done < stop:
            space = with_larger_pool(space)
    return space


def _axes(dimension: int, halvings: int) -> tuple[np.ndarray, np.ndarray]:
    """`Space.axes` and `Space.bits`. The axes take turns, and the first halving has a cell number's highest bit."""
    axes = np.empty(dimension, AXIS)
    bits: list[int] = []
    for k in range(dimension):
        places = [0]
        for halving in range(k, halvings, dimension):
            upper = 1 << (halvings - 1 - halving)
            places = [place + half for place in places for half in (0, upper)]
        axes[k] = len(places), 1 / len(places), len(bits)
        bits += places
    return axes, np.array(bits, np.int64)


@kernel
def halve(fine: Space, work: Halving, start: int, stop: int) -> int:
    """Parents from `start` up to `stop`, or until the pool runs short. Returns the next."""
    fine, work = bare(fine), bare(work)
    count_readers(fine.pool, work.parents, work.readers)
    for number in range(start, stop):
        if fine.pool.usage[0].free_chunks < 2:  # one for each half
            return number
        ahead = work.parents[min(number + _CELLS_AHEAD, len(work.parents) - 1)]
        prefetch_copies(fine, ahead, as_int(0), as_int(ahead.count))
        parent = work.parents[number]
        has_pore = _sort_into_halves(fine, work, number) if parent.room else (False, False)
        for half in range(2):
            cell = fine.cells[2 * number + half]
            cell.block = cell.count = cell.room = 0
            if has_pore[half]:
                _fill(fine, work, parent, cell, half)
        release(fine.pool, parent, work.readers)
    return stop


@inline
def _sort_into_halves(fine: Space, work: Halving, number: int) -> tuple[bool, bool]:
    """Note which copies meet each half. Returns for the lower and the upper whether no copy covers it."""
    cut = work.halvings % fine.dimension
    for k in range(fine.dimension):
        place = 0  # along this axis: the bits of the parent's number that its halvings gave
        for halving in range(k, work.halvings, fine.dimension):
            place = 2 * place + ((number >> (work.halvings - 1 - halving)) & 1)
        work.centre[k] = (place + 0.5) * fine.axes[k].width * (2 if k == cut else 1)

    floats, parent = fine.pool.floats, work.parents[number]
    block = first_float(fine, parent)
    shift = fine.axes[cut].width / 2  # from the parent's centre to a half's
    cover_lower = cover_upper = 0
    for word in range((parent.count + WORD - 1) // WORD):
        copies = min(WORD, parent.count - word * WORD)
        meet_lower = meet_upper = 0
        for bit in range(0, copies, WIDTH):
            near = far = spread(0.0)  # squares of the distances to a half's nearest and farthest points
            for k in range(fine.dimension):
                if k != cut:
                    offset = load(floats, block + WIDTH * k) - work.centre[k]
                    near, far = _with_axis(near, far, offset, fine.axes[k].width / 2)
            offset = load(floats, block + WIDTH * cut) - work.centre[cut]
            near_lower, far_lower = _with_axis(near, far, offset + shift, shift)
            near_upper, far_upper = _with_axis(near, far, offset - shift, shift)
            r = load(floats, block + WIDTH * fine.dimension)
            meet_lower |= below(near_lower, r * r) << bit
            meet_upper |= below(near_upper, r * r) << bit
            filled = low_bits(min(WIDTH, copies - bit))
            cover_lower |= below(far_lower, r * r) & filled
            cover_upper |= below(far_upper, r * r) & filled
            block += WIDTH * (fine.dimension + 1)
        work.meets[2 * word], work.meets[2 * word + 1] = meet_lower & low_bits(copies), meet_upper & low_bits(copies)
    return cover_lower == 0, cover_upper == 0


@inline
def _with_axis(near: Lanes, far: Lanes, offset: Lanes, half: float) -> tuple[Lanes, Lanes]:
    """The two squares with one more axis, along which the box has this half-width and lies at this offset."""
    apart = abs(offset - nearest_whole(offset))
    least, most = greater(apart - (half + MARGIN), 0.0), apart + (half + MARGIN)
    return near + least * least, far + most * most


@inline
def _fill(fine: Space, work: Halving, parent: Cell, cell: Cell, half: int) -> None:
    """Give one half its room, and the parent's copies that meet it."""
    floats, fields = fine.pool.floats, fine.dimension + 1
    words = (parent.count + WORD - 1) // WORD
    for word in range(words):
        cell.count += count_bits(work.meets[2 * word + half])
    slot = give_room(fine.pool, cell, int(cell.count * (1 + work.growth)))
    empty_block(floats, slot + cell.count, fields)
    for word in range(words):
        met = work.meets[2 * word + half]
        while met:
            source = address(first_slot(parent) + word * WORD + lowest_bit(met), fields)
            target = address(slot, fields)
            for k in range(0, WIDTH * fields, WIDTH):
                floats[target + k] = floats[source + k]
            met = without_lowest(met)
            slot += 1
