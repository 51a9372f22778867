"""Bounding a batch of seeds by polygons.

One contact alone is a chain of steps that each wait for the last, with branches that cannot be foreseen. Here many
pairs of a seed and a copy go down the old polygon's sieve together, a level at a time, as flat lists. Each level lowers
the seeds' sizes to its upper bounds, and passes on only what may still be nearer. The sides that are left give the
exact sizes, which are those of `contact`, bit for bit.
"""

from typing import NamedTuple, Protocol, Self

import numpy as np

from ...contact.body import MARGIN, Body
from ...contact.circle_gauges import place_by_sum
from ...contact.sectors import sector_of
from ...contact.sides import SidedBySectors, seen_from, side_bounds, side_of
from ...contact.sieve import Sieve, circles_of
from ...machine.bits import count_bits
from ...machine.compiler import Record, as_int, inline, routine
from ...machine.lanes import (
    WIDTH,
    below,
    choose,
    gather_stored,
    greater,
    least,
    load,
    store,
    store_places,
    store_wanted,
)
from ..grid.blocks import read_body
from ..grid.cells import PoreGrid
from ..grid.codes import lane_of_bound, node_of_task, owner_of_bound, pair_of_task, task_of
from .batch import BATCH, SeedBatch, body_of
from .picking import (
    PickingFamily,
    bound_blocks,
    copy_picked,
    lower,
    pick_copies,
    read_sizes,
    reject_if_covered,
    seed_picked,
    slot_picked,
    write_sizes,
)
from .visiting import Round, list_blocks, visit_by_cells

MOST_PAIRS, MOST_TASKS, MOST_SIDES = 256, 4096, 256  # at once

TOUCH = np.dtype([(name, "f8") for name in ("x", "y", "size")])  # a copy, seen from the seed, and their contact
PAIR = np.dtype([*((name, "f8") for name in "xyrcs"), ("seed", "i8"), ("slot", "i8")])  # the copy, seen from the seed

SIDE = np.dtype(
    [
        *((name, "f8") for name in ("x", "y", "dx", "dy")),  # seen from the seed
        ("bound", "f8"),  # at most its contact
        *((name, "i8") for name in ("first", "last")),  # the seed's sectors that hold its end and its start
        ("pair", "i8"),
    ]
)

# Of a task's four circles: their places in the gauges' tables, and |x| + |y| of their centres, rounded up.
CIRCLES = np.dtype([("sums", "f8", WIDTH), ("places", "i4", WIDTH)])

_visit_in_order = routine(visit_by_cells)


class Lists(NamedTuple):
    are_aligned: bool  # the objects; the lists are then not used
    touched: np.ndarray  # the TOUCH that gave each seed its size, to pass over when another cell holds that copy too
    pairs: np.ndarray  # PAIR records
    tasks: np.ndarray
    task_bounds: np.ndarray  # lanes for each of them
    circles: np.ndarray  # a CIRCLES record for each of them
    passed: np.ndarray  # what is left of those lanes
    sides: np.ndarray  # SIDE records

    @classmethod
    def empty(cls, are_aligned: bool) -> Self:
        return cls(
            are_aligned=are_aligned,
            touched=np.full(BATCH, np.nan, TOUCH),
            pairs=np.empty(MOST_PAIRS, PAIR),
            tasks=np.empty(MOST_TASKS, np.int64),
            task_bounds=np.empty(WIDTH * MOST_TASKS),
            circles=np.empty(MOST_TASKS, CIRCLES),
            sides=np.empty(MOST_SIDES, SIDE),
            passed=np.empty(WIDTH * MOST_TASKS, np.int64),
        )


class SievedFamily(PickingFamily, SidedBySectors, Protocol):
    @property
    def sieve(self) -> Sieve: ...

    @property
    def lists(self) -> Lists: ...


