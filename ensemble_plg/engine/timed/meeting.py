"""When two growers meet, from the contact formula alone.

Let x be the younger one's size. The older one's size follows from the law, and with it the size at which the younger
would touch it. That falls as x rises, so the two meet at the one x at which it equals x.
"""

import numpy as np

from ..contact.body import Body, resized
from ..machine.compiler import inline, routine
from ..plane.grid.nearest import Family
from .law import Law, age_at, size_at
from .state import Grower

_ROUNDING = 4e-16
_ON_THE_EDGE = 1e-11  # of an object's size: above the rounding of a needle
_FAR_FROM_THE_EDGE = 1e-6  # likewise: more than any contact from a centre that is on the edge
_NEAR_A_ROOT = 1 - 1e-9  # on a lattice of sites, another side may lie at the very size that is tried
_MOST_STEPS = 400  # halving alone would reach any float in fewer
_STEPS_TO_HALVE = 4  # a bracket that has not halved in so many steps has stalled
_AT_BIRTH, _AT_LIMIT = 0, 1  # the first two steps, which try the ends of the bracket


@routine
def touch(family: Family, old: Body, new: Body, size: float) -> float:
    """The size at which `new` touches `old`, for holding against `size`. It is compiled once for all its uses.

    At equal speeds a trial may put the old one's edge exactly through the new centre. Rounding may then have it
    both outside the object and behind the side, which the formula passes over. So a clear way is checked. A contact
    below `size` may be too large for the same reason, but it decides nothing wrongly, and its bits are frozen.
    """
    contact = family.touch(old, new)
    is_clear = contact >= size * _NEAR_A_ROOT and contact > _FAR_FROM_THE_EDGE * old.r
    return 0.0 if is_clear and family.may_hide(resized(old, old.r * (1 + _ON_THE_EDGE)), new.x, new.y) else contact


@inline
def touch_as_planned(family: Family, own: Grower, other: Grower, dx: float, dy: float) -> float:
    """`touch`, for holding against its limit. The other lies at (dx, dy), and has the size of its own limit."""
    planned = Body(dx, dy, other.limit, other.c, other.s, other.species)
    return touch(family, planned, Body(0.0, 0.0, own.limit, own.c, own.s, own.species), own.limit)


@inline
def meeting_of_sites(family: Family, own: Grower, other: Grower, dx: float, dy: float) -> tuple[float, float]:
    """Two that are born at time 0 keep their proportions, so both grow by one factor until they meet."""
    there = Body(dx, dy, other.speed, other.c, other.s, other.species)
    factor = family.common_factor(there, Body(0.0, 0.0, own.speed, own.c, own.s, own.species))
    return factor * own.speed, factor * other.speed


@inline
def _state(family: Family, law: Law, young: Grower, old: Grower, dx: float, dy: float, x: float) -> tuple[float, float]:
    """When the younger has size x: the size at which it would touch the older, and the older's own."""
    old_size = size_at(law, old, age_at(law, young, x) + (young.born - old.born))
    older = Body(dx, dy, old_size, old.c, old.s, old.species)
    return touch(family, older, Body(0.0, 0.0, np.inf, young.c, young.s, young.species), x), old_size


@inline
def meeting(family: Family, law: Law, young: Grower, old: Grower, dx: float, dy: float) -> tuple[float, float]:
    """The two sizes, at which they touch to rounding. The older lies at (dx, dy), and their planned bodies overlap.

    It is Anderson and Björck's false position, with a halving wherever that stalls. The gap is positive at `low` and
    negative at `high`. All steps share one call of `_state`, since each call is compiled anew.
    """
    size = old_size = 0.0  # the last pair that does not overlap
    x = low = high = gap_low = gap_high = 0.0
    last_width = np.inf
    was_low = False
    for step in range(_MOST_STEPS):
        contact, other = _state(family, law, young, old, dx, dy, x)
        gap = contact - x
        is_root = contact > 0 and abs(gap) <= _ROUNDING * (x + other)
        if gap > 0 or is_root or step == _AT_BIRTH:
            size, old_size = contact, other
        if is_root or (step == _AT_BIRTH and gap <= 0) or (step == _AT_LIMIT and gap > 0):
            break
        if step == _AT_BIRTH:
            # The meeting comes before the later of the two limits is reached.
            at_olds_limit = size_at(law, young, max(age_at(law, old, old.limit) - (young.born - old.born), 0.0))
            gap_low = gap
            x = min(gap, max(young.limit, at_olds_limit))
            continue
        # An end that stays for a second step has its gap damped, which draws the next x towards it.
        if gap > 0:
            gap_high *= _damping(gap, gap_low) if was_low else 1.0
            low, gap_low = x, gap
        else:
            gap_low *= _damping(gap, gap_high) if step > _AT_LIMIT and not was_low else 1.0
            high, gap_high = x, gap
        was_low = gap > 0
        x = low + (high - low) * (gap_low / (gap_low - gap_high))
        has_stalled = False
        if step % _STEPS_TO_HALVE == 0:
            has_stalled = high - low > last_width / 2
            last_width = high - low
        if has_stalled or not low < x < high:
            x = (low + high) / 2
        if not low < x < high:  # no float lies between them
            break
    return size, old_size


@inline
def _damping(gap: float, earlier: float) -> float:
    return 1 - gap / earlier if gap / earlier < 1 else 0.5
