"""β and α of each case."""

from __future__ import annotations  # so that help() shows the names of types

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..arguments.aliases import Number, Range
from ..dataset.access import Ensemble, as_members
from ..dataset.cells import Cell, each_cell
from ..dataset.provenance import Provenance, provenance_of, sites_in
from ..dataset.reuse import reused
from ..errors import InputError, TooShortError, warn
from .by_case import checked_confidence, gathered, rising_n, warn_of_one_seed
from .drift import Drift, drift_of
from .fitting import ESTIMATORS, LIMIT, USUAL_SLOPE, Estimator, checked_method
from .judging import Judged, Packings
from .limit import perimeter_is_free
from .obstacles import obstacles_in
from .slopes import alpha_error, alpha_from_beta, t_factor
from .theory import ScalingTheory
from .trust import Doubt, Verdict, warn_of_doubts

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
    estimator: Estimator
    verdict: Verdict
    beta: Measured = Measured()
    alpha: Measured = Measured()
    drift: Drift = Drift()
    span: tuple[int, int] | None = None  # the first and last n of the fit
    correction: float = math.nan  # of the limit
    limit: CaseFit | None = None  # beside a slope, if the packings give one
    betas: np.ndarray | None = field(default=None, compare=False)  # along `seed`, with NaN for those that do not count

    @property
    def quoted(self) -> CaseFit:
        """What people are shown in place of this slope: the limit, unless there is none to be had."""
        limit = self.limit
        if not limit or math.isnan(limit.alpha.value) or limit.verdict.doubt in (Doubt.CROWDED, Doubt.TURNS_FLUSH):
            return replace(self, limit=None)
        return limit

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
    ds: Ensemble,
    method: str = "weighted",
    fit_range: Range | None = None,
    confidence: Number = 0.95,
    *,
    per_seed: bool = False,
) -> xr.Dataset:
    """β and α of each case, with their errors.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    method
        "weighted" averages each seed's increments with weight Δn, and "least_squares" regresses each seed.
        "limit" gives the values for n → ∞. With "paper", β and its error are the mean and the fluctuation of β(n₁):
        that is no standard error, but one seed will do. The limit is the value to quote: any other is a slope, and
        is `trusted` only where the limit shows that its bias is small. Sites have no exponent, and give NaN.
    fit_range
        The first and last n. By default the last decade; for "paper" the last two, and for "limit" up to 2.5.
    confidence
        Of the intervals, which use Student's t.
    per_seed
        Give `beta` and `alpha` of each seed, to hold against a measure or to resample. Their mean is the usual `beta`.
        All else, the verdict too, is still of the whole ensemble.

    Returns
    -------
    xarray.Dataset
        Over the cases: `beta` and `alpha`, each with `_err`, `_low`, `_high` and `_theory`; `drift`, `drift_err` and
        `drift_significant`; `fit_start`, `fit_end` and `seeds`; `trusted` and `objects_needed`; and for the limit,
        `correction`.

    Raises
    ------
    TooShortError
        If the packings are too short for an exponent.
    InputError
        If `ds` is no ensemble, or pools members that were made in different ways.

    See Also
    --------
    format_table : the same as a table.
    compare : tests a difference.
    plot_alpha : draws α.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=10, objects=1e4)
    >>> fit = plg.exponents(ds, "limit").squeeze()
    >>> print(f"{fit['alpha']:.4f} ± {fit['alpha_err']:.4f}", bool(fit["trusted"]))
    2.5659 ± 0.0007 True
    """
    members, method, confidence = as_members(ds), checked_method(method), checked_confidence(confidence)
    fits = fit_cases(members, method, fit_range, confidence)
    warn_of_fits(fits, with_drift=True)
    names = {**_LONG_NAMES, **ESTIMATORS[method].long_names, **OF_THE_VERDICT}
    result = gathered(members, [(each.cell, each.by_name()) for each in fits], names)
    if per_seed:
        result = result.assign(_for_each_seed(members, fits, result))
    return result.assign_attrs(method=method, confidence=confidence)


def _for_each_seed(members: xr.Dataset, fits: Sequence[CaseFit], result: xr.Dataset) -> dict[str, xr.DataArray]:
    seeds = np.atleast_1d(members["seed"]) if "seed" in members.coords else members.sizes.get("seed", 1)
    beta, alpha = (xr.full_like(result[name].expand_dims(seed=seeds, axis=-1), np.nan) for name in ("beta", "alpha"))
    for fit in fits:
        if fit.betas is not None:
            place = tuple(fit.cell.place[dim] for dim in result["beta"].dims)
            beta.values[place], alpha.values[place] = fit.betas, alpha_from_beta(fit.betas, fit.made.dimension)
    return {"beta": beta, "alpha": alpha}


def fits_to_show(members: xr.Dataset, method: str | None = None, fit_range: Range | None = None) -> list[CaseFit]:
    """With their warnings. Unless a method or a slope's range is asked for, they are those to quote."""
    fits = fit_cases(members, USUAL_SLOPE if method is None else checked_method(method), fit_range)
    if method is None and fit_range is None:
        fits = [each.quoted for each in fits]
    warn_of_fits(fits)
    return fits


