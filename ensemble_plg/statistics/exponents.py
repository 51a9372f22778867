"""β and α of each case, and their drift with n."""

import contextlib
import math
import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..arguments.aliases import Number, Range
from ..arguments.checks import one_of
from ..dataset.access import Ensemble, as_members
from ..dataset.cells import Cell, each_cell
from ..dataset.measures import MARK_PREFIX
from ..dataset.member_settings import OF_SETTING
from ..dataset.provenance import Provenance, provenance_of
from ..dataset.reuse import reused
from ..errors import EnsembleWarning, InputError, TooShortError, warn
from .by_case import checked_confidence, gathered, rising_n, warn_of_one_seed
from .drift import Drift
from .fitting import METHODS, fit
from .limit import LEAST_OBJECTS, perimeter_is_free
from .obstacles import obstacles_in
from .slopes import alpha_error, alpha_from_beta, t_factor
from .theory import ScalingTheory
from .trust import Doubt, Verdict, judge, warn_of_doubts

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
_OF_THE_LIMIT = {"correction": "what was taken out of beta for the memory of the start"}
_OF_THE_PAPER = {
    "beta_err": "standard deviation of beta(n1) over the windows",
    "alpha_err": "beta_err, carried to alpha",
}
OF_THE_VERDICT = {
    "trusted": "whether the packings are long enough, and the seeds enough, for alpha and its error to hold",
    "objects_needed": "about how long the packings would have to be, where they are too short",
}


class Measured(NamedTuple):
    """A value with its error, and the ends of its confidence interval."""

    value: float = math.nan
    error: float = math.nan
    low: float = math.nan
    high: float = math.nan


@dataclass(frozen=True)
class CaseFit:
    """The exponents of one cell."""

    cell: Cell
    made: Provenance
    seeds: int
    verdict: Verdict
    beta: Measured = Measured()
    alpha: Measured = Measured()
    drift: Drift = Drift()
    span: tuple[int, int] | None = None  # the first and last n of the fit
    correction: float = math.nan  # of the limit

    @property
    def theory(self) -> ScalingTheory | None:
        """The theory is for one shape."""
        case = None if self.cell.is_a_mixture else self.cell.case
        return ScalingTheory.of(case.figure) if case and case.dimension == self.made.dimension else None

    def by_name(self) -> dict[str, float]:
        """As `exponents` names them."""
        theory, (first, last) = self.theory, self.span or (math.nan, math.nan)
        return {
            **dict(zip(["beta", "beta_err", "beta_low", "beta_high"], self.beta, strict=True)),
            **dict(zip(["alpha", "alpha_err", "alpha_low", "alpha_high"], self.alpha, strict=True)),
            "drift": self.drift.value,
            "drift_err": self.drift.error,
            "drift_significant": self.drift.is_significant,
            "beta_theory": theory.beta if theory else math.nan,
            "alpha_theory": theory.alpha if theory else math.nan,
            "fit_start": first,
            "fit_end": last,
            "correction": self.correction,
            "trusted": self.verdict.trusted,
            "objects_needed": self.verdict.objects_needed,
            "seeds": self.seeds,
        }


def exponents(
    ds: Ensemble, method: str = "weighted", fit_range: Range | None = None, confidence: Number = 0.95
) -> xr.Dataset:
    """β and α of each case, with their errors.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    method
        "weighted" averages each seed's increments with weight Δn, and "least_squares" regresses each seed.
        "limit" gives the values for n → ∞. With "paper", β and its error are the mean and the wander of β(n₁):
        that is no standard error, but one seed will do.
    fit_range
        The first and last n. By default the last decade; for "paper" the last two, and for "limit" up to 2.5.
    confidence
        Of the intervals, which use Student's t.

    Returns
    -------
    xarray.Dataset
        Over the cases: `beta` and `alpha`, each with `_err`, `_low`, `_high` and `_theory`; `drift`, `drift_err` and
        `drift_significant`; `fit_start`, `fit_end` and `seeds`; `trusted` and `objects_needed`; and for the limit,
        `correction`.

    Examples
    --------
    >>> plg.exponents(ds, "limit")["alpha"].sel(shape="disk", aspect=1)
    """
    members, method = as_members(ds), one_of(METHODS, method, "method")
    confidence = checked_confidence(confidence)
    fits = fit_cases(members, method, fit_range, confidence)
    names = _LONG_NAMES | {"limit": _OF_THE_LIMIT, "paper": _OF_THE_PAPER}.get(method, {}) | OF_THE_VERDICT
    result = gathered(members, [(each.cell, each.by_name()) for each in fits], names)
    return result.assign_attrs(method=method, confidence=confidence)


def fit_cases(
    members: xr.Dataset, method: str, fit_range: Range | None = None, confidence: float = 0.95
) -> list[CaseFit]:
    """Of each cell that was run, with a warning of all that is weak. Packings that are all too short are refused."""
    fits, shortages = [], []
    for cell in each_cell(rising_n(members)):
        if len(phi := cell.rows("phi", "n")):
            made = provenance_of(cell)
            if made.objects and len({row.tobytes() for row in phi}) < len(phi):
                warn(f"{cell.name} has one packing under several seeds, which shrinks its errors")
            try:
                fits.append(_fit_case(cell, made, phi, method, fit_range, confidence))
            except TooShortError as shortage:  # other runs beside it may be longer
                fits.append(CaseFit(cell, made, len(phi), Verdict(Doubt.NO_FIT)))
                shortages.append(shortage)
    if shortages and len(shortages) == len(fits):
        raise shortages[0]

    if method != "paper":
        hint = ", or use the method 'paper', which judges one packing by its wander"
        warn_of_one_seed([each.cell for each in fits if each.seeds == 1], len(fits), hint)
    for message in dict.fromkeys(each.drift.shortage for each in fits if each.drift.shortage):
        warn(message)
    warn_of_doubts("the limit" if method == "limit" else "alpha", [(each.cell, each.verdict) for each in fits])
    return fits


