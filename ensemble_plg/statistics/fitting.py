"""The methods that give β, on plain arrays."""

from typing import NamedTuple

import numpy as np

from ..arguments.aliases import Range
from ..arguments.checks import round_up
from .drift import Drift, drift_of
from .limit import LEAST_OBJECTS, Limit, limit_of, objects_to_forget_by
from .obstacles import slope_outgrows
from .slopes import check_length, fit_window, least_squares_slope, mean_and_error, sliding_windows, weighted_slope

WITH_STANDARD_ERRORS = ("weighted", "least_squares", "limit")
METHODS = (*WITH_STANDARD_ERRORS, "paper")
_LEAST_FOR_A_DRIFT = 1000  # objects. Before that the start biases any slope, and no drift would show it


class Fit(NamedTuple):
    beta: float
    error: float
    window: slice
    objects_needed: float  # to forget the start; 0 if the curves show that they have
    drift: Drift  # at the end of the window
    limit: Limit | None = None
    is_biased_by_drift: bool = False  # the limit takes the drift out, and the paper's error holds it


def fit(
    method: str,
    n: np.ndarray,
    phi: np.ndarray,
    perimeter: np.ndarray | None,
    dimension: int,
    fit_range: Range | None = None,
    obstacles: int | None = 0,
) -> Fit:
    """β of one case, from a row for each seed. The number of `obstacles` is None if it is unknown."""
    if method == "limit":
        limit = limit_of(n, phi, perimeter, dimension, fit_range, obstacles)
        drift = drift_of(n[: limit.window.stop], phi[:, : limit.window.stop])
        return Fit(*mean_and_error(limit.betas), limit.window, limit.objects_needed, drift, limit)
    if method == "paper":
        beta, error, window = _by_wander(n, phi, fit_range)
    else:
        window = fit_window(n, fit_range)
        slope = weighted_slope if method == "weighted" else least_squares_slope
        beta, error = mean_and_error(slope(n[window], phi[:, window]))
    drift = drift_of(n[: window.stop], phi[:, : window.stop])
    needed = objects_to_forget_by(window, n, phi, perimeter, dimension)
    if method != "paper":
        needed = max(needed, slope_outgrows(obstacles or 0, n[window], len(phi), beta))
        if n[window][-1] < _LEAST_FOR_A_DRIFT:
            needed = max(needed, round_up(LEAST_OBJECTS))
    return Fit(beta, error, window, needed, drift, is_biased_by_drift=drift.is_significant and method != "paper")


def _by_wander(n: np.ndarray, phi: np.ndarray, fit_range: Range | None) -> tuple[float, float, slice]:
    if fit_range is None:
        check_length(n, 2, "the paper's method")
    window = fit_window(n, (n[-1] / 100, n[-1]) if fit_range is None else fit_range)
    n, phi = n[window], phi[:, window]
    check_length(n, 1.1, "the paper's method")
    local = np.array([least_squares_slope(n[each], phi[:, each]).mean() for each in sliding_windows(n, 1)])
    return local.mean(), local.std(ddof=1) if len(local) > 1 else np.nan, window
