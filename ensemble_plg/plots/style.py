"""What all figures share: a journal column's size, legends clear of the data, and saving."""

import importlib
import io
import math
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..arguments.aliases import FilePath
from ..errors import InputError
from ..host.writing import replacing_figure

COLUMN_INCHES = 3.4
FONT_POINTS = 8
_MOST_ENTRIES = 22
_LEAST_PART, _LONGEST_ENTRY = 14, 44  # letters
_SYMBOLS = {
    "orientation=": "",
    "seed_rate=none": "instant",
    "seed_rate=": "K=",
    "growth_power=": "p=",
    "growth_spread=": "s=",
    "initial=4, or 8 where aspect >= 100": "usual start",
}
_LETTERS_BY_COLUMNS = {1: math.inf, 2: 24, 3: 14}  # the longest label of a legend with so many columns


def plain(text: str) -> str:
    """A name as Matplotlib should print it: not as mathematics, nor hidden for a leading underscore."""
    if mpl.rcParams["text.usetex"]:
        from ..tables.notation import plain_latex

        return plain_latex(text)
    text = text.replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def _in_a_notebook() -> bool:
    """A kernel shows only pyplot's figures."""
    return "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


def new_figure(
    rows: int = 1, columns: int = 1, width: float = COLUMN_INCHES, height: float = 3.0
) -> tuple[Figure, Any]:
    """An empty figure with a journal's lettering. It belongs to pyplot in a notebook, or if the program imported that.

    Parameters
    ----------
    rows, columns
        Of axes.
    width, height
        In inches; by default one column wide.

    Returns
    -------
    tuple
        The figure, and its axes or an array of them, as `matplotlib.pyplot.subplots` gives.
    """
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
    rows = math.ceil(len(labels) / _legend_columns(labels)) if 0 < len(labels) <= _MOST_ENTRIES else min(len(labels), 1)
    return ax or new_figure(height=height + 0.15 * rows)[1]


def _legend_columns(labels: Sequence[str]) -> int:
    longest = max(map(len, labels))
    fitting = max(columns for columns, letters in _LETTERS_BY_COLUMNS.items() if longest <= letters)
    return min(len(labels), fitting)


def shortened(label: str, most: int) -> str:
    """Settings get their symbols. Then each part that is still long loses its middle, where names differ least."""
    if len(label) <= most or "\\" in label:  # one that has escapes stays whole
        return label
    for words, symbol in _SYMBOLS.items():
        label = label.replace(words, symbol)
    parts = label.split(", ")
    room = max(_LEAST_PART, most - len(label) + max(map(len, parts)))
    return ", ".join(
        part if len(part) <= room else f"{part[: room // 3]}…{part[room // 3 - room + 1 :]}" for part in parts
    )


def small_font(ax: Axes) -> float:
    return float(ax.xaxis.label.get_fontsize()) - 1


def set_heading(ax: Axes, note: str) -> None:
    ax.set_title(note, fontsize=small_font(ax), y=1)  # Matplotlib is slow to find that place by itself


def heading_or_legend(ax: Axes, handles: Sequence[Artist], note: str) -> None:
    """One run needs no legend."""
    if len(handles) > 1:
        legend_above(ax, handles, note)
    else:
        set_heading(ax, note)


def legend_above(ax: Axes, handles: Sequence[Artist], note: str, clear: float = 0.2) -> None:
    """Outside the axes, where it can hide no data, under a line that says what the errors are."""
    labels = [shortened(str(handle.get_label()), _LONGEST_ENTRY) for handle in handles]
    ax.legend(
        handles=handles,
        labels=labels,
        title=note,
        loc="lower center",
        bbox_to_anchor=(0.47, 1.0),
        ncols=_legend_columns(labels),
        frameon=False,
        fontsize=small_font(ax),
        title_fontsize=small_font(ax),
        columnspacing=1.0,
        handletextpad=0.5,
        labelspacing=0.3,
        borderaxespad=clear,
    )


def save_figure(figure: Figure | Axes, path: FilePath, dpi: float = 300) -> Path:
    """Write a figure, with fonts that journals accept. A write that fails leaves the file that was there.

    Parameters
    ----------
    figure
        A figure, or any axes of it, as the plot functions return.
    path
        Its ending names the format, such as .pdf, .png or .svg. Without one, Matplotlib's default is added.
    dpi
        Dots an inch, for what is drawn as pixels.

    Returns
    -------
    pathlib.Path
        The file that was written.
    """
    target, whole = Path(os.path.expanduser(os.fsdecode(path))), figure.figure
    assert whole is not None
    whole = whole.figure  # past any subfigure
    if target.suffix in ("", "."):
        target = Path(f"{str(target).rstrip('.')}.{mpl.rcParams['savefig.format']}")
    if (format := target.suffix[1:].lower()) not in whole.canvas.get_supported_filetypes():
        raise InputError(f"{target} should end in the name of a format, such as .png, .pdf or .svg", "output")
    with replacing_figure(target) as draft, mpl.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
        if format == "pgf":  # which needs a name, to put its pictures beside it
            whole.savefig(draft, dpi=dpi)
        else:  # in memory first: on a full disk, Pillow cuts a JPEG or a TIFF short and says nothing
            whole.savefig(content := io.BytesIO(), format=format, dpi=dpi)
            draft.write_bytes(content.getbuffer())
    return target
