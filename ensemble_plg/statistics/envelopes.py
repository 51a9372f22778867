"""A global envelope test of an observed curve against the members.

It is the extreme rank length test of Myllymäki, Mrkvička, Grabarnik, Seijo and Hahn (J. R. Stat. Soc. B 79, 381, 2017).
"""

from __future__ import annotations  # so that help() shows the names of types

import math
from collections.abc import Hashable, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike

from ..arguments.aliases import Number
from ..dataset.access import Ensemble
from ..dataset.cells import Cell, cell_dims
from ..errors import InputError, warn
from ..errors.wording import counted, some
from ..measures import with_masks_as_nan
from ..packing import Packing
from .averages import Average, measured_cells, own_dims, species_of, was_measured, with_measure
from .by_case import checked_confidence
from .surveys import measured_like, warn_of_walls

Observed: TypeAlias = ArrayLike | Mapping[str, float] | Packing

_TIE = 1e-9  # values that differ by less than this share are the same
_TIE_IN_SPREAD = 1e-6  # if that is also less than this share of the members' spread, which no origin changes
_NO_SPREAD = 1e-11  # of the values: so little is only the rounding of a size that walls or stems fix
_COARSEST_SINGLE = 1e-3  # of the spread. A value that single precision moves by more is no longer its equal
_NEAR = 0.03  # and by less than this, they may be the same but for a survey's rounding
_LONG_NAMES = {
    "low": "lower edge of the global envelope",
    "high": "upper edge of the global envelope",
    "mean": "mean over the members",
    "p_value": "share of all curves, the observed among them, that are at least as extreme as it is",
    "seeds": "number of members",
}


class _Outcome(NamedTuple):
    low: np.ndarray
    high: np.ndarray
    p_value: float


def envelope(ds: Ensemble, name: str | None, observed: Observed, confidence: Number = 0.95) -> xr.Dataset:
    """Test whether an observed curve could be one more member, at all its points together.

    The observed curve leaves the envelope somewhere only if the p-value is at most 1 − confidence. A band that is
    drawn point by point would reject far more often than that.

    Parameters
    ----------
    ds
        An ensemble, or any selection of one. Each case of each run is tested on its own.
    name
        The measure, as in `average`.
    observed
        The same measure of your data: an array in the order of the measure's own, or a DataArray, Series or dict.
        Their labels are followed. If the measure gave a plain array, only a dict's are, and they count from 0.
        For a built-in measure, it may be the survey itself, from `observed_packing`.
    confidence
        Of the envelope. At 0.95 it takes at least 19 seeds, or 39 for one number. Hundreds give a steadier p-value.

    Returns
    -------
    xarray.Dataset
        `low`, `high`, the members' `mean` and `observed` over the measure's dimension; `p_value` and `seeds`.

    Raises
    ------
    InputError
        If there are too few seeds, or `observed` is not laid out as the measure is.

    See Also
    --------
    plot_envelope : draws it.
    fit : for parameters that are not known.

    Examples
    --------
    >>> ds = plg.simulate("disk", seeds=39, objects=200, measure={"sizes": lambda packing: np.sort(packing.r)[::20]})
    >>> observed = np.sort(plg.pack("disk", objects=200, seed=99).r)[::20]
    >>> plg.envelope(ds, "sizes", observed)["p_value"].item()
    0.15
    """
    return envelopes(ds, name, observed, confidence)[0]


def envelopes(
    ds: Ensemble, name: str | None, observed: Observed, confidence: Number
) -> tuple[xr.Dataset, list[Average]]:
    """The result, and each of its cells that was tested."""
    (members, name), level = with_measure(ds, name), round(1 - checked_confidence(confidence), 12)
    dims, outer = own_dims(members, name), cell_dims(members)
    values = members[name].transpose(*outer, "seed", *dims)
    is_measured = was_measured(members, name).transpose(*outer, "seed").values
    blank = xr.full_like(values.isel(seed=0, drop=True), np.nan, float).drop_attrs(deep=False)
    result = xr.Dataset({key: blank.copy() for key in ("low", "high", "mean", "observed")})
    result["p_value"] = xr.full_like(blank.sum(dims), np.nan)
    result["seeds"] = xr.zeros_like(result["p_value"], int)

    found = []
    for cell, made, seeds in measured_cells(members, name):
        place, species = tuple(cell.place[dim] for dim in outer), species_of(cell, name)
        curves = values[place].values[is_measured[place]].reshape(seeds, -1)
        given = measured_like(observed, cell, made, name) if isinstance(observed, Packing) else observed
        own = _observed_in(cell, given, blank[place], species)
        tested = _points_to_test(cell, curves, own.ravel())
        outcome = _tested(cell, curves[:, tested], own.ravel()[tested], level)
        for key, known in {"low": outcome.low, "high": outcome.high, "mean": curves[:, tested].mean(axis=0)}.items():
            row = np.full(own.size, np.nan)
            row[tested] = known
            result[key].values[place] = row.reshape(own.shape)
        result["observed"].values[place] = own
        result["p_value"].values[place], result["seeds"].values[place] = outcome.p_value, seeds
        found.append(Average(cell.within(result), made, seeds, species))
    if not found:
        raise InputError(f"no member of this selection has {name}", "measure")
    warn_of_walls([each.made for each in found])
    units = members[name].attrs.get("units", "1")
    for key, words in (_LONG_NAMES | {"observed": members[name].attrs.get("long_name", name)}).items():
        result[key].attrs = {"long_name": words, "units": "1" if key in ("p_value", "seeds") else units}
    return result.assign_attrs(measure=name, confidence=1 - level), found


