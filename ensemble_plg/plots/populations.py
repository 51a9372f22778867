"""α of a population of shapes, too many to name one by one."""

from __future__ import annotations  # so that help() shows the names of types

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..dataset.access import Ensemble, as_members
from ..statistics.exponents import CaseFit, fits_to_show
from .alphas import alpha_label, on_slopes
from .legends import legend_above
from .looks import ink
from .series import Series, doubts_in_words, series_of, wrapped
from .style import axes_or_new, plain

MANY_CASES = 60
_MOST_BINS = 40


def plot_spread(ds: Ensemble, ax: Axes | None = None, method: str | None = None) -> Axes:
    """A histogram of α over the cases, with their mean, their scatter, and the error of one.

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
        If `ds` is no ensemble, or pools members that were made in different ways.

    See Also
    --------
    plot_solidity : α against a property of the shape.

    Examples
    --------
    >>> kites = [plg.Outline([(0, 1), (-1, 0), (0, -tail), (1, 0)], f"kite_{tail}") for tail in (1, 2, 4)]
    >>> ax = plg.plot_spread(plg.simulate(kites, seeds=5, objects=1e4))
    """
    return draw_spread(fits_to_show(as_members(ds), method), ax)


def draw_spread(fits: Sequence[CaseFit], ax: Axes | None) -> Axes:
    runs, ax = _by_run(fits), axes_or_new(ax, height=3.0)
    alphas = np.array([fit.alpha.value for fit in fits if not math.isnan(fit.alpha.value)])
    edges = np.histogram_bin_edges(alphas, min(_MOST_BINS, 1 + int(2 * math.sqrt(len(alphas)))))
    handles, below = [], np.zeros(len(edges) - 1)  # runs are stacked
    for case, own in runs:
        colour = case.look(ax)["color"] if len(runs) > 1 else ink(ax, "#0072B2")
        values = np.array([fit.alpha.value for fit in own if not math.isnan(fit.alpha.value)])
        above = below + np.histogram(values, edges)[0]
        ax.stairs(above, edges, baseline=below, fill=True, color=colour, alpha=0.45)
        if doubted := [fit.alpha.value for fit in own if not fit.verdict.trusted]:
            tops = below + np.histogram(doubted, edges)[0]
            ax.stairs(tops, edges, baseline=below, fill=True, facecolor="none", edgecolor=colour, hatch="////", lw=0)
        below = above
        summary = f"mean {values.mean():.4f}, s.d. {values.std(ddof=1):.2g}" if len(values) > 1 else ""
        label = ": ".join(filter(None, [plain(case.run) + " ?" * bool(doubted and case.run), summary]))
        handles.append(Line2D([], [], color=colour, alpha=0.45, linewidth=5, label=label or "one case"))
    ax.set(xlabel=alpha_label(fits), ylabel="cases")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    legend_above(ax, handles, wrapped(_on_the_spread(fits)))
    return ax


def _on_the_spread(fits: Sequence[CaseFit]) -> list[str]:
    errors = [fit.alpha.error for fit in fits if not math.isnan(fit.alpha.error)]
    kind = "wander" if fits[0].estimator.other_error else "standard error"
    lines = [
        f"{len(fits):,} cases, " + (f"each with a {kind} of about {np.median(errors):.2g}" if errors else "no errors")
    ]
    if absent := sum(math.isnan(fit.alpha.value) for fit in fits):
        lines.append(f"{absent:,} have no value")
    if doubted := sum(not fit.verdict.trusted for fit in fits):
        lines.append(f"{doubted:,} are not trusted (?), and hatched")
    return lines + on_slopes(fits) + doubts_in_words([fit.verdict for fit in fits])


def _by_run(fits: Sequence[CaseFit]) -> list[tuple[Series, list[CaseFit]]]:
    """For each run, a series of it and all its fits."""
    examples, grouped = {}, defaultdict(list)
    for fit, series in zip(fits, series_of(fits), strict=True):
        examples[series.run] = series
        grouped[series.run].append(fit)
    return [(examples[run], own) for run, own in grouped.items()]
