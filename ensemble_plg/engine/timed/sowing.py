"""Sites: an object is born on each at time 0. Those that do not stop among their neighbours are left to the loop."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...shapes import Case, Region, Sites
from ...shapes.sites import DRAWN
from ..common.driving import Rule
from ..common.stream import fill_random, fraction
from ..machine.bare import bare
from ..machine.cache import compile_once
from ..machine.compiler import as_int, inline, kernel
from ..machine.lanes import prefetch
from ..plane.grid.cells import PoreGrid, enter
from ..plane.seeds.batch import BATCH, SeedBatch, batch_number, body_of
from ..plane.seeds.drawing import draw_angles
from ..plane.seeds.visiting import ScreeningFamily
from ..plane.setting import Plane
from ..plane.walls.tables import MIDDLE
from .law import Births, Law, draw_births
from .loop import History, bear
from .neighbours import Neighbours
from .schedule import reschedule, schedule_last
from .settling import look_ahead, plan_among, settle
from .state import NONE, Growers, free_record

BEAR, PLAN, SETTLE, HAND_OVER = STAGES = range(4)
# In mean spacings. Longer lists cost more, and shorter ones leave more sites to the loop.
_SHORT_LISTS, _LONG_LISTS = 1.7, 2.5
_SLENDER = 0.2  # of its circumcircle, the share that a slender shape fills at most
_AHEAD = 8  # sites

_InTheBox = tuple[np.ndarray, np.ndarray, Neighbours]


class Sowing(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    near: Neighbours
    species: np.ndarray  # or DRAWN
    ends: np.ndarray  # the share of all seeds before each species, and the whole
    shares_so_far: np.ndarray  # up to and with each figure
    waiting: np.ndarray  # scratch

    @classmethod
    def of(cls, plane: Plane) -> "Sowing":
        """Of the model's own sites."""
        sites = plane.model.sites
        assert sites is not None
        in_the_box = _sites_in_the_box(sites, plane.model.region, plane.unit, _spacings_listed(plane))
        return cls._with_species(in_the_box, plane.case, sites.species_in(plane.case))

    @classmethod
    def at(cls, plane: Plane, places: np.ndarray, species: np.ndarray) -> "Sowing":
        """Of any places within the plane's walls, in its frame."""
        in_the_box = _in_the_box(places * plane.unit + MIDDLE, plane.unit, _spacings_listed(plane))
        return cls._with_species(in_the_box, plane.case, species)

    @classmethod
    def _with_species(cls, in_the_box: _InTheBox, case: Case, species: np.ndarray) -> "Sowing":
        so_far = np.cumsum(case.shares)
        ends = np.append(0, so_far[np.searchsorted(case.species_of_parts, np.arange(len(case.species)), "right") - 1])
        return cls(*in_the_box, species, ends, so_far, np.empty(len(species), np.int32))


def _spacings_listed(plane: Plane) -> float:
    """Slender objects grow far before they meet, and so do fast ones among slow ones."""
    are_slender = any(each.area < _SLENDER * np.pi * each.circumradius**2 for each in plane.case.figures)
    differ_in_speed = plane.model.growth_spread or len({part.speed for part in plane.case.parts}) > 1
    return _LONG_LISTS if are_slender or differ_in_speed else _SHORT_LISTS


@lru_cache(maxsize=2)
def _sites_in_the_box(sites: Sites, region: Region | None, unit: float, spacings: float) -> _InTheBox:
    """Each task makes a packer, and this takes half as long as a packing."""
    places = sites.in_frame(region)
    return _in_the_box(places * unit + MIDDLE if region else places, unit, spacings)


def _in_the_box(places: np.ndarray, unit: float, spacings: float) -> _InTheBox:
    compile_once("neighbours", {"lists": lambda: Neighbours.of(np.zeros(1), np.zeros(1), 1.0)})
    places = np.round(places * 2.0**52) / 2.0**52  # the lattice of the seeds, on which shifts are exact
    x, y = (places - np.floor(places)).T.copy()
    return x, y, Neighbours.of(x, y, spacings * unit / len(x) ** 0.5)


