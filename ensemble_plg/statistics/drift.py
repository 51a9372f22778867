"""How much the slope of Φ still changes with n. It is shown, and no verdict rests on it: as a test it is too weak."""

import math
from typing import NamedTuple

import numpy as np

from ..errors import TooShortError
from .slopes import ROUNDING, check_length, mean_and_error, nearest_point, t_factor, weighted_slope

_CONFIDENCE = 0.99


class Drift(NamedTuple):
    """β over the last decade, less β over the one before."""

    value: float = math.nan
    error: float = math.nan
    is_significant: bool = False
    shortage: str = ""  # why there is none


def drift_of(n: np.ndarray, phi: np.ndarray) -> Drift:
    """Taken seed by seed, so the error allows for the correlation between the two decades."""
    try:
        check_length(n, 2, "the drift of beta")
    except TooShortError as shortage:
        return Drift(shortage=str(shortage))
    first, middle = nearest_point(n, n[-1] / 100), nearest_point(n, n[-1] / 10)
    if not first < middle < len(n) - 1:
        return Drift(shortage="the drift of beta needs a stored n near the start of each of the last two decades")
    earlier = weighted_slope(n[first : middle + 1], phi[:, first : middle + 1])
    drift, error = mean_and_error(weighted_slope(n[middle:], phi[:, middle:]) - earlier)
    return Drift(drift, error, bool(abs(drift) > error * t_factor(_CONFIDENCE, len(phi) - 1) + ROUNDING))
