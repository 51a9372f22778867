"""Φ(n), Φ(t), N(r) and P_ins(r)."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..dataset.access import Ensemble, as_members
from ..model import Model
from ..model.summary_axes import R_EDGES
from ..shapes import make_case
from ..statistics.curves import mean_phi, phi_over_time
from ..statistics.sizes import IN_A_REGION, insertion_probability, size_distribution
from .keys import band, name_curves
from .labels import MOST_LABELS
from .looks import ink
from .scales import clear_of_zero
from .series import Series, series_in
from .style import axes_or_new

_FEWEST_IN_A_BIN = 100  # N(r) starts at the first bin this full; smaller sizes are mostly noise
_THINNEST_BIN = 0.03  # of the step's end. Bins are logarithmic, so those near 0 are too thin for a linear axis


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


def plot_sizes(ds: Ensemble, ax: Axes | None = None, apart: bool = False) -> Axes:
    """N(r) of the objects that grew, in a band of one standard error.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    ax
        Where to draw; by default a new figure.
    apart
        Shift the curves apart by powers of ten, if there are few enough.

    Returns
    -------
    matplotlib.axes.Axes
    """
    members = as_members(ds)
    series = series_in(size_distribution(members), members)
    ax, lines = axes_or_new(ax, height=3.2), []
    is_shifted = apart and 1 < len(series) <= MOST_LABELS
    for number, case in enumerate(series):
        r, density, error, counts = case.arrays("r", "N", "N_err", "count")
        density = clear_of_zero(density, error)
        shown = np.logical_or.accumulate(counts >= min(_FEWEST_IN_A_BIN, counts.max())) & ~_holds_the_start(r, case)
        factor = 10.0**number if is_shifted else 1
        lines.append(band(ax, case, r[shown], factor * density[shown], factor * error[shown]))
    ax.set(xscale="log", yscale="log", xlabel="size, $r$", ylabel="objects per unit size, $N(r)$")
    notes = ["each curve is 10 times higher than the one before"] if is_shifted else []
    if any(case.made.wall_length for case in series):
        notes.append(f"sizes are {IN_A_REGION}")
    if any(map(_has_starting_objects, series)):
        notes.append("the starting objects' bin is left out")
    name_curves(ax, series, lines, notes)
    return ax


def _holds_the_start(r: np.ndarray, case: Series) -> np.ndarray:
    """The starting objects all have one size, and would make a spike."""
    size = (case.made.model or Model()).initial_size
    is_their_bin = np.searchsorted(R_EDGES, r) == np.searchsorted(R_EDGES, size, side="right")
    return is_their_bin & _has_starting_objects(case)


def _has_starting_objects(case: Series) -> bool:
    initial = case.made.settings.get("initial")
    if initial is not None:
        return bool(initial)
    model, own = case.made.model, case.cell.case if case.made.crowd else None
    return not case.made.wall_length and not (
        model and (model.sites or model.has_largest_size(own or make_case("disk")))
    )


def plot_insertion(ds: Ensemble, ax: Axes | None = None) -> Axes:
    """The measured P_ins beside the theory's step, in units of the step, with its expected limit at r = 0.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    ax
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    members = as_members(ds)
    insertion = insertion_probability(members)
    series = series_in(insertion, members)
    ax, lines = axes_or_new(ax), []
    for case in series:
        r, density, error, counts, end, limit = case.arrays("r", "p_ins", "p_ins_err", "count", "r_c", "limit")
        shown = (r > _THINNEST_BIN * end) & (counts > 0)
        lines.append(band(ax, case, r[shown] / end, density[shown] * end, error[shown] * end))
        ax.plot(0, limit * end, ">", color=lines[-1].get_color(), markersize=3, clip_on=False, in_layout=False)
    more = ax.plot([0, 1, 1], [1, 1, 0], color=ink(ax, "0.55"), linewidth=1.5, zorder=0, label="theory")
    if insertion["limit"].notnull().any():
        more.append(Line2D([], [], color=ink(ax, "0.3"), marker=">", markersize=3, linestyle="", label="limit at 0"))
    ax.set(xlabel=r"$r\,S/\Phi$", ylabel=r"$P_\mathrm{ins}(r)\,\Phi/S$", xlim=(0, 4), ylim=(0, None))
    name_curves(ax, series, lines, more=more)
    return ax
