"""Telling the reader which series is which: colours are runs, and marks are cases."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.lines import Line2D

from ..statistics.trust import Verdict
from .labels import MOST_LABELS, label_curves
from .legends import legend_above
from .looks import Look, ink
from .series import Series, note_on
from .style import all_shortened, line_width, plain, small_font

# Always open, so that a short error bar shows within, and a fill never means anything.
SYMBOL: Look = {"markersize": 4.5, "markeredgewidth": 0.8, "fillstyle": "none"}
POINT: Look = SYMBOL | {"linestyle": ""}
MOST_ENTRIES = 24
_MOST_RUNS_IN_A_LEGEND, _TICKS = 12, 6
_LONGEST_ON_A_CURVE = 16  # letters


def mark(ax: Axes, verdict: Verdict, x: float, y: float, colour: str) -> None:
    """Beside a point, as in the table: ? if it cannot be trusted."""
    if not verdict.trusted and math.isfinite(x) and math.isfinite(y):
        look: Look = {"va": "center", "color": colour, "fontsize": small_font(ax) + 1, "zorder": 5}
        ax.annotate("?", (x, y), (4, 0), textcoords="offset points", **look)


def band(ax: Axes, case: Series, x: np.ndarray, y: np.ndarray, error: np.ndarray) -> Line2D:
    """A curve, in a band of its error."""
    look: Look = case.look(ax) | {"marker": ""}
    ax.fill_between(x, y - error, y + error, color=look["color"], alpha=0.3, linewidth=0)
    is_known = np.pad(~np.isnan(y), 1)
    if (is_alone := is_known[1:-1] & ~is_known[:-2] & ~is_known[2:]).any():  # a line would not show these
        ax.scatter(x[is_alone], y[is_alone], s=2, color=look["color"], linewidths=0)
    return ax.plot(x, y, linewidth=line_width(0.9), label=case.label, **look)[0]


def run_entries(ax: Axes, series: Sequence[Series], look: Look, marks: bool = False) -> list[Line2D]:
    """One for each of several runs, with a ? if any of its cases is in doubt. Too many get a colour bar instead."""
    runs = {each.run: each for each in sorted(series, key=lambda each: each.run_number)}
    if len(runs) < 2:
        return []
    doubted = {each.run for each in series if not each.verdict.trusted}
    labels = [f"{plain(run)} ?" if run in doubted else plain(run) for run in runs]
    if len(runs) > _MOST_RUNS_IN_A_LEGEND and series[0].is_on_a_scale:
        _colour_bar(ax, [each.look(ax)["color"] for each in runs.values()], labels)
        return []
    has_marks = marks or len({each.kind for each in series}) == 1
    plain_line: Look = {"marker": "", "linestyle": "-", "linewidth": 2.5}
    looks = [each.look(ax) | look | ({} if has_marks else plain_line) for each in runs.values()]
    return [Line2D([], [], label=label, **own) for label, own in zip(labels, looks, strict=True)]


def _colour_bar(ax: Axes, colours: list[str], labels: list[str]) -> None:
    scale = ScalarMappable(Normalize(-0.5, len(colours) - 0.5), ListedColormap(colours))
    bar = ax.figure.colorbar(scale, cax=ax.inset_axes((1.03, 0, 0.035, 1)))
    shown = np.linspace(0, len(colours) - 1, _TICKS).round().astype(int)
    name, _, _ = labels[0].replace("=", " ").partition(" ")
    bar.set_ticks(shown.tolist(), labels=all_shortened([labels[k].removeprefix(name)[1:] for k in shown], 8))
    bar.ax.tick_params(labelsize=small_font(ax))
    bar.set_label(name, fontsize=small_font(ax))


def case_entries(ax: Axes, series: Sequence[Series], look: Look) -> list[Line2D]:
    """One for each case. Among several runs they are grey, and a case that is alone is named in the note."""
    cases = {each.kind: each for each in series}
    if len({each.run for each in series}) == 1:
        doubted = {each.kind for each in series if not each.verdict.trusted}
        labels = [f"{each.case_label} ?" if kind in doubted else each.case_label for kind, each in cases.items()]
        return [
            Line2D([], [], label=label, **each.look(ax) | look)
            for label, each in zip(labels, cases.values(), strict=True)
        ]
    grey: Look = {"color": ink(ax, "0.35")}
    return [
        Line2D([], [], label=each.case_label, **each.look(ax) | look | grey)
        for each in cases.values()
        if len(cases) > 1
    ]


def on_a_lone_case(series: Sequence[Series]) -> list[str]:
    """Its name, for the note of a figure whose legend has only runs."""
    is_alone = len({each.kind for each in series}) == 1 < len({each.run for each in series})
    return all_shortened([series[0].case_label], 50) if is_alone else []


def name_curves(
    ax: Axes, series: Sequence[Series], lines: Sequence[Line2D], notes: Sequence[str] = (), more: Sequence[Artist] = ()
) -> None:
    """Short names stand beside their curves, which is easier to read. Runs and long names go into a legend."""
    look: Look = {"linewidth": line_width(0.9), "marker": ""}
    if len({(str(each.style["color"]), str(each.style["linestyle"])) for each in series}) < len(series):
        look = {"linewidth": line_width(0.9)} | SYMBOL | {"markersize": 3}
        for each, line in zip(series, lines, strict=True):
            line.set(marker=each.style["marker"], markevery=max(1, np.size(line.get_xdata()) // 6), **look)
    runs, cases = run_entries(ax, series, look), case_entries(ax, series, look)
    are_runs = len({each.run for each in series}) > 1
    is_short = max(len(each.case_label) for each in series) <= _LONGEST_ON_A_CURVE
    if len(runs) + len(cases) > MOST_ENTRIES or (is_short and not are_runs and not more):
        named = {
            each.kind: (line, each.case_label if are_runs else each.label)
            for each, line in zip(series, lines, strict=True)
        }
        if len(named) > MOST_LABELS:
            notes = [*notes, f"{len(named)} cases, of which {MOST_LABELS} are named"]
        own, labels = zip(*named.values(), strict=True)
        label_curves(ax, own, all_shortened(labels, _LONGEST_ON_A_CURVE + 2))
        cases = []
    for each, line in zip(series, lines, strict=True) if are_runs else ():
        points = np.asarray(line.get_xydata())
        for x, y in points[np.isfinite(points).all(axis=1) & (points[:, 0] <= max(ax.get_xlim()))][-1:]:
            mark(ax, each.verdict, x, y, str(line.get_color()))
    legend_above(ax, [*runs, *cases, *more], note_on(series, "bands", [*on_a_lone_case(series), *notes]))
