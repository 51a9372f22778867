"""Picking from short arrays of floats, in lanes."""

import numpy as np

from .compiler import inline
from .lanes import WIDTH, Lanes, choose, lanes, least, lesser, load, spread


@inline
def first_lanes(count: int, values: Lanes) -> Lanes:
    """`values` in the first `count` lanes, and infinity in the rest."""
    return choose(lanes(0.0, 1.0, 2.0, 3.0), count, values, np.inf)


@inline
def take_least(bounds: np.ndarray, count: int, limit: float) -> int:
    """Strike out the least of `bounds` and give its index; -1 if none is below `limit`."""
    lowest, where = spread(limit), spread(np.inf)
    for k in range(0, count, WIDTH):
        values = load(bounds, k)
        where = choose(values, lowest, lanes(0.0, 1.0, 2.0, 3.0) + k, where)
        lowest = lesser(values, lowest)
    bottom = least(lowest)
    if not bottom < limit:
        return -1
    index = int(least(choose(bottom, lowest, np.inf, where)))
    bounds[index] = np.inf
    return index
