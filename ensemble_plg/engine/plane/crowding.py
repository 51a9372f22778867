"""When cells split. This is part of the random stream. It needs no Numba, so that a run can be planned without."""

import math

from ...model import Model
from ...shapes import Bars, Case, Ellipse

_IN_A_MIXTURE = 40


def crowding(case: Case, model: Model) -> float:
    """Cells split when a cell's worth of pore holds this many objects."""
    usual: float
    if case.mixture:
        return _IN_A_MIXTURE * needle_spread(case, model)
    match case.figure:
        case Ellipse(aspect=aspect) | Bars(count=1, aspect=aspect):
            usual = 24 + 16 / aspect
        case Bars():
            usual = 28
        case _:
            usual = 32
    return usual * needle_spread(case, model)


def needle_spread(case: Case, model: Model) -> float:
    """Parallel needles stay long when crowded, so each crosses about this many times more cells."""
    if model.orientation != "aligned":
        return 1.0
    return max(1.0, math.sqrt(min(_slenderness(case), 1e4) / 4))


def _slenderness(case: Case) -> float:
    """In a mixture it is the mean width that counts, since a few stout objects stop the needles."""
    if not case.mixture:
        return case.figure.slenderness
    return 1 / math.fsum(share / figure.slenderness for share, figure in zip(case.shares, case.figures, strict=True))


def next_split(objects_a_cell: float, side: float, n: int, phi: float) -> int:
    """The n at which a grid with this many cells to the unit of length is refined.

    It depends on the packing alone, so a longer run starts with the shorter one.
    """
    return max(n, int(objects_a_cell * phi * side**2))
