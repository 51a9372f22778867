"""Bodies in the pool, one at a time or a block at a time."""

import numpy as np

from ...common.pool import address
from ...contact.body import Body
from ...machine.compiler import as_int, inline
from ...machine.lanes import FLOATS_A_LINE, WIDTH, load, prefetch, spread

DISK_FIELDS = 3  # x, y and r
TURNED_FIELDS = 5  # and the axis, c and s
MIXED_FIELDS = 6  # and the species


@inline
def read_block(pool: np.ndarray, slot: int, fields: int) -> Body:
    at = slot * fields
    x, y, r = load(pool, at), load(pool, at + WIDTH), load(pool, at + 2 * WIDTH)
    if fields == DISK_FIELDS:
        return Body(x, y, r, spread(1.0), spread(0.0), spread(0.0))
    species = load(pool, at + 5 * WIDTH) if fields == MIXED_FIELDS else spread(0.0)
    return Body(x, y, r, load(pool, at + 3 * WIDTH), load(pool, at + 4 * WIDTH), species)


@inline
def read_body(pool: np.ndarray, slot: int, fields: int) -> Body:
    at = address(slot, fields)
    x, y, r = pool[at], pool[at + WIDTH], pool[at + 2 * WIDTH]
    if fields == DISK_FIELDS:
        return Body(x, y, r, 1.0, 0.0, as_int(0))
    species = as_int(pool[at + 5 * WIDTH] if fields == MIXED_FIELDS else 0.0)
    return Body(x, y, r, pool[at + 3 * WIDTH], pool[at + 4 * WIDTH], species)


@inline
def write_body(pool: np.ndarray, slot: int, fields: int, body: Body) -> None:
    at = address(slot, fields)
    pool[at], pool[at + WIDTH], pool[at + 2 * WIDTH] = body.x, body.y, body.r
    if fields > DISK_FIELDS:
        pool[at + 3 * WIDTH], pool[at + 4 * WIDTH] = body.c, body.s
    if fields == MIXED_FIELDS:
        pool[at + 5 * WIDTH] = body.species


@inline
def prefetch_block(pool: np.ndarray, slot: int, fields: int) -> None:
    prefetch(pool, slot * fields)
    prefetch(pool, slot * fields + FLOATS_A_LINE)
    if fields > DISK_FIELDS:
        prefetch(pool, slot * fields + 2 * FLOATS_A_LINE)
