"""β and α, and their drift with n."""

import warnings
from typing import Any

import numpy as np
import xarray as xr

from ..arguments.checks import one_of
from ..dataset.access import as_members, case_of, dimension_of, model_of, name_of, rows_of, setting
from ..errors import EnsembleWarning, InputError, TooShortError
from ..errors.wording import some
from ..model.crowded_start import objects_to_forget
from .by_case import Estimates, by_case, rising_n, t_factor, warn
from .fitting import METHODS, fit
from .limit import perimeter_is_free
from .slopes import alpha_error, alpha_from_beta, check_length, mean_and_error, nearest_point, weighted_slope
from .theory import ScalingTheory

DRIFT_CONFIDENCE = 0.99
_ROUNDING = 1e-12

_LONG_NAMES = {
    "beta": "exponent of the pore area",
    "beta_err": "standard error of beta",
    "beta_low": "lower end of the confidence interval of beta",
    "beta_high": "upper end of the confidence interval of beta",
    "alpha": "exponent of the size distribution, 1 + d / (1 + beta) in d dimensions",
    "alpha_err": "standard error of alpha",
    "alpha_low": "lower end of the confidence interval of alpha",
    "alpha_high": "upper end of the confidence interval of alpha",
    "drift": "beta over the last decade less beta over the one before",
    "drift_err": "standard error of the drift",
    "drift_significant": "whether the drift differs from 0 at the 1% level",
    "beta_theory": "mean-field beta, a lower bound up to three dimensions",
    "alpha_theory": "mean-field alpha, an upper bound up to three dimensions",
    "fit_start": "first n of the fit",
    "fit_end": "last n of the fit",
}
_OF_THE_LIMIT = {
    "correction": "what was taken out of beta for the memory of the start",
    "trusted": "whether the packings are long enough for the limit's error to hold",
    "objects_needed": "about how long they would have to be, where they are not",
}


def exponents(ds: Any, method: str = "weighted", fit_range: Any = None, confidence: float = 0.95) -> xr.Dataset:
    """β and α of each case, with standard errors, Student's t intervals, the drift and the mean-field bounds.

    method: "weighted" averages each seed's increments with weight Δn; "least_squares" regresses each seed.
        "limit" gives the values for n → ∞, and adds `correction`, `trusted` and `objects_needed`.
        With "paper", β and its error are the mean and the wander of β(n₁): no standard error, but one seed will do.
    fit_range: (first n, last n). By default the last decade; for "paper" the last two, and for "limit" up to 2.5.
    """
    ds, method = rising_n(as_members(ds)), one_of(METHODS, method, "method")
    t_factor(confidence, 1)
    too_short: set[str] = set()
    doubts: dict[str, float] = {}

    def estimate(cell: xr.Dataset) -> Estimates | None:
        if not len(phi := rows_of(cell, "phi", "n")):
            return None
        unmasked, case = ~np.isnan(phi[0]), case_of(cell)
        n, phi = cell["n"].values[unmasked], phi[:, unmasked]
        is_blended = method == "limit" and perimeter_is_free(case, setting(cell, "orientation"))
        perimeter = _perimeters(cell, len(phi))[:, unmasked] if is_blended else None
        dimension = dimension_of(cell)
        beta, error, window, limit = fit(method, n, phi, perimeter, dimension, fit_range)
        reach = np.nan if method == "paper" else error * t_factor(confidence, len(phi) - 1)
        needed = limit.objects_needed if limit else 0.0
        # A slope from the crowded start is a fact, but it gives no exponent.
        is_crowded = (model := model_of(cell)) is not None and n[window][-1] < objects_to_forget(model)
        if model and is_crowded:
            needed = objects_to_forget(model)  # surer than what the curves suggest this early
        if needed:
            doubts[name_of(cell)] = max(needed, doubts.get(name_of(cell), 0))
        known = np.nan if is_crowded else 1
        try:
            drift, drift_err = _drift(n[: window.stop], phi[:, : window.stop])
        except TooShortError as shortage:
            too_short.add(str(shortage))
            drift = drift_err = np.nan
        theory = ScalingTheory.of(case.figure) if case else None
        return {
            "beta": beta,
            "beta_err": error,
            "beta_low": beta - reach,
            "beta_high": beta + reach,
            "alpha": alpha_from_beta(beta, dimension),
            "alpha_err": known * alpha_error(beta, error, dimension),
            "alpha_low": known * alpha_from_beta(beta + reach, dimension),
            "alpha_high": known * alpha_from_beta(beta - reach, dimension),
            "drift": drift,
            "drift_err": drift_err,
            "drift_significant": abs(drift) > drift_err * t_factor(DRIFT_CONFIDENCE, len(phi) - 1) + _ROUNDING,
            "beta_theory": theory.beta if theory else np.nan,
            "alpha_theory": theory.alpha if theory else np.nan,
            "fit_start": n[window][0],
            "fit_end": n[window][-1],
            "seeds": len(phi),
        } | ({"correction": limit.correction, "trusted": not needed, "objects_needed": needed} if limit else {})

    hint = None if method == "paper" else ", or use the method 'paper', which judges one packing by its wander"
    result = by_case(ds, estimate, _LONG_NAMES | (_OF_THE_LIMIT if method == "limit" else {}), one_seed_hint=hint)
    for message in too_short:
        warn(message)
    if doubts:
        warn(
            f"{'the limit' if method == 'limit' else 'alpha'} cannot be trusted for {some(list(doubts), ', ')}: "
            f"the packings remember their start too well; they need about {max(doubts.values()):,.0f} objects",
        )
    if method == "paper":
        result["beta_err"].attrs["long_name"] = "standard deviation of beta(n1) over the windows"
        result["alpha_err"].attrs["long_name"] = "beta_err, carried to alpha"
    return result.assign_attrs(method=method, confidence=float(confidence))


def limits_if_possible(ds: xr.Dataset) -> xr.Dataset | None:
    """For showing beside something else, which has given any warnings already. None if the data cannot give them."""
    try:
        with warnings.catch_warnings(action="ignore", category=EnsembleWarning):
            return exponents(ds, "limit") if "perimeter" in as_members(ds) else None
    except InputError:
        return None


def _perimeters(cell: xr.Dataset, seeds: int) -> np.ndarray:
    if "perimeter" not in cell:
        raise InputError("the limit needs the variable perimeter as well as phi")
    if len(perimeter := rows_of(cell, "perimeter", "n")) != seeds:
        raise InputError(
            f"the limit needs perimeter and phi of the same members, and {name_of(cell)} has others masked"
        )
    return perimeter


def _drift(n: np.ndarray, phi: np.ndarray) -> tuple[float, float]:
    """Taken seed by seed, so the error allows for the correlation between the two decades."""
    check_length(n, 2, "the drift of beta")
    first, middle = nearest_point(n, n[-1] / 100), nearest_point(n, n[-1] / 10)
    if not first < middle < len(n) - 1:
        raise TooShortError("the drift of beta needs a stored n near the start of each of the last two decades")
    earlier = weighted_slope(n[first : middle + 1], phi[:, first : middle + 1])
    return mean_and_error(weighted_slope(n[middle:], phi[:, middle:]) - earlier)