def fit_cases(
    members: xr.Dataset, method: str, fit_range: Range | None = None, confidence: float = 0.95
) -> list[CaseFit]:
    """Of each cell that was run. Packings that are all too short are refused."""
    fits, shortages = [], []
    for cell in each_cell(rising_n(members)):
        if packings := reused(("packings", cell.key), partial(packings_of, cell)):
            try:
                fits.append(_fit_case(cell, packings, method, fit_range, confidence))
            except TooShortError as shortage:  # other runs beside it may be longer
                fits.append(CaseFit(cell, packings.made, len(packings.phi), ESTIMATORS[method], Verdict(Doubt.NO_FIT)))
                shortages.append(shortage)
    if shortages and len(shortages) == len(fits):
        raise shortages[0]
    return fits


def has_exponents(members: xr.Dataset) -> bool:
    """False if all the objects are born at once, on sites."""
    return any(cell.last_n > sites_in(cell, provenance_of(cell)) for cell in each_cell(members))


def warn_of_fits(fits: Sequence[CaseFit], with_drift: bool = False) -> None:
    """Of all that is weak in those that are shown."""
    lonely = [each.cell for each in fits if each.seeds == 1 and each.span and not each.estimator.other_error]
    warn_of_one_seed(lonely, len(fits), ", or use the method 'paper', which judges one packing by its fluctuation")
    for message in dict.fromkeys(each.drift.shortage for each in fits if with_drift and each.drift.shortage):
        warn(message)
    for what, is_limit in [("the limit", True), ("the slope", False)]:
        warn_of_doubts(what, [(each.cell, each.verdict) for each in fits if each.estimator.is_limit == is_limit])


def packings_of(cell: Cell) -> Packings | None:
    """None if it was not run."""
    phi, places = cell.rows_and_places("phi", "n")
    if not len(phi):
        return None
    made, unmasked = provenance_of(cell), ~np.isnan(phi[0])
    if made.objects and len({row.tobytes() for row in phi}) < len(phi):
        warn(f"{cell.name} has one packing under several seeds, which shrinks its errors")
    perimeter = None
    if "perimeter" in cell and "n" in cell.dims("perimeter") and len(rows := cell.rows("perimeter", "n")) == len(phi):
        perimeter = rows[:, unmasked]
    case = None if made.orientation == "random" else cell.case or cell.shape_at_aspect_1  # it is slow to make
    n = cell.array("n")[unmasked]
    return Packings(made, case, n, phi[:, unmasked], perimeter, obstacles_in(cell, made), sites_in(cell, made), places)


def _fit_case(cell: Cell, packings: Packings, method: str, fit_range: Range | None, confidence: float) -> CaseFit:
    estimator = ESTIMATORS[method]
    if (
        estimator.is_limit
        and packings.perimeter is None
        and perimeter_is_free(packings.case, packings.made.orientation)
    ):
        if "perimeter" not in cell:
            raise InputError("the limit needs the variable perimeter as well as phi")
        raise InputError(f"the limit needs perimeter and phi of the same members, and {cell.name} has others masked")
    fit = _as_case_fit(cell, packings, estimator, packings.judged(method, fit_range), confidence)
    if estimator.is_limit or not packings.limit:
        return fit
    return replace(fit, limit=_as_case_fit(cell, packings, ESTIMATORS[LIMIT], packings.limit, confidence))


def _as_case_fit(cell: Cell, packings: Packings, estimator: Estimator, judged: Judged, confidence: float) -> CaseFit:
    (fit, verdict), made, seeds = judged, packings.made, len(packings.phi)
    if verdict.doubt is Doubt.SITES:
        return CaseFit(cell, made, seeds, estimator, verdict)
    reach = math.nan if estimator.other_error else float(fit.error * t_factor(confidence, seeds - 1))
    beta = Measured(fit.beta, fit.error, fit.beta - reach, fit.beta + reach)
    alpha = _alpha_of(beta, made.dimension)
    before_the_end = slice(np.searchsorted(packings.n, packings.sites), fit.window.stop)
    drift = drift_of(packings.n[before_the_end], packings.phi[:, before_the_end])
    first, last = packings.n[fit.window][[0, -1]].tolist()
    shown_alpha = alpha if verdict.allows_an_error else Measured(alpha.value)
    betas = np.full(cell.ds.sizes.get("seed", 1), np.nan)
    betas[packings.places] = np.nan if fit.by_seed is None else fit.by_seed
    span = int(first), int(last)
    return CaseFit(cell, made, seeds, estimator, verdict, beta, shown_alpha, drift, span, fit.correction, betas=betas)


def _alpha_of(beta: Measured, dimension: int) -> Measured:
    """α falls as β rises, so the ends of the interval change places."""
    value, low, high = (alpha_from_beta(each, dimension) for each in (beta.value, beta.high, beta.low))
    return Measured(value, alpha_error(beta.value, beta.error, dimension), low, high)
