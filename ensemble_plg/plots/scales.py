"""The scale and the label of an axis, for values that users bring."""

import re
import textwrap
from typing import Literal

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.mathtext import MathTextParser
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from .style import plain, shortened

_LETTERS_A_LINE = 34


def axis_label(values: xr.DataArray) -> str:
    """Its long name and units. Dollars that come in pairs are the user's own mathematics."""
    name, units = str(values.attrs.get("long_name", values.name or "")), str(values.attrs.get("units", "1"))
    label = name if units in ("1", "") else f"{name} ({units})"
    if "$" in label and label.count("$") % 2 == 0 and _is_mathematics(label):
        return label
    return textwrap.fill(plain(shortened(label, 2 * _LETTERS_A_LINE)), _LETTERS_A_LINE)


def _is_mathematics(label: str) -> bool:
    if mpl.rcParams["text.usetex"]:
        return not re.search(r"(?<!\\)[%&#]", label)
    try:
        MathTextParser("path").parse(label)
    except ValueError:
        return False
    return True


def set_scale(ax: Axes, axis: Literal["x", "y"], values: np.ndarray, decades: float) -> bool:
    """Logarithmic if the values span so many decades, and says if so. A zero keeps its place."""
    values = np.asarray(values, float)
    positive = values[np.isfinite(values) & (values > 0)]
    if np.any(values < 0) or not len(positive) or np.log10(positive.max() / positive.min()) < decades:
        return False
    scale = ax.set_xscale if axis == "x" else ax.set_yscale
    if np.any(values == 0):
        scale("symlog", linthresh=10 ** np.floor(np.log10(positive.min())), linscale=0.7)
    else:
        scale("log")
        plain_ticks(ax.xaxis if axis == "x" else ax.yaxis, positive.min(), positive.max())
    return True


def plain_ticks(axis: Axis, least: float, most: float) -> None:
    """1, 2, 5, 10 on a short logarithmic axis, where Matplotlib would write 2×10⁰."""
    if most / least <= 1000 and 1e-3 <= least and most <= 1e4:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if most / least < 100 else (1,)))
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(NullFormatter())


def clear_of_zero(value: np.ndarray, error: np.ndarray) -> np.ndarray:
    """For a logarithmic axis. A bin that only one member has reached would have a band down to 0."""
    return np.where((value == 0) | (error > 0.9 * value), np.nan, value)


def is_geometric(x: np.ndarray) -> bool:
    """Whether its steps grow with its values."""
    steps = np.diff(x)
    return len(steps) > 1 and steps[-1] > 5 * steps[0]