@kernel
def sow(
    family: ScreeningFamily,
    law: Law,
    rule: Rule,
    grid: PoreGrid,
    batch: SeedBatch,
    births: Births,
    growers: Growers,
    history: History,
    sites: Sowing,
    step: int,
    stop: int,
) -> int:
    """Each stage takes a step for each site. Returns the step reached, which is `stop` unless the pool is full.

    Until it is handed over, a site's turn in the schedule is its own number, past the end of the heap.
    """
    family, grid, batch, sites = bare(family), bare(grid), bare(batch), bare(sites)
    law, births, growers, history = bare(law), bare(births), bare(growers), bare(history)
    stage, site = divmod(step, len(sites.x))
    while step < stop:
        if stage == BEAR:
            _bear_on(family, law, rule, batch, births, growers, history, sites, site)
        elif stage == PLAN:
            plan_among(family, law, grid, growers, sites.near, site, site)  # earlier ones have looked at it
        elif stage == SETTLE:
            if not law.seed_rate:  # a seed may fall anywhere, at any time
                settle(family, law, grid, growers, history, sites.near, sites.waiting, site)
        elif not _hand_over(family, grid, batch, growers, site):
            break
        step, site = step + 1, site + 1
        if site == len(sites.x):
            stage, site = stage + 1, 0
    return step


@inline
def _bear_on(
    family: ScreeningFamily,
    law: Law,
    rule: Rule,
    batch: SeedBatch,
    births: Births,
    growers: Growers,
    history: History,
    sites: Sowing,
    n: int,
) -> None:
    """The sites draw their random numbers in the order given."""
    counts, draws, seed, k = growers.counts[0], batch.draws, batch.seeds[0], n % BATCH
    if k == 0:
        draw_births(law, draws, births, as_int(BATCH), 0.0, 1.0)
        fill_random(draws.stream, draws.words, as_int(2 * BATCH))
        draw_angles(draws, as_int(0), as_int(BATCH), rule.most_turns)
    later = as_int(sites.near.numbers[min(n + _AHEAD, len(sites.x) - 1)])
    prefetch(growers.records, later)
    prefetch(growers.records, later + 1)  # where it ends
    seed.x, seed.y = sites.x[n], sites.y[n]
    seed.turns, seed.c, seed.s = draws.turns[k], draws.cosines[k], draws.sines[k]
    seed.species = _figure_of(sites, sites.species[n], fraction(draws.words[BATCH + k]))
    number = as_int(sites.near.numbers[n])
    bear(law, growers, history, seed, number, n, 0.0, births.speeds[k])
    grower = growers.records[number]
    look_ahead(family, law.species[seed.species], sites.near, grower, 0.0)
    counts.fastest_site = max(counts.fastest_site, grower.speed * law.species[seed.species].circumradius)
    growers.turns[n], counts.born = n, n + 1


@inline
def _figure_of(sites: Sowing, species: int, drawn: float) -> int:
    """The first whose share reaches past the point drawn, which rounding must not take out of its species."""
    low = 0.0 if species == DRAWN else sites.ends[species]
    high = sites.ends[len(sites.ends) - 1 if species == DRAWN else species + 1]
    point, first, last = low + (high - low) * min(drawn, 1 - 1e-9), 0, len(sites.shares_so_far) - 1
    while first < last:
        middle = (first + last) // 2
        first, last = (middle + 1, last) if sites.shares_so_far[middle] <= point else (first, middle)
    return first


@inline
def _hand_over(family: ScreeningFamily, grid: PoreGrid, batch: SeedBatch, growers: Growers, number: int) -> bool:
    """To the grid if it has stopped, and else to the heap. False if the pool is full."""
    grower, due = growers.records[number], growers.schedule[number].due
    if grower.n != NONE:
        schedule_last(growers, number)
        reschedule(growers, number, due)
    elif enter(family, grid, body_of(grower, grower.limit), batch_number(batch)):
        free_record(growers, number)
    else:
        return False
    return True
