"""The model at finite speed: seeds fall as time goes by, and each grows until it touches another."""

from typing import NamedTuple

import numpy as np

from ..common.driving import LEAST_PORE, Rule
from ..machine.bare import bare
from ..machine.compiler import as_int, inline, kernel
from ..machine.lanes import prefetch
from ..plane.grid.cells import PoreGrid, enter, span_of
from ..plane.grid.search import largest_size
from ..plane.seeds.batch import (
    Seed,
    SeedBatch,
    batch_number,
    body_of,
    is_used_up,
    next_seed_number,
    put_seed_back,
    take_seed,
)
from ..plane.seeds.drawing import draw_seeds
from ..plane.seeds.screening import allow_for_newcomers, screen
from ..plane.seeds.visiting import ScreeningFamily
from ..plane.setting import Placed
from .claims import can_claim, claim_anew, give_up_claims
from .law import Births, Law, draw_births, size_at
from .planning import horizon, lands_on_a_grower, plan
from .schedule import reschedule, schedule_last, unschedule
from .state import LOOKS_AGAIN, NONE, STOPS, Grower, Growers, free_record, new_record

PAUSED, FINISHED, NEEDS_POOL, NEEDS_RECORDS, NEEDS_CLAIMS, NO_PORE = range(6)
_LARGE_CROWD = 4096  # growers, which no longer fit in the processor's cache


class History(NamedTuple):
    """Of the objects that count. Only their sizes and species are needed, and the other columns may be empty."""

    placed: Placed
    first: int  # the object whose size comes first in `placed.r`; those before it are in the sums already
    born: np.ndarray
    speed: np.ndarray
    stored_n: np.ndarray
    times: np.ndarray  # of those births
    pores_then: np.ndarray  # and the pore area at that moment


@kernel
def advance(
    family: ScreeningFamily,
    law: Law,
    rule: Rule,
    grid: PoreGrid,
    open_area: float,
    batch: SeedBatch,
    births: Births,
    growers: Growers,
    history: History,
    pause: int,
) -> int:
    """Go from event to event, until `pause` objects are born or those that count have all stopped.

    It also returns when it needs more memory; a further call goes on from there.
    """
    family, grid, batch = bare(family), bare(grid), bare(batch)
    law, births, growers, history = bare(law), bare(births), bare(growers), bare(history)
    counts = growers.counts[0]
    if counts.side_claimed_in != grid.side:
        if not claim_anew(family, grid, growers):
            return NEEDS_CLAIMS
        counts.side_claimed_in = grid.side
    while counts.awaited:
        if counts.born == pause:
            return PAUSED
        # Draw: points that no stopped object covers, each with an angle, a species, a time and a speed.
        if is_used_up(batch):
            if not counts.growing and 1 - counts.stopped_area < LEAST_PORE:
                return NO_PORE
            drawn = draw_seeds(grid, batch, rule.most, rule.most_turns)
            family.draw_species(batch, drawn)
            counts.clock = draw_births(law, batch.draws, births, drawn, counts.clock, open_area)
            screen(family, grid, batch, drawn, rule.least)
            continue

        now, speed = births.times[next_seed_number(batch)], births.speeds[next_seed_number(batch)]
        if counts.growing and growers.schedule[0].due <= now:
            # A plan is due: the grower stops, or it finds that its way is clear after all.
            if counts.growing > _LARGE_CROWD:
                _fetch_ahead(growers)
            number = growers.schedule[0].grower
            grower = growers.records[number]
            if touches(growers, grower, growers.schedule[0].due):
                stopped = body_of(grower, grower.limit)
                if not enter(family, grid, stopped, batch_number(batch)):
                    return NEEDS_POOL
                note_stop(law, growers, history, grower, growers.schedule[0].due)
                give_up_claims(growers, grower)
                unschedule(growers, number)
                free_record(growers, number)
                continue
            reach = horizon(law.species[grower.species], grid, growers, grower.limit)
            size = largest_size(family, grid, body_of(grower, reach))
            if not _has_room_to_claim(law, grid, growers, grower, size):
                return NEEDS_CLAIMS
            give_up_claims(growers, grower)
        else:
            # A seed falls, and is lost if it lands in an object.
            seed = take_seed(grid, batch)
            reach = horizon(law.species[seed.species], grid, growers, 0.0)
            is_final = allow_for_newcomers(family, grid, seed, batch_number(batch))
            size = min(seed.size, reach)
            if not is_final:
                size = largest_size(family, grid, body_of(seed, size))
            if size < rule.least or lands_on_a_grower(family, law, growers, seed, now):
                continue
            if counts.growing == len(growers.records) or not _has_room_to_claim(law, grid, growers, seed, size):
                put_seed_back(batch)
                return NEEDS_RECORDS if counts.growing == len(growers.records) else NEEDS_CLAIMS
            _note_the_pore(law, growers, history, now)
            number = new_record(growers)
            bear(law, growers, history, seed, number, counts.born, now, speed)
            schedule_last(growers, number)
            counts.born, counts.last_birth = counts.born + 1, now
            grower = growers.records[number]
        grower.limit = size
        grower.partner = LOOKS_AGAIN if size == reach and reach < law.species[grower.species].cap else STOPS
        plan(family, law, grid, growers, number)
    return FINISHED


