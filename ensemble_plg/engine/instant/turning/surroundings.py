"""All that may stop one seed, at whatever angle: its neighbours, and those of their sides that face it."""

from typing import NamedTuple, Self

import numpy as np

from ...common.pool import first_slot
from ...contact.body import MARGIN, Body, rotate
from ...contact.mixed_pairs import path_of
from ...contact.mixed_tables import ELLIPSE, Tables
from ...machine.bits import low_bits, lowest_bit, without_lowest
from ...machine.compiler import as_int, inline, routine
from ...machine.lanes import WIDTH, below, greater, lane, load, spread, store
from ...machine.pages import reserve
from ...plane.grid.blocks import MIXED_FIELDS, read_block, read_body, write_body
from ...plane.grid.cells import PoreGrid, find_cell, image_for, span_of
from ...plane.grid.nearest import Family
from ...plane.walls.link import may_meet_walls

MOST_NEIGHBOURS, MOST_SIDES = 1 << 17, 1 << 18  # only needles come near these, and unused pages take no memory
_KEYS = 1 << 14

FOUND = np.dtype(
    [
        ("limit", "f8"),  # nothing is missing that the seed could reach up to this size
        ("farthest", "f8"),  # nothing listed reaches farther from the seed; infinite if the lists had too little room
        ("neighbours", "i8"),
        ("sides", "i8"),
        ("has_walls", "i8"),
    ]
)


class Surroundings(NamedTuple):
    """Places are seen from the seed, along the axes of the box."""

    found: np.ndarray  # one FOUND record
    neighbours: np.ndarray  # in blocks, as in the pool
    place_by_key: np.ndarray  # among those, of the last one with each key
    x: np.ndarray  # each side's start
    y: np.ndarray
    dx: np.ndarray  # and its step
    dy: np.ndarray

    @classmethod
    def empty(cls) -> Self:
        neighbours = reserve(MOST_NEIGHBOURS * MIXED_FIELDS, float), np.zeros(_KEYS, np.int32)
        sides = reserve(4 * (MOST_SIDES + 2 * WIDTH), float).reshape(4, -1)
        return cls._make([np.zeros(1, FOUND), *neighbours, *sides])


@inline
def neighbour(around: Surroundings, k: int) -> Body:
    return read_body(around.neighbours, k, as_int(MIXED_FIELDS))


@inline
def four_neighbours(around: Surroundings, first: int) -> Body:
    return read_block(around.neighbours, first, as_int(MIXED_FIELDS))


@routine
def survey(family: Family, grid: PoreGrid, tables: Tables, around: Surroundings, seed: Body) -> None:
    """List all that the seed could reach up to its size."""
    found, reach = around.found[0], seed.r * tables.forms[seed.species].circumradius + MARGIN
    found.limit, found.neighbours, found.sides = seed.r, 0, 0
    found.has_walls = may_meet_walls(grid, seed)
    found.farthest = 1.0 if found.has_walls else reach
    span = span_of(grid.side, seed.x, seed.y, reach, reach)
    for j in range(span.low, span.high + 1):
        for i in range(span.left, span.right + 1):
            number = find_cell(grid, i, j)
            if number < 0:
                continue
            cell = grid.cells[number]
            image = image_for(cell, i, j, grid.side, seed)
            for first in range(first_slot(cell), first_slot(cell) + cell.count, WIDTH):
                block = read_block(grid.pool.floats, first, family.fields())
                close = below(family.clearance(block, image.x, image.y, reach), 0.0)
                close &= low_bits(min(first_slot(cell) + cell.count - first, WIDTH))
                while close:
                    old = read_body(grid.pool.floats, first + lowest_bit(close), family.fields())
                    seen = Body(old.x - image.x, old.y - image.y, old.r, old.c, old.s, old.species)
                    _add(tables, around, seen, reach)
                    close = without_lowest(close)
    store(around.x, found.sides, spread(np.nan))  # which loses every comparison


@inline
def _add(tables: Tables, around: Surroundings, old: Body, reach: float) -> None:
    found, form = around.found[0], tables.forms[old.species]
    # It may have come from another cell. The last bits of x are random, and to list one twice only costs time.
    key = int(old.x * 2.0**52) & (_KEYS - 1)
    twin = neighbour(around, as_int(around.place_by_key[key]))
    if (around.place_by_key[key] < found.neighbours) & (twin.x == old.x) & (twin.y == old.y):
        return
    if found.neighbours * MIXED_FIELDS == len(around.neighbours):
        found.farthest = np.inf
        return
    around.place_by_key[key] = found.neighbours
    write_body(around.neighbours, found.neighbours, as_int(MIXED_FIELDS), old)
    found.neighbours += 1
    found.farthest = greater(found.farthest, abs(old.x) + abs(old.y) + old.r * form.circumradius)
    if form.kind != ELLIPSE:
        _add_sides(tables, around, old, reach)


@inline
def _add_sides(tables: Tables, around: Surroundings, old: Body, reach: float) -> None:
    found, path = around.found[0], path_of(tables, tables.forms[old.species])
    c, s = old.c * old.r, old.s * old.r
    for first in range(0, len(path.x) - 1, WIDTH):
        if found.sides + 2 * WIDTH > len(around.x):
            found.farthest = np.inf
            return
        x, y = rotate(load(path.x, first), load(path.y, first), c, s)
        dx, dy = path.steps(first)
        dx, dy = rotate(dx, dy, c, s)
        x, y = x + old.x, y + old.y
        # Both of these are times the side's length.
        facing = y * dx - x * dy
        ahead = greater(greater(x * dx + y * dy, 0.0), 0.0 - ((x + dx) * dx + (y + dy) * dy))
        close = below(0.0, facing) & below(facing * facing + ahead * ahead, (dx * dx + dy * dy) * (reach * reach))
        count = found.sides
        for k in range(WIDTH):  # each is written, and stays only if it is close
            around.x[count], around.y[count] = lane(x, k), lane(y, k)
            around.dx[count], around.dy[count] = lane(dx, k), lane(dy, k)
            count += (close >> k) & 1
        found.sides = count
