"""The pool's layout: objects in blocks of WIDTH, field by field, so that a field loads as lanes."""

import numpy as np

from ...contact.body import Body
from ...machine.compiler import inline
from ...machine.lanes import WIDTH, load, prefetch, spread, store


@inline
def address(slot: int, fields: int) -> int:
    return (slot & -WIDTH) * fields + (slot & (WIDTH - 1))


@inline
def read_block(pool: np.ndarray, slot: int, fields: int) -> Body:
    at = slot * fields
    x, y, r = load(pool, at), load(pool, at + WIDTH), load(pool, at + 2 * WIDTH)
    if fields == 3:
        return Body(x, y, r, spread(1.0), spread(0.0))
    return Body(x, y, r, load(pool, at + 3 * WIDTH), load(pool, at + 4 * WIDTH))


@inline
def read_body(pool: np.ndarray, slot: int, fields: int) -> Body:
    at = address(slot, fields)
    x, y, r = pool[at], pool[at + WIDTH], pool[at + 2 * WIDTH]
    if fields == 3:
        return Body(x, y, r, 1.0, 0.0)
    return Body(x, y, r, pool[at + 3 * WIDTH], pool[at + 4 * WIDTH])


@inline
def write_body(pool: np.ndarray, slot: int, fields: int, body: Body) -> None:
    at = address(slot, fields)
    pool[at], pool[at + WIDTH], pool[at + 2 * WIDTH] = body.x, body.y, body.r
    if fields > 3:
        pool[at + 3 * WIDTH], pool[at + 4 * WIDTH] = body.c, body.s


@inline
def copy_body(pool: np.ndarray, source: int, target: int, fields: int) -> None:
    write_body(pool, target, fields, read_body(pool, source, fields))


@inline
def empty_block(pool: np.ndarray, slot: int, fields: int) -> None:
    """The one that holds this slot. An empty slot has x = NaN, which loses every comparison."""
    store(pool, (slot & -WIDTH) * fields, spread(np.nan))


@inline
def prefetch_block(pool: np.ndarray, slot: int, fields: int) -> None:
    prefetch(pool, slot * fields)
    prefetch(pool, slot * fields + 8)
    if fields > 3:
        prefetch(pool, slot * fields + 16)
