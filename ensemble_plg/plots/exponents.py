"""α across aspects, shapes and orientation rules."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from ..dataset.access import as_members, case_of, select_case
from ..shapes.catalogue import built_in, sort_key
from ..statistics.exponents import exponents
from ..statistics.theory import ScalingTheory
from .style import axes_or_new, cases_in, errors_note, label_of, legend_above, look_of, shape_label

_ALPHA = r"size exponent, $\alpha$"
_RULE_MARKERS = {"random": "o", "aligned": "s", "rotating": "^"}


def plot_alpha(ds: Any, ax: Axes | None = None, fit_range: Any = None) -> Axes:
    """α against aspect with its standard error, under the mean-field bound of each shape."""
    ds = as_members(ds)
    fits = exponents(ds, fit_range=fit_range)
    cases = list(cases_in(fits))
    first_aspects = {shape: aspect for shape, aspect, _ in reversed(cases)}
    ax = axes_or_new(ax, len(first_aspects) + 2)
    for shape, aspect, cell in cases:
        look: dict[str, Any] = look_of(shape, aspect) | {"linestyle": ""}
        ax.errorbar(
            aspect,
            cell["alpha"],
            cell["alpha_err"],
            markersize=4.5,
            fillstyle="none",
            markeredgewidth=0.8,
            **look,
        )

    aspects, handles = np.geomspace(1, max(2, *(aspect for _, aspect, _ in cases)), 60), []
    for shape in sorted(first_aspects, key=sort_key):
        look = look_of(shape)
        case, definition = case_of(select_case(ds, shape, first_aspects[shape])), built_in(shape)
        if case and (definition is None or definition.has_aspect):
            bound = [ScalingTheory.of(replace(case, aspect=float(each)).figure).alpha for each in aspects]
            ax.plot(aspects, bound, linewidth=0.8, color=look["color"], linestyle=look["linestyle"])
        elif case:
            ax.plot(1, ScalingTheory.of(case.figure).alpha, "_", color=look["color"], markersize=7)
            look["linestyle"] = ""
        handles.append(
            Line2D([], [], linewidth=0.8, markersize=4.5, fillstyle="none", label=shape_label(shape), **look)
        )
    ax.set(xscale="log", xlabel="aspect ratio, $a$", ylabel=_ALPHA)
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter() if aspects[-1] >= 10 else StrMethodFormatter("{x:g}"))
    legend_above(
        ax,
        handles,
        errors_note("bars", fits) + ", often within\n" r"the symbol; lines: mean-field bound $\hat\alpha$",
    )
    return ax


def plot_families(datasets: Iterable[xr.Dataset], ax: Axes | None = None) -> Axes:
    """α of every case, a row each, from one dataset for each orientation rule."""
    fits = [exponents(ds) for ds in ([datasets] if isinstance(datasets, xr.Dataset) else datasets)]
    rows = sorted({case[:2] for fit in fits for case in cases_in(fit)}, key=lambda row: (sort_key(row[0]), row[1]))
    ax = axes_or_new(ax, height=1.2 + 0.17 * len(rows))
    symbols: dict[str, dict[str, Any]] = {}
    for fit in fits:
        rule = fit.attrs.get("orientation", "random")
        fill = "full" if rule == "random" else "none"
        symbols[rule] = {"marker": _RULE_MARKERS[rule], "fillstyle": fill, "linestyle": ""}
        symbols[rule] |= {"markersize": 3.5 if rule == "random" else 5.5, "markeredgewidth": 0.8}
        for shape, aspect, cell in cases_in(fit):
            colour = look_of(shape, aspect)["color"]
            ax.errorbar(
                cell["alpha"],
                rows.index((shape, aspect)),
                xerr=cell["alpha_err"],
                color=colour,
                **symbols[rule],
            )
    ax.set_yticks(range(len(rows)), [label_of(*row) for row in rows])
    ax.set(xlabel=_ALPHA, ylim=(len(rows) - 0.4, -0.6), axisbelow=True)
    ax.grid(axis="y", color="0.9", linewidth=0.5)
    handles = [Line2D([], [], color="0.2", label=rule, **symbol) for rule, symbol in symbols.items()]
    legend_above(ax, handles, errors_note("bars", *fits) + ",\noften within the symbol")
    return ax
