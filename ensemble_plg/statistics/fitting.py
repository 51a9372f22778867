"""The estimators of β, on plain arrays. Each is one record, and all else takes what it needs from that."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arguments.aliases import Range
from ..arguments.checks import one_of
from .limit import limit_of
from .slopes import (
    Curves,
    Fit,
    check_length,
    fit_window,
    least_squares_slope,
    mean_and_error,
    sliding_windows,
    weighted_slope,
)


class Estimator(NamedTuple):
    """One that is not the limit is a slope, and is judged by its distance from the limit."""

    fit: Callable[[Curves, Range | None], Fit]
    is_limit: bool = False
    other_error: str = ""  # what its error is, if it is no standard error over seeds
    long_names: Mapping[str, str] = {}  # of the results that it adds, or that mean something else with it


def _by_seed(slope: Callable[[np.ndarray, np.ndarray], np.ndarray], curves: Curves, fit_range: Range | None) -> Fit:
    window = fit_window(curves.n, fit_range)
    betas = slope(curves.n[window], curves.phi[:, window])
    return Fit(*mean_and_error(betas), window, betas)


def _by_wander(curves: Curves, fit_range: Range | None) -> Fit:
    n = curves.n
    if fit_range is None:
        check_length(n, 2, "the paper's method")
    window = fit_window(n, (n[-1] / 100, n[-1]) if fit_range is None else fit_range)
    n, phi = n[window], curves.phi[:, window]
    check_length(n, 1.1, "the paper's method")
    slopes = np.array([least_squares_slope(n[each], phi[:, each]) for each in sliding_windows(n, 1)])
    local = slopes.mean(axis=1)
    return Fit(local.mean(), local.std(ddof=1) if len(local) > 1 else np.nan, window, slopes.mean(axis=0))


ESTIMATORS = {
    "weighted": Estimator(partial(_by_seed, weighted_slope)),
    "least_squares": Estimator(partial(_by_seed, least_squares_slope)),
    "limit": Estimator(
        limit_of, is_limit=True, long_names={"correction": "what was taken out of beta for the memory of the start"}
    ),
    "paper": Estimator(
        _by_wander,
        other_error="the fluctuation of the local slope",
        long_names={
            "beta_err": "standard deviation of beta(n1) over the windows",
            "alpha_err": "beta_err, carried to alpha",
        },
    ),
}
USUAL_SLOPE = "weighted"
LIMIT = "limit"


def checked_method(method: str, needs_standard_errors: bool = False) -> str:
    known = tuple(name for name, each in ESTIMATORS.items() if not (needs_standard_errors and each.other_error))
    return one_of(known, method, "method")
