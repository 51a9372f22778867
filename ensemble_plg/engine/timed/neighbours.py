"""For each site, the others within one distance of it. Sites do not move, so these lists serve every packing."""

from typing import NamedTuple

import numpy as np

from ..machine.bare import bare
from ..machine.bits import count_bits
from ..machine.compiler import inline, kernel
from ..machine.lanes import WIDTH, below, load, spread, store
from ..machine.pages import reserve

_LONGEST_LIST, _LONGEST_ON_AVERAGE = 128, 32
_FARTHEST = 0.3  # so that only one image of a site is in reach
_KEY_BITS = 62
_LEAST_SQUARE, _TIE_BREAK = 1e-36, 2.0**-40  # the one fits in single precision, and the other is lost in it


class Rows(NamedTuple):
    """The sites and their images near the box, in rows at least as high as the distance, each from left to right."""

    x: np.ndarray
    y: np.ndarray
    sites: np.ndarray  # which one each is, in the order given
    is_image: np.ndarray
    keys: np.ndarray  # which rise: the row, and then x in steps
    row_length: int  # in steps
    reach: int  # likewise

    @classmethod
    def of(cls, x: np.ndarray, y: np.ndarray, distance: float) -> "Rows":
        count = len(x)
        x, y, sites = _with_images(x, y, np.arange(count), distance)
        y, x, sites = _with_images(y, x, sites, distance)
        # With its place in its last bits, a key needs only the fastest sort, and ties fall alike on every machine.
        place_bits = len(x).bit_length()
        row_length = 2 ** ((_KEY_BITS - place_bits) // 2)
        step = 4 / row_length  # a row has room for all that is in reach of its ends
        keys = ((y + 1) / (distance + step)).astype(np.int64) * row_length + ((x + 1) / step).astype(np.int64)
        keys = np.sort(keys << place_bits | np.arange(len(x)))
        order, reach = keys % (1 << place_bits), int(distance / step) + 1
        return cls(x[order], y[order], sites[order], order >= count, keys >> place_bits, row_length, reach)


def _with_images(along: np.ndarray, across: np.ndarray, sites: np.ndarray, distance: float) -> list[np.ndarray]:
    """Followed by their images that lie within the distance of the box, along one axis."""
    near_an_edge = np.flatnonzero(abs(along - 0.5) >= 0.5 - distance)
    images = along[near_an_edge] + np.where(along[near_an_edge] < 0.5, 1, -1)
    return [np.append(along, images), np.append(across, across[near_an_edge]), np.append(sites, sites[near_an_edge])]


class Found(NamedTuple):
    """Scratch, for the neighbours of one site."""

    numbers: np.ndarray
    squares: np.ndarray
    passed: np.ndarray  # for each of three rows, where its window begins


class Neighbours(NamedTuple):
    """Sites are numbered row by row here, so that neighbours lie close in memory."""

    distance: float
    numbers: np.ndarray  # of the sites, in the order given
    starts: np.ndarray  # of each one's list, and the end of the last
    lists: np.ndarray  # each has the nearest first
    squares: np.ndarray  # of their distances, in single precision

    @classmethod
    def of(cls, x: np.ndarray, y: np.ndarray, distance: float) -> "Neighbours":
        """In the periodic box. Where the sites are clumped, the distance is halved until the lists are short."""
        room = _LONGEST_ON_AVERAGE * len(x) + _LONGEST_LIST
        numbers, starts = np.empty(len(x), np.int32), np.zeros(len(x) + 1, np.int64)
        near = cls(min(distance, _FARTHEST), numbers, starts, reserve(room, np.int32), reserve(room, np.float32))
        while True:
            rows = Rows.of(x, y, near.distance)
            numbers[rows.sites[~rows.is_image]] = np.arange(len(x))
            found = Found(np.empty(_LONGEST_LIST, np.int32), np.empty(_LONGEST_LIST + WIDTH), np.zeros(3, np.int64))
            if fill_lists(near, rows, numbers[rows.sites], found):
                return near
            near = near._replace(distance=near.distance / 2)


@kernel
def fill_lists(near: Neighbours, rows: Rows, numbers: np.ndarray, found: Found) -> bool:
    """Whether they had room. A window slides along the row below, a site's own and the one above."""
    near, rows, numbers, found = bare(near), bare(rows), bare(numbers), bare(found)
    for own in range(len(rows.keys)):
        if rows.is_image[own]:
            continue
        x, y, length = rows.x[own], rows.y[own], 0
        for side in range(3):
            middle = rows.keys[own] + (side - 1) * rows.row_length
            other = found.passed[side]
            while other < len(rows.keys) and rows.keys[other] < middle - rows.reach:
                other += 1
            found.passed[side] = other
            while other < len(rows.keys) and rows.keys[other] <= middle + rows.reach and length < _LONGEST_LIST:
                square = (rows.x[other] - x) ** 2 + (rows.y[other] - y) ** 2
                found.numbers[length], found.squares[length] = numbers[other], square
                length += (square <= near.distance**2) & (other != own)  # a branch would often miss
                other += 1
        if length == _LONGEST_LIST or near.starts[numbers[own]] + length > len(near.lists):
            return False
        _list_by_distance(near, numbers[own], found, length)
    return True


@inline
def _list_by_distance(near: Neighbours, number: int, found: Found, length: int) -> None:
    """Each one's place is the count of the nearer ones, which takes no branch."""
    for k in range(length):
        found.squares[k] = np.float32(max(found.squares[k], _LEAST_SQUARE)) * (1 + k * _TIE_BREAK)
    store(found.squares, length, spread(np.inf))
    for k in range(length):
        place = near.starts[number]
        for others in range(0, length, WIDTH):
            place += count_bits(below(load(found.squares, others), found.squares[k]))
        near.lists[place], near.squares[place] = found.numbers[k], found.squares[k]
    near.starts[number + 1] = near.starts[number] + length
