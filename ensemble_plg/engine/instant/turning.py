"""The rotating rule: the angle at which a seed grows largest."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...shapes import Figure
from ..contact.body import Body, resized
from ..machine.bare import part
from ..machine.compiler import inline
from ..machine.elementary import cos_sin_compiled
from ..plane.grid.cells import PoreGrid
from ..plane.grid.nearest import Family
from ..plane.grid.search import largest_size

TOLERANCE = 1e-4  # no angle gives a size larger by this share
_LEAST_ANGLES = 8
_MOST_PENDING = 128  # each cut adds two

# Of angles: its middle, half its width, and the size at its middle.
INTERVAL = np.dtype([("middle", "f8"), ("half", "f8"), ("size", "f8")])

# Of a species, with angles in turns. Moving by d multiplies the size by at most 1 / (1 - slope × d).
SEARCH = np.dtype([("period", "f8"), ("slope", "f8"), ("cap", "f8"), ("coarse_angles", "i8")])


class Turning(NamedTuple):
    searches: np.ndarray  # SEARCH records
    coarse_sizes: np.ndarray
    pending: np.ndarray  # a stack of INTERVAL records

    @classmethod
    def of(cls, figures: Sequence[Figure], caps: np.ndarray) -> "Turning":
        searches = np.array([_search(figure, cap) for figure, cap in zip(figures, caps, strict=True)], SEARCH)
        return cls(searches, np.zeros(searches["coarse_angles"].max()), np.zeros(_MOST_PENDING, INTERVAL))


def _search(figure: Figure, cap: float) -> tuple[float, float, float, int]:
    period, slope = 1 / figure.symmetry, 2 * np.pi * figure.steepness
    is_disk = slope == 0
    return period, slope, cap, 1 if is_disk else _LEAST_ANGLES + int(slope * period)


@inline
def best_angle(family: Family, turning: Turning, grid: PoreGrid, seed: Body, drawn: float) -> tuple[Body, float]:
    """The seed at its best size and angle, by branch and bound; and that angle.

    Tries evenly spaced angles from the `drawn` one, then cuts in three every interval that could
    still hold a better size. Ties go to the first angle tried, so capped objects stay isotropic.
    """
    search, pending = turning.searches[seed.species], turning.pending
    coarse = part(turning.coarse_sizes, 0, search.coarse_angles)
    step, cap = search.period / len(coarse), search.cap
    best, best_turns = resized(seed, -1.0), drawn
    best_k = 0
    for k in range(len(coarse)):
        angle = drawn + k * step
        c, s = cos_sin_compiled(angle - np.floor(angle))
        coarse[k] = size = largest_size(family, grid, Body(seed.x, seed.y, cap, c, s, seed.species))
        if size > best.r:
            best, best_turns, best_k = Body(seed.x, seed.y, size, c, s, seed.species), angle - np.floor(angle), k
        if size <= 0 or size == cap:  # it lies in an object, or can do no better
            return best, best_turns

    for opened in range(len(coarse)):
        k = (best_k + opened) % len(coarse)  # the best first, as it prunes the most
        pending[0].middle, pending[0].half, pending[0].size = drawn + k * step, step / 2, coarse[k]
        depth = 1
        while depth:
            depth -= 1
            interval = pending[depth]
            if interval.size <= best.r * (1 + TOLERANCE) * (1 - search.slope * interval.half):
                continue
            interval.half /= 3  # its middle third stays on the stack, and the outer two go on top
            depth += 1
            for angle in (interval.middle - 2 * interval.half, interval.middle + 2 * interval.half):
                c, s = cos_sin_compiled(angle - np.floor(angle))
                size = largest_size(family, grid, Body(seed.x, seed.y, cap, c, s, seed.species))
                if size > best.r:
                    best, best_turns = Body(seed.x, seed.y, size, c, s, seed.species), angle - np.floor(angle)
                if size <= 0 or size == cap:
                    return best, best_turns
                pending[depth].middle, pending[depth].half, pending[depth].size = angle, interval.half, size
                depth += 1
    return best, best_turns
