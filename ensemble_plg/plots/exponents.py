"""The exponents across aspects, shapes, runs and dimensions."""

from __future__ import annotations  # so that help() shows the names of types

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..arguments.aliases import Range
from ..dataset.access import Ensemble, as_members
from ..errors import InputError
from ..shapes import Case
from ..shapes.catalogue import built_in, sort_key
from ..statistics.exponents import CaseFit, fits_to_show
from ..statistics.theory import ScalingTheory
from ..statistics.trust import Verdict
from .alphas import alpha_label, note_on_fits
from .keys import POINT, case_entries, mark, on_a_lone_case, run_entries
from .legends import legend_above
from .looks import Look, ink, marks_of
from .populations import MANY_CASES, draw_spread
from .rows import in_rows
from .scales import plain_ticks
from .series import series_of
from .style import axes_or_new, line_width

_MOST_SHAPES = 8  # that a legend can tell apart


def plot_alpha(ds: Ensemble, ax: Axes | None = None, fit_range: Range | None = None, method: str | None = None) -> Axes:
    """α against aspect with its standard error, under the mean-field bound of each shape.

    More than 8 shapes get a row each instead, as in `plot_families`; and more than 60, `plot_spread`.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    ax
        Where to draw; by default a new figure.
    fit_range, method
        As in `exponents`. By default the limit, or the slope where there is none.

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
    exponents : the values.

    Examples
    --------
    >>> ds = plg.simulate("rectangle", aspects=[1, 3], seeds=10, objects=1e4)
    >>> ax = plg.plot_alpha(ds)
    """
    fits = fits_to_show(as_members(ds), method, fit_range)
    series = series_of(fits)
    shapes = sorted({each.shape for each in series}, key=sort_key)
    if len(shapes) > MANY_CASES:
        return draw_spread(fits, ax)
    if len(shapes) > _MOST_SHAPES or any(fit.cell.aspect is None for fit in fits):
        return _in_rows(fits, ax)

    ax, series = axes_or_new(ax), series_of(fits, "aspect")
    aspects = [fit.cell.aspect or 1 for fit in fits]
    for fit, each, aspect in zip(fits, series, aspects, strict=True):
        look: Look = each.look(ax) | POINT
        ax.errorbar(aspect, fit.alpha.value, fit.alpha.error, **look)
        mark(ax, fit.verdict, aspect, fit.alpha.value, look["color"])

    widest, runs = max(2, *aspects), run_entries(ax, series, POINT)
    are_runs = len({each.run for each in series}) > 1
    cases = {each.kind: (each, fit.cell.case) for fit, each in zip(fits, series, strict=True) if fit.theory}
    bounds = []
    for each, case in cases.values():
        grey: Look = {"color": ink(ax, "0.35"), **({"linestyle": "-"} if len(shapes) == 1 else {})}
        label = "theory" if len(shapes) == 1 else f"{each.case_label}, theory"
        bounds += _draw_bound(ax, case, each.look(ax) | (grey if are_runs else {}), widest, label)
    # Among the aspects of a shape, the ? beside a point says which is in doubt.
    points = case_entries(ax, [each._replace(verdict=Verdict()) for each in series], POINT)
    ax.set(xscale="log", xlabel="aspect ratio, $a$", ylabel=alpha_label(fits), xlim=(widest**-0.06, widest**1.06))
    plain_ticks(ax.xaxis, 1, min(widest, 1000))
    legend_above(ax, runs + points + bounds, note_on_fits(fits, series_of(fits), on_a_lone_case(series)))
    return ax


def _draw_bound(ax: Axes, case: Case | None, look: Look, widest: float, label: str) -> list[Line2D]:
    """The theory's α against aspect, or a dash for a shape that has but one."""
    if case is None:
        return []
    if case.outline or (definition := built_in(case.shape)) is None or definition.has_aspect:
        aspects = np.geomspace(1, widest, 60)
        bound = [ScalingTheory.of(replace(case, aspect=float(aspect)).figure).alpha for aspect in aspects]
        return ax.plot(
            aspects, bound, lw=line_width(0.8), color=look["color"], linestyle=look["linestyle"], label=label
        )
    return ax.plot(1, ScalingTheory.of(case.figure).alpha, "_", color=look["color"], markersize=7, label=label)


