"""β and α, and their drift with n."""

from typing import Any

import numpy as np
import xarray as xr

from ..checks import one_of
from ..dataset.access import as_members, case_of, rows_of
from ..errors import TooShortError
from .by_case import Estimates, by_case, rising_n, t_factor, warn
from .slopes import (
    alpha_error,
    alpha_from_beta,
    check_length,
    fit_window,
    least_squares_slope,
    mean_and_error,
    nearest_point,
    sliding_windows,
    weighted_slope,
)
from .theory import ScalingTheory

METHODS = ("weighted", "least_squares", "paper")
DRIFT_CONFIDENCE = 0.99
_ROUNDING = 1e-12

_LONG_NAMES = {
    "beta": "exponent of the pore area",
    "beta_err": "standard error of beta",
    "beta_low": "lower end of the confidence interval of beta",
    "beta_high": "upper end of the confidence interval of beta",
    "alpha": "exponent of the size distribution, 1 + 2 / (1 + beta)",
    "alpha_err": "standard error of alpha",
    "alpha_low": "lower end of the confidence interval of alpha",
    "alpha_high": "upper end of the confidence interval of alpha",
    "drift": "beta over the last decade less beta over the one before",
    "drift_err": "standard error of the drift",
    "drift_significant": "whether the drift differs from 0 at the 1% level",
    "beta_theory": "mean-field lower bound on beta",
    "alpha_theory": "mean-field upper bound on alpha",
    "fit_start": "first n of the fit",
    "fit_end": "last n of the fit",
}


def exponents(ds: Any, method: str = "weighted", fit_range: Any = None, confidence: float = 0.95) -> xr.Dataset:
    """β and α of each case, with standard errors, Student's t intervals, the drift and the mean-field bounds.

    method: "weighted" averages each seed's increments with weight Δn; "least_squares" regresses each seed.
        With "paper", β and its error are the mean and the wander of β(n₁): no standard error, but one seed will do.
    fit_range: (first n, last n). By default the last decade, and for "paper" the last two.
    """
    ds = rising_n(as_members(ds))
    method = one_of(METHODS, method, "method")
    t_factor(confidence, 1)
    too_short: set[str] = set()

    def estimate(cell: xr.Dataset) -> Estimates | None:
        if not len(phi := rows_of(cell, "phi", "n")):
            return None
        unmasked = ~np.isnan(phi[0])
        n, phi = cell["n"].values[unmasked], phi[:, unmasked]
        beta, error, window = (
            _by_wander(n, phi, fit_range) if method == "paper" else _by_seed(n, phi, fit_range, method)
        )
        reach = np.nan if method == "paper" else error * t_factor(confidence, len(phi) - 1)
        try:
            drift, drift_err = _drift(n[: window.stop], phi[:, : window.stop])
        except TooShortError as shortage:
            too_short.add(str(shortage))
            drift = drift_err = np.nan
        theory = ScalingTheory.of(case.figure) if (case := case_of(cell)) else None
        return {
            "beta": beta,
            "beta_err": error,
            "beta_low": beta - reach,
            "beta_high": beta + reach,
            "alpha": alpha_from_beta(beta),
            "alpha_err": alpha_error(beta, error),
            "alpha_low": alpha_from_beta(beta + reach),
            "alpha_high": alpha_from_beta(beta - reach),
            "drift": drift,
            "drift_err": drift_err,
            "drift_significant": abs(drift) > drift_err * t_factor(DRIFT_CONFIDENCE, len(phi) - 1) + _ROUNDING,
            "beta_theory": theory.beta if theory else np.nan,
            "alpha_theory": theory.alpha if theory else np.nan,
            "fit_start": n[window][0],
            "fit_end": n[window][-1],
            "seeds": len(phi),
        }

    hint = None if method == "paper" else ", or use the method 'paper', which judges one packing by its wander"
    result = by_case(ds, estimate, _LONG_NAMES, one_seed_hint=hint)
    for message in too_short:
        warn(message)
    if method == "paper":
        result["beta_err"].attrs["long_name"] = "standard deviation of beta(n1) over the windows"
        result["alpha_err"].attrs["long_name"] = "beta_err, carried to alpha"
    return result.assign_attrs(method=method, confidence=float(confidence))


def _by_seed(n: np.ndarray, phi: np.ndarray, fit_range: Any, method: str) -> tuple[float, float, slice]:
    window = fit_window(n, fit_range)
    slope = weighted_slope if method == "weighted" else least_squares_slope
    return *mean_and_error(slope(n[window], phi[:, window])), window


def _by_wander(n: np.ndarray, phi: np.ndarray, fit_range: Any) -> tuple[float, float, slice]:
    if fit_range is None:
        check_length(n, 2, "the paper's method")
    window = fit_window(n, (n[-1] / 100, n[-1]) if fit_range is None else fit_range)
    n, phi = n[window], phi[:, window]
    check_length(n, 1.1, "the paper's method")
    local = np.array([least_squares_slope(n[each], phi[:, each]).mean() for each in sliding_windows(n, 1)])
    return local.mean(), local.std(ddof=1) if len(local) > 1 else np.nan, window


def _drift(n: np.ndarray, phi: np.ndarray) -> tuple[float, float]:
    """Taken seed by seed, so the error allows for the correlation between the two decades."""
    check_length(n, 2, "the drift of beta")
    first, middle = nearest_point(n, n[-1] / 100), nearest_point(n, n[-1] / 10)
    if not first < middle < len(n) - 1:
        raise TooShortError("the drift of beta needs a stored n near the start of each of the last two decades")
    earlier = weighted_slope(n[first : middle + 1], phi[:, first : middle + 1])
    return mean_and_error(weighted_slope(n[middle:], phi[:, middle:]) - earlier)
