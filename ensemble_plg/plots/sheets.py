"""Sheets of outlines, for checking what was read."""

from __future__ import annotations  # so that help() shows the names of types

import math
from collections.abc import Sequence

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from ..readers.batches import Picture
from ..shapes import Outline
from .regions import one_path
from .style import COLUMN_INCHES, new_figure, plain, shortened

_ROW = 1.15  # the height of a cell over its width, which leaves room for the name
_LEAST_CELL_INCHES = 1.1
_LEAST_PICTURE_INCHES = 3.0
_LEAST_SHEET_INCHES = 6.0  # with a picture
_TALLEST_PICTURE = 1.3  # over its width
_TITLE_INCHES = 0.25
_MOST_NAMED = 200  # outlines on one picture
_LETTERS_AN_INCH = 19
_FILL, _ACCENT = "#A6CEE3", "#D55E00"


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

    Raises
    ------
    InputError
        If there are none.

    See Also
    --------
    read_outlines : reads them.

    Examples
    --------
    >>> kites = [plg.Outline([(0, 1), (-1, 0), (0, -tail), (1, 0)], f"kite_{tail}") for tail in (1, 2, 4)]
    >>> ax = plg.draw_outlines(kites)
    """
    columns, rows, inches = _grid(len(outlines))
    ax = ax or new_figure(width=inches * columns, height=_ROW * inches * rows)[1]
    edge = mpl.rcParams["text.color"]  # which stands out from the ground in any style, and so shows a thin stalk
    for number, outline in enumerate(outlines):
        points, codes = one_path(outline.figure().rings)
        cell = np.array([number % columns + 0.5, -_ROW * (number // columns) - 0.5])
        scale = 0.88 / np.ptp(points, axis=0).max()
        centre = cell - scale * (points.min(axis=0) + points.max(axis=0)) / 2
        ax.add_artist(PathPatch(Path(centre + scale * points, codes), facecolor=_FILL, edgecolor=edge, linewidth=0.5))
        ax.plot(*centre, "+", color=_ACCENT, markersize=6)
        name = plain(shortened(outline.name, int(_LETTERS_AN_INCH * inches)))
        ax.text(cell[0], cell[1] - 0.48, name, ha="center", va="top", fontsize=6, in_layout=False)
    ax.set(xlim=(0, columns), ylim=(-_ROW * rows, 0), aspect="equal")
    ax.set_axis_off()
    return ax


def _grid(count: int) -> tuple[int, int, float]:
    """Columns, rows, and the inches of a cell."""
    columns = math.ceil(math.sqrt(count))
    return columns, math.ceil(count / columns), max(_LEAST_CELL_INCHES, COLUMN_INCHES / columns)


def draw_sheet(outlines: Sequence[Outline], pictures: Sequence[Picture]) -> Axes:
    """The outlines, below the pictures that they were found in."""
    if not pictures:
        return draw_outlines(outlines)
    columns, rows, inches = _grid(len(outlines))
    across = math.ceil(math.sqrt(len(pictures)))
    down = math.ceil(len(pictures) / across)
    width = max(inches * columns, _LEAST_PICTURE_INCHES * across, _LEAST_SHEET_INCHES)
    proportion = min(_TALLEST_PICTURE, max(each.backdrop.height / each.backdrop.width for each in pictures))
    heights = [down * (proportion * width / across + _TITLE_INCHES), _ROW * inches * rows]

    figure, unused = new_figure(width=width, height=sum(heights))
    unused.remove()
    halves = figure.add_gridspec(2, 1, height_ratios=heights)
    places = halves[0].subgridspec(down, across)
    for number, picture in enumerate(pictures):
        _draw_on_picture(picture, figure.add_subplot(places[number]))
    return draw_outlines(outlines, figure.add_subplot(halves[1]))


def _draw_on_picture(picture: Picture, ax: Axes) -> None:
    backdrop = picture.backdrop
    ax.imshow(backdrop.pixels, extent=(0, backdrop.width, backdrop.height, 0), origin="upper", aspect="equal")
    rings = [
        np.array([*ring, ring[0]]) * [each.radius, -each.radius] + each.centre  # y runs downwards in a picture
        for each in picture.outlines
        for ring in (each.corners, *each.holes)
    ]
    # With a white rim, a line or a name shows on any colour.
    ax.add_collection(LineCollection(rings, colors="white", linewidths=1.4), autolim=False)
    ax.add_collection(LineCollection(rings, colors=_ACCENT, linewidths=0.7), autolim=False)
    if 1 < len(picture.outlines) <= _MOST_NAMED:
        look = {"color": "black", "fontsize": 6, "path_effects": [withStroke(linewidth=1.5, foreground="white")]}
        for each in picture.outlines:
            own_id = plain(each.name.removeprefix(f"{each.siblings.stem}_") if each.siblings else each.name)
            ax.text(*each.centre, own_id, look, ha="center", va="center", in_layout=False)
    ax.set_title(plain(shortened(picture.name, 50)), fontsize=7)
    ax.tick_params(labelsize=6)
