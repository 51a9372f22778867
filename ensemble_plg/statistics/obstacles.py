"""What stands in the way before anything grows. Many small obstacles act as a crowded start."""

import numpy as np

from ..dataset.cells import Cell
from ..dataset.provenance import Provenance
from ..model import Setting

_USUAL_START = 8  # objects, at the most. The limit was made for such a start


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
