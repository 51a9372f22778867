"""Whether two cases differ in α."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from ..arguments.aliases import Number, Range
from ..arguments.checks import one_of
from ..dataset.access import Ensemble, as_members, select_case
from ..dataset.cells import Cell, cell_dims, each_cell
from ..errors import InputError
from .by_case import checked_confidence, t_factor
from .exponents import exponents
from .fitting import WITH_STANDARD_ERRORS

# A shape's name, or a name and an aspect.
CaseName: TypeAlias = str | tuple[str, Number] | Sequence[str | Number]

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
    """α of one case less α of another, by Welch's t-test.

    Parameters
    ----------
    ds
        An ensemble that holds both cases; or, without `second`, a selection of the one case.
    first, second
        The two cases, each a name or a (name, aspect). Without `second`, `first` is a selection of the other case.
    fit_range, confidence, method
        As in `exponents`, but for the method "paper".

    Returns
    -------
    xarray.Dataset
        Along any further dimensions: `difference` with `_err`, `_low` and `_high`; `t`, `degrees_of_freedom` and
        `p_value`; and `trusted`, which says whether both values of α are.

    Examples
    --------
    >>> plg.compare(ds, ("cross", 3), "square")
    >>> plg.compare(random.sel(shape="star"), aligned.sel(shape="star"))
    """
    from scipy.special import stdtr

    method, confidence = one_of(WITH_STANDARD_ERRORS, method, "method"), checked_confidence(confidence)
    cases = [_one_case(ds), _one_case(first)] if second is None else [_one_case(ds, first), _one_case(ds, second)]
    if _starts(cases[0]) & _starts(cases[1]) and Cell(cases[0]).name == Cell(cases[1]).name:
        raise InputError("the two share packings, so their errors are not independent")

    fits = [exponents(case, method, fit_range).reset_coords(drop=True) for case in cases]
    try:
        fits = list(xr.broadcast(*xr.align(*fits, join="exact")))
    except ValueError:
        raise InputError("the two have different runs along a further dimension; select the same of both") from None
    alpha, errors, seeds = (np.array([fit[name] for fit in fits]) for name in ("alpha", "alpha_err", "seeds"))
    difference, error = alpha[0] - alpha[1], np.hypot(*errors)
    degrees = error**4 / (errors**4 / np.maximum(seeds - 1, 1)).sum(axis=0)
    reach = error * t_factor(confidence, degrees)
    values = {
        "difference": difference,
        "difference_err": error,
        "difference_low": difference - reach,
        "difference_high": difference + reach,
        "t": difference / error,
        "degrees_of_freedom": degrees,
        "p_value": 2 * stdtr(degrees, -abs(difference / error)),
        "trusted": fits[0]["trusted"].values & fits[1]["trusted"].values,
    }
    attrs = {"first": Cell(cases[0]).name, "second": Cell(cases[1]).name, "confidence": confidence}
    return xr.Dataset({name: (fits[0]["alpha"].dims, each) for name, each in values.items()}, fits[0].coords, attrs)


def _one_case(ds: Any, name: Any = ()) -> xr.Dataset:
    """`as_members` and `select_case` refuse what is of the wrong kind."""
    case = select_case(as_members(ds), *([name] if isinstance(name, str) else name))
    return case.squeeze([dim for dim in cell_dims(case) if case.sizes[dim] == 1])


def _starts(case: xr.Dataset) -> set[bytes]:
    return {row.tobytes() for cell in each_cell(case) for row in cell.rows("phi", "n")[:, :_POINTS_THAT_TELL]}
