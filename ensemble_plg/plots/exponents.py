"""The exponents across aspects, shapes, runs and dimensions."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from ..arguments.aliases import Range
from ..arguments.checks import one_of
from ..dataset.access import Ensemble, as_members
from ..errors import InputError
from ..shapes import Case
from ..shapes.catalogue import built_in, sort_key
from ..statistics.exponents import CaseFit, fit_cases
from ..statistics.fitting import METHODS
from ..statistics.theory import ScalingTheory
from .alphas import alpha_label, mark, note_on_fits
from .looks import Look, ink, inked, label_of, look_of, shape_label
from .populations import MANY_CASES, draw_spread
from .series import Series, series_of
from .style import axes_or_new, heading_or_legend, legend_above, plain, shortened

_MOST_SHAPES = 8  # that a legend can tell apart
_MOST_LOOSE_ROWS = 30
_RULES = ("random", "aligned", "rotating")
_RUN_MARKERS = "os^Dv<>ph"
_RUN_FILLS = ("none", "full", "left", "top", "right", "bottom")
_SYMBOL: Look = {"markersize": 4.5, "markeredgewidth": 0.8}


def plot_alpha(ds: Ensemble, ax: Axes | None = None, fit_range: Range | None = None, method: str = "weighted") -> Axes:
    """α against aspect with its standard error, under the mean-field bound of each shape.

    More than 8 shapes get a row each instead, as in `plot_families`; and more than 60, `plot_spread`.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    ax
        Where to draw; by default a new figure.
    fit_range, method
        As in `exponents`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    method = one_of(METHODS, method, "method")
    fits = fit_cases(as_members(ds), method, fit_range)
    series = series_of(fits)
    shapes = sorted({each.shape for each in series}, key=sort_key)
    if len(shapes) > MANY_CASES:
        return draw_spread(fits, ax, method)
    if len(shapes) > _MOST_SHAPES or any(fit.cell.aspect is None for fit in fits):
        return _in_rows(fits, ax, method)

    fills = {each.run: _RUN_FILLS[each.run_number % len(_RUN_FILLS)] for each in series}
    ax = axes_or_new(ax, [*shapes, *filter(None, fills), "", ""])
    aspects = [fit.cell.aspect or 1 for fit in fits]
    for fit, each, aspect in zip(fits, series, aspects, strict=True):
        look: Look = each.look(ax) | _SYMBOL | {"linestyle": "", "fillstyle": fills[each.run]}
        ax.errorbar(aspect, fit.alpha.value, fit.alpha.error, **look)
        mark(ax, fit.verdict, aspect, fit.alpha.value, look["color"])

    widest = max(2, *aspects)
    cases = {each.shape: fit.cell.case for fit, each in zip(fits, series, strict=True) if fit.theory}
    handles = [_draw_bound(ax, shape, cases.get(shape), widest) for shape in shapes]
    for run, fill in fills.items():
        if run:
            grey: Look = {"color": ink(ax, "0.4"), "marker": "o", "linestyle": "", "fillstyle": fill}
            handles.append(Line2D([], [], label=plain(run), **grey | _SYMBOL))
    ax.set(xscale="log", xlabel="aspect ratio, $a$", ylabel=alpha_label(method), xlim=(widest**-0.06, widest**1.06))
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter() if widest >= 10 else StrMethodFormatter("{x:g}"))
    legend_above(
        ax, handles, note_on_fits(fits, series, method, [r"lines: the theory's $\hat\alpha$"] if cases else [])
    )
    return ax


def _draw_bound(ax: Axes, shape: str, case: Case | None, widest: float) -> Line2D:
    """The theory's α against aspect, or a dash for a shape that has but one. Returns its entry in the legend."""
    look, definition = inked(ax, look_of(shape)), built_in(shape)
    if case and (case.outline or definition is None or definition.has_aspect):
        aspects = np.geomspace(1, widest, 60)
        bound = [ScalingTheory.of(replace(case, aspect=float(aspect)).figure).alpha for aspect in aspects]
        ax.plot(aspects, bound, linewidth=0.8, color=look["color"], linestyle=look["linestyle"])
    elif case:
        ax.plot(1, ScalingTheory.of(case.figure).alpha, "_", color=look["color"], markersize=7)
        look["linestyle"] = ""
    return Line2D([], [], linewidth=0.8, fillstyle="none", label=shape_label(shape), **look | _SYMBOL)


