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

# The limit is off by up to about a factor × obstacles / first n × √(seeds × last n) standard errors.
_FACTOR, _MOST_ERRORS = 0.009, 0.6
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


def limit_outgrows(obstacles: int, n: np.ndarray, seeds: int) -> float:
    """The objects that a limit over these n needs; 0 if it has them."""
    bias_in_errors = _FACTOR * obstacles / n[0] * math.sqrt(seeds * float(n[-1]))
    times_longer = max((bias_in_errors / _MOST_ERRORS) ** 2, _OBJECTS_AN_OBSTACLE * obstacles / n[0])
    return round_up(n[-1] * times_longer) if times_longer > 1 else 0.0
