"""Φ(n), β(n₁), N(r) and P_ins(r)."""

import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import LogFormatterSciNotation, LogLocator, MaxNLocator, NullFormatter

from ..statistics.curves import local_slopes, mean_phi
from ..statistics.sizes import insertion_probability, size_distribution
from .style import Series, axes_or_new, errors_note, legend_above, new_figure, series_in, small_font

_FEWEST_IN_A_BIN = 100  # N(r) starts at the first bin this full; smaller sizes are mostly noise


def _band(ax: Axes, case: Series, x: Any, y: Any, error: Any) -> Line2D:
    look: dict[str, Any] = case.look | {"marker": ""}
    known = (y.notnull() | (y.dims != ("n",))).values  # joined runs lack each other's last n
    x, y, error = x[known], y[known], error[known]
    ax.fill_between(x, y - error, y + error, color=look["color"], alpha=0.3, linewidth=0)
    return ax.plot(x, y, linewidth=1, label=case.label, **look)[0]


def plot_phi(ds: Any, ax: Axes | None = None) -> Axes:
    """The mean pore area, in a band of one standard error."""
    means = mean_phi(ds)
    cases = series_in(means)
    ax = axes_or_new(ax, len(cases))
    lines = [_band(ax, case, *(case.data[name] for name in ("n", "phi", "phi_err"))) for case in cases]
    ax.set(xscale="log", yscale="log", xlabel="objects placed, $n$", ylabel=r"pore area, $\Phi(n)$")
    ax.margins(x=0)
    legend_above(ax, lines, errors_note("bands", means))
    return ax


def plot_sizes(ds: Any, ax: Axes | None = None) -> Axes:
    """N(r), in a band of one standard error."""
    sizes = size_distribution(ds)
    cases = series_in(sizes)
    ax, lines = axes_or_new(ax, len(cases)), []
    for case in cases:
        cell = case.data
        counts = cell["count"].values
        # A bin that only one packing reached has a band down to zero.
        cell = cell.where((cell["count"] > 0) & ~(cell["N_err"] > 0.9 * cell["N"])).isel(
            r=slice(np.argmax(counts >= min(_FEWEST_IN_A_BIN, counts.max())), None)
        )
        lines.append(_band(ax, case, cell["r"], cell["N"], cell["N_err"]))
    ax.set(xscale="log", yscale="log", xlabel="size, $r$", ylabel="objects per unit size, $N(r)$")
    legend_above(ax, lines, errors_note("bands", sizes))
    return ax


def plot_insertion(ds: Any, ax: Axes | None = None) -> Axes:
    """The measured P_ins beside the theory's step, in units of the step, with its expected limit at r = 0."""
    insertion = insertion_probability(ds)
    cases = series_in(insertion)
    ax, lines = axes_or_new(ax, len(cases) + 2), []
    for case in cases:
        cell = case.data
        # Bins are logarithmic, so those near 0 are too thin to show on a linear axis.
        shown = cell.isel(r=(cell["r"] > 0.03 * cell["r_c"]) & (cell["count"] > 0))
        scale = shown["r_c"]
        lines.append(_band(ax, case, shown["r"] / scale, shown["p_ins"] * scale, shown["p_ins_err"] * scale))
        ax.plot(0, cell["limit"] * scale, ">", color=case.look["color"], markersize=3, clip_on=False)
    lines += ax.plot([0, 1, 1], [1, 1, 0], color="0.55", linewidth=1.5, zorder=0, label="theory")
    if insertion["limit"].notnull().any():
        lines.append(Line2D([], [], color="0.3", marker=">", markersize=3, linestyle="", label="limit at 0"))
    ax.set(xlabel=r"$r\,S/\Phi$", ylabel=r"$P_\mathrm{ins}(r)\,\Phi/S$", xlim=(0, 4), ylim=(0, None))
    legend_above(ax, lines, errors_note("bands", insertion))
    return ax


def plot_local_slopes(ds: Any, ax: Axes | None = None, width: float = 1, decades: float = 1.5) -> Axes:
    """β(n₁) over the last `decades` of n₁. Several cases get a panel each within `ax`, so that bars show."""
    slopes = local_slopes(ds, width)
    cases = series_in(slopes)
    columns = 1 if len(cases) <= 3 else 2
    rows = math.ceil(len(cases) / columns)
    ax = ax or new_figure(height=max(2.6, 0.6 + (1.1 if cases[0].run else 0.88) * rows))[1]
    font = small_font(ax)
    panels = [ax] if len(cases) == 1 else _panels(ax, rows, columns, len(cases), bool(cases[0].run))
    for panel, case in zip(panels, cases, strict=True):
        cell = case.data.dropna("n1", subset=["beta"])
        if cell.sizes["n1"]:
            _draw_slope(panel, cell.sel(n1=slice(cell["n1"].values[-1] / 10**decades, None)), case.look["color"])
        if panel is not ax:
            panel.set_title(case.label.replace(", ", ",\n", 1) if case.run else case.label, fontsize=font, pad=2)
    note = errors_note("bars", slopes)
    ax.set_title(note if len(cases) > 1 else f"{cases[0].label}\n{note}", fontsize=font)
    ax.set_xlabel(f"start of a window of {width:g} decade{'s' * (width != 1)}, $n_1$")
    ax.set_ylabel(r"local exponent, $\beta(n_1)$")
    return ax


def _draw_slope(ax: Axes, cell: xr.Dataset, colour: str) -> None:
    ax.plot(cell["n1"], cell["beta"], color=colour, linewidth=0.6)
    spaced = cell.isel(n1=np.arange(cell.sizes["n1"])[:: -max(1, cell.sizes["n1"] // 9)])
    ax.errorbar(spaced["n1"], spaced["beta"], spaced["beta_err"], fmt="none", color=colour, linewidth=0.8, capsize=1.5)
    ax.set_xscale("log")
    ax.xaxis.set_major_locator(LogLocator())
    ax.xaxis.set_major_formatter(LogFormatterSciNotation())
    if cell["n1"][-1] >= 10 * cell["n1"][0]:
        ax.xaxis.set_minor_formatter(NullFormatter())
    ax.ticklabel_format(axis="y", useOffset=False, style="plain")


def _panels(host: Axes, rows: int, columns: int, count: int, are_runs: bool) -> list[Axes]:
    """Panels of several runs have titles of two lines, and may span different n."""
    host.set(xticks=[], yticks=[], frame_on=False)
    host.xaxis.labelpad = 16
    gutter, panels = 0.15, []
    for k in range(count):
        column, row = divmod(k, rows)
        height = (0.6 if are_runs else 0.77) / rows
        bounds = column / columns + gutter, 1 - (row + 1) / rows, 1 / columns - gutter - 0.015, height
        panel = host.inset_axes(bounds)
        is_lowest = are_runs or row == rows - 1 or k == count - 1
        panel.tick_params(which="both", labelsize=small_font(host) - 0.5, pad=1.5, labelbottom=is_lowest)
        panel.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        panels.append(panel)
    return panels