def plot_families(datasets: Ensemble | Iterable[Ensemble], ax: Axes | None = None, method: str = "weighted") -> Axes:
    """α of every case, a row each, with a symbol for each run.

    Parameters
    ----------
    datasets
        An ensemble of several runs, or one ensemble for each run.
    ax
        Where to draw; by default a new figure.
    method
        As in `exponents`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    method = one_of(METHODS, method, "method")
    listed = [datasets] if isinstance(datasets, xr.Dataset | xr.DataArray) else datasets
    return _in_rows([fit for ds in listed for fit in fit_cases(as_members(ds), method)], ax, method)


def _in_rows(fits: list[CaseFit], ax: Axes | None, method: str) -> Axes:
    series = series_of(fits)
    cases = [(each.shape, each.cell.aspect) for each in series]
    rows = sorted(set(cases), key=lambda case: (sort_key(case[0]), case[1] or 1))
    is_crowded = len(rows) > _MOST_LOOSE_ROWS
    ax = axes_or_new(ax, height=1.4 + (0.12 if is_crowded else 0.17) * len(rows))
    runs = _run_names(series)
    symbols = _run_symbols(runs)
    for fit, each, case, run in zip(fits, series, cases, runs, strict=True):
        colour = each.look(ax)["color"]
        ax.errorbar(fit.alpha.value, rows.index(case), xerr=fit.alpha.error, color=colour, **symbols[run])
        mark(ax, fit.verdict, fit.alpha.value, rows.index(case), colour)
    ax.set_yticks(range(len(rows)), [shortened(label_of(*row), 24) for row in rows])
    ax.tick_params(top=is_crowded, labeltop=is_crowded)
    ax.set(xlabel=alpha_label(method), ylim=(len(rows) - 0.4, -0.6), axisbelow=True)
    ax.grid(axis="y", color=ink(ax, "0.9"), linewidth=0.5)
    handles = [Line2D([], [], color=ink(ax, "0.2"), label=plain(run), **symbol) for run, symbol in symbols.items()]
    legend_above(ax, handles, note_on_fits(fits, series, method), clear=2.2 if is_crowded else 0.2)
    return ax


def _run_names(series: list[Series]) -> list[str]:
    """For each series, a name that no other of its case has. A run with no other name goes by its orientation rule."""
    names, seen = [], Counter[tuple[str, str]]()
    for each in series:
        rule = str(each.made.orientation or "packings")
        name = rule if each.run == f"orientation={rule}" and not each.cell.run else each.run or rule
        seen[each.case_label, name] += 1
        names.append(name if seen[each.case_label, name] == 1 else f"{name} ({seen[each.case_label, name]})")
    return names


def _run_symbols(runs: list[str]) -> dict[str, Look]:
    """The orientation rules keep their symbols from figure to figure."""
    symbols = {}
    for number, run in enumerate(dict.fromkeys(runs)):
        number = _RULES.index(run) if set(runs) <= set(_RULES) else number
        size: Look = {"fillstyle": "none", "markersize": 5.5} if number else {"markersize": 3.5}
        symbols[run] = {"marker": _RUN_MARKERS[number % len(_RUN_MARKERS)], "ls": "", "markeredgewidth": 0.8, **size}
    return symbols


def plot_dimensions(ds: Ensemble, ax: Axes | None = None, method: str = "limit") -> Axes:
    """β of disks and spheres against their dimension, as an excess over the theory's β̂, on a logarithmic scale.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    ax
        Where to draw; by default a new figure.
    method
        As in `exponents`.

    Returns
    -------
    matplotlib.axes.Axes
    """
    method = one_of(METHODS, method, "method")
    fits = fit_cases(as_members(ds), method)
    fits = [fit for fit in fits if fit.theory and (fit.made.dimension > 2 or fit.cell.shape == "disk")]
    if not fits:
        raise InputError("there is no disk or sphere to plot")
    series, ax = series_of(fits), axes_or_new(ax, height=2.9)
    dimensions = np.array([fit.made.dimension for fit in fits])
    bounds = np.array([fit.theory.beta for fit in fits if fit.theory])
    excess, errors = np.array([fit.beta.value for fit in fits]) / bounds - 1, [fit.beta.error for fit in fits] / bounds
    runs, colour = np.array(_run_names(series)), ink(ax, "#332288")
    ax.axhline(0, color=ink(ax, "0.6"), linewidth=0.8)
    handles = []
    for run, symbol in _run_symbols(runs.tolist()).items():
        own = runs == run
        ax.errorbar(dimensions[own], excess[own], errors[own], color=colour, linewidth=0.9, capsize=2, **symbol)
        handles.append(Line2D([], [], color=colour, label=plain(run), **symbol))
    for fit, value in zip(fits, excess, strict=True):
        mark(ax, fit.verdict, fit.made.dimension, value, colour)

    ax.set_yscale("symlog", linthresh=1e-3)
    ends = 2 * np.concatenate([excess - np.nan_to_num(errors), excess + np.nan_to_num(errors)])
    ax.set_ylim(np.fmin.reduce(ends, initial=-1e-3), np.fmax.reduce(ends, initial=2e-3))
    ax.set(xlim=(dimensions.min() - 0.3, dimensions.max() + 0.3), xticks=np.unique(dimensions))
    ax.set(xlabel="dimension, $d$", ylabel=r"excess over the theory, $\beta/\hat\beta - 1$")
    note = note_on_fits(fits, series, method, [r"the scale is linear within $\pm10^{-3}$"])
    heading_or_legend(ax, handles, note)
    return ax
