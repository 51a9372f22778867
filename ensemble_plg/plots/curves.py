"""Φ(n), Φ(t), N(r) and P_ins(r)."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..dataset.access import UNKNOWN, as_members, dimension_of, each_cell, setting
from ..model import Model
from ..model.summary_axes import R_EDGES
from ..statistics.curves import mean_phi, phi_over_time
from ..statistics.sizes import insertion_probability, size_distribution
from .labels import MOST_LABELS, label_curves
from .style import Series, axes_or_new, errors_note, legend_above, series_in, small_font

_FEWEST_IN_A_BIN = 100  # N(r) starts at the first bin this full; smaller sizes are mostly noise


def _band(ax: Axes, case: Series, x: Any, y: Any, error: Any) -> Line2D:
    look: dict[str, Any] = case.look | {"marker": ""}
    known = (y.notnull() | (y.dims != ("n",))).values  # joined runs lack each other's last n
    x, y, error = x[known], y[known], error[known]
    ax.fill_between(x, y - error, y + error, color=look["color"], alpha=0.3, linewidth=0)
    return ax.plot(x, y, linewidth=0.9, label=case.label, **look)[0]


def _name_curves(ax: Axes, lines: list[Line2D], note: str) -> None:
    label_curves(ax, lines)
    named = f"\n{len(lines)} cases, of which {MOST_LABELS} are named" * (len(lines) > MOST_LABELS)
    ax.set_title(note + named, fontsize=small_font(ax))


def plot_phi(ds: Any, ax: Axes | None = None) -> Axes:
    """The mean pore area, in a band of one standard error. `plot_compensated` shows that error larger."""
    return _plot_means(mean_phi(ds), "n", ax, "objects placed, $n$", rf"{_pore(ds)}, $\Phi(n)$")


def _plot_means(means: xr.Dataset, along: str, ax: Axes | None, xlabel: str, ylabel: str) -> Axes:
    ax = axes_or_new(ax, height=3.0)
    lines = [_band(ax, case, *(case.data[name] for name in (along, "phi", "phi_err"))) for case in series_in(means)]
    ax.set(xscale="log", yscale="log", xlabel=xlabel, ylabel=ylabel)
    ax.margins(x=0)
    _name_curves(ax, lines, errors_note("bands", means))
    return ax


def _pore(ds: Any) -> str:
    in_the_plane = {dimension_of(cell.data) == 2 for cell in each_cell(as_members(ds))}
    return "pore area" if all(in_the_plane) else "pore area or volume" if any(in_the_plane) else "pore volume"


def plot_phi_over_time(ds: Any, ax: Axes | None = None) -> Axes:
    """The mean pore area against time, for growth at finite speed, in a band of one standard error."""
    return _plot_means(phi_over_time(ds), "t", ax, "time, $t$", r"pore area, $\Phi$")


def plot_sizes(ds: Any, ax: Axes | None = None, apart: bool = False) -> Axes:
    """N(r) of the objects that grew, in a band of one standard error. `apart` shifts the curves by powers of ten."""
    sizes, ax, lines = size_distribution(ds), axes_or_new(ax, height=3.2), []
    cases = series_in(sizes)
    step = int(apart and len(cases) <= MOST_LABELS)
    for shift, case in enumerate(cases):
        cell, counts = case.data, case.data["count"].values
        # A bin that only one packing reached has a band down to zero.
        shown = (cell["count"] > 0) & ~(cell["N_err"] > 0.9 * cell["N"])
        cell = cell.where(shown).isel(r=slice(np.argmax(counts >= min(_FEWEST_IN_A_BIN, counts.max())), None))
        cell = cell.isel(r=~_holds_the_start(cell))
        lines.append(_band(ax, case, cell["r"], *(cell[name] * 10.0 ** (shift * step) for name in ("N", "N_err"))))
    ax.set(xscale="log", yscale="log", xlabel="size, $r$", ylabel="objects per unit size, $N(r)$")
    shifted = "; each curve\nis 10 times higher than the one before" * (len(cases) > 1) * step
    _name_curves(ax, lines, errors_note("bands", sizes) + shifted + ";\nthe starting objects' bin is left out")
    return ax


def _holds_the_start(cell: xr.Dataset) -> np.ndarray:
    """The starting objects all have one size, and would make a spike."""
    size = setting(cell, "initial_size", UNKNOWN)
    size = Model().initial_size if size == UNKNOWN else size
    return np.searchsorted(R_EDGES, cell["r"].values) == np.searchsorted(R_EDGES, size, side="right")


def plot_insertion(ds: Any, ax: Axes | None = None) -> Axes:
    """The measured P_ins beside the theory's step, in units of the step, with its expected limit at r = 0."""
    insertion = insertion_probability(ds)
    cases = series_in(insertion)
    ax, lines = axes_or_new(ax, [case.label for case in cases] + ["theory", "limit at 0"]), []
    for case in cases:
        cell = case.data
        # Bins are logarithmic, so those near 0 are too thin to show on a linear axis.
        shown = cell.isel(r=(cell["r"] > 0.03 * cell["r_c"]) & (cell["count"] > 0))
        scale = shown["r_c"]
        lines.append(_band(ax, case, shown["r"] / scale, shown["p_ins"] * scale, shown["p_ins_err"] * scale))
        ax.plot(0, cell["limit"] * scale, ">", color=case.look["color"], markersize=3, clip_on=False)
    lines = lines if len(lines) <= MOST_LABELS else [Line2D([], [], color="0.3", label=f"{len(lines)} cases")]
    lines += ax.plot([0, 1, 1], [1, 1, 0], color="0.55", linewidth=1.5, zorder=0, label="theory")
    if insertion["limit"].notnull().any():
        lines.append(Line2D([], [], color="0.3", marker=">", markersize=3, linestyle="", label="limit at 0"))
    ax.set(xlabel=r"$r\,S/\Phi$", ylabel=r"$P_\mathrm{ins}(r)\,\Phi/S$", xlim=(0, 4), ylim=(0, None))
    legend_above(ax, lines, errors_note("bands", insertion))
    return ax
