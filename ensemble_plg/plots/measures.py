"""A measure, with its errors."""

from __future__ import annotations  # so that help() shows the names of types

from dataclasses import replace

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..arguments.aliases import Number
from ..arguments.checks import real_number
from ..dataset.access import Ensemble
from ..errors import InputError
from ..model.stored import MEASURED_AT
from ..statistics.averages import Average, averages, ends_worth_showing, most_left_out
from .images import as_images
from .keys import POINT, band, case_entries, name_curves, on_a_lone_case, run_entries
from .legends import legend_above
from .rows import in_rows
from .scales import axis_label, clear_of_zero, is_geometric, set_scale
from .series import Series, note_on, series_of
from .style import all_shortened, axes_or_new, plain

_MOST_NAMED = 40


def plot_measure(ds: Ensemble, name: str | None = None, ax: Axes | None = None) -> Axes:
    """The mean of a measure over seeds, with its standard error: a curve for each case, or a row for a number.

    With `measure_at`, each n gets a curve. A measure of two dimensions gets an image for each case, without errors.
    An axis is logarithmic where its values span decades; `ax.set(xscale=..., yscale=...)` changes that.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    name
        The measure, as in `average`. Of one with more dimensions, select all but two first.
    ax
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If the dataset lacks the measure, or that has over two dimensions.

    See Also
    --------
    average : the values.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=10, objects=1000, measure={"median_r": lambda packing: np.median(packing.r)})
    >>> ax = plg.plot_measure(ds, "median_r")
    """
    result, found = averages(ds, name)
    found, dims = _for_each_n(result, found)
    series, label, notes = series_of(found), axis_label(result["value"]), on_nans(result)
    if len(dims) > 2:
        raise InputError(
            f"{result.attrs['measure']} lies over {' and '.join(dims)}; select one, as in ds.isel({dims[-1]}=0)"
        )
    if len(dims) == 2:
        return as_images(result, series, dims, ax, notes)
    if not dims:
        values = [(each.cell.array("value").item(), each.cell.array("err").item()) for each in found]
        return in_rows(series, values, ax, label, note_on(series, "bars", notes))
    along = result[dims[0]]
    if dims[0] == "species" or along.dtype.kind not in "iuf":
        return _by_name(found, series, along, label, notes, ax)
    return _as_curves(result, series, along, ax)


def plot_collapse(ds: Ensemble, name: str | None, x_power: Number, y_power: Number, ax: Axes | None = None) -> Axes:
    """A measure times n^y_power against its own coordinate times n^x_power, with a curve for each n of `measure_at`.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    name
        A measure that is a curve.
    x_power, y_power
        Where these are the right ones, the curves fall on one.
    ax
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    InputError
        If the measure is no curve, or was not taken at several n.

    See Also
    --------
    plot_measure : the curves as they are.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=5, objects=3000, measure="degrees", measure_at=[300, 1000, 3000])
    >>> ax = plg.plot_collapse(ds, "degrees", -0.64, 1.64)
    """
    powers = real_number(x_power, "x_power"), real_number(y_power, "y_power")
    result, found = averages(ds, name)
    if MEASURED_AT not in result.dims:
        raise InputError(f"a collapse needs {result.attrs['measure']} at several n; run it with measure_at")
    found, dims = _for_each_n(result, found)
    if len(dims) != 1 or dims[0] in (MEASURED_AT, "species") or result[dims[0]].dtype.kind not in "iuf":
        raise InputError(
            f"a collapse needs a curve over one dimension of numbers, and {result.attrs['measure']} is none"
        )
    return _as_curves(result, series_of(found), result[dims[0]], ax, *powers)


def _for_each_n(result: xr.Dataset, found: list[Average]) -> tuple[list[Average], list[str]]:
    """As if each n of `measure_at` were a run, unless n is all that the measure lies over; and its other dimensions."""
    if not found:
        raise InputError("there is no member to plot")
    dims = [str(dim) for dim in found[0].cell.dims("value") if result.sizes[dim] > 1]
    if MEASURED_AT not in result.dims or dims in ([], [MEASURED_AT]):
        return found, dims
    split = [
        each._replace(
            cell=replace(each.cell, place={**each.cell.place, MEASURED_AT: k}, labels={**each.cell.labels, "n": n})
        )
        for each in found
        for k, n in enumerate(result[MEASURED_AT].values.tolist())
    ]
    return [each for each in split if each.cell.array("seeds").any()], [dim for dim in dims if dim != MEASURED_AT]


