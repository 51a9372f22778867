"""Names on the curves themselves, where a legend's colours could not be matched."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from .style import small_font

MOST_LABELS = 20


def label_curves(ax: Axes, lines: Sequence[Line2D], labels: Sequence[str]) -> None:
    """Beside the axes, in the order of the curves' ends on the right, with a thin line to each.

    Of very many curves only some are named, evenly through that order.
    """
    ends = []
    for line, label in zip(lines, labels, strict=True):
        points = np.asarray(line.get_xydata())
        points = points[np.isfinite(points).all(axis=1) & (points[:, 0] <= max(ax.get_xlim()))]
        if len(points):
            ends.append((points[-1], line, label))
    ends.sort(key=lambda end: end[0][1])
    ends = [ends[k] for k in np.unique(np.linspace(0, len(ends) - 1, min(len(ends), MOST_LABELS)).round().astype(int))]
    ax.get_ylim()  # which settles the limits
    heights = np.array([(ax.transScale + ax.transLimits).transform(point)[1] for point, _, _ in ends])
    for (point, line, label), height in zip(ends, spread_out(heights, 1 / (MOST_LABELS + 1)), strict=True):
        ax.annotate(
            label,
            tuple(point),
            (1.07, height),
            textcoords="axes fraction",
            va="center",
            color=line.get_color(),
            fontsize=small_font(ax) - 1,
            arrowprops={
                "arrowstyle": "-",
                "color": line.get_color(),
                "linewidth": 0.4,
                "relpos": (0, 0.5),
                "patchA": None,  # Matplotlib is slow to cut the line at the text's edge
                "shrinkA": 2,
                "shrinkB": 0,
            },
            annotation_clip=False,
        )


def spread_out(wanted: np.ndarray, gap: float) -> np.ndarray:
    """Rising places from 0 to 1, at least `gap` apart and as near the wanted ones as can be."""
    steps = gap * np.arange(len(wanted))
    pushed_up = np.maximum.accumulate(wanted - steps)
    pushed_down = np.minimum.accumulate((wanted - steps)[::-1])[::-1]
    return np.clip((pushed_up + pushed_down) / 2, 0, 1 - steps.max(initial=0)) + steps
