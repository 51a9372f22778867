"""Whether two cases differ in α."""

from __future__ import annotations  # so that help() shows the names of types

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from ..arguments.aliases import Number, Range
from ..dataset.access import Ensemble, as_members, select_case
from ..dataset.cells import CASE_DIMS, Cell, cell_dims, each_cell
from ..dataset.provenance import recorded_provenance
from ..errors import InputError, warn
from ..errors.wording import some
from .by_case import checked_confidence, gathered
from .exponents import CaseFit, fit_cases, warn_of_fits
from .fitting import checked_method
from .redrawing import stream_of
from .slopes import alpha_error, t_factor

# A shape's name, or a name and an aspect.
CaseName: TypeAlias = str | tuple[str, Number] | Sequence[str | Number]

MAY_BE_DRIFT = "what is left of the two starts could account for it; compare with the method limit"
_POINTS_THAT_TELL = 20  # two packings that agree in so many values of phi are one


def compare(
    ds: Ensemble,
    first: CaseName | Ensemble,
    second: CaseName | None = None,
    *,
    fit_range: Range | None = None,
    confidence: Number = 0.95,
    method: str = "weighted",
) -> xr.Dataset:
    """α of one case less α of another, by Welch's t-test; or paired by seed, if the two have one random stream.

    Unnamed outlines do, as a family's often are.

    Parameters
    ----------
    ds
        An ensemble that holds both cases; or, without `second`, a selection of the one case.
    first, second
        The two cases, each a name or a (name, aspect). Without `second`, `first` is a selection of the other case.
        If either of two datasets holds several cases, each case that both have is held against itself.
    fit_range, confidence, method
        As in `exponents`, but for the method "paper".

    Returns
    -------
    xarray.Dataset
        Along any further dimensions: `difference` with `_err`, `_low` and `_high`; `t`, `degrees_of_freedom` and
        `p_value`; the fewer `seeds` of the two; `may_be_drift`, if two slopes differ, and their limits do not
        differ by as much; and `trusted`, if that is not so, and both values of α are trusted.

    Raises
    ------
    TooShortError
        If the packings are too short for an exponent.
    InputError
        If a case is not in the dataset, or two datasets share none.

    See Also
    --------
    exponents : each case's own α.

    Examples
    --------
    >>> ds = plg.simulate("rectangle", aspects=[1, 3], seeds=10, objects=1e4)
    >>> result = plg.compare(ds, ("rectangle", 3), "square", method="limit")
    >>> print(f"{result['difference'].item():.4f} ± {result['difference_err'].item():.4f}")
    0.0598 ± 0.0011
    """
    from scipy.special import stdtr

    method, confidence = checked_method(method, needs_standard_errors=True), checked_confidence(confidence)
    cases = _in_common(ds, first) if second is None else [_one_case(ds, first), _one_case(ds, second)]
    names = [Cell(case).name for case in cases]
    if shared := _starts(cases[0]) & _starts(cases[1]):
        raise InputError(f"the two share packings of {min(shared)[0]}, so their errors are not independent")

    by_cell = [fit_cases(case, method, fit_range) for case in cases]
    fits = [_estimates(case, own) for case, own in zip(cases, by_cell, strict=True)]
    try:
        fits = list(xr.broadcast(*xr.align(*fits, join="exact")))
    except ValueError:
        raise InputError("the two have different runs along a further dimension; select the same of both") from None
    alpha, errors, seeds = (np.array([fit[name] for fit in fits]) for name in ("alpha", "alpha_err", "seeds"))
    difference, error = alpha[0] - alpha[1], np.hypot(*errors)
    degrees = error**4 / (errors**4 / np.maximum(seeds - 1, 1)).sum(axis=0)
    error, degrees = np.array(error), np.array(degrees)
    for place in np.ndindex(error.shape):
        if np.isfinite(error[place]):
            pair = [own[int(fit["number"].values[place])] for own, fit in zip(by_cell, fits, strict=True)]
            error[place], degrees[place] = _if_paired(*pair) or (error[place], degrees[place])
    reach = error * t_factor(confidence, degrees)
    is_trusted = fits[0]["trusted"].values & fits[1]["trusted"].values
    of_the_limits = (fits[0]["limit"] - fits[1]["limit"]).values
    if (may_be_drift := is_trusted & (abs(of_the_limits) < reach) & (reach < abs(difference))).any():
        warn(f"the difference in alpha cannot be trusted: {MAY_BE_DRIFT}")
    values = {
        "difference": difference,
        "difference_err": error,
        "difference_low": difference - reach,
        "difference_high": difference + reach,
        "seeds": seeds.min(axis=0),
        "t": difference / error,
        "degrees_of_freedom": degrees,
        "p_value": 2 * stdtr(degrees, -abs(difference / error)),
        "may_be_drift": may_be_drift,
        "trusted": is_trusted & ~may_be_drift,
    }
    attrs = {"first": names[0], "second": names[1], "confidence": confidence}
    return xr.Dataset({name: (fits[0]["alpha"].dims, each) for name, each in values.items()}, fits[0].coords, attrs)


