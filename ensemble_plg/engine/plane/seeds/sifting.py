"""Bounding a batch of seeds by polygons.

One contact alone is a chain of steps that each wait for the last, with branches that cannot be foreseen. Here many
pairs of a seed and a copy go down the old polygon's sieve together, a level at a time, as flat lists. Each level lowers
the seeds' sizes to its upper bounds, and passes on only what may still be nearer. The sides that are left give the
exact sizes, which are those of `contact`, bit for bit.
"""

from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np

from ...contact.body import MARGIN, Body
from ...contact.circle_gauges import place_in_tables
from ...contact.sides import seen_from, side_bounds, side_of
from ...contact.sieve import circles_of
from ...machine.bits import count_bits
from ...machine.compiler import Record, as_int, inline, routine
from ...machine.lanes import (
    WIDTH,
    below,
    choose,
    gather_stored,
    greater,
    least,
    lesser,
    load,
    spread,
    sqrt,
    store,
    store_places,
    store_wanted,
)
from ..grid.blocks import prefetch_block, read_block, read_body
from ..grid.cells import PoreGrid
from ..grid.codes import (
    lane_of_bound,
    node_of_task,
    pair_of_task,
    seed_tried,
    slot_tried,
    task_of,
    task_of_bound,
    trial_of,
    visitor,
)
from .batch import BATCH, TRIAL_ROOM, SeedBatch, body_of
from .visiting import BLOCKS_AHEAD, Round, list_blocks

MOST_PAIRS, MOST_TASKS = 256, 4096  # at once

SievedFamily: TypeAlias = Any  # a `CostlyShape` with `sides`, a `least_gauge`, a `sieve` and `lists`

PAIR = np.dtype([*((name, "f8") for name in "xyrcs"), ("seed", "i8"), ("slot", "i8")])  # the copy, seen from the seed

# Of a task's four circles: their places in the gauges' tables, and what to multiply the two tables' values by.
CIRCLES = np.dtype([("distances", "f8", WIDTH), ("norms", "f8", WIDTH), ("places", "i4", WIDTH)])


class Lists(NamedTuple):
    sizes: np.ndarray  # that each seed cannot pass
    touched: np.ndarray  # the PAIR that gave each seed its size, so that a copy in a neighbouring cell is passed over
    least_bounds: np.ndarray  # of each seed, over the copies
    block_bounds: np.ndarray  # lanes for each of the batch's trials
    picked: np.ndarray  # trials, each of a single copy
    pairs: np.ndarray  # PAIR records
    tasks: np.ndarray
    task_bounds: np.ndarray  # lanes for each of them
    circles: np.ndarray  # a CIRCLES record for each of them
    passed: np.ndarray  # what is left of those lanes

    @classmethod
    def empty(cls) -> Self:
        return cls(
            sizes=np.empty(BATCH),
            touched=np.full(BATCH, np.nan).astype([("x", "f8"), ("y", "f8")]),
            least_bounds=np.empty(BATCH),
            block_bounds=np.empty(WIDTH * TRIAL_ROOM),
            picked=np.empty(WIDTH * TRIAL_ROOM, np.int64),
            pairs=np.empty(MOST_PAIRS, PAIR),
            tasks=np.empty(MOST_TASKS, np.int64),
            task_bounds=np.empty(WIDTH * MOST_TASKS),
            circles=np.empty(MOST_TASKS, CIRCLES),
            passed=np.empty(WIDTH * MOST_TASKS, np.int64),
        )


def visit_by_sifting(self: SievedFamily, grid: PoreGrid, batch: SeedBatch, work: Round) -> None:
    """`visit` for polygons. Each seed's nearest copies go first, since their contact rules out most of the others."""
    floats, lists = grid.pool.floats, self.lists
    for k in range(work.total):
        number = visitor(work.visits[k])
        lists.sizes[number], lists.least_bounds[number] = least(load(batch.seeds[number].sizes, 0)), np.inf
    listed = as_int(0)
    while listed < work.total:
        listed, blocks = list_blocks(grid, work, listed, batch.trials, self.fields())
        _bound_blocks(self, floats, batch, blocks)
        for are_nearest in (True, False):
            picked = _pick_copies(lists, batch.trials.listed, blocks, are_nearest)
            if are_nearest:
                _reject_covered(self, floats, batch.seeds, picked)
            for start in range(0, picked, len(lists.pairs)):
                count = _pair_up(self, floats, batch.seeds, start, min(start + len(lists.pairs), picked))
                count = _go_down(self, floats, batch.seeds, count)
                _touch_sides(self, floats, batch.seeds, _bound_sides(self, count))
    for k in range(work.total):
        number = visitor(work.visits[k])
        store(batch.seeds[number].sizes, 0, spread(lists.sizes[number]))


@inline
def _bound_blocks(family: SievedFamily, floats: np.ndarray, batch: SeedBatch, blocks: int) -> None:
    trials, lists = batch.trials.listed, family.lists
    for k in range(blocks):
        prefetch_block(floats, slot_tried(trials[k + BLOCKS_AHEAD]), family.fields())
        old, number = read_block(floats, slot_tried(trials[k]), family.fields()), seed_tried(trials[k])
        bounds = family.lower_bound(old, body_of(batch.seeds[number], np.inf))
        store(lists.block_bounds, WIDTH * k, bounds)
        _lower(lists.least_bounds, number, least(lesser(bounds, np.inf)))  # an empty slot gives NaN


