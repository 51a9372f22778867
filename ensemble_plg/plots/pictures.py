"""Pictures of one packing."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from matplotlib.path import Path

from ..arguments.aliases import Number
from ..packing import Packing
from ..shapes import make_case
from ..statistics.by_case import warn
from .looks import is_dark, label_of
from .style import COLUMN_INCHES, new_figure

_MOST_AS_VECTORS = 5000
_GROWING = "#E66100"
_SPECK = 0.002  # below this size, in units of the box, an outline needs few corners


def draw(
    packing: Packing,
    ax: Axes | None = None,
    title: str | None = None,
    time: Number | None = None,
    first: int | None = None,
) -> Axes:
    """The box, with objects wrapped at its edges, from dark (first) to light (last) on a scale of log n.

    Parameters
    ----------
    packing
        Of spheres, the slice is drawn on which all coordinates but x and y are 1/2.
    ax
        Where to draw; by default a new figure.
    title
        In place of the case, the number of objects and the seed.
    time
        Show a packing of finite speed as it then stood, with the objects that were still growing in orange.
    first
        Show only so many objects.

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax = ax or new_figure(height=COLUMN_INCHES + 0.2)[1]
    count, about = len(packing), f"{len(packing):,} objects"
    lateness = np.log(np.arange(1, count + 1)) / np.log(max(count, 2))
    darkest, lightest = (0.25, 1.0) if is_dark(ax) else (0.0, 0.92)  # one end of the scale is like the ground
    colours = mpl.colormaps["viridis"](darkest + (lightest - darkest) * lateness)
    shown = packing
    if first is not None:
        count = min(count, first)
        shown = replace(packing, r=np.where(np.arange(len(packing)) < count, packing.r, 0))
        about = f"{count:,} objects"
    if time is not None:
        shown = replace(packing, r=packing.sizes_at(time))
        if packing.born is not None and float(time) > packing.born[-1]:
            warn(f"objects born after t = {packing.born[-1]:.3g} are not in this packing; ask for more objects")
        colours[shown.r < packing.r] = to_rgba(_GROWING)
        growing = np.count_nonzero((shown.r > 0) & (shown.r < packing.r))
        about = f"t = {float(time):.3g}, {growing:,} of {np.count_nonzero(shown.r):,} growing"
    if packing.dimension > 2:
        depths = sum((axis - 0.5) ** 2 for axis in packing.further_axes)
        shown = replace(packing, case=make_case("disk"), r=np.sqrt(np.maximum(shown.r**2 - depths, 0)), further_axes=())
        about = f"a slice through {count:,}"
    _add_objects(ax, shown, colours)
    ax.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[], aspect="equal")
    default = f"{label_of(packing.shape, packing.aspect)}: {about}, seed {packing.seed}"
    ax.set_title(default if title is None else title, fontsize=ax.xaxis.label.get_fontsize(), pad=3)
    return ax


def _add_objects(ax: Axes, packing: Packing, colours: np.ndarray) -> None:
    figure = packing.case.figure
    reach = packing.r * figure.circumradius
    # Needles would vanish without a stroke; plump objects need one to be told apart.
    is_needle = figure.area / figure.perimeter < 0.07
    strokes = np.minimum(0.25, 30 * packing.r) if is_needle else np.minimum(0.25, 15 * packing.r)
    for shift, is_speck in product(product((-1, 0, 1), repeat=2), (False, True)):
        off_centre = np.maximum(abs(packing.x + shift[0] - 0.5), abs(packing.y + shift[1] - 0.5))
        shown = np.flatnonzero((off_centre < 0.5 + reach) & ((reach < _SPECK) == is_speck) & (reach > 0))
        if len(shown):
            corners = len(figure.vertices)
            rings = [figure.vertices[:: corners // 12]] if is_speck and corners > 48 else figure.rings
            points, codes = one_path(rings)
            collection = PathCollection(
                [Path(each, codes) for each in packing.placed(points, shown) + shift],
                facecolors=colours[shown],
                edgecolors=colours[shown] if is_needle else ("black" if is_dark(ax) else "white"),
                linewidths=strokes[shown],
                rasterized=np.count_nonzero(reach) > _MOST_AS_VECTORS,
            )
            ax.add_collection(collection, autolim=False)


def one_path(rings: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Points and codes. Holes run the other way round, so they stay empty."""
    path = Path.make_compound_path(*(Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings))
    return np.asarray(path.vertices), np.asarray(path.codes)
