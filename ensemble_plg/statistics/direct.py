"""α from the sizes alone: a check on the α that Φ gives."""

from __future__ import annotations  # so that help() shows the names of types

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..arguments.aliases import Range
from ..arguments.checks import positive_pair
from ..dataset.access import Ensemble, as_members
from ..dataset.cells import Cell, each_cell
from ..dataset.provenance import Provenance, provenance_of, sites_in
from ..errors import InputError, warn
from ..errors.wording import some
from ..model.summary_axes import BINS_A_DECADE
from .by_case import Estimates, gathered, warn_if_n_is_cut, warn_of_one_seed
from .exponents import OF_THE_VERDICT, Measured, packings_of
from .judging import verdict_on_start
from .sizes import BIN_STEP, bin_centres, counts_of
from .slopes import mean_and_error
from .trust import Doubt, Verdict, warn_of_doubts

_LATE_MEDIANS = 10  # in the plane; beyond it, the size that has as many times the volume
_STILL_FILLING = 1e-4
_BOX_SCALE_OBJECTS = 100
_FEWEST_BINS = 3

_LONG_NAMES = {
    "alpha": "exponent of the size distribution, by maximum likelihood",
    "alpha_err": "standard error of alpha",
    "r_min": "smallest size in the fit",
    "r_max": "largest size in the fit",
}


class DirectFit(NamedTuple):
    cell: Cell
    seeds: int
    verdict: Verdict
    alpha: Measured = Measured()
    r_min: float = math.nan
    r_max: float = math.nan

    def by_name(self) -> Estimates:
        return {
            "alpha": self.alpha.value,
            "alpha_err": self.alpha.error,
            "r_min": self.r_min,
            "r_max": self.r_max,
            "trusted": self.verdict.trusted and not math.isnan(self.alpha.value),
            "objects_needed": self.verdict.objects_needed,
            "seeds": self.seeds,
        }


def direct_alpha(ds: Ensemble, r_range: Range | None = None) -> xr.Dataset:
    """α by maximum likelihood on the binned sizes, with no use of Φ.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one. The sizes are of whole packings, whichever n is selected.
    r_range
        The sizes that the power law is truncated to. By default it starts where the sizes have stopped filling in,
        and ends below each packing's √n largest objects (at least 100), which feel the box.

    Returns
    -------
    xarray.Dataset
        Over the cases: `alpha`, `alpha_err`, `r_min`, `r_max`, `trusted`, `objects_needed` and `seeds`.

    Raises
    ------
    InputError
        If `ds` is no ensemble, or pools members that were made in different ways.

    See Also
    --------
    exponents : a far smaller error, from Φ.
    size_distribution : the sizes themselves.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=10, objects=1e5)
    >>> print(f"{plg.direct_alpha(ds)['alpha'].item():.2f}")
    2.58
    """
    members = as_members(ds)
    found = [(each.cell, each.by_name()) for each in direct_fits(members, r_range)]
    return gathered(members, found, _LONG_NAMES | OF_THE_VERDICT)


def direct_fits(members: xr.Dataset, r_range: Range | None = None) -> list[DirectFit]:
    """Of each cell that was run, with a warning of all that is weak."""
    r = bin_centres(members)
    if not np.allclose(np.diff(np.log(r)), BIN_STEP):
        raise InputError("the direct fit needs consecutive bins of r")
    bins = None if r_range is None else slice(*np.searchsorted(r, positive_pair(r_range, "sizes", "r_range")))
    fits = [each for cell in each_cell(members) if (each := _fit_case(cell, r, bins))]

    warn_of_one_seed([each.cell for each in fits if each.seeds == 1], len(fits))
    warn_if_n_is_cut([each.cell for each in fits], "the direct alpha")
    if without := [
        each.cell.name for each in fits if math.isnan(each.alpha.value) and each.verdict.doubt is not Doubt.SITES
    ]:
        way_out = (
            "widen r_range" if bins else "it needs about 50,000 objects in the plane, and a million or more beyond"
        )
        warn(f"no direct alpha for {some(without)}: too few sizes lie between the cutoff and the box; {way_out}")
    warn_of_doubts("the direct alpha", [(each.cell, each.verdict) for each in fits])
    return fits


def _fit_case(cell: Cell, r: np.ndarray, bins: slice | None) -> DirectFit | None:
    if not len(counts := counts_of(cell, "size_counts")):
        return None
    made = provenance_of(cell)
    objects = made.objects or counts[0].sum()
    if objects <= sites_in(cell, made):
        return DirectFit(cell, len(counts), Verdict(Doubt.SITES))
    if np.isnan(counts[:, bins or slice(None)]).any() or (not bins and counts[0].sum() < (made.objects or 0)):
        raise InputError("the direct fit needs all bins of r, and some are cut or masked; use r_range to choose sizes")
    bins = bins or _scaling_bins(counts, counts_of(cell, "late_size_counts"), made.dimension)
    if bins.stop - bins.start < _FEWEST_BINS or np.count_nonzero(counts[:, bins].sum(axis=0)) < 2:
        return DirectFit(cell, len(counts), verdict_on_start(made, objects))
    alpha, error = fit_power_law(counts[:, bins])
    verdict = _verdict(cell, made, objects, alpha, error)
    r_min, r_max = r[bins][0] * np.exp(-BIN_STEP / 2), r[bins][-1] * np.exp(BIN_STEP / 2)
    measured = Measured(alpha, error) if verdict.allows_an_error else Measured(alpha)
    return DirectFit(cell, len(counts), verdict, measured, r_min, r_max)


def _verdict(cell: Cell, made: Provenance, objects: float, alpha: float, error: float) -> Verdict:
    """By the limit of the same packings, as for a slope."""
    start = verdict_on_start(made, objects)
    has_curves = "phi" in cell and "n" in cell.ds.indexes and cell.ds.indexes["n"].is_monotonic_increasing
    if not (has_curves and (packings := packings_of(cell))):
        return replace(start, doubt=Doubt.NO_CURVES) if start.trusted else start
    beta = made.dimension / (alpha - 1) - 1
    return packings.verdict_by_limit(beta, error * made.dimension / (alpha - 1) ** 2)


def _scaling_bins(counts: np.ndarray, late_counts: np.ndarray, dimension: int) -> slice:
    above, late_above = (np.cumsum(each.mean(axis=0)[::-1])[::-1] for each in (counts, late_counts))
    median = np.count_nonzero(late_above > late_above[0] / 2)
    settled = np.count_nonzero(late_above > _STILL_FILLING * above)
    start = max(median + round(BINS_A_DECADE * np.log10(_LATE_MEDIANS) * 2 / dimension), settled)
    return slice(start, np.count_nonzero(above > max(_BOX_SCALE_OBJECTS, np.sqrt(above[0]))) - 1)


def fit_power_law(counts: np.ndarray) -> tuple[float, float]:
    """α and its error from counts over (seed, bin).

    A power law makes the bins' shares geometric, so the likelihood peaks where the mean bin is the observed one.
    Sizes within a packing are not independent, so the error comes from the scatter of the seeds' scores.
    """
    from scipy.optimize import brentq
    from scipy.special import softmax

    log_r = BIN_STEP * np.arange(counts.shape[1])
    observed = counts.sum(axis=0) @ log_r / counts.sum()
    alpha = brentq(lambda alpha: softmax((1 - alpha) * log_r) @ log_r - observed, -500, 500)
    information = softmax((1 - alpha) * log_r) @ (log_r - observed) ** 2 * counts.sum() / len(counts)
    return alpha, mean_and_error(counts @ (log_r - observed))[1] / information
