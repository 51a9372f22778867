"""The two ways to find the nearest of a cell's objects."""

from typing import Protocol

import numpy as np

from ...contact.body import MARGIN, Body, resized
from ...contact.shape import CostlyShape, Shape
from ...machine.bits import WORD, lowest_bit, without_lowest
from ...machine.compiler import callable_when_compiled
from ...machine.lanes import WIDTH, Lanes, below, least, lesser, spread, store
from ...machine.ranking import first_lanes, take_least
from .blocks import read_block, read_body

BOUNDS_AT_ONCE = WORD


@callable_when_compiled
class Family(Shape, Protocol):
    """A shape as the grid needs it. `families.py` makes one from the formulas."""

    def fields(self) -> int:
        """How many of a `Body`'s fields are worth storing."""

    def nearest(self, pool: np.ndarray, first: int, count: int, new: Body) -> float:
        """The size at which `new` touches one of these stored objects, or `new.r` if that is less.

        Not positive if its centre lies in one of them.
        """

    def touch(self, old: Body, new: Body) -> float:
        """As `nearest`, for one object that is not in the pool."""

    def lower_bound(self, old: Body, new: Body) -> Lanes:
        """At most `touch`, for four old objects at once."""

    def may_hide(self, old: Body, x: float, y: float) -> bool:
        """Whether the point lies in the object, for a family whose formula holds only outside; else false."""

    def is_closed_form(self) -> bool:
        """Whether a contact is one formula, which gives the same bits however the search comes to it.

        Other families must keep to one way of searching, since their packings are frozen to the last bit.
        """

    def common_factor(self, old: Body, new: Body) -> float:
        """By which both must grow to touch, for a closed form."""


class FormulaFamily(Family, Protocol):
    """One whose `contact` works in lanes."""

    @property
    def circumradius(self) -> float: ...


class CostlyFamily(Family, CostlyShape, Protocol):
    @property
    def scratch(self) -> np.ndarray:
        """For BOUNDS_AT_ONCE floats."""


# The functions below become methods of families, in `families.py`.


def touch_by_formula(self: FormulaFamily, old: Body, new: Body) -> float:
    block = Body(spread(old.x), spread(old.y), spread(old.r), spread(old.c), spread(old.s), spread(old.species))
    return least(self.contact(block, new))


def bound_by_formula(self: FormulaFamily, old: Body, new: Body) -> Lanes:
    return self.contact(old, new)


def touch_from_outside(self: CostlyFamily, old: Body, new: Body) -> float:
    return 0.0 if self.contains(old, new.x, new.y) else self.contact(old, new)


def hides_inside(self: CostlyFamily, old: Body, x: float, y: float) -> bool:
    return self.contains(old, x, y)


def nearest_of_all(self: FormulaFamily, pool: np.ndarray, first: int, count: int, new: Body) -> float:
    """`nearest` for a family whose `contact` is a formula that works in lanes."""
    sizes = spread(new.r)
    done = 0
    while done < count:
        old = read_block(pool, first + done, self.fields())
        sizes = lesser(self.contact(old, new), sizes)
        done += WIDTH
    return least(sizes)


def nearest_by_bounds(self: CostlyFamily, pool: np.ndarray, first: int, count: int, new: Body) -> float:
    """`nearest` for a family whose `contact` is costly: try objects in the order of a `lower_bound`."""
    best, bounds = new.r, self.scratch
    for start in range(first, first + count, BOUNDS_AT_ONCE):
        some = min(BOUNDS_AT_ONCE, first + count - start)
        close = 0  # a bit for each object that may hold the seed
        for k in range(0, some, WIDTH):
            bound = first_lanes(some - k, self.lower_bound(read_block(pool, start + k, self.fields()), new))
            store(bounds, k, bound)
            close |= below(bound, MARGIN) << k
        while close:
            if self.contains(read_body(pool, start + lowest_bit(close), self.fields()), new.x, new.y):
                return -1.0
            close = without_lowest(close)
        while True:
            k = take_least(bounds, some, best)
            if k < 0:
                break
            old = read_body(pool, start + k, self.fields())
            best = lesser(best, self.contact(old, resized(new, best)))
    return best
