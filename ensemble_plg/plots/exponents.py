"""The exponents across aspects, shapes, runs and dimensions."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from ..dataset.access import as_members, case_of, each_cell, setting, shape_and_aspect
from ..errors import InputError
from ..shapes import Case
from ..shapes.catalogue import built_in, sort_key
from ..statistics.exponents import exponents
from ..statistics.theory import ScalingTheory
from .style import (
    axes_or_new,
    errors_note,
    label_of,
    legend_above,
    look_of,
    plain,
    series_in,
    shape_label,
    shortened,
    small_font,
)

_MOST_SHAPES = 8
_RULES = ("random", "aligned", "rotating")
_RUN_MARKERS = "os^Dv<>ph"
_RUN_FILLS = ("none", "full", "left", "top", "right", "bottom")


def _alpha_label(fits: xr.Dataset) -> str:
    return r"size exponent, $\alpha$" + r", as $n \to \infty$" * (fits.attrs["method"] == "limit")


def plot_alpha(ds: Any, ax: Axes | None = None, fit_range: Any = None, method: str = "weighted") -> Axes:
    """α against aspect with its standard error, under the mean-field bound of each shape.

    Many shapes get a row each instead, as in `plot_families`.
    """
    ds = as_members(ds)
    fits = exponents(ds, method, fit_range)
    series = series_in(fits)
    shapes = sorted({each.shape for each in series}, key=sort_key)
    if len(shapes) > _MOST_SHAPES:
        return _in_rows([fits], ax)
    fills = {each.run: _RUN_FILLS[each.run_number % len(_RUN_FILLS)] for each in series}
    ax = axes_or_new(ax, [*shapes, *filter(None, fills), "", ""])
    symbol: dict[str, Any] = {"markersize": 4.5, "markeredgewidth": 0.8}
    for each in series:
        look: dict[str, Any] = each.look | symbol | {"linestyle": "", "fillstyle": fills[each.run]}
        ax.errorbar(each.aspect, each.data["alpha"], each.data["alpha_err"], **look)

    aspects, handles = np.geomspace(1, max(2, *(each.aspect for each in series)), 60), []
    cases = _a_case_of_each_shape(ds)
    for shape in shapes:
        look, case, definition = look_of(shape), cases.get(shape), built_in(shape)
        if case and (case.outline or definition is None or definition.has_aspect):
            bound = [ScalingTheory.of(replace(case, aspect=float(each)).figure).alpha for each in aspects]
            ax.plot(aspects, bound, linewidth=0.8, color=look["color"], linestyle=look["linestyle"])
        elif case:
            ax.plot(1, ScalingTheory.of(case.figure).alpha, "_", color=look["color"], markersize=7)
            look["linestyle"] = ""
        handles.append(Line2D([], [], linewidth=0.8, fillstyle="none", label=shape_label(shape), **look | symbol))
    for run, fill in fills.items():
        look = symbol | {"marker": "o", "linestyle": "", "color": "0.4", "fillstyle": fill}
        handles += [Line2D([], [], label=plain(run), **look)] * bool(run)
    ax.set(
        xscale="log",
        xlabel="aspect ratio, $a$",
        ylabel=_alpha_label(fits),
        xlim=(aspects[-1] ** -0.06, aspects[-1] ** 1.06),
    )
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter() if aspects[-1] >= 10 else StrMethodFormatter("{x:g}"))
    note = errors_note("bars", fits) + ", often within\n" + r"the symbol; lines: the theory's $\hat\alpha$"
    legend_above(ax, handles, note)
    return ax


def _a_case_of_each_shape(ds: xr.Dataset) -> dict[str, Case]:
    cases: dict[str, Case] = {}
    for cell in each_cell(ds):
        if (known := shape_and_aspect(cell.data)) and known[0] not in cases and (case := case_of(cell.data)):
            cases[case.shape] = case
    return cases


def plot_families(datasets: Iterable[xr.Dataset], ax: Axes | None = None, method: str = "weighted") -> Axes:
    """α of every case, a row each: from a dataset of several runs, or from one dataset for each orientation rule."""
    listed: Iterable[Any] = [datasets] if isinstance(datasets, xr.Dataset | xr.DataArray) else datasets
    return _in_rows([exponents(ds, method) for ds in listed], ax)


def plot_dimensions(ds: Any, ax: Axes | None = None, method: str = "limit") -> Axes:
    """β of disks and spheres against their dimension, over the theory's β̂, on a logarithmic scale of the excess."""
    fits, cases = exponents(ds, method), _a_case_of_each_shape(as_members(ds))
    balls = [
        (case, each.data)
        for each in series_in(fits)
        if (case := cases.get(each.shape)) and (case.dimension > 2 or case.shape == "disk")
    ]
    if not balls:
        raise InputError("there is no disk or sphere to plot")
    ax = axes_or_new(ax, height=2.9)
    dimensions = [case.dimension for case, _ in balls]
    excess, errors = np.transpose(
        [[fit["beta"] / fit["beta_theory"] - 1, fit["beta_err"] / fit["beta_theory"]] for _, fit in balls]
    )
    ax.axhline(0, color="0.6", linewidth=0.8)
    ax.errorbar(dimensions, excess, errors, fmt="o", color="#332288", markersize=3, linewidth=0.9, capsize=2)
    ax.set_yscale("symlog", linthresh=1e-3)
    ax.set(
        xlabel="dimension, $d$", ylabel=r"excess over the theory, $\beta/\hat\beta - 1$", xticks=sorted(set(dimensions))
    )
    ax.set_ylim(min(-1e-3, 2 * np.nanmin(excess - errors)), max(2e-3, 2 * np.nanmax(excess + errors)))
    ax.set_title(errors_note("bars", fits) + ";\nthe scale is linear within $\\pm10^{-3}$", fontsize=small_font(ax))
    return ax


def _in_rows(fits: list[xr.Dataset], ax: Axes | None) -> Axes:
    series = [
        (each.run or setting(each.data, "orientation", "random"), each) for fit in fits for each in series_in(fit)
    ]
    rows = sorted({(each.shape, each.aspect) for _, each in series}, key=lambda row: (sort_key(row[0]), row[1]))
    runs = list(dict.fromkeys(run for run, _ in series))
    ax = axes_or_new(ax, height=1.2 + (0.17 if len(rows) <= 30 else 0.12) * len(rows))
    symbols: dict[str, dict[str, Any]] = {}
    for number, run in enumerate(runs):
        number = _RULES.index(run) if set(runs) <= set(_RULES) else number
        symbols[run] = {"marker": _RUN_MARKERS[number % len(_RUN_MARKERS)], "linestyle": "", "markeredgewidth": 0.8}
        symbols[run] |= {"fillstyle": "none", "markersize": 5.5} if number else {"markersize": 3.5}
    for run, each in series:
        row = rows.index((each.shape, each.aspect))
        ax.errorbar(each.data["alpha"], row, xerr=each.data["alpha_err"], color=each.look["color"], **symbols[run])
    ax.set_yticks(range(len(rows)), [shortened(label_of(*row), 24) for row in rows])
    ax.tick_params(top=len(rows) > 30, labeltop=len(rows) > 30)
    ax.set(xlabel=_alpha_label(fits[0]), ylim=(len(rows) - 0.4, -0.6), axisbelow=True)
    ax.grid(axis="y", color="0.9", linewidth=0.5)
    handles = [Line2D([], [], color="0.2", label=plain(run), **symbol) for run, symbol in symbols.items()]
    legend_above(
        ax, handles, errors_note("bars", *fits) + ",\noften within the symbol", clear=2.2 if len(rows) > 30 else 0.2
    )
    return ax
