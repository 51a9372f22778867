"""What stands in the way before anything grows. Many small obstacles act as a crowded start.

The factors are measured; docs/methods.md has the checks.
"""

import math

import numpy as np

from ..arguments.checks import round_up
from ..dataset.cells import Cell
from ..dataset.provenance import Provenance
from ..model import Setting

_USUAL_START = 8  # objects, at the most. The limit was made for such a start

# A fit is off by up to about a factor × obstacles / first n × √(seeds × last n) standard errors.
_FACTOR_OF_A_SLOPE, _MOST_FOR_A_SLOPE = 4.5, 1.2  # times β²; and errors, about what the usual start leaves
_FACTOR_OF_THE_LIMIT, _MOST_FOR_THE_LIMIT = 0.009, 0.6
_OBJECTS_AN_OBSTACLE = 20  # before the limit's window; with fewer, the memory is no power law yet


def count_obstacles(rings: int, initial: Setting) -> int:
    """A region's holes and further parts, and the starting objects if they are many."""
    starting = int(initial) if isinstance(initial, int | float) and initial > _USUAL_START else 0
    return max(rings - 1, 0) + starting


def obstacles_in(cell: Cell, made: Provenance) -> int | None:
    """None if the cell has lost the corners of its region."""
    rings = 0
    if made.wall_length:
        if "region_corners" not in cell or not {"region_corner", "xy"} <= set(cell.dims("region_corners")):
            return None
        is_corner = ~np.isnan(cell.values("region_corners", ["region_corner", "xy"])[:, 0])
        rings = int(np.count_nonzero(is_corner[:-1] & ~is_corner[1:]))
    return count_obstacles(rings, made.settings.get("initial"))


def slope_outgrows(obstacles: int, n: np.ndarray, seeds: int, beta: float) -> float:
    """The objects that a slope over these n needs; 0 if it has them. Its drift passes through 0 while it is far off."""
    return _if_longer(n, (_FACTOR_OF_A_SLOPE * beta**2 * _exposure(obstacles, n, seeds) / _MOST_FOR_A_SLOPE) ** 2)


def limit_outgrows(obstacles: int, n: np.ndarray, seeds: int) -> float:
    """The same for the limit."""
    by_its_error = (_FACTOR_OF_THE_LIMIT * _exposure(obstacles, n, seeds) / _MOST_FOR_THE_LIMIT) ** 2
    return _if_longer(n, max(by_its_error, _OBJECTS_AN_OBSTACLE * obstacles / n[0]))


def _exposure(obstacles: int, n: np.ndarray, seeds: int) -> float:
    return obstacles / n[0] * math.sqrt(seeds * float(n[-1]))


def _if_longer(n: np.ndarray, times: float) -> float:
    return round_up(n[-1] * times) if times > 1 else 0.0
