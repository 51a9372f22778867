"""What all figures share: a journal column's size, names that fit it, and saving."""

from __future__ import annotations  # so that help() shows the names of types

import contextlib
import importlib
import io
import os
import re
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from weakref import WeakSet

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from ..arguments.aliases import FilePath
from ..errors import InputError
from ..host.writing import replacing_figure
from .notes import without_notes

COLUMN_INCHES = 3.4  # 8.6 cm
FONT_POINTS = 8
OUR_FIGURES: WeakSet[Figure] = WeakSet()
_LEAST_PART = 14  # letters
_SYMBOLS = {
    "orientation=": "",
    "seed_rate=none": "instant",
    "seed_rate=": "K=",
    "growth_power=": "p=",
    "growth_spread=": "s=",
    "initial=4, or 8 where aspect >= 100": "usual start",
}


def plain(text: str) -> str:
    """A name as Matplotlib should print it: not as mathematics, nor hidden for a leading underscore."""
    if mpl.rcParams["text.usetex"]:
        from ..tables.notation import plain_latex

        return plain_latex(text)
    text = text.replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def is_styled(key: str) -> bool:
    """Whether the user's Matplotlib style sets this. Where it does not, we take what suits a journal's column."""
    return mpl.rcParams[key] != mpl.rcParamsDefault[key]  # type: ignore[index, unused-ignore]


def line_width(usual: float) -> float:
    return mpl.rcParams["lines.linewidth"] if is_styled("lines.linewidth") else usual


def _in_a_notebook() -> bool:
    """A kernel shows only pyplot's figures."""
    return "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


def new_figure(
    rows: int = 1, columns: int = 1, width: float = COLUMN_INCHES, height: float = 3.0
) -> tuple[Figure, Any]:
    """An empty figure with a journal's lettering, unless your Matplotlib style sets another.

    It belongs to pyplot in a notebook, or if the program imported that.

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

    Raises
    ------
    ValueError
        If Matplotlib cannot make a figure of this size.

    See Also
    --------
    save_figure : writes it.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=10, objects=1e4)
    >>> figure, (left, right) = plg.new_figure(columns=2, width=7)
    >>> _ = plg.plot_phi(ds, left), plg.plot_sizes(ds, right)
    """
    pyplot = importlib.import_module("matplotlib.pyplot") if _in_a_notebook() else sys.modules.get("matplotlib.pyplot")
    figure = (pyplot.figure if pyplot else Figure)(figsize=(width, height), dpi=150, layout="constrained")
    axes = figure.subplots(rows, columns)
    for ax in figure.axes:
        ax.tick_params("x", which="minor", labelrotation=45)  # a short logarithmic axis labels these too
        if not is_styled("font.size") and not is_styled("xtick.labelsize"):
            ax.tick_params(which="both", labelsize=FONT_POINTS - 1)
        if not is_styled("font.size") and not is_styled("axes.labelsize"):
            for text in (ax.xaxis.label, ax.yaxis.label, ax.title):
                text.set_fontsize(FONT_POINTS)
    return figure, axes


def axes_or_new(ax: Axes | None, height: float = 2.7, width: float = COLUMN_INCHES) -> Axes:
    """A new figure is ours to make taller, if its legend needs the room."""
    if ax is None:
        scale = mpl.rcParams["figure.figsize"][0] / COLUMN_INCHES if is_styled("figure.figsize") else 1
        figure, ax = new_figure(width=scale * width, height=scale * height)
        OUR_FIGURES.add(figure)
    return ax


def shortened(label: str, most: int) -> str:
    """Settings get their symbols. Then each part that is still long loses its middle, where names differ least."""
    if len(label) <= most:
        return label
    parts = with_symbols(label).split(", ")
    room = max(_LEAST_PART, most - len(", ".join(parts)) + max(map(len, parts)))
    in_parts = ", ".join(_without_middle(part, room) for part in parts)
    return in_parts if len(in_parts) <= most + 2 else _without_middle(with_symbols(label), most)


def with_symbols(label: str) -> str:
    for words, symbol in _SYMBOLS.items():
        label = label.replace(words, symbol)
    return label


def _without_middle(text: str, most: int) -> str:
    letters = re.findall(r"\\[a-z]+\{\}|\$\\\w+\$|\\.|.", text)  # an escape stays whole
    return text if len(letters) <= most else "".join([*letters[: most // 3], "…", *letters[most // 3 - most + 1 :]])


def all_shortened(labels: Sequence[str], most: int) -> list[str]:
    """Those that would come out alike get a number."""
    short = {label: shortened(label, most) for label in labels}
    alike = Counter(short.values())
    numbers = {label: number for number, label in enumerate(short, start=1)}
    return [
        short[label] if alike[short[label]] == 1 else f"{numbers[label]}: {shortened(label, most - 3)}"
        for label in labels
    ]


def small_font(ax: Axes) -> float:
    if is_styled("legend.fontsize"):
        return FontProperties(size=mpl.rcParams["legend.fontsize"]).get_size_in_points()
    return float(ax.xaxis.label.get_fontsize()) - 1


def save_figure(figure: Figure | Axes, path: FilePath, dpi: float = 300, *, notes: bool = True) -> Path:
    """Write a figure, with fonts that journals accept. A write that fails leaves the file that was there.

    Parameters
    ----------
    figure
        A figure, or any axes of it, as the plot functions return.
    path
        Its ending names the format, such as .pdf, .png or .svg. Without one, Matplotlib's default is added.
    dpi
        Dots an inch, for what is drawn as pixels.
    notes
        False leaves out the sentences above the axes, which a paper has in its caption. A ? stays.

    Returns
    -------
    pathlib.Path
        The file that was written.

    Raises
    ------
    InputError
        For an unknown format, or a path that cannot be written.

    See Also
    --------
    new_figure : for several plots in one figure.

    Examples
    --------
    >>> plg.save_figure(plg.draw(plg.pack("disk")), "disks.pdf", notes=False).name
    'disks.pdf'
    """
    target, whole = Path(os.path.expanduser(os.fsdecode(path))), figure.figure
    assert whole is not None
    whole = whole.figure  # past any subfigure
    if target.suffix in ("", "."):
        target = Path(f"{str(target).rstrip('.')}.{mpl.rcParams['savefig.format']}")
    if (format := target.suffix[1:].lower()) not in whole.canvas.get_supported_filetypes():
        raise InputError(f"{target} should end in the name of a format, such as .png, .pdf or .svg", "output")
    as_asked = contextlib.nullcontext() if notes else without_notes(whole, may_shrink=whole in OUR_FIGURES)
    with replacing_figure(target) as draft, mpl.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}), as_asked:
        if format == "pgf":  # which needs a name, to put its pictures beside it
            whole.savefig(draft, dpi=dpi)
        else:  # in memory first: on a full disk, Pillow cuts a JPEG or a TIFF short and says nothing
            whole.savefig(content := io.BytesIO(), format=format, dpi=dpi)
            draft.write_bytes(content.getbuffer())
    return target
