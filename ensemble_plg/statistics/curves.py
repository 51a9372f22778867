"""The mean of Φ(n), its local slope, and the pore area against time."""

from __future__ import annotations  # so that help() shows the names of types

import numpy as np
import xarray as xr

from ..arguments.aliases import Number
from ..dataset.access import Ensemble, as_members
from ..dataset.cells import Cell, each_cell
from ..dataset.provenance import recorded_provenance, sites_in
from ..errors import InputError, TooShortError
from .by_case import Estimates, by_case, rising_n
from .slopes import least_squares_slope, mean_and_error, sliding_windows

_TIMES_A_DECADE = 20


def mean_phi(ds: Ensemble) -> xr.Dataset:
    """The pore area Φ(n), averaged over seeds.

    Errors at neighbouring n are strongly correlated, so do not weight a fit with them.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.

    Returns
    -------
    xarray.Dataset
        `phi` and its standard error `phi_err` over (shape, aspect, n), and each case's number of `seeds`.

    Raises
    ------
    InputError
        If `ds` is no ensemble, or pools members that were made in different ways.

    See Also
    --------
    plot_phi : draws it.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=10, objects=1e4)
    >>> print(f"{plg.mean_phi(ds)['phi'].sel(n=1000).item():.3f}")
    0.142
    """
    ds = as_members(ds)

    def estimate(cell: Cell) -> Estimates | None:
        phi = cell.rows("phi", "n") if "n" in ds.dims else cell.rows("phi")[:, 0]
        if not len(phi):
            return None
        mean, error = mean_and_error(phi)
        return {"phi": mean, "phi_err": error, "seeds": len(phi)}

    return by_case(ds, estimate, {"phi": "mean pore area", "phi_err": "standard error of phi"}, ds.coords.get("n"))


def local_slopes(ds: Ensemble, width: Number = 1) -> xr.Dataset:
    """The local exponent β(n₁): the paper's regression from n₁ on, for each seed alone, and then averaged.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    width
        Of each window, in decades of n.

    Returns
    -------
    xarray.Dataset
        `beta` and its standard error `beta_err` over (shape, aspect, n1), and each case's number of `seeds`.

    Raises
    ------
    TooShortError
        If the packings are shorter than one window.
    InputError
        If `ds` is no ensemble, or pools members that were made in different ways.

    See Also
    --------
    plot_local_slopes : draws them.
    exponents : their limit.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=10, objects=1e4)
    >>> print(f"{plg.local_slopes(ds)['beta'].sel(n1=1000).item():.3f}")
    0.279
    """
    ds = rising_n(as_members(ds))
    n = ds["n"].values
    windows = sliding_windows(n, width)

    def estimate(cell: Cell) -> Estimates | None:
        if not len(phi := cell.rows("phi", "n")):
            return None
        phi = np.where(n < sites_in(cell, recorded_provenance(cell)), np.nan, phi)  # there n is only a table's row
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


def phi_over_its_last(ds: Ensemble) -> xr.Dataset:
    """`ratio` and `ratio_err` over (shape, aspect, n): each seed's Φ over its own last value.

    The amplitudes of packings differ far more than their slopes, and this takes them out.
    """
    ds = rising_n(as_members(ds))

    def estimate(cell: Cell) -> Estimates | None:
        if not len(phi := cell.rows("phi", "n")):
            return None
        mean, error = mean_and_error(phi / phi[:, ~np.isnan(phi[0])][:, -1:])
        return {"ratio": mean, "ratio_err": error, "seeds": len(phi)}

    names = {"ratio": "mean of phi over its last value", "ratio_err": "its standard error"}
    return by_case(ds, estimate, names, ds["n"])


def phi_over_time(ds: Ensemble) -> xr.Dataset:
    """The pore area as it was at each time, for growth at finite speed.

    Each seed's curve is interpolated, in logarithms, between its stored births. Where a seed has none, it is NaN.

    Parameters
    ----------
    ds
        An ensemble that was run with a seed rate, or any selection of one.

    Returns
    -------
    xarray.Dataset
        `phi` and its standard error `phi_err` over (shape, aspect, t), and each case's number of `seeds`.

    Raises
    ------
    InputError
        If the run had no `seed_rate`.

    See Also
    --------
    plot_phi_over_time : draws it.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=5, objects=2000, seed_rate=100)
    >>> plg.phi_over_time(ds)["phi"].dims
    ('shape', 'aspect', 't')
    """
    ds = rising_n(as_members(ds))
    if "time" not in ds or "phi_then" not in ds:
        raise InputError("the pore area against time needs a run with a seed rate, and its variables time and phi_then")
    spans = [
        (times[times > 0].min(), np.nanmax(times))
        for cell in each_cell(ds)
        if np.any((times := cell.rows("time", "n")) > 0)
    ]
    if not spans:
        raise TooShortError("the pore area against time needs more objects than those that start")
    first, last = np.log10([np.min(spans), np.max(spans)]) * _TIMES_A_DECADE
    t = 10 ** (np.arange(np.floor(first), np.ceil(last) + 1) / _TIMES_A_DECADE)

    def estimate(cell: Cell) -> Estimates | None:
        times, pores = cell.rows("time", "n"), cell.rows("phi_then", "n")
        if not np.any(times > 0):
            return None
        curves = [
            np.interp(np.log(t), np.log(own[own > 0]), np.log(phi[own > 0]), np.nan, np.nan)
            for own, phi in zip(times, pores, strict=True)
        ]
        mean, error = mean_and_error(np.exp(curves))
        return {"phi": mean, "phi_err": error, "seeds": len(times)}

    along = xr.DataArray(t, dims="t", name="t", attrs={"long_name": "time", "units": "1"})
    return by_case(ds, estimate, {"phi": "mean pore area at that time", "phi_err": "standard error of phi"}, along)