@inline
def _has_room_to_claim(law: Law, grid: PoreGrid, growers: Growers, centre: Seed | Grower, size: float) -> bool:
    reach = size * law.species[centre.species].circumradius
    return can_claim(growers, span_of(grid.side, centre.x, centre.y, reach, reach))


@inline
def touches(growers: Growers, grower: Grower, now: float) -> bool:
    """Whether its plan ends in a contact or the cap. A partner that is still growing is made to stop next."""
    if grower.partner >= 0 and growers.records[grower.partner].n == grower.partner_n:
        partner = growers.records[grower.partner]
        partner.limit, partner.partner = min(partner.limit, grower.partner_size), STOPS
        reschedule(growers, as_int(grower.partner), now)
        grower.partner = STOPS
    return grower.partner == STOPS


@inline
def note_stop(law: Law, growers: Growers, history: History, grower: Grower, now: float) -> None:
    counts = growers.counts[0]
    counts.last_stop = max(counts.last_stop, now)
    counts.stopped_area += law.species[grower.species].area * grower.limit * grower.limit
    if grower.n - history.first < len(history.placed.r):
        history.placed.r[grower.n - history.first] = grower.limit / law.unit
        counts.awaited -= 1


@inline
def _note_the_pore(law: Law, growers: Growers, history: History, now: float) -> None:
    """As it is at the next birth, if that is at one of the stored n."""
    counts = growers.counts[0]
    if counts.point < len(history.stored_n) and counts.born + 1 == history.stored_n[counts.point]:
        covered = counts.stopped_area
        for turn in range(counts.growing):
            other = growers.records[growers.schedule[turn].grower]
            covered += law.species[other.species].area * size_at(law, other, now - other.born) ** 2
        history.times[counts.point], history.pores_then[counts.point] = now, 1 - covered
        counts.point += 1


@inline
def bear(
    law: Law, growers: Growers, history: History, seed: Seed, number: int, n: int, now: float, speed: float
) -> None:
    """Make the seed object n, and in the record of that number a grower without a plan."""
    speed *= law.species[seed.species].speed
    if n < len(history.born):
        history.placed.x[n], history.placed.y[n], history.placed.turns[n] = seed.x, seed.y, seed.turns
        history.born[n], history.speed[n] = now, speed
    if n - history.first < len(history.placed.species):
        history.placed.species[n - history.first] = seed.species
    grower = growers.records[number]
    grower.x, grower.y, grower.c, grower.s = seed.x, seed.y, seed.c, seed.s
    grower.born, grower.speed = now, speed * law.unit
    grower.species = seed.species
    grower.n, grower.seen_by, grower.claims = n, 0, NONE


@inline
def _fetch_ahead(growers: Growers) -> None:
    """In a large crowd, events jump about in memory. The next few are near the top of the schedule."""
    for turn in range(3, 7):
        number = growers.schedule[turn].grower
        prefetch(growers.records, number)
        prefetch(growers.records, number + 1)  # where it ends
    for turn in range(1, 3):
        grower = growers.records[growers.schedule[turn].grower]
        prefetch(growers.records, as_int(grower.partner))
        prefetch(growers.records, as_int(grower.partner) + 1)
        prefetch(growers.claims, as_int(grower.claims))
