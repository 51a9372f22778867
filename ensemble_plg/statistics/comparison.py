"""Whether two cases differ in α."""

from typing import Any

import numpy as np
import xarray as xr
from scipy.special import stdtr

from ..arguments.checks import one_of
from ..dataset.access import as_members, cell_dims, each_cell, name_of, rows_of, select_case
from ..errors import InputError
from .by_case import t_factor
from .exponents import exponents
from .fitting import WITH_STANDARD_ERRORS


def compare(
    ds: Any,
    first: Any,
    second: Any = None,
    *,
    fit_range: Any = None,
    confidence: float = 0.95,
    method: str = "weighted",
) -> xr.Dataset:
    """α of one case less α of another, by Welch's t-test: `difference`, `difference_err`, `t`, `p_value`, ...

    Either `compare(ds, ("cross", 3), "square")`, or `compare(a, b)` for two selections of one case each.
    The result lies along any further dimensions.
    """
    method = one_of(WITH_STANDARD_ERRORS, method, "method")
    if second is None:
        cases = [select_case(as_members(each)) for each in (ds, first)]
    else:
        cases = [select_case(as_members(ds), *([each] if isinstance(each, str) else each)) for each in (first, second)]
    cases = [case.squeeze([dim for dim in cell_dims(case) if case.sizes[dim] == 1]) for case in cases]
    if name_of(cases[0]) == name_of(cases[1]) and _starts(cases[0]) & _starts(cases[1]):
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
    }
    attrs = {"first": name_of(cases[0]), "second": name_of(cases[1]), "confidence": float(confidence)}
    return xr.Dataset({name: (fits[0]["alpha"].dims, each) for name, each in values.items()}, fits[0].coords, attrs)


def _starts(case: xr.Dataset) -> set[bytes]:
    return {row.tobytes() for cell in each_cell(case) for row in rows_of(cell.data, "phi", "n")[:, :20]}
