"""The mean of Φ(n), and its local slope."""

from typing import Any

import numpy as np
import xarray as xr

from ..dataset.access import as_members, rows_of
from .by_case import Estimates, by_case, rising_n
from .slopes import least_squares_slope, mean_and_error, sliding_windows


def mean_phi(ds: Any) -> xr.Dataset:
    """`phi` and `phi_err` over (shape, aspect, n): the mean over seeds, and its standard error.

    Errors at neighbouring n are strongly correlated, so do not weight a fit with them.
    """
    ds = as_members(ds)

    def estimate(cell: xr.Dataset) -> Estimates | None:
        phi = rows_of(cell, "phi", "n") if "n" in ds.dims else rows_of(cell, "phi")[:, 0]
        if not len(phi):
            return None
        mean, error = mean_and_error(phi)
        return {"phi": mean, "phi_err": error, "seeds": len(phi)}

    return by_case(ds, estimate, {"phi": "mean pore area", "phi_err": "standard error of phi"}, ds.coords.get("n"))


def local_slopes(ds: Any, width: float = 1) -> xr.Dataset:
    """`beta` and `beta_err` over (shape, aspect, n1): the paper's regression over `width` decades from n1.

    Each seed is fitted alone; these are the mean and its standard error.
    """
    ds = rising_n(as_members(ds))
    n = ds["n"].values
    windows = sliding_windows(n, width)

    def estimate(cell: xr.Dataset) -> Estimates | None:
        if not len(phi := rows_of(cell, "phi", "n")):
            return None
        mean, error = mean_and_error(np.column_stack([_slope_within(n[each], phi[:, each]) for each in windows]))
        return {"beta": mean, "beta_err": error, "seeds": len(phi)}

    starts = n[[window.start for window in windows]]
    n1 = xr.DataArray(starts, dims="n1", name="n1", attrs={"long_name": "first n of the window", "units": "1"})
    names = {"beta": "local exponent of the pore area", "beta_err": "standard error of beta"}
    return by_case(ds, estimate, names, n1).assign_attrs(width=float(width))


def _slope_within(n: np.ndarray, phi: np.ndarray) -> np.ndarray:
    """Among joined runs, one lacks the other's last n: that gap is passed over, but a missing end is NaN."""
    used = ~np.isnan(phi[0])
    used[[0, -1]] = True
    return least_squares_slope(n[used], phi[:, used])


def phi_over_its_last(ds: Any) -> xr.Dataset:
    """`ratio` and `ratio_err` over (shape, aspect, n): each seed's Φ over its own last value.

    The amplitudes of packings differ far more than their slopes, and this takes them out.
    """
    ds = rising_n(as_members(ds))

    def estimate(cell: xr.Dataset) -> Estimates | None:
        if not len(phi := rows_of(cell, "phi", "n")):
            return None
        mean, error = mean_and_error(phi / phi[:, ~np.isnan(phi[0])][:, -1:])
        return {"ratio": mean, "ratio_err": error, "seeds": len(phi)}

    return by_case(
        ds, estimate, {"ratio": "mean of phi over its last value", "ratio_err": "its standard error"}, ds["n"]
    )
