"""Φ(n) and Φ(t)."""

from __future__ import annotations  # so that help() shows the names of types

import numpy as np
from matplotlib.axes import Axes

from ..dataset.access import Ensemble, as_members
from ..statistics.curves import mean_phi, phi_over_time
from .keys import band, name_curves
from .series import Series, series_in
from .style import axes_or_new


def plot_phi(ds: Ensemble, ax: Axes | None = None) -> Axes:
    """The mean pore area Φ(n), in a band of one standard error. `plot_compensated` shows that error larger.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    ax
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If `ds` is no ensemble, or pools members that were made in different ways.

    See Also
    --------
    mean_phi : the values.

    Examples
    --------
    >>> ds = plg.simulate("rectangle", aspects=[1, 3], seeds=10, objects=1e4)
    >>> ax = plg.plot_phi(ds)
    """
    members = as_members(ds)
    series = series_in(mean_phi(members), members)
    in_the_plane = [each.made.dimension == 2 for each in series]
    pore = "pore area"
    if not all(in_the_plane):
        pore = "pore area or volume" if any(in_the_plane) else "pore volume"
    return _plot_means(series, "n", ax, "objects placed, $n$", rf"{pore}, $\Phi(n)$")


def plot_phi_over_time(ds: Ensemble, ax: Axes | None = None) -> Axes:
    """The mean pore area against time, for growth at finite speed, in a band of one standard error.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    ax
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If the run had no `seed_rate`.

    See Also
    --------
    phi_over_time : the values.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=5, objects=2000, seed_rate=100)
    >>> ax = plg.plot_phi_over_time(ds)
    """
    members = as_members(ds)
    return _plot_means(series_in(phi_over_time(members), members), "t", ax, "time, $t$", r"pore area, $\Phi$")


def _plot_means(series: list[Series], along: str, ax: Axes | None, xlabel: str, ylabel: str) -> Axes:
    ax, lines = axes_or_new(ax, height=3.0), []
    for case in series:
        x, phi, error = case.arrays(along, "phi", "phi_err")
        known = ~np.isnan(phi)  # joined runs lack each other's last n
        lines.append(band(ax, case, x[known], phi[known], error[known]))
    ax.set(xscale="log", yscale="log", xlabel=xlabel, ylabel=ylabel)
    ax.margins(x=0)
    name_curves(ax, series, lines)
    return ax
