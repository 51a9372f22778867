"""N(r) and P_ins(r)."""

from __future__ import annotations  # so that help() shows the names of types

import contextlib

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from ..dataset.access import Ensemble, as_members
from ..errors import InputError, TooShortError
from ..model import Model
from ..model.summary_axes import R_EDGES
from ..shapes import make_case
from ..statistics.exponents import CaseFit, fit_cases, fits_to_show
from ..statistics.fitting import USUAL_SLOPE
from ..statistics.sizes import IN_A_REGION, insertion_probability, size_distribution
from .grids import panels_for
from .keys import band, name_curves
from .labels import MOST_LABELS
from .looks import ink
from .scales import clear_of_zero
from .series import Series, note_on, series_in
from .style import axes_or_new

_FEWEST_IN_A_BIN = 100  # N(r) starts at the first bin this full; smaller sizes are mostly noise
_THINNEST_BIN = 0.03  # of the step's end. Bins are logarithmic, so those near 0 are too thin for a linear axis
_OF_THE_LEVEL = 0.01
_ABOVE_THE_CURVE, _MOST_GUIDES = 8, 3  # for a line of slope −α: a factor, and how many curves in one frame get one


def plot_sizes(
    ds: Ensemble, ax: Axes | None = None, apart: bool = False, *, panels: bool = False, compensated: bool = False
) -> Axes:
    """N(r) of the objects that grew, in a band of one standard error, under a line of slope −α where that is trusted.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    ax
        Where to draw; by default a new figure.
    apart
        Shift the curves apart by powers of ten, if there are few enough.
    panels
        Give each case a panel.
    compensated
        Show N(r)·r^α, which is level where the power law holds.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    TooShortError
        If it is to be `compensated`, and the packings give no α.
    InputError
        If `ds` is no ensemble, or pools members that were made in different ways.

    See Also
    --------
    size_distribution : the values.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=10, objects=1e4)
    >>> ax = plg.plot_sizes(ds, compensated=True)
    """
    members = as_members(ds)
    series = series_in(size_distribution(members), members)
    fits = {fit.cell.key: fit for fit in (fits_to_show(members) if compensated else _trusted_fits(members))}
    if compensated:
        series = [each._replace(verdict=fits[each.cell.key].verdict) for each in series]
        if not (series := [each for each in series if np.isfinite(fits[each.cell.key].alpha.value)]):
            raise TooShortError("the packings give no alpha to compensate the sizes with")
    grid = panels_for(series, ax) if panels else None
    ax, lines = grid.host if grid else axes_or_new(ax, height=3.2), []
    is_shifted = apart and not grid and 1 < len(series) <= MOST_LABELS
    has_guides = not compensated and bool(fits) and bool(grid or is_shifted or len(series) <= _MOST_GUIDES)
    frames = [(panel, own[0]) for panel, own in grid.panels] if grid else [(ax, each) for each in series]
    for number, (frame, case) in enumerate(frames):
        (r, density, error), fit = _shown_sizes(case), fits.get(case.cell.key)
        factor = (10.0**number if is_shifted else 1) * (r**fit.alpha.value if fit and compensated else 1)
        if compensated:  # the small sizes would take ten decades, and hide whether the rest is level
            density = np.where(factor * density > _OF_THE_LEVEL * np.nanmax(factor * density), density, np.nan)
        lines.append(band(frame, case, r, factor * density, factor * error))
        frame.set(xscale="log", yscale="linear" if compensated and (grid or len(series) == 1) else "log")
        if fit and has_guides:
            _add_guide(frame, r, factor * density, fit.alpha.value)

    notes = ["each curve is 10 times higher than the one before"] if is_shifted else []
    notes += [r"thin lines: the slope $-\alpha$"] if has_guides else []
    notes += [f"sizes are {IN_A_REGION}"] if any(case.made.has_a_frame for case in series) else []
    notes += ["the starting objects' bin is left out"] if any(map(_has_starting_objects, series)) else []
    ax.set(xlabel="size, $r$", ylabel=r"$N(r)\,r^\alpha$" if compensated else "objects per unit size, $N(r)$")
    if grid:
        grid.share_x(min(frame.get_xlim()[0] for frame, _ in frames), max(frame.get_xlim()[1] for frame, _ in frames))
        grid.finish(note_on(series, "bands", [*notes, *grid.notes]))
    else:
        name_curves(ax, series, lines, notes)
    return ax


