"""The colour of each object in a picture, with the legend or the scale that explains it."""

import math
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgba
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from ..arguments.names import name_meant
from ..errors import InputError
from ..errors.wording import some
from ..packing import Packing
from ..shapes.case import distinct_names
from .looks import ink, is_dark, label_of
from .style import all_shortened, plain, shortened, small_font

GROWING = "#E66100"
# Paul Tol's muted colours, and a grey. None is like the orange of growing objects.
_OF_KINDS = "#117733 #DDCC77 #332288 #CC6677 #88CCEE #882255 #44AA99 #999933 #AA4499 #888888".split()
_NO_VALUE = "0.45"
_LEGEND_COLUMNS = 3


class Colouring(NamedTuple):
    values: np.ndarray | None = None  # for each object a number, or its place among the kinds. None for the age
    kinds: list[str] = []
    name: str = ""

    @classmethod
    def of(cls, packing: Packing, color: str | ArrayLike | None) -> "Colouring":
        if color is None:
            species = packing.case.species if packing.case.mixture else ()
            kinds = distinct_names([shortened(label_of(each.shape, each.aspect), 18) for each in species])
            return cls(packing.species, kinds) if kinds else cls()
        values = _column(packing, color) if isinstance(color, str) else _as_given(packing, color)
        name = plain(str(values.name or ""))
        if values.dtype.kind in "iuf":
            return cls(values.to_numpy(float, na_value=np.nan), name=name)
        words = values.astype(object).where(values.notna(), "not given").map(str)
        kinds = words.value_counts().index.tolist()
        kinds = sorted(kinds) if len(kinds) <= len(_OF_KINDS) else [*kinds[: len(_OF_KINDS) - 1], "others"]
        places = words.map({kind: place for place, kind in enumerate(kinds)}).fillna(len(kinds) - 1)
        return cls(places.to_numpy(int), all_shortened(list(map(plain, kinds)), 18), name)

    @property
    def legend_rows(self) -> int:
        return math.ceil(len(self.kinds) / _LEGEND_COLUMNS) if len(self.kinds) <= len(_OF_KINDS) else 0

    def applied(self, ax: Axes, packing: Packing, has_growers: bool) -> np.ndarray:
        """Over (object, RGBA). It adds the legend or the scale."""
        if self.values is None:
            return _by_age(ax, packing)
        if not self.kinds:
            return self._on_a_scale(ax, self.values)
        if not self.legend_rows:
            return mpl.colormaps["turbo"](np.linspace(0.05, 0.95, len(self.kinds)))[self.values]
        palette = np.array([to_rgba(ink(ax, colour)) for colour in _OF_KINDS])
        handles = [Patch(color=colour, label=label) for colour, label in zip(palette, self.kinds, strict=False)]
        ax.legend(
            handles=handles + [Patch(color=GROWING, label="still growing")] * has_growers,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=_LEGEND_COLUMNS,
            frameon=False,
            fontsize=small_font(ax),
            handlelength=1,
            columnspacing=1,
            borderaxespad=1.6 if packing.model.frame else 0.1,  # below a scale bar
        )
        return palette[self.values]

    def _on_a_scale(self, ax: Axes, values: np.ndarray) -> np.ndarray:
        known = np.ma.masked_invalid(values)
        scale = ScalarMappable(Normalize(), mpl.colormaps["viridis"].with_extremes(bad=_NO_VALUE))
        colours = scale.to_rgba(known)
        bar = ax.figure.colorbar(scale, cax=ax.inset_axes((1.03, 0, 0.035, 1)))
        bar.set_label(shortened(self.name, 30), fontsize=small_font(ax))
        bar.ax.tick_params(labelsize=small_font(ax))
        return np.asarray(colours)


def _column(packing: Packing, heading: str) -> pd.Series:
    """Of the sites' table, or else of the packing's own."""
    sites = packing.model.sites
    tables = [sites.table] if sites and packing.role != "surroundings" else []
    tables.append(packing.to_dataframe().reset_index())
    for table in tables:
        if (meant := name_meant(heading, table.columns, "color")) is not None:
            is_also_ours = table is not tables[-1] and f"site_{meant}" in tables[-1]
            return table[meant].reindex(range(len(packing))).rename(f"site_{meant}" if is_also_ours else meant)
    raise InputError(f"there is no column {heading!r}; there are {some(list(tables[-1]), most=30)}", "color")


def _as_given(packing: Packing, values: ArrayLike) -> pd.Series:
    if np.shape(values) != (len(packing),):
        raise InputError(f"needs the name of a column, or a value for each of the {len(packing):,} objects", "color")
    series = pd.Series(values)
    is_by_number = series.index.dtype.kind in "iu" and np.ptp(series.index) + 1 == series.index.nunique() == len(series)
    return series.sort_index() if is_by_number else series  # as a column of ours is, however it has been sorted


def _by_age(ax: Axes, packing: Packing) -> np.ndarray:
    """Sites all have one age, and their order means nothing, so they go from large to small."""
    count, sites = len(packing), min(packing.model.site_count, len(packing))
    lateness = np.log(np.arange(1, count + 1)) / np.log(max(count, 2))
    if sites:
        sizes = np.nan_to_num(packing.r[:sites])
        lateness[:sites] = lateness[sites - 1] * (1 - sizes / (sizes.max() or 1))
    darkest, lightest = (0.25, 1.0) if is_dark(ax) else (0.0, 0.92)  # one end of the scale is like the ground
    return mpl.colormaps["viridis"](darkest + (lightest - darkest) * lateness)