def visit_by_sifting(self: SievedFamily, grid: PoreGrid, batch: SeedBatch, work: Round) -> None:
    """`visit` for polygons."""
    if self.lists.are_aligned:
        # Flush neighbours tie but for rounding, and the last bit goes to the first tried. That order is frozen.
        _visit_in_order(self, grid, batch, work)
        return
    floats, picks, lists = grid.pool.floats, self.picks, self.lists
    read_sizes(picks, batch, work)
    listed = as_int(0)
    while listed < work.total:
        listed, blocks = list_blocks(grid, work, listed, batch.trials, self.fields())
        bound_blocks(self, floats, batch, blocks)
        for are_nearest in (True, False):
            picked = pick_copies(picks, batch, blocks, are_nearest)
            if are_nearest:
                for k in range(picked):
                    reject_if_covered(self, floats, batch, picks.picked[k])
            for start in range(0, picked, len(lists.pairs)):
                count = _pair_up(self, floats, batch, start, min(start + len(lists.pairs), picked))
                count = _go_down(self, floats, batch.seeds, count)
                _touch_sides(self, floats, batch.seeds, _bound_sides(self, count))
    write_sizes(picks, batch, work)


@inline
def _pair_up(family: SievedFamily, floats: np.ndarray, batch: SeedBatch, start: int, stop: int) -> int:
    """List a task at the root for each of these picked copies, unless its seed is rejected. Returns how many."""
    lists = family.lists
    count = as_int(0)
    for k in range(stop - start):
        place, pair = family.picks.picked[start + k], lists.pairs[k]
        number, old = seed_picked(batch, place), copy_picked(family, floats, batch, place)
        pair.x, pair.y, pair.r, pair.c, pair.s, _ = seen_from(body_of(batch.seeds[number], np.inf), old)
        pair.seed, pair.slot = number, slot_picked(batch, place)
        lists.tasks[count] = task_of(0, k)
        touched = lists.touched[number]
        is_new = (touched.x != pair.x) | (touched.y != pair.y) | (family.picks.sizes[number] > touched.size)
        count += is_new & (family.picks.sizes[number] > 0)
    return count


@routine
def _go_down(family: SievedFamily, floats: np.ndarray, seeds: np.ndarray, count: int) -> int:
    """Replace the tasks by their children that are within reach, down to the leaves. Returns how many those are."""
    lists, sieve = family.lists, family.sieve
    for level in range(sieve.levels + 1):
        _bound_circles(family, count)
        if level == sieve.levels:
            break
        passed = as_int(0)
        for k in range(count):
            number, first_child = pair_of_task(lists.tasks[k]), WIDTH * node_of_task(lists.tasks[k]) + 1
            wanted = below(load(lists.task_bounds, WIDTH * k), family.picks.sizes[lists.pairs[number].seed])
            store_wanted(lists.passed, passed, task_of(first_child, number), task_of(1, 0), wanted)
            passed += count_bits(wanted)
        count = min(passed, len(lists.tasks))
        for k in range(count):
            lists.tasks[k] = lists.passed[k]
        for k in range(count, passed):  # there is no room for these
            _touch_alone(family, floats, seeds, lists.pairs[pair_of_task(lists.passed[k])])
    return count


@inline
def _bound_circles(family: SievedFamily, count: int) -> None:
    """From below and from above. It takes two loops, since the processor overlaps the turns of a short one."""
    lists, sieve = family.lists, family.sieve
    for k in range(count):
        task, circles = lists.tasks[k], lists.circles[k]
        x, y, radius = circles_of(sieve, _seen(lists.pairs[pair_of_task(task)]), node_of_task(task))
        store_places(circles.places, 0, place_by_sum(x, y, radius))
        store(circles.sums, 0, choose(0.0, radius, abs(x) + abs(y) + MARGIN, np.inf))  # infinite if there is no circle
    for k in range(count):
        circles = lists.circles[k]
        least_sizes = gather_stored(circles.places, 0, sieve.circle_gauges) * (load(circles.sums, 0) - 2 * MARGIN)
        most_sizes = gather_stored(circles.places, 0, sieve.centre_gauges) * load(circles.sums, 0)
        store(lists.task_bounds, WIDTH * k, least_sizes)
        lower(family.picks.sizes, lists.pairs[pair_of_task(lists.tasks[k])].seed, least(most_sizes))


