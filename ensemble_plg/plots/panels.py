"""β(n₁) and Φ·n^β. Errors are far smaller than the differences between cases, so each case gets a panel."""

from __future__ import annotations  # so that help() shows the names of types

import contextlib
import math
from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..arguments.aliases import Number
from ..dataset.access import Ensemble, as_members
from ..errors import TooShortError
from ..errors.wording import counted
from ..statistics.curves import local_slopes, phi_over_its_last
from ..statistics.exponents import CaseFit, fits_to_show
from .grids import panels_for
from .keys import mark, run_entries
from .looks import ink
from .series import Series, note_on, series_in
from .style import line_width

_BARS_A_CURVE = 9


def plot_local_slopes(
    ds: Ensemble, ax: Axes | None = None, width: Number = 1, decades: float = 1.5, together: bool = False
) -> Axes:
    """The local exponent β(n₁) with its error bars, and its limit as a band. Several cases get a panel each.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    ax
        Where to draw; by default a new figure.
    width
        Of the window that each slope is fitted in, in decades of n.
    decades
        How much of the end of n₁ is shown.
    together
        Let the runs of a case share its panel. The band is then the first run's limit.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    TooShortError
        If the packings are too short for an exponent.
    InputError
        If `ds` is no ensemble, or pools members that were made in different ways.

    See Also
    --------
    local_slopes : the values.

    Examples
    --------
    >>> ds = plg.simulate("rectangle", aspects=[1, 3], seeds=10, objects=1e4)
    >>> ax = plg.plot_local_slopes(ds)
    """
    members = as_members(ds)
    slopes, fits = local_slopes(members, width), {}
    with contextlib.suppress(TooShortError):  # a narrow window needs fewer objects than a fit
        fits = _by_cell(members)
    series = _with_verdicts(series_in(slopes, members), fits)
    grid, has_band = panels_for(series, ax, together), False
    for panel, group in grid.panels:
        for case in group:
            _draw_slopes(panel, case, decades, is_marked=len(group) > 1)
        own = [fits[case.cell.key].beta for case in group if fits and case.verdict.trusted]
        if own and not math.isnan(own[0].error):
            beta, has_band = own[0], True
            panel.axhspan(beta.value - beta.error, beta.value + beta.error, color=ink(panel, "0.78"), lw=0, zorder=0)

    note = note_on(series, "bars", ["grey: the limit, ±1 standard error", *grid.notes] if has_band else grid.notes)
    grid.finish(note, run_entries(grid.host, series, {"marker": "", "linestyle": "-"}) if together else [])
    grid.host.set_xlabel(f"start of a window of {counted(slopes.attrs['width'], 'decade')}, $n_1$")
    grid.host.set_ylabel(r"local exponent, $\beta(n_1)$")
    return grid.host


def _draw_slopes(panel: Axes, case: Series, decades: float, is_marked: bool) -> None:
    colour = case.look(panel)["color"]
    n1, beta, error = _last(decades, *case.arrays("n1", "beta", "beta_err"))
    panel.plot(n1, beta, color=colour, linewidth=line_width(0.6))
    spaced = slice(None, None, -max(1, len(n1) // _BARS_A_CURVE))
    panel.errorbar(n1[spaced], beta[spaced], error[spaced], fmt="none", color=colour, linewidth=0.8, capsize=1.5)
    if is_marked and len(n1):
        mark(panel, case.verdict, n1[-1], beta[-1], colour)


def plot_compensated(ds: Ensemble, ax: Axes | None = None, decades: float = 2.5) -> Axes:
    """Φ·n^β as a share of its last value, which is level where the power law holds. Several cases get a panel each.

    β is the limit, or the last decade's slope where there is none.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    ax
        Where to draw; by default a new figure.
    decades
        How much of the end of n is shown.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    TooShortError
        If the packings are too short for an exponent.
    InputError
        If `ds` is no ensemble, or pools members that were made in different ways.

    See Also
    --------
    plot_phi : Φ itself.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=10, objects=1e4)
    >>> ax = plg.plot_compensated(ds)
    """
    members = as_members(ds)
    fits = _by_cell(members)
    series = _with_verdicts(series_in(phi_over_its_last(members), members), fits)
    grid = panels_for(series, ax)
    for panel, group in grid.panels:
        for case in group:
            n, ratio, error = _last(decades, *case.arrays("n", "ratio", "ratio_err"))
            factor, colour = (n / n[-1]) ** fits[case.cell.key].beta.value, case.look(panel)["color"]
            panel.axhline(1, color=ink(panel, "0.7"), linewidth=0.5)
            panel.fill_between(n, (ratio - error) * factor, (ratio + error) * factor, color=colour, alpha=0.3, lw=0)
            panel.plot(n, ratio * factor, color=colour, linewidth=line_width(0.6))
    grid.finish(note_on(series, "bands", grid.notes))
    grid.host.set(xlabel="objects placed, $n$", ylabel=r"$\Phi(n)\,n^\beta$, as a share of its last value")
    return grid.host


def _by_cell(members: xr.Dataset) -> dict[tuple[int, ...], CaseFit]:
    """The fits to quote. One that is trusted is a limit."""
    return {fit.cell.key: fit for fit in fits_to_show(members)}


def _with_verdicts(series: Sequence[Series], fits: dict[tuple[int, ...], CaseFit]) -> list[Series]:
    """These figures show the exponent, so they show the verdict on it."""
    return [each._replace(verdict=fits[each.cell.key].verdict) if fits else each for each in series]


def _last(decades: float, n: np.ndarray, values: np.ndarray, errors: np.ndarray) -> list[np.ndarray]:
    shown = ~np.isnan(values)
    shown &= n >= n[shown].max(initial=0) / 10**decades
    return [n[shown], values[shown], errors[shown]]
