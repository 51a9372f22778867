"""The first events of the sites, taken from place to place and not in the order of time, which jumps about in memory.

Until a site grows past half the distance of the lists, only its neighbours can meet it. So an event may be taken as
soon as no neighbour in reach has an earlier one, and for a meeting no neighbour of the partner either.
"""

import numpy as np

from ..contact.body import MARGIN, Body
from ..machine.bits import lowest_bit, without_lowest
from ..machine.compiler import Record, as_int, inline, routine
from ..machine.elementary import raised
from ..machine.lanes import WIDTH, below, lane, lanes, nearest_whole
from ..machine.ranking import first_lanes
from ..plane.grid.cells import PoreGrid
from ..plane.grid.nearest import Family
from ..plane.seeds.batch import body_of
from ..plane.walls.link import size_within
from .law import Law, age_at, planned_reach
from .loop import History, note_stop, touches
from .meeting import touch_as_planned
from .neighbours import Neighbours
from .planning import settle_pair
from .state import LOOKS_AGAIN, NONE, STOPS, Grower, Growers

# Circumradii, as shares of the lists' distance.
_FIRST_LOOK = 0.22
_LAST_LOOK = 0.4999  # so that two sites that are not neighbours stay clear of each other
_SETTLED_UNTIL = 0.4998  # by the fastest site; so none has reached its last look
_FURTHER = 1.6  # than a grower's size, at each look
_SLACK = 1 + 1e-6  # for single precision


@inline
def look_ahead(family: Family, measures: Record, near: Neighbours, grower: Grower, size: float) -> None:
    """Give it the plan that it would have if it were alone."""
    whole = near.distance / measures.circumradius
    first = _LAST_LOOK if family.is_closed_form() else _FIRST_LOOK  # a formula makes meetings cheap
    horizon = min(max(_FURTHER * size, first * whole), _LAST_LOOK * whole)
    grower.limit, grower.partner = min(horizon, measures.cap), LOOKS_AGAIN if horizon < measures.cap else STOPS


@routine
def plan_among(
    family: Family, law: Law, grid: PoreGrid, growers: Growers, near: Neighbours, number: int, first: int
) -> None:
    """As `plan`, among the neighbours from number `first` on. It also allows for those that have stopped, and walls."""
    own = growers.records[number]
    _stop_by(own, size_within(grid, body_of(own, own.limit), own.limit))
    end = near.starts[number + 1]
    for link in range(near.starts[number], end, WIDTH):
        if near.squares[link] > _SLACK * (planned_reach(law, own) + MARGIN + near.distance / 2) ** 2:
            break  # and the rest are farther still
        others = _four_planned(growers, near, own, link, end - 1)
        planned = Body(0.0, 0.0, own.limit, own.c, own.s, own.species)
        bounds = first_lanes(end - link, family.lower_bound(others, planned))
        overlapping = below(bounds, own.limit + MARGIN)
        while overlapping:
            k, overlapping = lowest_bit(overlapping), without_lowest(overlapping)
            neighbour, dx, dy = as_int(near.lists[link + k]), lane(others.x, k), lane(others.y, k)
            other = growers.records[neighbour]
            if neighbour < first or not lane(bounds, k) < own.limit + MARGIN:  # its plan may be shorter by now
                continue
            if other.n != NONE:
                settle_pair(family, law, growers, number, neighbour, dx, dy)
            else:
                _stop_by(own, touch_as_planned(family, own, other, dx, dy))
    growers.schedule[number].due = age_at(law, own, own.limit)


@inline
def _four_planned(growers: Growers, near: Neighbours, own: Grower, link: int, last: int) -> Body:
    """The planned bodies of four neighbours, as seen from its own centre. Past the list's end, the last is repeated."""
    a, b = growers.records[near.lists[link]], growers.records[near.lists[min(link + 1, last)]]
    c, d = growers.records[near.lists[min(link + 2, last)]], growers.records[near.lists[min(link + 3, last)]]
    dx, dy = lanes(a.x, b.x, c.x, d.x) - own.x, lanes(a.y, b.y, c.y, d.y) - own.y
    return Body(
        dx - nearest_whole(dx),
        dy - nearest_whole(dy),
        lanes(a.limit, b.limit, c.limit, d.limit),
        lanes(a.c, b.c, c.c, d.c),
        lanes(a.s, b.s, c.s, d.s),
        lanes(a.species, b.species, c.species, d.species),
    )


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
        if due == np.inf or not reach < _SETTLED_UNTIL * near.distance:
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
            look_ahead(family, law.species[grower.species], near, grower, grower.limit)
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
