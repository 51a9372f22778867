"""An exponent or a measure against a parameter, or against a property of the shape."""

from __future__ import annotations  # so that help() shows the names of types

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..dataset.access import Ensemble, as_members
from ..dataset.cells import Cell, Label, cell_dims
from ..errors import InputError
from ..model.stored import MEASURED_AT
from ..statistics.averages import averages, measures_of, own_dims
from ..statistics.exponents import fits_to_show
from ..statistics.slopes import alpha_from_beta
from ..statistics.theory import ScalingTheory, refined_beta
from ..statistics.trust import Verdict
from .alphas import alpha_label, note_on_fits
from .keys import SYMBOL, case_entries, mark, on_a_lone_case, run_entries
from .legends import legend_above
from .looks import Look, ink
from .measures import on_nans, plot_measure
from .scales import axis_label, set_scale
from .series import ALL_SHAPES, Estimate, Series, note_on, series_of
from .style import all_shortened, axes_or_new, line_width, plain

_MOST_NAMED_SHAPES = 16
_OF_SHAPES = {"solidity": "solidity: area over that of the convex hull", "isoperimetric": "isoperimetric ratio, $Q$"}


class _Values(NamedTuple):
    """What goes up the page."""

    estimates: Sequence[Estimate]
    values: list[tuple[float, float]]  # each with its error
    label: str
    note: Callable[[list[str]], str]  # from what else the figure has to say


def plot_against(
    ds: Ensemble, x: str | xr.DataArray, y: str = "alpha", ax: Axes | None = None, method: str | None = None
) -> Axes:
    """α, β or a measure, with its standard error, against a parameter or a property of the shape.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    x
        "shape", "aspect", a name that was swept, or "measured_at"; "solidity"; "isoperimetric", under which the refined
        theory is drawn; or a DataArray of your own over `shape`, along which the shapes make one line.
    y
        "alpha", "beta", or the name of a measure that gives one number.
    ax
        Where to draw; by default a new figure.
    method
        Of an exponent, as in `exponents`. By default the limit, or the slope where there is none.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    TooShortError
        If the packings are too short for an exponent.
    InputError
        If `x` or `y` is not in the dataset, or `y` is not one number.

    See Also
    --------
    exponents : the values of α.
    average : those of a measure.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=10, objects=1e4, sweep={"initial": [1, 2, 4]})
    >>> ax = plg.plot_against(ds, "initial")
    """
    members = as_members(ds)
    x = x if isinstance(x, xr.DataArray) else str(x).replace("-", "_")
    if isinstance(x, str) and y in measures_of(members) and own_dims(members, y) == [x]:
        return plot_measure(members, y, ax)
    place_of, xlabel = _across(members, x)
    up = _up(members, y, method)
    along = x if isinstance(x, str) and x in members.coords else ""
    along = ALL_SHAPES if isinstance(x, xr.DataArray) and "shape" in x.dims and x.dtype.kind in "iuf" else along
    places = [place_of(each.cell.within(members)) for each in up.estimates]
    shown = [k for k, place in enumerate(places) if place is not None and place == place]
    if not shown:
        raise InputError(f"no case here has a value of {x if isinstance(x, str) else x.name or 'x'}", "against")
    series, values = series_of([up.estimates[k] for k in shown], along), [up.values[k] for k in shown]
    ax = axes_or_new(ax, height=3.0)
    positions = _positions(ax, [places[k] for k in shown])

    notes = [f"left out {len(places) - len(shown):,} that have no such value"] if len(shown) < len(places) else []
    is_joined = bool(along) and not isinstance(places[shown[0]], str)
    entries = _draw(ax, series, positions, values, is_joined)
    if isinstance(x, str) and x == "solidity":
        ax.set_xlim(min(positions.min() - 0.03, 0.9), 1.02)
    if isinstance(x, str) and x == "isoperimetric" and y in ("alpha", "beta"):
        entries += _draw_theory(ax, series, positions, y)
    ax.set(xlabel=xlabel, ylabel=up.label)
    ax.ticklabel_format(axis="y", useOffset=False)
    which = [] if along == ALL_SHAPES else on_a_lone_case(series) if entries else [series[0].case_label] * is_joined
    legend_above(ax, entries, up.note([*which, *notes]))
    return ax


def plot_solidity(ds: Ensemble, ax: Axes | None = None, method: str | None = None) -> Axes:
    """α of each figure of the plane against its solidity, which is its area over that of its convex hull.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one.
    ax
        Where to draw; by default a new figure.
    method
        As in `exponents`. By default the limit, or the slope where there is none.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    TooShortError
        If the packings are too short for an exponent.
    InputError
        If `ds` is no ensemble, or pools members that were made in different ways.

    See Also
    --------
    plot_against : against other properties.

    Examples
    --------
    >>> kites = [plg.Outline([(0, 1), (-1, 0), (0, -tail), (1, 0)], f"kite_{tail}") for tail in (1, 2, 4)]
    >>> ax = plg.plot_solidity(plg.simulate([*kites, "star"], seeds=5, objects=1e4))
    """
    return plot_against(ds, "solidity", "alpha", ax, method)


def _across(members: xr.Dataset, x: str | xr.DataArray) -> tuple[Callable[[Cell], Label | None], str]:
    """Where a cell lies, and the label of that axis."""
    if isinstance(x, xr.DataArray):
        if not x.dims or not all(dim in x.coords and dim in members.coords for dim in x.dims):
            raise InputError(
                "a DataArray needs labels along shape, or along other dimensions of the dataset", "against"
            )
        return lambda cell: _look_up(x, cell), axis_label(x)
    if x in _OF_SHAPES:
        return lambda cell: _of_the_shape(cell, x), _OF_SHAPES[x]
    if x == MEASURED_AT and x in members.dims:
        raise InputError(f"only a measure of one number can be drawn against {x}; name one as `y`", "against")
    if x not in (known := choices_of_x(members)):
        raise InputError(f"{x!r} is not one of {', '.join(known)}", "against")
    return lambda cell: cell.label(x), axis_label(members[x])


