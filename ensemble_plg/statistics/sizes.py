"""The sizes of the objects: N(r), its exponent, and P_ins. All are of whole packings, whichever n is selected."""

from typing import Any

import numpy as np
import xarray as xr

from ..arguments.checks import positive_number
from ..dataset.access import UNKNOWN, as_members, case_of, dimension_of, name_of, rows_of, setting
from ..errors import InputError
from ..model.summary_axes import BINS_A_DECADE
from .by_case import Estimates, by_case, warn
from .slopes import mean_and_error

_STEP = np.log(10) / BINS_A_DECADE  # a bin's width in log r
_LATE_MEDIANS = 10  # in the plane; beyond it, the size that has as many times the volume
_STILL_FILLING = 1e-4
_BOX_SCALE_OBJECTS = 100
_FEWEST_BINS = 3


def _bin_widths(ds: xr.Dataset) -> np.ndarray:
    if "r" not in ds.dims:
        raise InputError("the dataset lacks the counts of sizes over r")
    return ds["r"].values * 2 * np.sinh(_STEP / 2)


def size_distribution(ds: Any) -> xr.Dataset:
    """`N` and `N_err` over (shape, aspect, r): objects in one packing per unit of r, in bins of log r."""
    ds = as_members(ds)
    widths = _bin_widths(ds)

    def estimate(cell: xr.Dataset) -> Estimates | None:
        if not len(counts := rows_of(cell, "size_counts", "r")):
            return None
        mean, error = mean_and_error(counts / widths)
        return {"N": mean, "N_err": error, "count": counts.sum(axis=0), "seeds": len(counts)}

    names = {
        "N": "objects per unit of r",
        "N_err": "standard error of N",
        "count": "objects in the bin, in all seeds",
    }
    return by_case(ds, estimate, names, ds["r"])


def insertion_probability(ds: Any) -> xr.Dataset:
    """`p_ins` and `p_ins_err` over (shape, aspect, r): the density of the sizes of the last tenth of the objects.

    The paper's step has height `step` = S/Φ and ends at `r_c` = Φ/S. With random angles the true value at
    r → 0 is `limit`: S/Φ times the mean half-width of the object at r = 1.
    """
    ds = as_members(ds)
    widths = _bin_widths(ds)

    def estimate(cell: xr.Dataset) -> Estimates | None:
        if not len(counts := rows_of(cell, "late_size_counts", "r")):
            return None
        if (late := setting(cell, "late_objects", UNKNOWN)) == UNKNOWN:
            late = counts.sum(axis=1, keepdims=True)
        mean, error = mean_and_error(counts / late / widths)
        step, step_err = mean_and_error(rows_of(cell, "late_perimeter_over_phi")[:, 0])
        case = case_of(cell) if setting(cell, "orientation", "random") == "random" else None
        half_width = case.figure.mean_half_width if case else np.nan
        return {
            "p_ins": mean,
            "p_ins_err": error,
            "count": counts.sum(axis=0),
            "step": step,
            "r_c": 1 / step if step else np.nan,
            "limit": step * half_width,
            "limit_err": step_err * half_width,
            "seeds": len(counts),
        }

    names = {
        "p_ins": "probability density of a late object's size",
        "p_ins_err": "standard error of p_ins",
        "count": "late objects in the bin, in all seeds",
        "step": "height of the theory's step, S / phi",
        "r_c": "end of the theory's step, phi / S",
        "limit": "expected p_ins as r tends to 0",
        "limit_err": "standard error of the limit",
    }
    return by_case(ds, estimate, names, ds["r"])


def direct_alpha(ds: Any, r_range: Any = None) -> xr.Dataset:
    """`alpha` and `alpha_err` by maximum likelihood on the binned sizes, with no use of Φ.

    The power law is truncated to `r_min` and `r_max`. By default it starts where the sizes have stopped
    filling in, and ends below each packing's √n largest objects (at least 100), which feel the box.
    """
    ds = as_members(ds)
    _bin_widths(ds)
    r = ds["r"].values
    if not np.allclose(np.diff(np.log(r)), _STEP):
        raise InputError("the direct fit needs consecutive bins of r")
    if r_range is not None and np.shape(r_range) != (2,):
        raise InputError(f"needs two sizes, not {r_range!r}", "r_range")
    given = None if r_range is None else np.searchsorted(r, [positive_number(end, "r_range") for end in r_range])
    too_short = []

    def estimate(cell: xr.Dataset) -> Estimates | None:
        if not len(counts := rows_of(cell, "size_counts", "r")):
            return None
        start, stop = (
            _scaling_bins(counts, rows_of(cell, "late_size_counts", "r"), dimension_of(cell))
            if given is None
            else given
        )
        if stop - start < _FEWEST_BINS or np.count_nonzero(counts[:, start:stop].sum(axis=0)) < 2:
            too_short.append(name_of(cell))
            return dict.fromkeys(["alpha", "alpha_err", "r_min", "r_max"], np.nan) | {"seeds": len(counts)}
        alpha, error = fit_power_law(counts[:, start:stop])
        ends = {"r_min": r[start] * np.exp(-_STEP / 2), "r_max": r[stop - 1] * np.exp(_STEP / 2)}
        return {"alpha": alpha, "alpha_err": error, **ends, "seeds": len(counts)}

    names = {
        "alpha": "exponent of the size distribution, by maximum likelihood",
        "alpha_err": "standard error of alpha",
        "r_min": "smallest size in the fit",
        "r_max": "largest size in the fit",
    }
    result = by_case(ds, estimate, names)
    if too_short:
        advice = (
            "it needs about 50,000 objects in the plane, and a million or more beyond"
            if given is None
            else "widen r_range"
        )
        warn(f"no direct alpha for {', '.join(too_short)}: too few sizes lie between the cutoff and the box; {advice}")
    return result


def _scaling_bins(counts: np.ndarray, late_counts: np.ndarray, dimension: int) -> tuple[int, int]:
    above, late_above = (np.cumsum(each.mean(axis=0)[::-1])[::-1] for each in (counts, late_counts))
    median = np.count_nonzero(late_above > late_above[0] / 2)
    settled = np.count_nonzero(late_above > _STILL_FILLING * above)
    start = max(median + round(BINS_A_DECADE * np.log10(_LATE_MEDIANS) * 2 / dimension), settled)
    return int(start), int(np.count_nonzero(above > max(_BOX_SCALE_OBJECTS, np.sqrt(above[0]))) - 1)


def fit_power_law(counts: np.ndarray) -> tuple[float, float]:
    """α and its error from counts over (seed, bin).

    A power law makes the bins' shares geometric, so the likelihood peaks where the mean bin is the observed one.
    Sizes within a packing are not independent, so the error comes from the scatter of the seeds' scores.
    """
    from scipy.optimize import brentq
    from scipy.special import softmax

    log_r = _STEP * np.arange(counts.shape[1])
    observed = counts.sum(axis=0) @ log_r / counts.sum()
    alpha = brentq(lambda alpha: softmax((1 - alpha) * log_r) @ log_r - observed, -500, 500)
    information = softmax((1 - alpha) * log_r) @ (log_r - observed) ** 2 * counts.sum() / len(counts)
    return alpha, mean_and_error(counts @ (log_r - observed))[1] / information
