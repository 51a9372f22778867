"""The search for a seed's best angle, by branch and bound.

It tries evenly spaced angles from the drawn one, and then cuts in three every interval that could still hold a better
size. Which angle wins depends on the order of the cuts, so that order is frozen. How they are tried is not.
"""

from ...contact.body import Body, rotate
from ...machine.compiler import inline, routine
from ...machine.elementary import cos_sin_compiled
from ...machine.lanes import WIDTH, floor, lanes, store
from ...plane.grid.cells import PoreGrid
from ...plane.grid.nearest import Family
from .state import Turning
from .trying import begin, exactly, is_worth_cutting, narrow_to_middle, try_middle

_MANY_ANGLES = 32
_PREVIEW_STRIDE = 8


@routine
def best_angle(family: Family, turning: Turning, grid: PoreGrid, seed: Body, drawn: float) -> tuple[Body, float]:
    """The seed at its best size and angle, and that angle. It comes with its size at the `drawn` one.

    Ties go to the first angle tried, so capped objects stay isotropic.
    """
    search, best = turning.searches[seed.species], turning.best[0]
    if search.coarse_angles == 1 or seed.r == search.cap:
        return seed, drawn
    begin(family, turning, grid, seed)
    first, count = _try_coarse_angles(family, turning, grid, seed, drawn)
    # The best goes first, as it prunes the most.
    for k in range(first, first + count):
        turning.pending[0] = turning.coarse[k if k < count else k - count]
        _cut_pending(family, turning, grid, seed)
    return exactly(family, turning, grid, seed, best.turns, best.size), best.turns - floor(best.turns)


@inline
def _try_coarse_angles(family: Family, turning: Turning, grid: PoreGrid, seed: Body, drawn: float) -> tuple[int, int]:
    """List the intervals that are worth a look in `coarse`. Returns the place of the best, and their number."""
    search, best = turning.searches[seed.species], turning.best[0]
    step = 2 * search.halves[0]
    for k in range(0, search.coarse_angles, WIDTH):
        turns = drawn + (lanes(0.0, 1.0, 2.0, 3.0) + k) * step
        c, s = cos_sin_compiled(turns - floor(turns))
        store(turning.cosines, k, c)
        store(turning.sines, k, s)

    # Of many angles, a few go ahead as a preview. Its best size lets most of the others lose without being sized.
    stride = _PREVIEW_STRIDE if search.coarse_angles > _MANY_ANGLES else 1
    best.size, best.turns = 0.0, drawn
    while True:
        first = count = 0
        for k in range(0, search.coarse_angles, stride):
            interval = turning.coarse[count]
            interval.middle, interval.level = drawn + k * step, 0
            interval.c, interval.s = turning.cosines[k], turning.sines[k]
            if try_middle(family, turning, grid, seed, interval):
                first = count if interval.middle == best.turns else first
                count += 1
        if stride == 1:
            return first, count
        stride = 1
        if best.size == search.cap:  # an earlier angle may tie with it
            best.size, best.turns = 0.0, drawn
        best.size *= 0.999  # so that it wins again in its turn, without a close call against itself


@inline
def _cut_pending(family: Family, turning: Turning, grid: PoreGrid, seed: Body) -> None:
    """Search the one interval on the stack, depth first."""
    search, pending = turning.searches[seed.species], turning.pending
    depth = 1
    while depth and turning.best[0].size < search.cap:
        interval = pending[depth - 1]
        if not is_worth_cutting(family, turning, grid, seed, interval):
            depth -= 1
            continue
        # Its middle third stays on the stack, and the outer two go on top.
        narrow_to_middle(turning, seed, interval)
        level = interval.level
        for way in (-1.0, 1.0):
            third = pending[depth]
            third.middle, third.level = interval.middle + way * 2 * search.halves[level], level
            third.c, third.s = rotate(interval.c, interval.s, search.step_c[level], way * search.step_s[level])
            depth += try_middle(family, turning, grid, seed, third)
