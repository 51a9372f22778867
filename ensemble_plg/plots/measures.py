"""A measure, with its errors."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from ..dataset.access import Ensemble
from ..errors import InputError
from ..statistics.averages import Average, averages, ends_worth_showing, most_left_out
from .keys import POINT, band, case_entries, name_curves, on_a_lone_case, run_entries
from .legends import legend_above
from .rows import in_rows
from .scales import axis_label, clear_of_zero, is_geometric, set_scale
from .series import Series, note_on, series_of
from .style import all_shortened, axes_or_new, plain

_MOST_NAMED = 40


def plot_measure(ds: Ensemble, name: str | None = None, ax: Axes | None = None) -> Axes:
    """The mean of a measure over seeds, with its standard error: a curve for each case, or a row for a number.

    An axis is logarithmic where its values span decades; `ax.set(xscale=..., yscale=...)` changes that.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    name
        The measure, as in `average`. Of one with several dimensions, select all but one first.
    ax
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    result, found = averages(ds, name)
    series, label = series_of(found), axis_label(result["value"])
    dims = [dim for dim in found[0].cell.dims("value") if result.sizes[dim] > 1]
    notes = on_nans(result)
    if len(dims) > 1:
        example = f"ds.isel({dims[-1]}=0)"
        raise InputError(
            f"{result.attrs['measure']} lies over {' and '.join(map(str, dims))}; select one, as in {example}"
        )
    if not dims:
        values = [(each.cell.array("value").item(), each.cell.array("err").item()) for each in found]
        return in_rows(series, values, ax, label, note_on(series, "bars", notes))
    along = result[dims[0]]
    if dims[0] == "species" or along.dtype.kind not in "iuf":
        return _by_name(found, series, along, label, notes, ax)

    ax, lines, order = axes_or_new(ax, height=3.0), [], np.argsort(along.values)
    largest = abs(result["value"]).fillna(0).max([dim for dim in result["value"].dims if dim != dims[0]])
    first, last = ends_worth_showing(largest.values[order])
    order = order[max(first - 1, 0) : last + 2]  # with a 0 at each end
    x = along.values[order]
    set_scale(ax, "x", x, decades=2 if is_geometric(x) else np.inf)
    shown = clear_of_zero(result["value"].values, result["err"].values)
    is_logarithmic = not (result["value"] < 0).any() and set_scale(ax, "y", shown, decades=3)
    if is_logarithmic and x.min() >= 0:  # the tail of a distribution
        set_scale(ax, "x", x, decades=1.5)
    for each in series:
        value, error = (array.ravel()[order] for array in each.arrays("value", "err"))
        lines.append(band(ax, each, x, clear_of_zero(value, error) if is_logarithmic else value, error))
    ax.set(xlabel=axis_label(along), ylabel=label)
    if is_logarithmic:
        ax.set_ylim(np.nanmin(shown) / 2, np.nanmax(shown) * 2)  # a band may reach far down
        is_cut = np.isnan(shown).sum() > result["value"].isnull().sum()
        notes += ["values within about an error of 0 are left out"] if is_cut else []
    name_curves(ax, series, lines, notes)
    return ax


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
