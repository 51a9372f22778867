"""Sheets of outlines, for checking what was read."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ..shapes import Outline
from .pictures import one_path
from .style import COLUMN_INCHES, new_figure, plain, shortened


def draw_outlines(outlines: Sequence[Outline], ax: Axes | None = None) -> Axes:
    """Draw a sheet of outlines as they will be packed, each with its name and a cross at the centre that it grows from.

    Parameters
    ----------
    outlines : list of Outline
        Such as those of `read_outlines`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure that has room for them all.

    Returns
    -------
    matplotlib.axes.Axes
    """
    columns = math.ceil(math.sqrt(len(outlines)))
    rows, inches = math.ceil(len(outlines) / columns), max(1.1, COLUMN_INCHES / columns)
    ax = ax or new_figure(width=inches * columns, height=1.15 * inches * rows)[1]
    letters = int(19 * inches)
    for number, outline in enumerate(outlines):
        points, codes = one_path(outline.figure().rings)
        cell = np.array([number % columns + 0.5, -1.15 * (number // columns) - 0.5])
        scale = 0.88 / np.ptp(points, axis=0).max()
        centre = cell - scale * (points.min(axis=0) + points.max(axis=0)) / 2
        path = Path(centre + scale * points, codes)
        ax.add_artist(PathPatch(path, facecolor="#A6CEE3", edgecolor="#004466", linewidth=0.5))
        ax.plot(*centre, "+", color="#D55E00", markersize=6)
        name = plain(shortened(outline.name, letters))
        ax.text(cell[0], cell[1] - 0.48, name, ha="center", va="top", fontsize=6, in_layout=False)
    ax.set(xlim=(0, columns), ylim=(-1.15 * rows, 0), aspect="equal")
    ax.set_axis_off()
    return ax