@routine
def _bound_sides(family: SievedFamily, leaves: int) -> int:
    """List in `passed` the places in `task_bounds` of the sides that face their seed within reach. Returns how many."""
    lists = family.lists
    for k in range(leaves):
        pair = lists.pairs[pair_of_task(lists.tasks[k])]
        bounds = side_bounds(family, _seen(pair), _first_side(family, lists.tasks[k]))
        store(lists.task_bounds, WIDTH * k, greater(load(lists.task_bounds, WIDTH * k), bounds))
    passed = as_int(0)
    for k in range(leaves):
        wanted = below(load(lists.task_bounds, WIDTH * k), _reach(family, lists.pairs[pair_of_task(lists.tasks[k])]))
        store_wanted(lists.passed, passed, WIDTH * k, 1, wanted)
        passed += count_bits(wanted)
    return passed


@routine
def _touch_sides(family: SievedFamily, floats: np.ndarray, seeds: np.ndarray, sides: int) -> None:
    for start in range(0, sides, len(family.lists.sides)):
        count = min(len(family.lists.sides), sides - start)
        _look_up_sides(family, start, count)
        _touch_listed_sides(family, floats, seeds, count)


@inline
def _look_up_sides(family: SievedFamily, start: int, count: int) -> None:
    """This has a loop of its own, in which no branch holds up the next side."""
    lists = family.lists
    for k in range(count):
        place, side = lists.passed[start + k], lists.sides[k]
        task = lists.tasks[owner_of_bound(place)]
        side.pair, side.bound = pair_of_task(task), lists.task_bounds[place]
        number = _first_side(family, task) + lane_of_bound(place)
        x, y, dx, dy = side_of(family.sides, number, _seen(lists.pairs[side.pair]))
        side.x, side.y, side.dx, side.dy = x, y, dx, dy
        side.first, side.last = sector_of(family, x + dx, y + dy), sector_of(family, x, y)


@inline
def _touch_listed_sides(family: SievedFamily, floats: np.ndarray, seeds: np.ndarray, count: int) -> None:
    lists = family.lists
    for k in range(count):
        side = lists.sides[k]
        pair = lists.pairs[side.pair]
        size = family.least_gauge_between(side.first, side.last, side.x, side.y, side.dx, side.dy)
        if size < side.bound:  # only by rounding; whether `contact` tries this side depends on its order
            _touch_alone(family, floats, seeds, pair)
            continue
        touched, known = lists.touched[pair.seed], family.picks.sizes[pair.seed]
        touched.x, touched.y = choose(size, known, pair.x, touched.x), choose(size, known, pair.y, touched.y)
        touched.size = choose(size, known, size, touched.size)
        lower(family.picks.sizes, pair.seed, size)


@routine
def _touch_alone(family: SievedFamily, floats: np.ndarray, seeds: np.ndarray, pair: Record) -> None:
    old, new = read_body(floats, pair.slot, family.fields()), body_of(seeds[pair.seed], _reach(family, pair))
    lower(family.picks.sizes, pair.seed, family.contact(old, new))


@inline
def _reach(family: SievedFamily, pair: Record) -> float:
    """The seed's size so far, and far more than rounding could put a side's bound above its contact."""
    return family.picks.sizes[pair.seed] + MARGIN / family.thickness


@inline
def _first_side(family: SievedFamily, task: int) -> int:
    return WIDTH * (node_of_task(task) - family.sieve.first_leaf)


@inline
def _seen(pair: Record) -> Body:
    return Body(pair.x, pair.y, pair.r, pair.c, pair.s, as_int(0))
