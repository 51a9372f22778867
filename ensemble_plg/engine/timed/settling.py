"""The first events of the sites, taken from place to place and not in the order of time, which jumps about in memory.

Until a site grows past half the distance of the lists, only its neighbours can meet it. So an event may be taken as
soon as no neighbour in reach has an earlier one, and for a meeting no neighbour of the partner either.
"""

import numpy as np

from ..contact.body import MARGIN, Body
from ..machine.compiler import Record, as_int, inline, routine
from ..machine.elementary import raised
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

# Circumradii, as shares of the lists' distance.
_FIRST_LOOK = 0.32
_LAST_LOOK = 0.4999  # so that two sites that are not neighbours stay clear of each other
_SETTLED_UNTIL = 0.4998  # by the fastest site; so none has reached its last look
_FURTHER = 1.6  # than a grower's size, at each look
_SLACK = 1 + 1e-6  # for single precision


@inline
def look_ahead(measures: Record, near: Neighbours, grower: Grower, size: float) -> None:
    """Give it the plan that it would have if it were alone."""
    whole = near.distance / measures.circumradius
    horizon = min(max(_FURTHER * size, _FIRST_LOOK * whole), _LAST_LOOK * whole)
    grower.limit, grower.partner = min(horizon, measures.cap), LOOKS_AGAIN if horizon < measures.cap else STOPS


@routine
def plan_among(
    family: Family, law: Law, grid: PoreGrid, growers: Growers, near: Neighbours, number: int, first: int
) -> None:
    """As `plan`, among the neighbours from number `first` on. It also allows for those that have stopped, and walls."""
    own = growers.records[number]
    _stop_by(own, size_within(grid, body_of(own, own.limit), own.limit))
    for link in range(near.starts[number], near.starts[number + 1]):
        reach = planned_reach(law, own) + MARGIN
        if near.squares[link] > _SLACK * (reach + near.distance / 2) ** 2:  # and the rest are farther still
            break
        neighbour = as_int(near.lists[link])
        other = growers.records[neighbour]
        dx, dy = other.x - own.x, other.y - own.y
        dx, dy = dx - nearest_whole(dx), dy - nearest_whole(dy)
        if dx * dx + dy * dy >= (reach + planned_reach(law, other)) ** 2 or neighbour < first:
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
    """Take the site's early events, and first all that they wait for. `waiting` is a stack."""
    waiting[0], depth = site, 1
    while depth:
        number = as_int(waiting[depth - 1])
        grower, due = growers.records[number], growers.schedule[number].due
        reach = growers.counts[0].fastest_site * raised(due, law.power)  # no site is larger at that time
        if grower.n == NONE or not reach < _SETTLED_UNTIL * near.distance:
            depth -= 1
            continue
        earlier = _due_before(growers, near, number, due, 2 * reach)
        if earlier == NONE and grower.partner >= 0:
            earlier = _due_before(growers, near, as_int(grower.partner), due, 2 * reach)
        if earlier != NONE:
            depth = min(depth + 1, len(waiting))  # a site that is dropped here is found again
            waiting[depth - 1] = earlier
        elif touches(growers, grower, due):
            note_stop(law, growers, history, grower, due)
            grower.n, growers.schedule[number].due = NONE, np.inf
        else:
            look_ahead(law.species[grower.species], near, grower, grower.limit)
            plan_among(family, law, grid, growers, near, number, as_int(0))


@inline
def _due_before(growers: Growers, near: Neighbours, number: int, due: float, distance: float) -> int:
    """The neighbour within that distance that is due first, if that is before this time; or NONE."""
    first = as_int(NONE)
    for link in range(near.starts[number], near.starts[number + 1]):
        if near.squares[link] > _SLACK * distance**2:
            break
        neighbour = as_int(near.lists[link])
        first += (neighbour - first) * (growers.schedule[neighbour].due < due)  # a branch would often miss
        due = min(due, growers.schedule[neighbour].due)
    return first