def _tested(cell: Cell, curves: np.ndarray, observed: np.ndarray, level: float) -> _Outcome:
    # With one number, the highest and the lowest are equally extreme, so the least p-value is twice as large.
    test, most_extreme = ("a test of one number", 2) if len(observed) == 1 else ("a test", 1)
    seeds = len(curves)
    if (seeds + 1) * level < most_extreme:
        needed = math.ceil(most_extreme / level - 1e-9) - 1
        cause = f"{test} at the level {level:g} needs at least {needed:,} seeds, and {cell.name} has {seeds:,}"
        raise InputError(cause, "seeds")
    observed = _with_ties_restored(curves, observed)
    outcome = extreme_rank_length(curves, observed, level)
    _warn_of_fixed_values(cell, curves, observed, level)
    is_beyond = (observed < curves.min(axis=0)) | (observed > curves.max(axis=0))
    if outcome.p_value > level and is_beyond.all():
        warn(f"the observed curve lies beyond all members of {cell.name}, but they are too few to reject it; add seeds")
    return outcome


def _spread(curves: np.ndarray) -> np.ndarray:
    """Of the members at each point. It is infinite where they have none, and so sets no limit."""
    finite = np.where(np.isfinite(curves), curves, np.nan)
    spread = np.fmax.reduce(finite) - np.fmin.reduce(finite)
    return np.where(spread > _NO_SPREAD * np.fmax.reduce(abs(finite)), spread, np.inf)


