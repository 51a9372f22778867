"""What the engine asks of a family of shapes, and the pieces that families share."""

from typing import Any, NamedTuple, Protocol

import numpy as np

from ..machine.compiler import callable_when_compiled, inline
from ..machine.lanes import WIDTH, Lanes, below, choose, lanes, least, lesser, load, lowest_bit, spread, store

# Tests against cells err on the safe side by this distance, which is far above any rounding.
MARGIN = 1e-13
BOUNDS_AT_ONCE = 64


class Body(NamedTuple):
    """One object, or four in lanes. (c, s) is its short axis."""

    x: Lanes
    y: Lanes
    r: Lanes
    c: Lanes
    s: Lanes


@callable_when_compiled
class Family(Protocol):
    """A square is given by its centre (x, y) and half its side."""

    @property
    def thickness(self) -> float:
        """About the radius of the largest disk in the object at r = 1."""

    def fields(self) -> int:
        """How many of a `Body`'s fields are worth storing."""

    def nearest(self, pool: np.ndarray, first: int, count: int, new: Body) -> float:
        """The size at which `new` touches one of these stored objects, or `new.r` if that is less.

        Not positive if its centre lies in one of them.
        """

    def extent(self, c: float, s: float) -> tuple[float, float]:
        """At least the half-width and half-height of the object at r = 1."""

    def clearance(self, old: Body, x: Lanes, y: Lanes, half: float) -> Lanes:
        """Negative if the object may meet the square."""

    def reaches(self, old: Body, x: float, y: float, half: float) -> bool:
        """A second look where `clearance` is negative: false only if the two do not meet."""

    def covers(self, old: Body, x: float, y: float, half: float) -> int:
        """The bits of some tiles of the square that lie wholly inside the object."""


@callable_when_compiled
class Pairwise(Protocol):
    """What `nearest_of_all` (only `contact`) and `nearest_by_bounds` build `nearest` from."""

    def contact(self, old: Body, new: Body) -> Lanes:
        """The size at which `new` touches `old`; or, if that is more than `new.r`, anything from `new.r` up."""

    def lower_bound(self, old: Body, new: Body) -> Lanes:
        """At most `contact`, and not positive if `old` contains the centre of `new`."""

    def contains(self, old: Body, x: float, y: float) -> bool:
        """Whether the point lies in the object."""


@inline
def rotate(x: Lanes, y: Lanes, c: Lanes, s: Lanes) -> tuple[Lanes, Lanes]:
    return x * c - y * s, x * s + y * c


@inline
def in_frame(body: Body, x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    """A point's place along the body's short and long axes."""
    dx, dy = x - body.x, y - body.y
    return dx * body.c + dy * body.s, dy * body.c - dx * body.s


@inline
def relative_axis(frame: Body, body: Body) -> tuple[Lanes, Lanes]:
    """The short axis of `body`, in the axes of `frame`."""
    return body.c * frame.c + body.s * frame.s, body.s * frame.c - body.c * frame.s


# The pool holds objects in blocks of WIDTH, field by field, so that a field loads as lanes.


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
def blank_from(pool: np.ndarray, slot: int, fields: int) -> None:
    """Empty the block from this slot on. An empty slot has x = NaN, which loses every comparison."""
    at = (slot & -WIDTH) * fields
    store(pool, at, load(pool, at) + choose(lanes(0.0, 1.0, 2.0, 3.0), slot & (WIDTH - 1), 0.0, np.nan))


@inline
def first_lanes(count: int, values: Lanes) -> Lanes:
    """`values` in the first `count` lanes, and infinity in the rest."""
    return choose(lanes(0.0, 1.0, 2.0, 3.0), count, values, np.inf)


def nearest_of_all(self: Any, pool: np.ndarray, first: int, count: int, new: Body) -> float:
    """`nearest` for a family whose `contact` is a formula that works in lanes."""
    sizes = spread(new.r)
    done = 0
    while done < count:
        old = read_block(pool, first + done, self.fields())
        sizes = lesser(self.contact(old, new), sizes)
        done += WIDTH
    return least(sizes)


def nearest_by_bounds(self: Any, pool: np.ndarray, first: int, count: int, new: Body) -> float:
    """`nearest` for a family whose `contact` is costly: try objects in the order of a `lower_bound`."""
    best, bounds = new.r, self.bounds
    for start in range(first, first + count, BOUNDS_AT_ONCE):
        batch = min(BOUNDS_AT_ONCE, first + count - start)
        close = 0
        for k in range(0, batch, WIDTH):
            bound = first_lanes(batch - k, self.lower_bound(read_block(pool, start + k, self.fields()), new))
            store(bounds, k, bound)
            close |= below(bound, MARGIN) << k
        while close:
            if self.contains(read_body(pool, start + lowest_bit(close), self.fields()), new.x, new.y):
                return -1.0
            close &= close - 1
        while True:
            k = take_least(bounds, batch, best)
            if k < 0:
                break
            old = read_body(pool, start + k, self.fields())
            best = lesser(best, self.contact(old, Body(new.x, new.y, best, new.c, new.s)))
    return best


@inline
def take_least(bounds: np.ndarray, count: int, limit: float) -> int:
    """Strike out the least of `bounds` and give its index; -1 if none is below `limit`."""
    lowest, where = spread(limit), spread(np.inf)
    for k in range(0, count, WIDTH):
        values = load(bounds, k)
        where = choose(values, lowest, lanes(0.0, 1.0, 2.0, 3.0) + k, where)
        lowest = lesser(values, lowest)
    bottom = least(lowest)
    if not bottom < limit:
        return -1
    index = int(least(choose(bottom, lowest, np.inf, where)))
    bounds[index] = np.inf
    return index