def _trusted_fits(members: xr.Dataset) -> list[CaseFit]:
    """The sizes are shown without them too."""
    with contextlib.suppress(InputError):
        return [fit.quoted for fit in fit_cases(members, USUAL_SLOPE) if fit.quoted.verdict.trusted]
    return []


def _shown_sizes(case: Series) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    r, density, error, counts = case.arrays("r", "N", "N_err", "count")
    shown = np.logical_or.accumulate(counts >= min(_FEWEST_IN_A_BIN, counts.max())) & ~_holds_the_start(r, case)
    return r[shown], clear_of_zero(density, error)[shown], error[shown]


def _add_guide(ax: Axes, r: np.ndarray, density: np.ndarray, alpha: float) -> None:
    """Over the middle of the sizes that lie above the most frequent."""
    known = np.flatnonzero(~np.isnan(density))
    if len(tail := known[np.argmax(density[known] * r[known]) :] if len(known) else known) > 8:
        middle = tail[len(tail) // 4 : -len(tail) // 8]
        height, ends = _ABOVE_THE_CURVE * np.median(density[middle] * r[middle] ** alpha), r[middle[[0, -1]]]
        line = np.column_stack([ends, height * ends**-alpha])
        ax.add_collection(LineCollection([line], colors=ink(ax, "0.35"), linewidths=0.5), autolim=False)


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


def plot_insertion(ds: Ensemble, ax: Axes | None = None, *, panels: bool = False) -> Axes:
    """The measured P_ins beside the theory's step, in units of the step, with its expected limit at r = 0.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    ax
        Where to draw; by default a new figure.
    panels
        Give each case a panel.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If `ds` is no ensemble, or pools members that were made in different ways.

    See Also
    --------
    insertion_probability : the values.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=10, objects=1e4)
    >>> ax = plg.plot_insertion(ds)
    """
    members = as_members(ds)
    insertion = insertion_probability(members)
    series = series_in(insertion, members)
    grid = panels_for(series, ax) if panels else None
    ax = grid.host if grid else axes_or_new(ax)
    for frame, cases in grid.panels if grid else [(ax, series)]:
        lines = [_draw_insertion(frame, case) for case in cases]
        more = frame.plot([0, 1, 1], [1, 1, 0], color=ink(ax, "0.65"), linewidth=1.5, zorder=0, label="theory")
        frame.set(xscale="linear", xlim=(0, 4), ylim=(0, None))
    if insertion["limit"].notnull().any():
        more.append(Line2D([], [], color=ink(ax, "0.3"), marker=">", markersize=3, linestyle="", label="limit at 0"))
    ax.set(xlabel=r"$r\,S/\Phi$", ylabel=r"$P_\mathrm{ins}(r)\,\Phi/S$")
    if grid:
        grid.finish(note_on(series, "bands", grid.notes), more)
    else:
        name_curves(ax, series, lines, more=more)
    return ax


def _draw_insertion(ax: Axes, case: Series) -> Line2D:
    r, density, error, counts, end, limit = case.arrays("r", "p_ins", "p_ins_err", "count", "r_c", "limit")
    shown = (r > _THINNEST_BIN * end) & (counts > 0)
    line = band(ax, case, r[shown] / end, density[shown] * end, error[shown] * end)
    ax.plot(0, limit * end, ">", color=line.get_color(), markersize=3, clip_on=False, in_layout=False)
    return line
