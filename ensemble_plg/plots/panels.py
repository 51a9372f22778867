"""β(n₁) and Φ·n^β. Errors are far smaller than the differences between cases, so each case gets a panel."""

import math
from collections.abc import Callable
from itertools import groupby
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import LogFormatterSciNotation, LogLocator, MaxNLocator, NullFormatter

from ..statistics.by_case import warn
from ..statistics.curves import local_slopes, phi_over_its_last
from ..statistics.exponents import exponents, limits_if_possible
from .style import COLUMN_INCHES, Series, errors_note, legend_above, new_figure, plain, series_in, shortened, small_font

_MOST_PANELS = 120
_RUN_COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#AA3377", "#997700")


def plot_local_slopes(
    ds: Any, ax: Axes | None = None, width: float = 1, decades: float = 1.5, together: bool = False
) -> Axes:
    """β(n₁) over the last `decades` of n₁, and its limit as a band. Several cases get a panel each within `ax`.

    With `together`, the runs of a case share its panel, and the band is the first run's limit.
    """
    slopes, limits = local_slopes(ds, width), limits_if_possible(ds)
    if limits is not None:
        slopes = slopes.assign({f"limit{end}": limits[f"beta{end}"].where(limits["trusted"]) for end in ("", "_err")})

    def draw(panel: Axes, case: Series) -> None:
        cell, colour = _last(case.data, "beta", "n1", decades), _run_colour(case) if together else case.look["color"]
        panel.plot(cell["n1"], cell["beta"], color=colour, linewidth=0.6)
        spaced = cell.isel(n1=np.arange(cell.sizes["n1"])[:: -max(1, cell.sizes["n1"] // 9)])
        panel.errorbar(
            spaced["n1"], spaced["beta"], spaced["beta_err"], fmt="none", color=colour, linewidth=0.8, capsize=1.5
        )
        if "limit" in cell and not panel.patches and not np.isnan(error := cell["limit_err"].item()):
            panel.axhspan(
                cell["limit"].item() - error, cell["limit"].item() + error, color="0.78", linewidth=0, zorder=0
            )

    has_limit = "limit" in slopes and bool(slopes["limit_err"].notnull().any())
    note = errors_note("bars", slopes) + ";\ngrey: the limit, ±1 standard error" * has_limit
    series = series_in(slopes)
    ax = _in_panels(ax, series, draw, note, together)
    if together:
        runs = {each.run: Line2D([], [], color=_run_colour(each), label=plain(each.run)) for each in series}
        ax.set_title("")
        legend_above(ax, list(runs.values()), note)
    ax.set_xlabel(f"start of a window of {width:g} decade{'s' * (width != 1)}, $n_1$")
    ax.set_ylabel(r"local exponent, $\beta(n_1)$")
    return ax


def plot_compensated(ds: Any, ax: Axes | None = None, decades: float = 2.5) -> Axes:
    """Φ·n^β over the last `decades`, as a share of its last value. It is level where the power law holds.

    β is the limit, or the last decade's slope where there is none. Several cases get a panel each within `ax`.
    """
    ratios, beta = phi_over_its_last(ds), exponents(ds)["beta"]
    if (limits := limits_if_possible(ds)) is not None:
        beta = limits["beta"].fillna(beta)

    def draw(panel: Axes, case: Series) -> None:
        cell, colour = _last(case.data, "ratio", "n", decades), case.look["color"]
        factor = (cell["n"] / cell["n"][-1]) ** cell["beta"]
        ratio, error = cell["ratio"] * factor, cell["ratio_err"] * factor
        panel.axhline(1, color="0.7", linewidth=0.5)
        panel.fill_between(cell["n"], ratio - error, ratio + error, color=colour, alpha=0.3, linewidth=0)
        panel.plot(cell["n"], ratio, color=colour, linewidth=0.6)

    ax = _in_panels(ax, series_in(ratios.assign(beta=beta)), draw, errors_note("bands", ratios))
    ax.set(xlabel="objects placed, $n$", ylabel=r"$\Phi(n)\,n^\beta$, as a share of its last value")
    return ax


def _run_colour(case: Series) -> str:
    return _RUN_COLOURS[case.run_number % len(_RUN_COLOURS)]


def _last(cell: xr.Dataset, name: str, dim: str, decades: float) -> xr.Dataset:
    cell = cell.isel({dim: cell[name].notnull().values})
    return cell.isel({dim: cell[dim].values >= cell[dim].values.max(initial=0) / 10**decades})


def _in_panels(
    ax: Axes | None, series: list[Series], draw: Callable[[Axes, Series], None], note: str, together: bool = False
) -> Axes:
    groups = [list(group) for _, group in groupby(series, lambda each: each[:2] if together else each[:3])]
    cases = [group[0]._replace(run="") if together else group[0] for group in groups]
    if len(cases) > _MOST_PANELS:
        warn(f"only the first {_MOST_PANELS} of {len(cases)} cases get a panel; select the others with ds.isel")
        cases, groups = cases[:_MOST_PANELS], groups[:_MOST_PANELS]
    columns = 1 if len(cases) <= 3 else 2 if len(cases) <= 18 else math.ceil(math.sqrt(len(cases) / 2))
    rows, are_runs = math.ceil(len(cases) / columns), bool(cases[0].run)
    ax = (
        ax
        or new_figure(
            width=COLUMN_INCHES * max(1, columns / 2),
            height=max(2.6, 0.7 + (1.6 if together else 1.1 if are_runs else 0.88) * rows),
        )[1]
    )
    panels = [ax] if len(cases) == 1 else _panels(ax, rows, columns, len(cases), are_runs)
    for panel, case, group in zip(panels, cases, groups, strict=True):
        panel.set_xscale("log")
        for each in group:
            draw(panel, each)
        panel.xaxis.set_major_locator(LogLocator())
        panel.xaxis.set_major_formatter(LogFormatterSciNotation())
        if panel.dataLim.x1 >= 10 * panel.dataLim.x0:
            panel.xaxis.set_minor_formatter(NullFormatter())
        if len(cases) > 18:  # ticks are most of the time that drawing takes
            panel.minorticks_off()
        panel.ticklabel_format(axis="y", useOffset=False, style="plain")
        if panel is not ax:
            parts = case.label.split(", ", 1) if are_runs else [case.label]
            panel.set_title(
                ",\n".join(shortened(part, 24 if columns > 1 else 50) for part in parts), fontsize=small_font(ax), pad=2
            )
    ax.set_title(note if len(cases) > 1 else f"{cases[0].label}\n{note}", fontsize=small_font(ax))
    return ax


def _panels(host: Axes, rows: int, columns: int, count: int, are_runs: bool) -> list[Axes]:
    """Panels of several runs have titles of two lines, and may span different n."""
    host.set(xticks=[], yticks=[], frame_on=False)
    host.xaxis.labelpad = 16
    gutter, panels = 0.3 / max(2, columns), []
    for k in range(count):
        column, row = divmod(k, rows)
        height = (0.6 if are_runs else 0.77) / rows
        bounds = column / columns + gutter, 1 - (row + 1) / rows, 1 / columns - gutter * 1.1, height
        panel = host.inset_axes(bounds)
        is_lowest = are_runs or row == rows - 1 or k == count - 1
        panel.tick_params(which="both", labelsize=small_font(host) - 0.5, pad=1.5, labelbottom=is_lowest)
        panel.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        panels.append(panel)
    return panels