def choices_of_x(members: xr.Dataset) -> list[str]:
    dims = set(cell_dims(members))
    return [*(str(name) for name, each in members.coords.items() if each.dims and set(each.dims) <= dims), *_OF_SHAPES]


def _look_up(x: xr.DataArray, cell: Cell) -> Label | None:
    try:
        return x.sel({dim: cell.label(str(dim)) for dim in x.dims}).item()
    except KeyError:
        return None


def _of_the_shape(cell: Cell, name: str) -> float | None:
    if not (case := cell.case) or case.mixture or case.dimension > 2:
        return None
    return min(case.figure.solidity, 1.0) if name == "solidity" else ScalingTheory.of(case.figure).isoperimetric


def _up(members: xr.Dataset, y: str, method: str | None) -> _Values:
    if y in ("alpha", "beta"):
        fits = fits_to_show(members, method)
        values = [(fit.alpha if y == "alpha" else fit.beta)[:2] for fit in fits]
        label = alpha_label(fits)
        if y == "beta":
            label = label.replace("size exponent", "pore exponent").replace("alpha", "beta")
        return _Values(fits, values, label, lambda more: note_on_fits(fits, series_of(fits), more))
    if not isinstance(y, str) or y not in members:
        raise InputError(f"{y!r} is not one of {', '.join(['alpha', 'beta', *measures_of(members)])}", "y")
    result, found = averages(members, y)
    if found and found[0].cell.array("value").size > 1:
        dim = found[0].cell.dims("value")[0]
        raise InputError(f"{y} lies over {dim}; select one value of that, as in ds.isel({dim}=0)", "y")
    values = [(each.cell.array("value").item(), each.cell.array("err").item()) for each in found]
    return _Values(
        found,
        values,
        axis_label(result["value"]),
        lambda more: note_on(series_of(found), "bars", more + on_nans(result)),
    )


def _positions(ax: Axes, places: list) -> np.ndarray:
    """It also sets the scale, or names the places."""
    if any(isinstance(place, str) for place in places):
        words = list(dict.fromkeys(map(str, places)))
        ax.set_xticks(
            range(len(words)), all_shortened(list(map(plain, words)), 16), rotation=90 if len(words) > 3 else 0
        )
        ax.set_xlim(-0.5, len(words) - 0.5)
        return np.array([words.index(str(place)) for place in places], float)
    positions = np.array(places, float)
    if np.isinf(positions).any():  # no limit at all: it stands one step beyond the others
        finite = np.unique(positions[np.isfinite(positions)])
        positions[np.isinf(positions)] = beyond = 2 * finite.max(initial=0.5)
        set_scale(ax, "x", positions, decades=1)
        ax.set_xticks([*finite, beyond], [*(f"{each:g}" for each in finite), "none"])
        ax.minorticks_off()
    elif _spans_decades(positions) and set_scale(ax, "x", positions, decades=1) and not positions.min():
        ax.set_xlim(-0.3 * 10 ** math.floor(math.log10(positions[positions > 0].min())), 1.6 * positions.max())
    return positions


def _spans_decades(positions: np.ndarray) -> bool:
    """Shares of 0, 0.1, ..., 1 do not: most of them lie in the upper part of their range."""
    distinct = np.unique(positions)
    return len(distinct) < 3 or np.median(distinct) < distinct[0] + 0.25 * np.ptp(distinct)


def _draw(
    ax: Axes, series: list[Series], x: np.ndarray, values: list[tuple[float, float]], is_joined: bool
) -> list[Line2D]:
    """Returns the entries of the legend."""
    is_a_cloud = len({each.kind for each in series}) > _MOST_NAMED_SHAPES
    look: Look = SYMBOL | {"linewidth": line_width(0.7)} | ({} if is_joined else {"linestyle": ""})
    if is_a_cloud:
        one_colour = {} if len({each.run for each in series}) > 1 else {"color": "#0072B2"}
        series = [each._replace(style=each.style | {"marker": "o"} | one_colour) for each in series]
        look["markersize"] = 3
    groups = defaultdict(list)
    for number, each in enumerate(series):
        groups[each.run, None if is_a_cloud and not is_joined else each.kind].append(number)
    for numbers in groups.values():
        numbers = sorted(numbers, key=x.__getitem__) if is_joined else numbers
        own = series[numbers[0]].look(ax) | look
        ax.errorbar(x[numbers], *np.transpose([values[k] for k in numbers]), **own)
        for k in numbers:
            mark(ax, series[k].verdict, x[k], values[k][0], own["color"])
    # Along an axis, the ? beside a point says which of them is in doubt.
    named = [each._replace(verdict=Verdict()) for each in series] if is_joined else series
    if is_joined and len(groups) == 1:  # one line needs no key
        return []
    return run_entries(ax, named, look, marks=is_a_cloud) + ([] if is_a_cloud else case_entries(ax, named, look))


def _draw_theory(ax: Axes, series: list[Series], ratios: np.ndarray, y: str) -> list[Line2D]:
    """It is for random angles."""
    if not any(each.made.orientation == "random" for each in series):
        return []
    q = np.geomspace(1, 1.1 * max(ratios.max(), 1.5), 100)
    theory = refined_beta(q) if y == "beta" else [alpha_from_beta(beta, 2) for beta in refined_beta(q)]
    return ax.plot(q, theory, color=ink(ax, "0.6"), linewidth=1, zorder=0, label="refined theory")
