"""The first events of the sites, taken from place to place and not in the order of time, which jumps about in memory.

Until a site grows past half the distance of the lists, only its neighbours can meet it. So an event may be taken as
soon as no neighbour has an earlier one, and for a meeting no neighbour of the partner either.
"""

import numpy as np

from ..contact.body import MARGIN, Body
from ..machine.compiler import Record, as_int, inline, routine
from ..machine.lanes import nearest_whole
from ..plane.grid.cells import PoreGrid
from ..plane.grid.nearest import Family
from ..plane.seeds.batch import body_of
from ..plane.walls.link import size_within
from .law import Law, age_at, planned_reach
from .loop import History, note_stop, touches
from .meeting import touch
from .neighbours import Neighbours
from .planning import settle_pair
from .state import LOOKS_AGAIN, NONE, STOPS, Grower, Growers

_NEARLY_HALF = 0.4999  # so that two sites that are not neighbours stay clear of each other


@inline
def aim_at_horizon(measures: Record, near: Neighbours, grower: Grower) -> None:
    """As far as its list can tell."""
    horizon = _NEARLY_HALF * near.distance / measures.circumradius
    grower.limit, grower.partner = min(horizon, measures.cap), LOOKS_AGAIN if horizon < measures.cap else STOPS


@routine
def plan_among(
    family: Family, law: Law, grid: PoreGrid, growers: Growers, near: Neighbours, number: int, first: int
) -> None:
    """As `plan`, among the neighbours from number `first` on. It also allows for those that have stopped, and walls."""
    own = growers.records[number]
    _stop_by(own, size_within(grid, body_of(own, own.limit), own.limit))
    for link in range(near.starts[number], near.starts[number + 1]):
        neighbour = as_int(near.lists[link])
        other = growers.records[neighbour]
        dx, dy = other.x - own.x, other.y - own.y
        dx, dy = dx - nearest_whole(dx), dy - nearest_whole(dy)
        square, reach = dx * dx + dy * dy, planned_reach(law, own) + MARGIN
        if square >= (reach + near.distance / 2) ** 2:  # and the rest are farther still
            break
        if (square >= (reach + planned_reach(law, other)) ** 2) | (neighbour < first):
            continue
        if other.n != NONE:
            settle_pair(family, law, growers, number, neighbour, dx, dy)
        else:
            stopped = Body(dx, dy, other.limit, other.c, other.s, other.species)
            _stop_by(own, touch(family, stopped, Body(0.0, 0.0, own.limit, own.c, own.s, own.species), own.limit))
    growers.schedule[number].due = age_at(law, own, own.limit)


@inline
def _stop_by(grower: Grower, size: float) -> None:
    if size < grower.limit:
        grower.limit, grower.partner = size, STOPS


@inline
def settle(
    family: Family,
    law: Law,
    grid: PoreGrid,
    growers: Growers,
    history: History,
    near: Neighbours,
    waiting: np.ndarray,
    site: int,
) -> None:
    """Take the site's events before `counts.settled_until`, and first all that they wait for. `waiting` is a stack."""
    waiting[0], depth = site, 1
    while depth:
        number = as_int(waiting[depth - 1])
        grower, due = growers.records[number], growers.schedule[number].due
        if not due < growers.counts[0].settled_until:
            depth -= 1
            continue
        earlier = _due_before(growers, near, number, due)
        if earlier == NONE and grower.partner >= 0:
            earlier = _due_before(growers, near, as_int(grower.partner), due)
        if earlier != NONE:
            depth = min(depth + 1, len(waiting))  # a site that is dropped here is found again
            waiting[depth - 1] = earlier
        elif touches(growers, grower, due):
            note_stop(law, growers, history, grower, due)
            grower.n, growers.schedule[number].due = NONE, np.inf
        else:
            aim_at_horizon(law.species[grower.species], near, grower)
            plan_among(family, law, grid, growers, near, number, as_int(0))


@inline
def _due_before(growers: Growers, near: Neighbours, number: int, due: float) -> int:
    """The neighbour that is due first, if that is before this time; or NONE."""
    first = as_int(NONE)
    for link in range(near.starts[number], near.starts[number + 1]):
        neighbour = as_int(near.lists[link])
        first += (neighbour - first) * (growers.schedule[neighbour].due < due)  # a branch would often miss
        due = min(due, growers.schedule[neighbour].due)
    return first