def _are_tied(first: np.ndarray, second: np.ndarray, spread: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        allowed = np.minimum(_TIE * np.minimum(abs(first), abs(second)), _TIE_IN_SPREAD * spread)
        return (first == second) | ((abs(first - second) <= allowed) & np.isfinite(allowed))


def _with_ties_restored(curves: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """Single precision, on either side, would part a rounded value from its equals: 1.8 becomes 1.79999995."""
    with np.errstate(over="ignore", invalid="ignore"):
        are_one = (curves.astype(np.float32) == observed) | (observed.astype(np.float32) == curves)
        are_one &= abs(curves - observed) <= _COARSEST_SINGLE * _spread(curves)
    return np.where(are_one.any(axis=0), curves[are_one.argmax(axis=0), np.arange(len(observed))], observed)


def extreme_rank_length(curves: np.ndarray, observed: np.ndarray, level: float) -> _Outcome:
    """Two-sided. A curve is the more extreme for its most extreme rank at any point, then for its next, and so on."""
    from scipy.stats import rankdata

    every = _with_ties_made_exact(np.vstack([observed, curves]))
    from_below = rankdata(every, axis=0)  # ties share their mean rank
    ranks = np.sort(np.minimum(from_below, len(every) + 1 - from_below), axis=1)
    _, order, alike = np.unique(ranks, axis=0, return_inverse=True, return_counts=True)
    p_values = np.cumsum(alike)[order.ravel()] / len(every)
    ordinary = every[p_values > level]
    return _Outcome(ordinary.min(axis=0), ordinary.max(axis=0), float(p_values[0]))


def _with_ties_made_exact(every: np.ndarray) -> np.ndarray:
    """Walls and stems fix some sizes, and rounding must not rank those. Ties take the value of their first curve."""
    every = every.copy()
    for values, spread in zip(every.T, _spread(every[1:]), strict=True):
        order = np.argsort(values, kind="stable")
        is_new = ~_are_tied(values[order][1:], values[order][:-1], spread)
        starts = np.flatnonzero(np.append(True, is_new))
        values[order] = np.repeat(values[np.minimum.reduceat(order, starts)], np.diff(starts, append=len(values)))
    return every


def _warn_of_fixed_values(cell: Cell, curves: np.ndarray, observed: np.ndarray, level: float) -> None:
    """Data that are rounded miss a value that many members have exactly, and that alone would reject the model."""
    spread = _spread(curves)
    if _are_tied(curves, curves[0], spread).all():
        warn(f"all members of {cell.name} give the same values, so the test rejects any others; see growth_spread")
        return
    edge = np.clip(observed, curves.min(axis=0), curves.max(axis=0))
    is_shared = _are_tied(curves, edge, spread).mean(axis=0) > max(level, 1 / len(curves))
    is_near = np.isclose(observed, edge, rtol=_NEAR, atol=0) & ~_are_tied(observed, edge, spread)
    if missed := np.count_nonzero(is_shared & is_near):
        warn(
            f"at {counted(int(missed), 'point')}, the observed curve just misses a value that many members of "
            f"{cell.name} have exactly; if your data are rounded, round the measure in the same way"
        )


def _observed_in(
    cell: Cell, given: ArrayLike | Mapping[str, float], like: xr.DataArray, species: list[str]
) -> np.ndarray:
    """Laid out as one member's values are."""
    if isinstance(given, pd.DataFrame) and given.shape[1] == 1 and like.ndim == 1:
        given = given.iloc[:, 0]
    is_a_dict = isinstance(given, Mapping)  # its order means nothing, where a Series may have been sorted
    if isinstance(given, pd.Series | Mapping):
        given = pd.Series(given).to_xarray()
    own = like.isel(species=slice(len(species))) if species else like
    has_labels = not any(str(dim).startswith(f"{like.name}_dim_") for dim in own.dims)  # a plain array has none
    if isinstance(given, xr.DataArray) and given.ndim == own.ndim and (has_labels or is_a_dict):
        given = _by_labels(given.rename({given.dims[0]: own.dims[0]}) if own.ndim == 1 else given, own, species)
    elif isinstance(given, xr.DataArray) and any(index.dtype.kind not in "iuf" for index in given.indexes.values()):
        warn(
            f"{like.name} has no labels, so those of the observed values are not used, and their order decides; "
            "let the measure give a Series or a DataArray"
        )
    try:
        values = np.asarray(with_masks_as_nan(given), float)
    except (TypeError, ValueError):
        raise InputError("must be numbers, laid out as the measure's are", "observed") from None
    if values.shape != own.shape:
        raise InputError(f"has the shape {values.shape}, and the measure of {cell.name} has {own.shape}", "observed")
    padding = [(0, size - length) for size, length in zip(like.shape, own.shape, strict=True)]
    return np.pad(values, padding, constant_values=np.nan) if padding else values


def _by_labels(given: xr.DataArray, own: xr.DataArray, species: list[str]) -> xr.DataArray:
    if set(given.dims) != set(own.dims):
        raise InputError(f"lies over {given.dims}, and the measure over {own.dims}", "observed")
    for dim in (dim for dim in own.dims if dim in given.coords):
        are_names = dim == "species" and given[dim].dtype.kind not in "iuf"
        given = given.isel({dim: _places(dim, np.array(species) if are_names else own[dim].values, given[dim].values)})
    return given.transpose(*own.dims)


def _places(dim: Hashable, wanted: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Of the measure's labels among the observed ones."""
    are_numbers = wanted.dtype.kind in "iuf" and labels.dtype.kind in "biuf"
    given = pd.Index(labels.astype(float if are_numbers else str))
    if not given.is_unique:
        twice = some([str(label) for label in given[given.duplicated()].unique()])
        raise InputError(f"needs one value for each {dim} of the measure, and not so for {twice}", "observed")
    if are_numbers:
        order, labels = np.argsort(labels), labels.astype(float)
        places = order[given[order].get_indexer(wanted.astype(float), method="nearest")]
        gap = np.diff(np.sort(wanted.astype(float))).min(initial=np.inf)  # for labels that lie far from the origin
        places[abs(labels[places] - wanted) > np.minimum(_TIE * abs(wanted), gap / 4)] = -1
    else:
        places = given.get_indexer(wanted.astype(str))
    if lacking := [str(label) for label in wanted[places < 0]]:
        raise InputError(f"needs one value for each {dim} of the measure, and not so for {some(lacking)}", "observed")
    if not are_numbers and (unknown := [str(label) for label in np.delete(labels, places)]):
        raise InputError(f"has {some(unknown)} along {dim}, which the measure lacks", "observed")
    return places


def _points_to_test(cell: Cell, curves: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """Those at which every curve has a value."""
    is_missing = np.isnan(np.vstack([observed, curves]))
    if is_missing.any(axis=0).all():
        raise InputError(f"there is no point at which it and all members of {cell.name} have a value", "observed")
    if partly := int(np.count_nonzero(is_missing.any(axis=0) & ~is_missing.all(axis=0))):
        warn(f"the test of {cell.name} leaves out {counted(partly, 'point')}, at which some of the curves are NaN")
    return ~is_missing.any(axis=0)
