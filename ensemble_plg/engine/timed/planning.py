"""A grower's plan: how far it can grow among the others that are growing.

Whenever two planned bodies overlap, the pair's meeting is found, and shortens one plan or both. So planned bodies
never overlap, and only a plan that lengthens needs to look at others. A grower that stops ends up within its planned
body, so that disturbs no plan: one that was to meet it looks again when its own time comes.
"""

from ..contact.body import MARGIN, Body
from ..machine.compiler import Record, as_int, inline, routine
from ..machine.lanes import nearest_whole
from ..plane.grid.cells import PoreGrid, find_cell
from ..plane.grid.nearest import Family
from ..plane.seeds.batch import Seed
from .claims import claim, span_planned
from .law import Law, age_at, planned_reach, size_at
from .meeting import meeting, meeting_of_sites, touch, touch_as_planned
from .schedule import reschedule
from .state import NONE, Grower, Growers

_FIRST_LOOK = 0.25  # of a cell's side
_CELLS_A_GROWER = 4  # with more room than this, growers seldom meet, and plans go as far as they can


@inline
def horizon(measures: Record, grid: PoreGrid, growers: Growers, size: float) -> float:
    """How far ahead to plan from this size. In a crowd, a long plan would meet many that a nearer one forestalls."""
    if _CELLS_A_GROWER * growers.counts[0].growing < len(grid.cells):
        return measures.cap
    return min(max(2 * size, _FIRST_LOOK / (grid.side * measures.circumradius)), measures.cap)


@routine
def plan(family: Family, law: Law, grid: PoreGrid, growers: Growers, number: int) -> None:
    """For a grower without claims, whose `limit` allows for the objects that have stopped."""
    counts, own = growers.counts[0], growers.records[number]
    counts.plans += 1
    span = span_planned(family, grid, own)
    for j in range(span.low, span.high + 1):
        for i in range(span.left, span.right + 1):
            cell = find_cell(grid, i, j)
            link = as_int(growers.first_claims[cell]) if cell >= 0 else NONE
            while link != NONE:
                neighbour = as_int(growers.claims[link].grower)
                other = growers.records[neighbour]
                link = as_int(growers.claims[link].after)
                dx, dy = other.x - own.x, other.y - own.y
                dx, dy = dx - nearest_whole(dx), dy - nearest_whole(dy)
                reach = planned_reach(law, own) + planned_reach(law, other)
                if dx * dx + dy * dy < (reach + MARGIN) ** 2 and other.seen_by != counts.plans:
                    other.seen_by = counts.plans
                    settle_pair(family, law, growers, number, neighbour, dx, dy)
    claim(grid, growers, number, span_planned(family, grid, own))
    reschedule(growers, number, own.born + age_at(law, own, own.limit))


@inline
def settle_pair(family: Family, law: Law, growers: Growers, number: int, neighbour: int, dx: float, dy: float) -> None:
    """The neighbour's nearest image lies at (dx, dy); long objects may meet another."""
    own, other = growers.records[number], growers.records[neighbour]
    images = 4 if planned_reach(law, own) + planned_reach(law, other) > 0.5 else 1
    for image in range(images):
        # The second nearest image along an axis lies on the other side.
        x = dx - (1.0 if dx > 0 else -1.0) if image % 2 else dx
        y = dy - (1.0 if dy > 0 else -1.0) if image >= 2 else dy
        if family.is_closed_form() and own.born == other.born == 0:
            own_size, other_size = meeting_of_sites(family, own, other, x, y)
        else:
            own_size, other_size = _meeting_if_planned(family, law, own, other, x, y)
        if own_size < own.limit:
            own.limit, own.partner, own.partner_n, own.partner_size = own_size, neighbour, other.n, other_size
        if other_size < other.limit:
            other.limit, other.partner, other.partner_n, other.partner_size = other_size, number, own.n, own_size
            reschedule(growers, neighbour, other.born + age_at(law, other, other_size))


@routine
def _meeting_if_planned(
    family: Family, law: Law, own: Grower, other: Grower, dx: float, dy: float
) -> tuple[float, float]:
    """Their sizes when they meet; or their limits, if their planned bodies do not overlap."""
    if not touch_as_planned(family, own, other, dx, dy) < own.limit:
        return own.limit, other.limit
    is_younger = own.n > other.n
    young, old, sign = (own, other, 1.0) if is_younger else (other, own, -1.0)
    young_size, old_size = meeting(family, law, young, old, sign * dx, sign * dy)
    return (young_size, old_size) if is_younger else (old_size, young_size)


@inline
def lands_on_a_grower(family: Family, law: Law, growers: Growers, seed: Seed, now: float) -> bool:
    link = as_int(growers.first_claims[seed.home])
    while link != NONE:
        other = growers.records[growers.claims[link].grower]
        link = as_int(growers.claims[link].after)
        dx, dy = other.x - seed.x, other.y - seed.y
        dx, dy = dx - nearest_whole(dx), dy - nearest_whole(dy)  # no object reaches past half the box
        if dx * dx + dy * dy < (planned_reach(law, other) + MARGIN) ** 2:
            body = Body(dx, dy, size_at(law, other, now - other.born), other.c, other.s, other.species)
            if not touch(family, body, Body(0.0, 0.0, MARGIN, seed.c, seed.s, seed.species), MARGIN) > 0:
                return True
    return False
