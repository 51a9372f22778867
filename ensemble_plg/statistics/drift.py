"""Whether the slope of Φ still changes with n."""

import math
from typing import NamedTuple

import numpy as np

from ..arguments.checks import round_up
from ..errors import TooShortError
from .slopes import check_length, mean_and_error, nearest_point, t_factor, weighted_slope

_CONFIDENCE = 0.99
_ROUNDING = 1e-12
BIAS_IN_DRIFTS = 1 / (10**0.85 - 1)  # of a slope: the drifts of all later decades together
_FALL_IN_ERRORS = 0.4  # the drift fades as about n^-0.9, and its error as n^-0.5


class Drift(NamedTuple):
    """β over the last decade, less β over the one before."""

    value: float = math.nan
    error: float = math.nan
    objects_needed: float = 0.0  # for it to fall to two errors; 0 unless it is significant
    shortage: str = ""  # why there is none

    @property
    def is_significant(self) -> bool:
        return self.objects_needed > 0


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
    if not abs(drift) > error * t_factor(_CONFIDENCE, len(phi) - 1) + _ROUNDING:
        return Drift(drift, error)
    excess = min(abs(drift) / (2 * error + _ROUNDING), 100)
    return Drift(drift, error, round_up(n[-1] * excess ** (1 / _FALL_IN_ERRORS)))