def limits_if_possible(members: xr.Dataset) -> list[CaseFit]:
    """For showing beside something else, with their verdicts in place of warnings. Empty if the data give none."""
    try:
        with warnings.catch_warnings(action="ignore", category=EnsembleWarning):
            return fit_cases(members, "limit") if "perimeter" in members else []
    except InputError:
        return []


def verdict_on_whole(cell: Cell, made: Provenance) -> Verdict:
    """For what is read from packings with no fit of Φ: the verdict on their last decade, where that is there."""
    if "phi" not in cell or "n" not in cell.dims("phi") or "n" not in cell:
        return judge(made, made.objects or math.inf)
    length = made.objects or cell.last_n
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(InputError):
        if length == cell.last_n and np.all(np.diff(cell.array("n")) > 0) and len(phi := cell.rows("phi", "n")):
            return _fit_case(cell, made, phi, "weighted", None, 0.95).verdict
    return judge(made, length)


def is_for_exponents(cell: Cell, made: Provenance) -> bool:
    """Otherwise its n is data: it has measures, or a field plot's settings, or is too short for any limit."""
    return not (made.crowd or _has_no_limit(cell, made) or _has_measures(cell.ds))


def is_data_alone(ds: Ensemble, method: str) -> bool:
    """Whether it has measures or a field plot's settings, and packings that are all too short for an exponent."""
    members = as_members(ds)
    has_a_plot = OF_SETTING["crowd"] in members or (
        OF_SETTING["region"] in members and bool(members[OF_SETTING["region"]].max() > 0)
    )
    if not (has_a_plot or _has_measures(members)):
        return False
    with warnings.catch_warnings(action="ignore", category=EnsembleWarning), contextlib.suppress(TooShortError):
        fits = fit_cases(members, method)
        are_short = all(each.verdict.is_too_short or _has_no_limit(each.cell, each.made) for each in fits)
        return are_short and not any(is_for_exponents(each.cell, each.made) for each in fits)
    return True


def _has_no_limit(cell: Cell, made: Provenance) -> bool:
    return (made.objects or (cell.last_n if "n" in cell else math.inf)) < LEAST_OBJECTS


def _has_measures(ds: xr.Dataset) -> bool:
    return any(str(name).startswith(MARK_PREFIX) for name in ds.data_vars)


def verdict_on_data(cell: Cell, made: Provenance) -> Verdict:
    """For what is no exponent. It carries the doubt about one only where the run was made for that."""
    return verdict_on_whole(cell, made) if is_for_exponents(cell, made) else judge(made, math.inf)


def _fit_case(
    cell: Cell, made: Provenance, phi: np.ndarray, method: str, fit_range: Range | None, confidence: float
) -> CaseFit:
    key = "fit", cell.key, method, str(fit_range), confidence
    return reused(key, lambda: _fit_anew(cell, made, phi, method, fit_range, confidence))


def _fit_anew(
    cell: Cell, made: Provenance, phi: np.ndarray, method: str, fit_range: Range | None, confidence: float
) -> CaseFit:
    unmasked, seeds = ~np.isnan(phi[0]), len(phi)
    n, phi = cell.array("n")[unmasked], phi[:, unmasked]
    perimeter, lost = None, tuple[str, ...]()
    if made.orientation == "random" or perimeter_is_free(cell.shape_at_aspect_1, made.orientation):
        perimeter = _perimeters(cell, unmasked, seeds, is_needed=method == "limit")
    elif method == "limit" and cell.shape_at_aspect_1 is None:
        lost = ("shape",)  # it may have been a round one, whose perimeter is free at any angle

    obstacles = obstacles_in(cell, made)
    if obstacles is None:
        lost += ("region_corners",)
    result = fit(method, n, phi, perimeter, made.dimension, fit_range, obstacles)
    first, last = n[result.window][[0, -1]].tolist()
    edges = _perimeters(cell, unmasked, seeds, is_needed=False) if made.wall_length else None
    edge = None if edges is None else edges[:, result.window][:, -1].mean()
    case = cell.case if made.orientation == "rotating" else None  # only then does it count, and it is slow to make
    verdict = judge(made, last, result, lost, edge, case)
    reach = math.nan if method == "paper" else float(result.error * t_factor(confidence, seeds - 1))
    beta = Measured(result.beta, result.error, result.beta - reach, result.beta + reach)
    alpha = _alpha_of(beta, made.dimension)
    return CaseFit(
        cell,
        made,
        seeds,
        verdict,
        beta,
        alpha if verdict.allows_an_error else Measured(alpha.value),
        result.drift,
        (int(first), int(last)),
        result.limit.correction if result.limit else math.nan,
    )


def _alpha_of(beta: Measured, dimension: int) -> Measured:
    """α falls as β rises, so the ends of the interval change places."""
    value, low, high = (alpha_from_beta(each, dimension) for each in (beta.value, beta.high, beta.low))
    return Measured(value, alpha_error(beta.value, beta.error, dimension), low, high)


def _perimeters(cell: Cell, columns: np.ndarray, seeds: int, is_needed: bool) -> np.ndarray | None:
    """The limit needs them. A plain slope only checks its start against them, if they are there."""
    is_there = "perimeter" in cell and "n" in cell.dims("perimeter")
    if is_there and len(perimeter := cell.rows("perimeter", "n")) == seeds:
        return perimeter[:, columns]
    if not is_needed:
        return None
    if not is_there:
        raise InputError("the limit needs the variable perimeter as well as phi")
    raise InputError(f"the limit needs perimeter and phi of the same members, and {cell.name} has others masked")
