"""α of a population of shapes, too many to name one by one."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..arguments.checks import one_of
from ..dataset.access import Ensemble, as_members
from ..errors import InputError
from ..statistics.exponents import CaseFit, fit_cases
from ..statistics.fitting import METHODS
from .alphas import alpha_label, mark, note_on_fits
from .looks import run_colour
from .series import Series, doubts_in_words, series_of, wrapped
from .style import axes_or_new, heading_or_legend, legend_above, plain, shortened

MANY_CASES = 60
_MOST_BINS = 40


def plot_spread(ds: Ensemble, ax: Axes | None = None, method: str = "weighted") -> Axes:
    """A histogram of α over the cases, with their mean, their scatter, and the error of one.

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
    return draw_spread(fit_cases(as_members(ds), method), ax, method)


def draw_spread(fits: Sequence[CaseFit], ax: Axes | None, method: str) -> Axes:
    runs, ax = _by_run(fits), axes_or_new(ax, height=3.0)
    alphas = np.array([fit.alpha.value for fit in fits if not math.isnan(fit.alpha.value)])
    edges = np.histogram_bin_edges(alphas, min(_MOST_BINS, 1 + int(2 * math.sqrt(len(alphas)))))
    handles, below = [], np.zeros(len(edges) - 1)  # runs are stacked
    for case, own in runs:
        colour = run_colour(ax, case.run_number + 1)
        values = np.array([fit.alpha.value for fit in own if not math.isnan(fit.alpha.value)])
        above = below + np.histogram(values, edges)[0]
        ax.stairs(above, edges, baseline=below, fill=True, color=colour, alpha=0.45)
        if doubted := [fit.alpha.value for fit in own if not fit.verdict.trusted]:
            tops = below + np.histogram(doubted, edges)[0]
            ax.stairs(tops, edges, baseline=below, fill=True, facecolor="none", edgecolor=colour, hatch="////", lw=0)
        below = above
        summary = f"mean {values.mean():.4f}, s.d. {values.std(ddof=1):.2g}" if len(values) > 1 else ""
        label = ": ".join(filter(None, [shortened(plain(case.run), 22), summary]))
        handles.append(Line2D([], [], color=colour, alpha=0.45, linewidth=5, label=label or "one case"))
    ax.set(xlabel=alpha_label(method), ylabel="cases")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    legend_above(ax, handles, wrapped(_on_the_spread(fits, method)))
    return ax


def _on_the_spread(fits: Sequence[CaseFit], method: str) -> list[str]:
    errors = [fit.alpha.error for fit in fits if not math.isnan(fit.alpha.error)]
    kind = "wander" if method == "paper" else "standard error"
    lines = [
        f"{len(fits):,} cases, " + (f"each with a {kind} of about {np.median(errors):.2g}" if errors else "no errors")
    ]
    if absent := sum(math.isnan(fit.alpha.value) for fit in fits):
        lines.append(f"{absent:,} have no value")
    if doubted := sum(not fit.verdict.trusted for fit in fits):
        lines.append(f"{doubted:,} are in doubt (?), and hatched")
    if method != "limit" and (drifting := sum(fit.drift.is_significant for fit in fits)):
        lines.append(f"{drifting:,} still drift; one in 100 does so by chance")
    return lines + doubts_in_words([fit.verdict for fit in fits])


def plot_solidity(ds: Ensemble, ax: Axes | None = None, method: str = "weighted") -> Axes:
    """α of each figure of the plane against its solidity, which is its area over that of its convex hull.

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
    every = fit_cases(as_members(ds), method)
    fits = [fit for fit in every if fit.theory and fit.made.dimension == 2]
    if not fits:
        raise InputError("there is no figure of the plane to plot; keep the variable outline, and the coordinates")
    ax, handles = axes_or_new(ax, height=3.2), []
    for case, own in _by_run(fits):
        colour = run_colour(ax, case.run_number + 1)
        solidities = [fit.cell.case.figure.solidity for fit in own if fit.cell.case]
        alphas, errors = [fit.alpha.value for fit in own], [fit.alpha.error for fit in own]
        ax.errorbar(solidities, alphas, errors, fmt="o", color=colour, markersize=2, linewidth=0.5, alpha=0.7)
        handles.append(Line2D([], [], color=colour, marker="o", markersize=3, linestyle="", label=plain(case.run)))
        for fit, solidity in zip(own, solidities, strict=True):
            mark(ax, fit.verdict, solidity, fit.alpha.value, colour)
    ax.set(xlabel="solidity: area over that of the convex hull", ylabel=alpha_label(method))
    left_out = [f"left out {len(every) - len(fits):,} that have no solidity"] if len(fits) < len(every) else []
    note = note_on_fits(fits, series_of(fits), method, left_out)
    heading_or_legend(ax, handles, note)
    return ax


def _by_run(fits: Sequence[CaseFit]) -> list[tuple[Series, list[CaseFit]]]:
    """For each run, a series of it and all its fits."""
    examples, grouped = {}, defaultdict(list)
    for fit, series in zip(fits, series_of(fits), strict=True):
        examples[series.run] = series
        grouped[series.run].append(fit)
    return [(examples[run], own) for run, own in grouped.items()]