def plot_families(datasets: Ensemble | Iterable[Ensemble], ax: Axes | None = None, method: str | None = None) -> Axes:
    """α of every case, a row each, with a symbol for each run.

    Parameters
    ----------
    datasets
        An ensemble of several runs, or one ensemble for each run.
    ax
        Where to draw; by default a new figure.
    method
        As in `exponents`. By default the limit, or the slope where there is none.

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
    plot_alpha : against the aspect.

    Examples
    --------
    >>> runs = [plg.simulate("square", seeds=5, objects=1e4, orientation=rule) for rule in ("random", "aligned")]
    >>> ax = plg.plot_families(runs)
    """
    listed = [datasets] if isinstance(datasets, xr.Dataset | xr.DataArray) else datasets
    return _in_rows([fit for ds in listed for fit in fits_to_show(as_members(ds), method)], ax)


def _in_rows(fits: list[CaseFit], ax: Axes | None) -> Axes:
    series, values = series_of(fits), [(fit.alpha.value, fit.alpha.error) for fit in fits]
    return in_rows(series, values, ax, alpha_label(fits), note_on_fits(fits, series))


def plot_dimensions(ds: Ensemble, ax: Axes | None = None, method: str | None = None) -> Axes:
    """β of disks and spheres against their dimension, as an excess over the theory's β̂, on a logarithmic scale.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    ax
        Where to draw; by default a new figure.
    method
        As in `exponents`. By default the limit, or the slope where there is none.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    TooShortError
        If the packings are too short for an exponent.
    InputError
        If the dataset has no disks or spheres.

    See Also
    --------
    theory : β̂.

    Examples
    --------
    >>> ax = plg.plot_dimensions(plg.simulate(["disk", "sphere"], seeds=5, objects=1e4))
    """
    fits = fits_to_show(as_members(ds), method)
    fits = [fit for fit in fits if fit.theory and (fit.made.dimension > 2 or fit.cell.shape == "disk")]
    if not fits:
        raise InputError("there is no disk or sphere to plot")
    series, ax = series_of(fits), axes_or_new(ax, height=2.9)
    dimensions = np.array([fit.made.dimension for fit in fits])
    bounds = np.array([fit.theory.beta for fit in fits if fit.theory])
    excess, errors = np.array([fit.beta.value for fit in fits]) / bounds - 1, [fit.beta.error for fit in fits] / bounds
    ax.axhline(0, color=ink(ax, "0.6"), linewidth=0.8)
    runs = np.array([each.run for each in series])
    one_colour: Look = {"color": "#332288"} if len(set(runs)) == 1 else {}
    series = [each._replace(style=each.style | marks_of(each.run_number) | one_colour) for each in series]
    for run, each in {each.run: each for each in series}.items():
        own, look = runs == run, each.look(ax) | POINT
        ax.errorbar(dimensions[own], excess[own], errors[own], linewidth=0.9, capsize=2, **look)
    for each, value in zip(series, excess, strict=True):
        mark(ax, each.verdict, each.made.dimension, value, each.look(ax)["color"])

    ax.set_yscale("symlog", linthresh=1e-3)
    ends = 2 * np.concatenate([excess - np.nan_to_num(errors), excess + np.nan_to_num(errors)])
    ax.set_ylim(np.fmin.reduce(ends, initial=-1e-3), np.fmax.reduce(ends, initial=2e-3))
    ax.set(xlim=(dimensions.min() - 0.3, dimensions.max() + 0.3), xticks=np.unique(dimensions))
    ax.set(xlabel="dimension, $d$", ylabel=r"excess over the theory, $\beta/\hat\beta - 1$")
    note = note_on_fits(fits, series, [r"the scale is linear within $\pm10^{-3}$"])
    legend_above(ax, run_entries(ax, series, POINT, marks=True), note)
    return ax
