"""Sites: an object is born on each at time 0. The loop then grows them as it grows any others."""

from typing import NamedTuple

import numpy as np

from ...shapes.sites import DRAWN
from ..common.driving import Rule
from ..common.stream import fill_random, fraction
from ..machine.bare import bare
from ..machine.compiler import as_int, inline, kernel
from ..plane.grid.cells import PoreGrid
from ..plane.seeds.batch import BATCH, SeedBatch, body_of
from ..plane.seeds.drawing import draw_angles
from ..plane.seeds.visiting import ScreeningFamily
from ..plane.setting import Plane
from ..plane.walls.link import size_within
from ..plane.walls.tables import MIDDLE
from .claims import claim_anew
from .law import Births, Law, draw_births
from .loop import History, bear, has_room_to_claim
from .planning import plan
from .state import LOOKS_AGAIN, STOPS, Growers

_STRIP = 32  # sites across
_FIRST_LOOK = 0.5  # of their mean spacing


class Sowing(NamedTuple):
    """The sites row by row of a coarse grid, so that neighbours lie close in memory."""

    x: np.ndarray
    y: np.ndarray
    numbers: np.ndarray  # in the order given
    lows: np.ndarray  # each one's figure is drawn from this share of all seeds on,
    spans: np.ndarray  # and within so much more: all of them, or those of its species
    shares_so_far: np.ndarray  # up to and with each figure
    first_look: float  # how far each plans at first

    @classmethod
    def of(cls, plane: Plane) -> "Sowing":
        sites, case = plane.model.sites, plane.case
        assert sites is not None
        places = sites.in_frame(plane.model.region)
        places = places * plane.unit + MIDDLE if plane.walls else places
        x, y = (np.round(places * 2.0**52) / 2.0**52 % 1).T  # the lattice of the seeds, on which shifts are exact
        strips = np.floor(y / plane.unit * np.sqrt(len(sites)) / _STRIP)
        order, species = np.lexsort((x, strips)), sites.species_in(case)
        so_far = np.cumsum(case.shares)
        ends = np.append(0, so_far[np.searchsorted(case.species_of_parts, np.arange(len(case.species)), "right") - 1])
        is_drawn = species == DRAWN
        lows, highs = np.where(is_drawn, 0, ends[species]), np.where(is_drawn, ends[-1], ends[species + 1])
        return cls(
            x[order],
            y[order],
            order,
            lows[order],
            (highs - lows)[order],
            so_far,
            _FIRST_LOOK * plane.unit / len(sites) ** 0.5,
        )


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
    stop: int,
) -> None:
    """Go on from the sites that are born, up to `stop` or until there is no room for claims. All have a record."""
    family, grid, batch, sites = bare(family), bare(grid), bare(batch), bare(sites)
    law, births, growers, history = bare(law), bare(births), bare(growers), bare(history)
    counts, draws, seed = growers.counts[0], batch.draws, batch.seeds[0]
    if counts.side_claimed_in != grid.side:
        claim_anew(family, grid, growers)
        counts.side_claimed_in = grid.side
    while counts.born < stop:
        k = counts.born
        if k % BATCH == 0 and counts.drawn_for <= k:
            draw_births(law, draws, births, as_int(BATCH), 0.0, 1.0)
            fill_random(draws.stream, draws.words, as_int(2 * BATCH))
            draw_angles(draws, as_int(0), as_int(BATCH), rule.most_turns)
            counts.drawn_for = k + BATCH
        seed.x, seed.y = sites.x[k], sites.y[k]
        seed.turns, seed.c, seed.s = draws.turns[k % BATCH], draws.cosines[k % BATCH], draws.sines[k % BATCH]
        seed.species = _figure_at(
            sites.shares_so_far, sites.lows[k], sites.spans[k], fraction(draws.words[BATCH + k % BATCH])
        )
        measures = law.species[seed.species]
        reach = min(sites.first_look / measures.circumradius, measures.cap)
        size = size_within(grid, body_of(seed, reach), reach)  # nothing has stopped yet
        if not has_room_to_claim(law, grid, growers, seed, size):
            return
        number = bear(law, growers, history, seed, sites.numbers[k], 0.0, births.speeds[k % BATCH])
        grower = growers.records[number]
        grower.limit, grower.partner = size, LOOKS_AGAIN if size == reach and reach < measures.cap else STOPS
        counts.born += 1
        plan(family, law, grid, growers, number)


@inline
def _figure_at(shares_so_far: np.ndarray, low: float, span: float, drawn: float) -> int:
    """The first whose share reaches past the point drawn, which rounding must not take out of its span."""
    point, first, last = low + span * min(drawn, 1 - 1e-9), 0, len(shares_so_far) - 1
    while first < last:
        middle = (first + last) // 2
        first, last = (middle + 1, last) if shares_so_far[middle] <= point else (first, middle)
    return first
