"""A grid of small panels within one pair of axes."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatterSciNotation, LogLocator, MaxNLocator, NullFormatter, ScalarFormatter

from ..errors import warn
from .legends import legend_above
from .series import Series, wrapped
from .style import COLUMN_INCHES, all_shortened, axes_or_new, plain, shortened, small_font

_MOST_WITH_MINOR_TICKS = 6
_MOST_PANELS = 120
_PANELS_IN_A_SAMPLE = 18
_MOST_IN_ONE_COLUMN, _MOST_IN_TWO = 3, 18


class Grid(NamedTuple):
    host: Axes
    panels: list[tuple[Axes, list[Series]]]  # each with the cases that it shows
    titles: list[str]
    notes: list[str]

    def finish(self, note: str, entries: Sequence[Artist] = ()) -> None:
        """Once the panels are drawn. One that is alone has no title of its own."""
        legend_above(
            self.host, entries, note if len(self.panels) > 1 else f"{wrapped([shortened(self.titles[0], 100)])}\n{note}"
        )
        for panel, _ in self.panels:
            if panel.get_yscale() == "log":
                panel.yaxis.set_major_locator(LogLocator(numticks=4))
            elif isinstance(panel.yaxis.get_major_formatter(), ScalarFormatter):
                panel.ticklabel_format(axis="y", useOffset=False, style="plain")
            if panel.get_xscale() != "log":
                continue
            panel.xaxis.set_major_locator(LogLocator(numticks=5))
            panel.xaxis.set_major_formatter(LogFormatterSciNotation())
            if spans_a_decade := panel.dataLim.x1 >= 10 * panel.dataLim.x0:
                panel.xaxis.set_minor_formatter(NullFormatter())
            if (
                len(self.panels) > _MOST_WITH_MINOR_TICKS and spans_a_decade
            ):  # ticks are most of the time that drawing takes
                panel.minorticks_off()

    def share_x(self, least: float, most: float) -> None:
        """Only the lowest panels have labels on that axis."""
        for panel, _ in self.panels:
            panel.set_xlim(least, most)


def panels_for(series: Sequence[Series], ax: Axes | None, together: bool = False) -> Grid:
    """One for each series; or, `together`, one for each case with all its runs."""
    groups, notes = _within_limit(_grouped(series, together))
    count, are_runs = len(groups), bool(series[0].run) and not together
    columns = 1 if count <= _MOST_IN_ONE_COLUMN else 2
    if count > _MOST_IN_TWO:
        columns = math.ceil(math.sqrt(count / 2))
    rows = math.ceil(count / columns)
    inches_a_row = 1.6 if together else 1.1 if are_runs else 0.88
    ax = axes_or_new(ax, max(2.6, 0.7 + inches_a_row * rows), COLUMN_INCHES * max(1, columns / 2))

    titles = [group[0].case_label if len(group) > 1 else group[0].label for group in groups]
    letters = 20 if columns > 1 else 40
    on_panels = all_shortened(titles, letters)
    if are_runs:
        cases = all_shortened([group[0].case_label for group in groups], letters)
        runs = all_shortened([group[0].verdict.marked(plain(group[0].run)) for group in groups], letters)
        on_panels = [f"{case},\n{run}" for case, run in zip(cases, runs, strict=True)]
    panels = [ax] if count == 1 else _insets(ax, rows, columns, count, are_runs)
    is_tight = max(len(line) for title in on_panels for line in title.splitlines()) > letters - 2
    for panel, title in zip(panels, on_panels, strict=True):
        panel.set_xscale("log")
        if panel is not ax:
            panel.set_title(title, fontsize=small_font(ax) - is_tight, pad=2, y=1)
    return Grid(ax, list(zip(panels, groups, strict=True)), titles, notes)


def _grouped(series: Sequence[Series], together: bool) -> list[list[Series]]:
    if not together:
        return [[each] for each in series]
    by_case = defaultdict(list)
    for each in series:
        by_case[each.shape, each.cell.aspect].append(each)
    return list(by_case.values())


def _within_limit(groups: list[list[Series]]) -> tuple[list[list[Series]], list[str]]:
    if len(groups) <= _MOST_PANELS:
        return groups, []
    note = f"only {_PANELS_IN_A_SAMPLE} of the {len(groups):,} cases get a panel"
    warn(f"{note}; select others with ds.isel")
    return [groups[k] for k in np.linspace(0, len(groups) - 1, _PANELS_IN_A_SAMPLE).round().astype(int)], [note]


def _insets(host: Axes, rows: int, columns: int, count: int, are_runs: bool) -> list[Axes]:
    """Panels of several runs have titles of two lines, and may span different n."""
    host.set(xticks=[], yticks=[], frame_on=False)
    host.xaxis.labelpad = 16
    gutter, panels = 0.3 / max(2, columns), []
    for k in range(count):
        column, row = divmod(k, rows)
        height = (0.6 if are_runs else 0.77) / rows
        bounds = column / columns + gutter, 1 - (row + 1) / rows, 1 / columns - gutter * 1.1, height
        # A panel keeps to its place, so Matplotlib need not measure it and its labels again and again.
        panel = host.inset_axes(bounds, in_layout=False)
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_label_coords(0, 0)
        is_lowest = are_runs or row == rows - 1 or k == count - 1
        panel.tick_params(which="both", labelsize=small_font(host) - 0.5, pad=1.5, labelbottom=is_lowest)
        panel.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
        panels.append(panel)
    return panels
