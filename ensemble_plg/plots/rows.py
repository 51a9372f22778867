"""One number for each case, a row each, with a symbol for each run."""

from collections.abc import Sequence

from matplotlib.axes import Axes

from ..shapes.catalogue import sort_key
from .keys import POINT, mark, run_entries
from .legends import legend_above
from .looks import ink, label_of, marks_of
from .series import Series
from .style import all_shortened, axes_or_new

_MOST_LOOSE_ROWS = 30
_SPREAD = 0.5  # of a row's height, over which its runs are set apart


def in_rows(
    series: Sequence[Series], values: Sequence[tuple[float, float]], ax: Axes | None, xlabel: str, note: str
) -> Axes:
    """Each value comes with its error."""
    rows = sorted({each.kind for each in series}, key=lambda kind: (sort_key(kind[0]), kind[1] or 1))
    is_crowded, runs = len(rows) > _MOST_LOOSE_ROWS, len({each.run for each in series})
    ax = axes_or_new(ax, height=1.3 + (0.12 if is_crowded else 0.17 + 0.02 * min(runs - 1, 8)) * len(rows))
    series = [each._replace(style=each.style | marks_of(each.run_number)) for each in series]
    for each, (value, error) in zip(series, values, strict=True):
        y = rows.index(each.kind) + _SPREAD * ((each.run_number + 0.5) / runs - 0.5)
        look = each.look(ax) | POINT
        ax.errorbar(value, y, xerr=error, **look)
        mark(ax, each.verdict, value, y, look["color"])
    ax.set_yticks(range(len(rows)), all_shortened([label_of(*row) for row in rows], 20))
    ax.tick_params(top=is_crowded, labeltop=is_crowded)
    ax.locator_params(axis="x", nbins=5)
    ax.set(xlabel=xlabel, ylim=(len(rows) - 0.4, -0.6), axisbelow=True)
    ax.grid(axis="y", color=ink(ax, "0.9"), linewidth=0.5)
    legend_above(ax, run_entries(ax, series, POINT, marks=True), note, 2.2 if is_crowded else 0.2)
    return ax
