"""The rotating rule: the angle at which a seed grows largest."""

from typing import NamedTuple

import numpy as np

from ...shapes import Figure
from ..contact.body import Body
from ..plane.grid.cells import PoreGrid
from ..plane.grid.nearest import Family
from ..plane.grid.search import largest_size
from ..machine.compiler import inline
from ..plane.seeds.drawing import cos_sin_compiled

TOLERANCE = 1e-4  # no angle gives a size larger by this share


INTERVAL = np.dtype([("middle", "f8"), ("half", "f8"), ("size", "f8")])


class Turning(NamedTuple):
    """Angles are in turns. Moving by d multiplies the size by at most 1 / (1 - slope × d)."""

    period: float
    slope: float
    coarse_sizes: np.ndarray
    pending: np.ndarray  # a stack of INTERVAL records

    @classmethod
    def of(cls, figure: Figure) -> "Turning":
        period, slope = 1 / figure.symmetry, 2 * np.pi * figure.steepness
        return cls(period, slope, np.zeros(8 + int(slope * period)), np.zeros(128, INTERVAL))


@inline
def best_angle(
    family: Family, turning: Turning, grid: PoreGrid, seed: Body, drawn: float, cap: float
) -> tuple[Body, float]:
    """The seed at its best size and angle, by branch and bound; and that angle.

    Tries evenly spaced angles from the `drawn` one, then cuts in three every interval that could
    still hold a better size. Ties go to the first angle tried, so capped objects stay isotropic.
    """
    coarse, pending = turning.coarse_sizes, turning.pending
    step = turning.period / len(coarse)
    best, best_turns = Body(seed.x, seed.y, -1.0, seed.c, seed.s), drawn
    tried = opened = depth = first = 0
    second_half = False
    middle = half = 0.0
    while True:
        if tried < len(coarse):
            turns = drawn + tried * step
        elif second_half:
            turns = middle + 2 * half
        else:
            if depth:
                depth -= 1
                middle, half, size = pending[depth].middle, pending[depth].half, pending[depth].size
            elif opened < len(coarse):
                k = (first + opened) % len(coarse)  # the best first, as it prunes the most
                middle, half, size = drawn + k * step, step / 2, coarse[k]
                opened += 1
            else:
                break
            if size <= best.r * (1 + TOLERANCE) * (1 - turning.slope * half):
                continue
            half /= 3
            pending[depth].middle, pending[depth].half, pending[depth].size = middle, half, size
            depth += 1
            turns = middle - 2 * half

        c, s = cos_sin_compiled(turns - np.floor(turns))
        size = largest_size(family, grid, Body(seed.x, seed.y, cap, c, s))
        if size > best.r:
            best, best_turns = Body(seed.x, seed.y, size, c, s), turns - np.floor(turns)
            first = tried if tried < len(coarse) else first
        if size <= 0 or size == cap:
            break

        if tried < len(coarse):
            coarse[tried] = size
            tried += 1
        else:
            pending[depth].middle, pending[depth].half, pending[depth].size = turns, half, size
            depth += 1
            second_half = not second_half
    return best, best_turns
