"""What the search knows of each species, and the room in which it works."""

from typing import NamedTuple, Self

import numpy as np

from ....shapes import Case, Ellipse, Figure
from ....shapes.geometry import cross, edges_of, length
from ....shapes.trig import cos_sin
from ...contact.mixed_tables import Tables, tables_of_case
from ...machine.compiler import Record
from ...machine.lanes import WIDTH
from .stoppers import STOPPERS
from .surroundings import Surroundings

_LEAST_ANGLES = 8
_LEVELS = 12  # of cuts; after nine, no interval is wide enough to hide a gain above the tolerance

# Of a species, with angles in turns.
SEARCH = np.dtype(
    [
        ("cap", "f8"),
        ("slope", "f8"),  # turning by d multiplies the size by at most 1 / (1 - slope × d)
        ("inradius", "f8"),  # moving an obstacle by d changes the size by at most d over this
        ("coarse_angles", "i8"),
        ("halves", "f8", _LEVELS),  # of an interval's width, after so many cuts
        ("step_c", "f8", _LEVELS),  # the turn from such an interval to the next
        ("step_s", "f8", _LEVELS),
    ]
)
Search = Record  # of SEARCH

INTERVAL = np.dtype(
    [
        *((name, "f8") for name in ("middle", "c", "s")),  # in turns, and as the seed's axis
        ("size", "f8"),  # at its middle
        ("utmost", "f8"),  # no size in it is larger
        ("level", "i8"),  # how many cuts made it
    ]
)
Interval = Record  # of INTERVAL

BEST = np.dtype([("size", "f8"), ("turns", "f8")])


class Turning(NamedTuple):
    searches: np.ndarray  # a SEARCH record for each species
    tables: Tables
    has_curves: bool | None  # None if no species is an ellipse, so that nothing is compiled for those
    around: Surroundings
    stoppers: np.ndarray  # one STOPPERS record
    best: np.ndarray  # one BEST record
    cosines: np.ndarray  # of the coarse angles
    sines: np.ndarray
    coarse: np.ndarray  # INTERVAL records
    pending: np.ndarray  # a stack of them; each cut adds two

    @classmethod
    def of(cls, case: Case, caps: np.ndarray) -> Self:
        searches = np.array([_search(figure, cap) for figure, cap in zip(case.figures, caps, strict=True)], SEARCH)
        angles = searches["coarse_angles"].max() + WIDTH
        return cls(
            searches=searches,
            tables=tables_of_case(case),
            has_curves=True if any(isinstance(figure, Ellipse) for figure in case.figures) else None,
            around=Surroundings.empty(),
            stoppers=np.zeros(1, STOPPERS),
            best=np.zeros(1, BEST),
            cosines=np.zeros(angles),
            sines=np.zeros(angles),
            coarse=np.zeros(angles, INTERVAL),
            pending=np.zeros(2 * _LEVELS + 1, INTERVAL),
        )


def _search(figure: Figure, cap: float) -> tuple:
    period, slope = 1 / figure.symmetry, 2 * np.pi * figure.steepness
    is_disk = slope == 0
    angles = 1 if is_disk else _LEAST_ANGLES + int(slope * period)
    halves = [period / angles / 2]
    while len(halves) < _LEVELS:
        halves.append(halves[-1] / 3)
    return cap, slope, _inradius(figure), angles, halves, *cos_sin(2 * np.array(halves))


def _inradius(figure: Figure) -> float:
    """The distance from its centre to the nearest tangent, or line of a side."""
    if isinstance(figure, Ellipse):
        return 1 / figure.aspect
    edges = edges_of(figure.vertices)
    return float((cross(figure.vertices, edges) / length(edges)).min())
