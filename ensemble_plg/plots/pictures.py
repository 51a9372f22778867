"""A picture of one packing."""

from itertools import product

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from ..packing import Packing
from .style import COLUMN_INCHES, label_of, new_figure

_MOST_AS_VECTORS = 5000
_SPECK = 0.002  # below this size, in units of the box, an outline needs few corners


def draw(packing: Packing, ax: Axes | None = None, title: str | None = None) -> Axes:
    """The box, with objects wrapped at its edges, from dark (first) to light (last) on a scale of log n."""
    ax = ax or new_figure(height=COLUMN_INCHES + 0.2)[1]
    figure, count = packing.case.figure, len(packing)
    colours = mpl.colormaps["viridis"](0.92 * np.log(np.arange(1, count + 1)) / np.log(max(count, 2)))
    reach = packing.r * figure.circumradius
    # Needles would vanish without a stroke; plump objects need one to be told apart.
    is_needle = figure.area / figure.perimeter < 0.07
    strokes = np.minimum(0.25, 30 * packing.r) if is_needle else np.minimum(0.25, 15 * packing.r)
    for shift, is_speck in product(product((-1, 0, 1), repeat=2), (False, True)):
        off_centre = np.maximum(abs(packing.x + shift[0] - 0.5), abs(packing.y + shift[1] - 0.5))
        shown = np.flatnonzero((off_centre < 0.5 + reach) & ((reach < _SPECK) == is_speck))
        if len(shown):
            corners = len(figure.vertices)
            outlines = packing.vertices(shown, every=corners // 12 if is_speck and corners > 48 else 1) + shift
            collection = PolyCollection(
                outlines,
                facecolors=colours[shown],
                edgecolors=colours[shown] if is_needle else "white",
                linewidths=strokes[shown],
                rasterized=count > _MOST_AS_VECTORS,
            )
            ax.add_collection(collection, autolim=False)
    ax.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[], aspect="equal")
    default = f"{label_of(packing.shape, packing.aspect)}: {count:,} objects, seed {packing.seed}"
    ax.set_title(default if title is None else title, fontsize=ax.xaxis.label.get_fontsize(), pad=3)
    return ax
