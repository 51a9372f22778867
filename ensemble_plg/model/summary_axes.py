"""Where along n and in which bins of r a packing is summarised, and what is kept of its objects."""

from functools import lru_cache

import numpy as np

from ..shapes import Case
from . import Model

AXES = ("x", "y", "z", "x4", "x5", "x6")  # of the box
POINTS_A_DECADE = 50
BINS_A_DECADE = 20

# The first bin also takes the rare sizes below its lower edge.
R_EDGES = np.array([10 ** (k / BINS_A_DECADE) for k in range(-10 * BINS_A_DECADE, 1)])
R_CENTRES = np.sqrt(R_EDGES[:-1] * R_EDGES[1:])
_ALL_N = np.array(sorted({round(10 ** (k / POINTS_A_DECADE)) for k in range(18 * POINTS_A_DECADE)}), np.int64)


@lru_cache(maxsize=8)
def stored_n(objects: int) -> np.ndarray:
    """The distinct values of round(10^(k/50)) below `objects`, and `objects` itself."""
    return np.append(_ALL_N[_ALL_N < objects], objects)


def late_objects(objects: int) -> int:
    """How many objects count as late: the last tenth, whose sizes sample P_ins."""
    return max(objects // 10, 1)


def count_type(objects: int) -> type:
    """Short packings come by the 100,000, so their counts of sizes are kept small."""
    return np.int16 if objects < 2**15 else np.int32


def kept_columns(case: Case, model: Model) -> tuple[str, ...]:
    """What is stored of each object that is kept."""
    columns = ["x", "y", "theta", "r", *AXES[2 : case.dimension]]
    if model.grows_in_time:
        columns += ["born", "speed"]
    if case.mixture:
        columns.append("species")
    if case.has_groups:
        columns.append("part")
    return tuple(columns)
