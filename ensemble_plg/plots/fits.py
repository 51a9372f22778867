"""The figure of a fit."""

from __future__ import annotations  # so that help() shows the names of types

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..arguments.aliases import FilePath
from ..dataset.fits import is_a_fit
from ..dataset.loading import load
from ..errors import InputError
from ..statistics.trust import Verdict, verdicts_of_a_fit
from .looks import ink
from .notes import mark_as_note
from .scales import set_scale
from .style import new_figure, plain, small_font

_OUTSIDE, _POSTERIOR = "#D55E00", "#0072B2"
_BINS, _MOST_AS_VECTORS = 25, 2000
_IN_LOGARITHMS = ("largest_size", "reach")


def plot_fit(result: xr.Dataset | FilePath) -> Figure:
    """Observed against predicted radii, and each parameter's distribution over its prior.

    Stems outside their 95% interval are marked. Below, the prior is grey, and the bar is the parameter's interval.

    Parameters
    ----------
    result
        From `fit`, or the file that it wrote.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If it is no fit.

    See Also
    --------
    save_figure : writes it.

    Examples
    --------
    >>> grown = plg.pack("disk", sites=np.random.default_rng(1).random((80, 2)), window="square")
    >>> result = plg.fit(plg.read_sites(grown.centres, radius=grown.r), "square", draws=200, jobs=1)
    >>> figure = plg.plot_fit(result)
    """
    found = result if isinstance(result, xr.Dataset) else load(result)
    if not is_a_fit(found):
        raise InputError("takes all that plg.fit gives, or the file that it wrote", "result")
    figure, axes = new_figure(3, 2, height=5.2)
    grid = axes[0, 0].get_gridspec()
    grid.set_height_ratios([3.6, 1, 1])
    axes[0, 1].remove()
    axes[0, 0].set_subplotspec(grid[0, :])
    _radii(axes[0, 0], found)
    for ax, (name, verdict) in zip(axes[1:].flat, verdicts_of_a_fit(found).items(), strict=False):
        _parameter(ax, found.sel(parameter=name), name, verdict)
    return figure


def _radii(ax: Axes, result: xr.Dataset) -> None:
    stems = result[["observed", "predicted", "predicted_low", "predicted_high"]].isel(site=result["observed"] > 0)
    observed, predicted, low, high = (each.values for each in stems.values())
    is_outside, are_many = ~np.isclose(observed, observed.clip(low, high)), len(observed) > _MOST_AS_VECTORS
    ax.vlines(
        predicted, low, high, color=ink(ax, "0.85"), linewidth=0.8, rasterized=are_many, label=plain("95% interval")
    )
    ends = [predicted.min(), predicted.max()]
    ax.plot(ends, ends, color=ink(ax, "0.4"), linestyle="--", linewidth=0.8)
    size = 0.8 if are_many else 2
    ax.plot(predicted[~is_outside], observed[~is_outside], "o", color=ink(ax, "black"), ms=size, rasterized=are_many)
    outside = plain(f"outside: {is_outside.mean():.0%}")
    ax.plot(predicted[is_outside], observed[is_outside], "x", color=_OUTSIDE, ms=1.5 * size, mew=0.7, label=outside)
    unit = str(result["observed"].attrs.get("units", ""))
    in_units = f" ({unit})" if 0 < len(unit) <= 6 else ""
    ax.set(xlabel=f"predicted radius{in_units}", ylabel=f"observed radius{in_units}")
    ax.locator_params(nbins=5)
    ax.legend(frameon=False, fontsize=small_font(ax), loc="best", handlelength=1)
    tests = ", ".join(f"{model} {p:.2g}" for model, p in result["p_value"].to_series().items())
    mark_as_note(ax.set_title(f"p: {tests}", fontsize=small_font(ax)))


def _parameter(ax: Axes, own: xr.Dataset, name: str, verdict: Verdict) -> None:
    low, high, colour = own["prior_low"].item(), own["prior_high"].item(), ink(ax, _POSTERIOR)
    ax.set(xlabel=verdict.marked(name.replace("_", " ")), yticks=[])
    if low == high:
        ax.text(0.5, 0.5, f"fixed at {low:.3g}", size=small_font(ax), ha="center", va="center")
        ax.set_xticks([])
        return
    edges = (np.geomspace if name in _IN_LOGARITHMS else np.linspace)(low, high, _BINS + 1)
    shares = np.histogram(own["samples"].clip(low, high), edges)[0] / own.sizes["sample"]
    ax.stairs(np.full(_BINS, 1 / _BINS), edges, fill=True, color=ink(ax, "0.8"))
    ax.stairs(shares, edges, color=colour)
    above = 1.15 * shares.max()
    ax.plot([own["low"], own["high"]], [above, above], color=colour, linewidth=1.5)
    ax.plot(own["value"], above, "o", color=colour, markersize=3)
    if name in _IN_LOGARITHMS:
        set_scale(ax, "x", edges, decades=0.5)
    ax.set(xlim=(low, high), ylim=(0, 1.15 * above))
