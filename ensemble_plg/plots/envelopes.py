"""An observed curve in its global envelope."""

from __future__ import annotations  # so that help() shows the names of types

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..arguments.aliases import Number
from ..dataset.access import Ensemble, as_members
from ..dataset.provenance import sites_in
from ..errors import InputError
from ..statistics.averages import Average
from ..statistics.envelopes import Observed, envelopes
from .legends import legend_above
from .looks import Look, ink
from .scales import axis_label, is_geometric, set_scale
from .series import NOTE_LETTERS, doubts_in_words, series_of, wrapped
from .style import all_shortened, axes_or_new, plain, shortened

_OUTSIDE = "#D55E00"
_MOST_AS_VECTORS = 2000


def plot_envelope(
    ds: Ensemble, name: str | None, observed: Observed, ax: Axes | None = None, confidence: Number = 0.95
) -> Axes:
    """The observed curve in the members' global envelope, with the p-value. Points that leave it are marked.

    A measure with one value for each site is drawn as observed against expected, with each stem's envelope as a bar.

    Parameters
    ----------
    ds
        An ensemble of one case of one run, or such a selection.
    name, observed, confidence
        As in `envelope`.
    ax
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        As `envelope` does; or if there are several cases, or the measure has several dimensions.

    See Also
    --------
    envelope : the test.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=39, objects=200, measure={"sizes": lambda packing: np.sort(packing.r)[::20]})
    >>> observed = np.sort(plg.pack("disk", objects=200, seed=99).r)[::20]
    >>> ax = plg.plot_envelope(ds, "sizes", observed)
    """
    result, found = envelopes(ds, name, observed, confidence)
    cell = found[0].cell
    dims = cell.dims("low")
    if len(found) > 1 or len(dims) > 1:
        what = "one case of one run" if len(found) > 1 else "one dimension of the measure"
        raise InputError(f"an envelope is drawn for {what}; select it with ds.sel")
    curves = [cell.array(key).ravel() for key in ("low", "high", "mean", "observed")]
    along = result[dims[0]] if dims else xr.DataArray([result.attrs["measure"]])
    is_of_stems = not found[0].species and along.dtype.kind != "f" and len(along) == _site_count(ds, found[0]) > 1
    if is_of_stems:
        ax = axes_or_new(ax, height=3.4)
        _against_expected(ax, *curves)
        words = axis_label(result["observed"])
        ax.set(xlabel=f"expected {words}", ylabel=f"observed {words}")
    elif found[0].species or along.dtype.kind not in "iuf":
        names = found[0].species or [str(word) for word in along.values]
        ax = axes_or_new(ax, height=1.4 + 0.19 * len(names))
        _in_rows(ax, names, *(curve[: len(names)] for curve in curves))
        ax.set_xlabel(axis_label(result["observed"]))
    else:
        ax, order = axes_or_new(ax, height=2.9), np.argsort(along.values)
        _along_an_axis(ax, along.values[order], *(curve[order] for curve in curves))
        ax.set(xlabel=axis_label(along), ylabel=axis_label(result["observed"]))

    p_value, seeds = cell.array("p_value").item(), found[0].seeds
    least = " (the least that they allow)" if p_value * (seeds + 1) < 1.5 else ""
    lines = [shortened(series_of(found)[0].label, 54), f"p = {p_value:.2g} from {seeds:,} seeds{least}"]
    if len(in_one := ": ".join(lines)) <= NOTE_LETTERS:
        lines = [in_one]
    entries = [
        Patch(color=ink(ax, "0.8"), label=f"{100 * result.attrs['confidence']:g}% global envelope"),
        Line2D([], [], color=ink(ax, "0.4"), linestyle="--", linewidth=0.8, label="mean"),
        Line2D(
            [], [], color=ink(ax, "black"), marker="o", markersize=2.5, linewidth=int(not is_of_stems), label="observed"
        ),
        Line2D([], [], color=_OUTSIDE, marker="o", markersize=4, linestyle="", label="outside"),
    ]
    legend_above(ax, entries, wrapped([*lines, *doubts_in_words([found[0].verdict])]), in_brief=f"p = {p_value:.2g}")
    return ax


def _site_count(ds: Ensemble, found: Average) -> float:
    return sites_in(found.cell.within(as_members(ds)), found.made)


def _against_expected(ax: Axes, low: np.ndarray, high: np.ndarray, mean: np.ndarray, observed: np.ndarray) -> None:
    is_outside, are_many = (observed < low) | (observed > high), len(mean) > _MOST_AS_VECTORS
    ax.vlines(mean, low, high, color=ink(ax, "0.8"), linewidth=1, rasterized=are_many)
    ends = [np.nanmin(mean), np.nanmax(mean)]
    ax.plot(ends, ends, color=ink(ax, "0.4"), linestyle="--", linewidth=0.8)
    ax.plot(mean, observed, "o", color=ink(ax, "black"), markersize=0.7 if are_many else 1.5, rasterized=are_many)
    ax.plot(mean[is_outside], observed[is_outside], "o", color=_OUTSIDE, markersize=3.5)


def _along_an_axis(
    ax: Axes, x: np.ndarray, low: np.ndarray, high: np.ndarray, mean: np.ndarray, observed: np.ndarray
) -> None:
    set_scale(ax, "x", x, decades=1 if is_geometric(x) else np.inf)
    ax.fill_between(x, low, high, color=ink(ax, "0.8"), linewidth=0)
    ax.plot(x, mean, color=ink(ax, "0.4"), linestyle="--", linewidth=0.8)
    ax.plot(x, observed, color=ink(ax, "black"), linewidth=1)
    is_outside = (observed < low) | (observed > high)
    ax.plot(x[is_outside], observed[is_outside], "o", color=_OUTSIDE, markersize=3)


def _in_rows(
    ax: Axes, names: list[str], low: np.ndarray, high: np.ndarray, mean: np.ndarray, observed: np.ndarray
) -> None:
    rows, is_outside = np.arange(len(names)), (observed < low) | (observed > high)
    ax.hlines(rows, low, high, color=ink(ax, "0.8"), linewidth=7)
    ax.plot(mean, rows, "|", color=ink(ax, "0.4"), markersize=7)
    point: Look = {"marker": "o", "linestyle": ""}
    ax.plot(observed, rows, color=ink(ax, "black"), markersize=2.5, **point)
    ax.plot(observed[is_outside], rows[is_outside], color=_OUTSIDE, markersize=4, **point)
    ax.set_yticks(rows, all_shortened(list(map(plain, names)), 20))
    ax.set_ylim(len(names) - 0.4, -0.6)
