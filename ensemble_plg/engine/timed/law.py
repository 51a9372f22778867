"""When seeds fall, and how fast they grow."""

from typing import NamedTuple

import numpy as np

from ..common.stream import fill_random, fraction
from ..machine.compiler import inline, routine
from ..machine.elementary import cos_sin_compiled, exp, log, raised
from ..machine.lanes import WIDTH, load, sqrt, store
from ..plane.seeds.batch import BATCH, Draws
from .state import Grower

_LEAST_SIZE = 1e-100  # contact formulas divide by a size
_MOST_SIZE = 4.0  # beyond any cap

# Of a species: its circumradius and its share of the ground at r = 1, its largest r, and its factor on the speed.
MEASURES = np.dtype([(name, "f8") for name in ("circumradius", "area", "cap", "speed")])


class Law(NamedTuple):
    """r = speed × age^power, with the logarithm of the speed normal."""

    seed_rate: float  # on the whole box
    power: float
    spread: float
    unit: float  # the model's unit of length, in the box. The history's sizes and speeds are in this unit
    species: np.ndarray  # MEASURES records


class Births(NamedTuple):
    """For each seed of a batch."""

    times: np.ndarray
    speeds: np.ndarray
    phases: np.ndarray  # scratch

    @classmethod
    def empty(cls) -> "Births":
        return cls(np.ones(BATCH), np.ones(BATCH), np.ones(BATCH))


@inline
def size_at(law: Law, grower: Grower, age: float) -> float:
    return min(max(grower.speed * raised(age, law.power), _LEAST_SIZE), _MOST_SIZE)


@inline
def planned_reach(law: Law, grower: Grower) -> float:
    """The circumradius of its planned body."""
    return grower.limit * law.species[grower.species].circumradius


@inline
def age_at(law: Law, grower: Grower, size: float) -> float:
    return raised(size / grower.speed, 1 / law.power)


@routine
def draw_births(law: Law, draws: Draws, births: Births, count: int, since: float, open_area: float) -> float:
    """Times and speeds for a batch of seeds, which fall only in an area that is open. Returns the last time."""
    fill_random(draws.stream, draws.words, 3 * count if law.spread else count)
    for k in range(count):
        births.times[k] = 1.0 - fraction(draws.words[k])
    for k in range(0, count, WIDTH):
        store(births.times, k, log(load(births.times, k)) * (-1 / (law.seed_rate * open_area)))
    for k in range(count):
        since = births.times[k] = since + births.times[k]
    if law.spread:
        for k in range(count):
            births.speeds[k] = 1.0 - fraction(draws.words[count + k])
            births.phases[k] = fraction(draws.words[2 * count + k])
        for k in range(0, count, WIDTH):
            # Box and Muller's normal deviate. Stale lanes past the count may be anything.
            normal = sqrt(abs(log(load(births.speeds, k)) * -2.0)) * cos_sin_compiled(load(births.phases, k))[0]
            store(births.speeds, k, exp(normal * law.spread))
    return since
