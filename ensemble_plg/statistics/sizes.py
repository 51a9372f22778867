"""The sizes of the objects: N(r) and P_ins. Both are of whole packings, whichever n is selected."""

from __future__ import annotations  # so that help() shows the names of types

import math
from collections.abc import Callable

import numpy as np
import xarray as xr

from ..dataset.access import Ensemble, as_members
from ..dataset.cells import Cell, each_cell
from ..dataset.provenance import SEVERAL, provenance_of, recorded_provenance
from ..errors import InputError
from ..model.summary_axes import BINS_A_DECADE, R_CENTRES, late_objects
from .by_case import Estimates, by_case, warn_if_n_is_cut
from .judging import verdict_on_start
from .slopes import mean_and_error
from .trust import warn_of_lost_settings

IN_A_REGION = "in units of the root of the region's area, or the window's"
BIN_STEP = np.log(10) / BINS_A_DECADE  # a bin's width in log r


def bin_centres(ds: xr.Dataset) -> np.ndarray:
    if "r" not in ds.indexes:
        raise InputError("the dataset lacks the counts of sizes over r")
    r = ds["r"].values
    if not np.isclose(r[:, None], R_CENTRES, rtol=1e-6, atol=0).any(axis=1).all():
        raise InputError("r has other bins than the file had, so their widths are unknown; rebin the result instead")
    return r


def _bin_widths(ds: xr.Dataset) -> np.ndarray:
    return bin_centres(ds) * 2 * np.sinh(BIN_STEP / 2)


def counts_of(cell: Cell, name: str) -> np.ndarray:
    counts = cell.rows(name, "r")
    if len(counts) and recorded_provenance(cell).settings.get("objects") == SEVERAL:
        raise InputError(
            f"the members of {cell.name} differ in their number of objects, so their sizes cannot be pooled"
        )
    return counts


def size_distribution(ds: Ensemble) -> xr.Dataset:
    """The distribution of sizes N(r): objects in one packing per unit of r, in bins of log r.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one. The sizes are of whole packings, so a selection of n gets a warning.
        In a region they are in units of the root of its area.

    Returns
    -------
    xarray.Dataset
        `N`, its standard error `N_err`, and the `count` in all seeds, over (shape, aspect, r); and `seeds`.

    Raises
    ------
    InputError
        If `ds` is no ensemble, or pools members that were made in different ways.

    See Also
    --------
    plot_sizes : draws it.
    direct_alpha : fits it.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=10, objects=1e4)
    >>> plg.size_distribution(ds)["count"].sum().item()
    100000.0
    """
    ds = as_members(ds)
    widths = _bin_widths(ds)

    def estimate(cell: Cell) -> Estimates | None:
        if not len(counts := counts_of(cell, "size_counts")):
            return None
        mean, error = mean_and_error(counts / widths)
        return {"N": mean, "N_err": error, "count": counts.sum(axis=0), "seeds": len(counts)}

    names = {
        "N": "objects per unit of r",
        "N_err": "standard error of N",
        "count": "objects in the bin, in all seeds",
    }
    return _over_sizes(ds, estimate, names, "the distribution of sizes")


def _over_sizes(
    ds: xr.Dataset, estimate: Callable[[Cell], Estimates | None], names: dict[str, str], what: str
) -> xr.Dataset:
    result = by_case(ds, estimate, names, ds["r"])
    ran = [cell for cell in each_cell(ds) if cell.within(result).array("seeds")]
    warn_if_n_is_cut(ran, what)
    if any(recorded_provenance(cell).has_a_frame for cell in ran):
        result["r"] = result["r"].assign_attrs(long_name=f"object size, {IN_A_REGION}")
    return result


def insertion_probability(ds: Ensemble) -> xr.Dataset:
    """P_ins(r): the density of the sizes of the last tenth of the objects.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.

    Returns
    -------
    xarray.Dataset
        `p_ins`, `p_ins_err` and `count` over (shape, aspect, r). The paper's step has height `step` = S/Φ and ends at
        `r_c` = Φ/S. With random angles the true value at r → 0 is `limit`, with `limit_err`: S/Φ times the mean
        half-width of the object at r = 1.

    Raises
    ------
    InputError
        If `ds` is no ensemble, or pools members that were made in different ways.

    See Also
    --------
    plot_insertion : draws it.
    theory : what is expected.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=10, objects=1e4)
    >>> plg.insertion_probability(ds)["p_ins"].dims
    ('shape', 'aspect', 'r')
    """
    ds = as_members(ds)
    widths = _bin_widths(ds)

    def estimate(cell: Cell) -> Estimates | None:
        if not len(counts := counts_of(cell, "late_size_counts")):
            return None
        made, case = provenance_of(cell), cell.case
        late = late_objects(made.objects) if made.objects else counts.sum(axis=1, keepdims=True)
        mean, error = mean_and_error(counts / late / widths)
        step, step_err = mean_and_error(cell.rows("late_perimeter_over_phi")[:, 0])
        has_limit = case and case.dimension == made.dimension and made.orientation == "random"
        half_width = np.nan
        if case and has_limit:
            half_width = np.dot([figure.mean_half_width for figure in case.figures], case.shares)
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
    result = _over_sizes(ds, estimate, names, "the insertion probability")
    ran = [cell for cell in each_cell(ds) if cell.within(result).array("seeds")]
    warn_of_lost_settings([(cell, verdict_on_start(provenance_of(cell), math.inf)) for cell in ran])
    return result
