"""Whether a packing still feels the walls of its region.

Near a wall the objects lie otherwise than in the open. That shifts α by about the square of the walls' share of the
pore's edge, and the share falls as the objects add edge of their own. docs/regions.md has the measurements.
"""

import math

from ..arguments.checks import round_up
from .slopes import Fit, alpha_error

_LARGEST_SHARE = 0.05  # past this, no estimate is trusted, however large its error
_SHIFT_OF_THE_LIMIT = 0.08  # of α, in units of the share squared

# n disks have an edge of about 4.5 n^0.39 in a unit area. Other shapes have more, and gain it faster.
_EDGE_OF_DISKS, _GROWTH_OF_THE_EDGE = 4.5, 0.39
_FALL_OF_THE_ERROR = 0.5


def objects_to_outgrow(wall_length: float, last_n: float, edge: float | None, limit: Fit | None) -> float:
    """0 if the walls are no longer felt at `last_n`, where the pore's edge with the walls is `edge`, if known."""
    if not wall_length or math.isinf(last_n):
        return 0.0
    if edge is None or not edge > wall_length:  # it was dropped, or masked
        edge = wall_length + _EDGE_OF_DISKS * last_n**_GROWTH_OF_THE_EDGE
    share = wall_length / edge
    times_longer = (share / _LARGEST_SHARE) ** (1 / _GROWTH_OF_THE_EDGE)
    if limit and limit.error > 0:
        shift_in_errors = _SHIFT_OF_THE_LIMIT * share**2 / alpha_error(limit.beta, limit.error, 2)
        times_longer = max(times_longer, shift_in_errors ** (1 / (2 * _GROWTH_OF_THE_EDGE - _FALL_OF_THE_ERROR)))
    return round_up(last_n * times_longer) if times_longer > 1 else 0.0