def _as_curves(
    result: xr.Dataset,
    series: list[Series],
    along: xr.DataArray,
    ax: Axes | None,
    x_power: float = 0,
    y_power: float = 0,
) -> Axes:
    ax, lines, order, notes = axes_or_new(ax, height=3.0), [], np.argsort(along.values), on_nans(result)
    largest = abs(result["value"]).fillna(0).max([dim for dim in result["value"].dims if dim != along.name])
    first, last = ends_worth_showing(largest.values[order])
    order = order[max(first - 1, 0) : last + 2]  # with a 0 at each end
    n = np.array([each.cell.labels.get("n", 1) for each in series], float)[:, None]
    x = along.values[order] * n**x_power
    values, errors = (
        np.array([each.cell.array(key).ravel()[order] for each in series]) * n**y_power for key in ("value", "err")
    )
    shown = clear_of_zero(values, errors)
    is_logarithmic = not (values < 0).any() and set_scale(ax, "y", shown, decades=3)
    if is_logarithmic and x.min() >= 0:  # the tail of a distribution
        set_scale(ax, "x", x[~np.isnan(shown)], decades=1.5)
    else:
        set_scale(ax, "x", x, decades=1 if along.name == MEASURED_AT else 2 if is_geometric(x[0]) else np.inf)
    for each, *curve in zip(series, x, shown if is_logarithmic else values, errors, strict=True):
        if along.name == MEASURED_AT:  # another run may have other sizes
            is_its_own = each.cell.array("seeds").ravel()[order] > 0
            curve = [row[is_its_own] for row in curve]
        lines.append(band(ax, each, *curve))
    ax.set(xlabel=_times_n(axis_label(along), x_power), ylabel=_times_n(axis_label(result["value"]), y_power))
    if is_logarithmic:
        ax.set_ylim(np.nanmin(shown) / 2, np.nanmax(shown) * 2)  # a band may reach far down
        is_cut = np.isnan(shown).sum() > np.isnan(values).sum()
        notes += ["values within about an error of 0 are left out"] if is_cut else []
    name_curves(ax, series, lines, notes)
    return ax


def _times_n(label: str, power: float) -> str:
    return rf"{label} $\times\ n^{{{power:.3g}}}$" if power else label


def on_nans(result: xr.Dataset) -> list[str]:
    most = most_left_out(result)
    return [f"up to {most:,} of a case gave NaN, and are left out"] if most else []


def _by_name(
    found: list[Average], series: list[Series], along: xr.DataArray, label: str, notes: list[str], ax: Axes | None
) -> Axes:
    """A row for each species, or for each word of the coordinate."""
    words = [each.species or [str(word) for word in along.values] for each in found]
    rows = list(dict.fromkeys(word for own in words for word in own))
    ax = axes_or_new(ax, height=1.5 + 0.19 * min(len(rows), _MOST_NAMED))
    for number, (each, own) in enumerate(zip(series, words, strict=True)):
        value, error = (array.ravel()[: len(own)] for array in each.arrays("value", "err"))
        heights = np.array([rows.index(word) for word in own]) + 0.5 * ((number + 0.5) / len(series) - 0.5)
        ax.errorbar(value, heights, xerr=error, **each.look(ax) | POINT)
    if len(rows) <= _MOST_NAMED:
        ax.set_yticks(range(len(rows)), all_shortened(list(map(plain, rows)), 20))
    else:
        ax.set_ylabel(f"{plain(str(along.name))}, by number")
    ax.set(xlabel=label, ylim=(len(rows) - 0.4, -0.6))
    look = POINT
    entries = run_entries(ax, series, look) + case_entries(ax, series, look)
    legend_above(ax, entries, note_on(series, "bars", [*on_a_lone_case(series), *notes]))
    return ax