@inline
def _pick_copies(lists: Lists, trials: np.ndarray, blocks: int, are_nearest: bool) -> int:
    """List those within reach. The nearest are all that may cover the seed, or else the one with the least bound."""
    picked = as_int(0)
    for k in range(blocks):
        bounds, number = load(lists.block_bounds, WIDTH * k), seed_tried(trials[k])
        farther = below(greater(lists.least_bounds[number], MARGIN), bounds)
        wanted = below(bounds, lists.sizes[number]) & (~farther if are_nearest else farther)
        store_wanted(lists.picked, picked, trials[k], trial_of(1, 0), wanted)
        picked += count_bits(wanted)
    return picked


@inline
def _reject_covered(family: SievedFamily, floats: np.ndarray, seeds: np.ndarray, picked: int) -> None:
    for k in range(picked):
        trial = family.lists.picked[k]
        seed, old = seeds[seed_tried(trial)], read_body(floats, slot_tried(trial), family.fields())
        _lower(family.lists.sizes, seed_tried(trial), -1.0 if family.contains(old, seed.x, seed.y) else np.inf)


@inline
def _pair_up(family: SievedFamily, floats: np.ndarray, seeds: np.ndarray, start: int, stop: int) -> int:
    """List a task at the root for each of these picked copies, unless its seed is rejected. Returns how many."""
    lists = family.lists
    count = as_int(0)
    for k in range(stop - start):
        trial, pair = lists.picked[start + k], lists.pairs[k]
        seed, old = seeds[seed_tried(trial)], read_body(floats, slot_tried(trial), family.fields())
        pair.x, pair.y, pair.r, pair.c, pair.s, _ = seen_from(body_of(seed, np.inf), old)
        pair.seed, pair.slot = seed_tried(trial), slot_tried(trial)
        lists.tasks[count] = task_of(0, k)
        touched = lists.touched[seed_tried(trial)]
        is_new = (touched.x != pair.x) | (touched.y != pair.y)
        count += is_new & (lists.sizes[seed_tried(trial)] > 0)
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
            wanted = below(load(lists.task_bounds, WIDTH * k), lists.sizes[lists.pairs[number].seed])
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
        distance = sqrt(x * x + y * y)
        store(lists.task_bounds, WIDTH * k, (distance - radius) * (1 / family.circumradius))
        store_places(circles.places, 0, place_in_tables(x, y, radius))
        store(circles.distances, 0, distance)
        store(circles.norms, 0, choose(0.0, radius, abs(x) + abs(y) + MARGIN, np.inf))  # infinite if there is no circle
    for k in range(count):
        circles = lists.circles[k]
        lower = gather_stored(circles.places, 0, sieve.circle_gauges) * load(circles.distances, 0)
        upper = gather_stored(circles.places, 0, sieve.centre_gauges) * load(circles.norms, 0)
        store(lists.task_bounds, WIDTH * k, greater(lower, load(lists.task_bounds, WIDTH * k)))
        _lower(lists.sizes, lists.pairs[pair_of_task(lists.tasks[k])].seed, least(upper))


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
    lists = family.lists
    for k in range(sides):
        place = lists.passed[k]
        task = lists.tasks[task_of_bound(place)]
        pair = lists.pairs[pair_of_task(task)]
        if not lists.task_bounds[place] < _reach(family, pair):
            continue
        size = family.least_gauge(*side_of(family.sides, _first_side(family, task) + lane_of_bound(place), _seen(pair)))
        if size < lists.task_bounds[place]:  # only by rounding; whether `contact` tries this side depends on its order
            _touch_alone(family, floats, seeds, pair)
            continue
        touched, known = lists.touched[pair.seed], lists.sizes[pair.seed]
        touched.x, touched.y = choose(size, known, pair.x, touched.x), choose(size, known, pair.y, touched.y)
        _lower(lists.sizes, pair.seed, size)


@routine
def _touch_alone(family: SievedFamily, floats: np.ndarray, seeds: np.ndarray, pair: Record) -> None:
    old, new = read_body(floats, pair.slot, family.fields()), body_of(seeds[pair.seed], _reach(family, pair))
    _lower(family.lists.sizes, pair.seed, family.contact(old, new))


@inline
def _reach(family: SievedFamily, pair: Record) -> float:
    """The seed's size so far, and far more than rounding could put a side's bound above its contact."""
    return family.lists.sizes[pair.seed] + MARGIN / family.thickness


@inline
def _first_side(family: SievedFamily, task: int) -> int:
    return WIDTH * (node_of_task(task) - family.sieve.first_leaf)


@inline
def _seen(pair: Record) -> Body:
    return Body(pair.x, pair.y, pair.r, pair.c, pair.s, as_int(0))


@inline
def _lower(values: np.ndarray, at: int, limit: float) -> None:
    values[at] = lesser(limit, values[at]) + 0.0  # without the sum, LLVM stores only after a branch
