"""What all figures share: a journal column's size, a look for each case, and legends clear of the data."""

import importlib
import math
import os
import sys
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure

from ..dataset.access import each_cell, shape_and_aspect
from ..errors import InputError

COLUMN_INCHES = 3.4
FONT_POINTS = 8
_MOST_ENTRIES = 22

# Hues from Okabe and Ito and from Paul Tol, which colour-blind readers can tell apart.
_LOOKS = {
    "disk": ("#000000", "o", "-"),
    "rectangle": ("#0072B2", "s", "-"),
    "cross": ("#D55E00", "P", "--"),
    "six_spoke": ("#009E73", "h", "-."),
    "star": ("#AA3377", "*", ":"),
    "sphere": ("#332288", "o", "-"),
    "sphere_4": ("#117733", "^", "--"),
    "sphere_5": ("#CC6677", "D", "-."),
    "sphere_6": ("#882255", "v", ":"),
    "ellipse": ("#997700", "d", "--"),
}
_OTHER_HUES = ("#332288", "#117733", "#882255", "#44AA99", "#CC6677", "#999933", "#555555")
_OTHER_MARKERS = "^v<>pXD"
RUN_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1, 1, 1)), (0, (8, 2)), (0, (3, 1, 1, 1, 1, 1)))


def look_of(shape: str, aspect: float | None = None) -> dict[str, Any]:
    """The shape sets hue, marker and dashes; the aspect runs the hue from light (1) to dark (100)."""
    sides = shape.removeprefix("polygon_")
    code = 57 * int(sides) if sides != shape and sides.isdecimal() else zlib.crc32(shape.encode())
    other = _OTHER_HUES[code % 7], _OTHER_MARKERS[code // 7 % 7], ("--", "-.", ":")[code // 49 % 3]
    hue, marker, dashes = _LOOKS.get(shape, other)
    colour = np.array(to_rgb(hue))
    if aspect is not None and shape not in ("disk", "star") and not shape.startswith("sphere"):
        depth = min(math.log10(aspect), 2.6) - 0.9
        depth *= 0.55 if depth > 0 or shape in ("rectangle", "cross") else 0.15  # others mostly run at aspect 1
        colour = colour * (1 - depth) if depth > 0 else colour - (1 - colour) * depth
    return {"color": to_hex(tuple(colour)), "marker": marker, "linestyle": dashes}


def plain(text: str) -> str:
    """A name as Matplotlib should print it: not as mathematics, nor hidden for a leading underscore."""
    if mpl.rcParams["text.usetex"]:
        from ..tables import plain_latex

        return plain_latex(text)
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def shape_label(shape: str) -> str:
    return plain(shape.replace("_", "-") if shape == "six_spoke" else shape)


def label_of(shape: str, aspect: float) -> str:
    if aspect == 1:
        return "square" if shape == "rectangle" else shape_label(shape)
    return f"{shape_label(shape)} {aspect:g}"


class Series(NamedTuple):
    """One case of one run, as it is drawn."""

    shape: str
    aspect: float
    run: str  # empty where there is one run
    run_number: int
    data: xr.Dataset

    @property
    def label(self) -> str:
        return ", ".join(filter(None, [label_of(self.shape, self.aspect), plain(self.run)]))

    @property
    def look(self) -> dict[str, Any]:
        """Among several runs, the dashes tell the run and not the shape."""
        dashes = {"linestyle": RUN_DASHES[self.run_number % len(RUN_DASHES)]} if self.run else {}
        return look_of(self.shape, self.aspect) | dashes


def series_in(result: xr.Dataset) -> list[Series]:
    """The cells of an estimate that have data."""
    if not result["seeds"].any():
        raise InputError("there is no member to plot")
    cells = list(each_cell(result))
    runs = list(dict.fromkeys(cell.run for cell in cells))
    return [
        Series(*(shape_and_aspect(cell.data) or ("packings", 1.0)), cell.run, runs.index(cell.run), cell.data)
        for cell in cells
        if cell.data["seeds"]
    ]


def errors_note(kind: str, *results: xr.Dataset) -> str:
    seeds = np.concatenate([result["seeds"].values.ravel() for result in results])
    fewest, most = seeds[seeds > 0].min(), seeds.max()
    if most == 1:
        return "one seed, so no errors"
    return f"{kind}: ±1 standard error over {fewest}{f' to {most}' * int(most > fewest)} seeds"


def _in_a_notebook() -> bool:
    """A kernel shows only pyplot's figures."""
    return "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


def new_figure(
    rows: int = 1, columns: int = 1, width: float = COLUMN_INCHES, height: float = 3.0
) -> tuple[Figure, Any]:
    """A figure sized in inches, and its axes. It belongs to pyplot in a notebook, or if the program imported that."""
    pyplot = importlib.import_module("matplotlib.pyplot") if _in_a_notebook() else sys.modules.get("matplotlib.pyplot")
    figure = (pyplot.figure if pyplot else Figure)(figsize=(width, height), dpi=150, layout="constrained")
    axes = figure.subplots(rows, columns)
    for ax in figure.axes:
        ax.tick_params(which="both", labelsize=FONT_POINTS - 1)
        for text in (ax.xaxis.label, ax.yaxis.label, ax.title):
            text.set_fontsize(FONT_POINTS)
    return figure, axes


def axes_or_new(ax: Axes | None, labels: Sequence[str] = (), height: float = 2.7) -> Axes:
    """New axes leave room for a legend of these labels."""
    rows = math.ceil(len(labels) / _legend_columns(labels)) if 0 < len(labels) <= _MOST_ENTRIES else 1 if labels else 0
    return ax or new_figure(height=height + 0.15 * rows)[1]


def _legend_columns(labels: Sequence[str]) -> int:
    longest = max(map(len, labels))
    return min(len(labels), 3 if longest <= 14 else 2 if longest <= 24 else 1)


def shortened(label: str, most: int) -> str:
    """Without its middle, where long names differ least. One that has escapes stays whole."""
    return label if len(label) <= most or "\\" in label else f"{label[: most // 3]}…{label[most // 3 - most + 1 :]}"


def small_font(ax: Axes) -> float:
    return float(ax.xaxis.label.get_fontsize()) - 1


def legend_above(ax: Axes, handles: Sequence[Any], note: str, clear: float = 0.2) -> None:
    """Outside the axes, where it can hide no data, under a line that says what the errors are."""
    ax.legend(
        handles=handles,
        title=note,
        loc="lower center",
        bbox_to_anchor=(0.47, 1.0),
        ncols=_legend_columns([handle.get_label() for handle in handles]),
        frameon=False,
        fontsize=small_font(ax),
        title_fontsize=small_font(ax),
        columnspacing=1.0,
        handletextpad=0.5,
        labelspacing=0.3,
        borderaxespad=clear,
    )


def save_figure(figure: Any, path: Any, dpi: float = 300) -> Path:
    """Write a figure, or the figure of some axes, with fonts that journals accept."""
    path = Path(os.path.expanduser(path))
    try:
        with mpl.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            figure.figure.savefig(path, dpi=dpi)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}", "output") from None
    return path