def _estimates(case: xr.Dataset, fits: list[CaseFit]) -> xr.Dataset:
    warn_of_fits(fits)
    found = [
        (fit.cell, fit.by_name() | {"limit": (fit.limit or fit).alpha.value, "number": number})
        for number, fit in enumerate(fits)
    ]
    names = dict.fromkeys(["alpha", "alpha_err", "limit", "trusted", "number"], "")
    return gathered(case, found, names).reset_coords(drop=True)


def _if_paired(first: CaseFit, second: CaseFit) -> tuple[float, float] | None:
    """The error of the difference and its degrees of freedom, if members with one seed may be correlated."""
    streams = [(fit.cell.own_name, stream_of(fit.cell)) for fit in (first, second)]
    if streams[0] != streams[1] or not streams[0][0] or not all("seed" in fit.cell for fit in (first, second)):
        return None
    ours, theirs = _effects(first), _effects(second)
    if not ours.keys() & theirs.keys():
        return None
    effects = np.array([ours.get(seed, 0) - theirs.get(seed, 0) for seed in ours | theirs])
    fewest = min(len(ours), len(theirs))
    return float(np.sqrt(effects @ effects * fewest / (fewest - 1))), fewest - 1


def _effects(fit: CaseFit) -> dict[int, float]:
    """By seed: how far each moves α."""
    betas = np.empty(0) if fit.betas is None else fit.betas
    effects = alpha_error(fit.beta.value, 1, fit.made.dimension) * (betas - fit.beta.value) / fit.seeds
    pairs = zip(fit.cell.array("seed").ravel().tolist(), effects.tolist(), strict=False)
    return {seed: effect for seed, effect in pairs if not np.isnan(effect)}


def _one_case(ds: Any, name: Any = ()) -> xr.Dataset:
    """`as_members` and `select_case` refuse what is of the wrong kind."""
    case = select_case(as_members(ds), *([name] if isinstance(name, str) else name))
    return case.squeeze([dim for dim in cell_dims(case) if case.sizes[dim] == 1])


def _in_common(first: Any, second: Any) -> list[xr.Dataset]:
    """Two selections of one case each, whichever those are; or else the cases that both have."""
    members = [as_members(first), as_members(second)]
    ran = [cases_in(each) for each in members]
    if max(map(len, ran)) <= 1:
        return list(map(_one_case, members))
    if not all(name in each.coords for each in members for name in CASE_DIMS):
        raise InputError("the datasets do not say what they are packings of: keep their coordinates shape and aspect")
    check_share_a_case(*members)
    shapes, aspects = (
        list(dict.fromkeys(labels)) for labels in zip(*(case for case in ran[0] if case in ran[1]), strict=True)
    )
    members = [each.expand_dims([name for name in CASE_DIMS if not each[name].ndim]) for each in members]
    return [each.sel(shape=shapes, aspect=sorted(aspects)) for each in members]


def cases_in(ds: xr.Dataset) -> dict[tuple[str | None, float | None], object]:
    """The shape and aspect of each that was run, and the mark of its form."""
    cells = (cell for cell in each_cell(ds) if len(cell.rows("phi", "n")))
    return {(cell.shape, cell.aspect): recorded_provenance(cell).settings.get("shape_mark") for cell in cells}


def check_share_a_case(first: xr.Dataset, second: xr.Dataset) -> None:
    ours, theirs = cases_in(first), cases_in(second)
    if not (shared := [case for case in ours if case in theirs]):
        raise InputError("the two have no case in common; to compare unlike cases, name them")
    if unlike := [str(case[0]) for case in shared if ours[case] and theirs[case] and ours[case] != theirs[case]]:
        warn(f"the two have different shapes under one name: {some(unlike)}")


def _starts(case: xr.Dataset) -> set[tuple[str, bytes]]:
    return {
        (cell.name, row.tobytes()) for cell in each_cell(case) for row in cell.rows("phi", "n")[:, :_POINTS_THAT_TELL]
    }
