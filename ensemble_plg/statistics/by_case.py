"""Running an estimator over the cells of a dataset. Only `seed` is averaged; every other dimension is carried."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from ..arguments.checks import real_number
from ..dataset.access import WITHIN_A_CELL, cell_dims, each_cell, name_of
from ..errors import EnsembleWarning, InputError

Estimates = Mapping[str, Any]
_BLANKS = {"seeds": 0, "drift_significant": False, "trusted": False}


def by_case(
    ds: xr.Dataset,
    estimate: Callable[[xr.Dataset], Estimates | None],
    long_names: Mapping[str, str],
    along: xr.DataArray | None = None,
    one_seed_hint: str | None = "",
) -> xr.Dataset:
    """Gather `estimate(cell)`, which counts the `seeds` and is None for a case that was not run.

    Values that are arrays lie `along` that coordinate. Cases with one seed get a warning, unless the hint is None.
    """
    found = [(cell, values) for cell in each_cell(ds) if (values := estimate(cell.data)) is not None]
    dims = cell_dims(ds)
    sample = next((values for _, values in found), None)
    unused = [name for name, each in ds.coords.items() if name in WITHIN_A_CELL or not set(each.dims) <= set(dims)]
    result = ds.drop_vars([*ds.data_vars, *unused])
    if along is not None:
        result.coords[along.name] = along.variable
    for name, long_name in {**long_names, "seeds": "number of seeds"}.items():
        is_array = np.ndim(sample[name]) if sample else name != "seeds"
        own_dims = [*dims, *(along.dims if along is not None and is_array else ())]
        gathered = np.full([result.sizes.get(dim) or ds.sizes[dim] for dim in own_dims], _BLANKS.get(name, np.nan))
        for cell, estimates in found:
            gathered[tuple(cell.place[dim] for dim in dims)] = estimates[name]
        result[name] = own_dims, gathered, {"long_name": long_name, "units": "1"}

    lonely = [name_of(cell.data) for cell, values in found if values["seeds"] == 1]
    if lonely and one_seed_hint is not None:
        which = "" if len(lonely) == len(found) else f" ({', '.join(dict.fromkeys(lonely))})"
        warn(f"errors are NaN with one seed{which}: they come from the scatter between seeds. Run more{one_seed_hint}")
    return result


def warn(message: str) -> None:
    warnings.warn(message, EnsembleWarning, stacklevel=4)


def rising_n(ds: xr.Dataset) -> xr.Dataset:
    if "n" not in ds.dims:
        raise InputError("a slope needs a range of n, not one value")
    return ds if ds.indexes["n"].is_monotonic_increasing else ds.sortby("n")


def t_factor(confidence: Any, degrees: Any) -> Any:
    """Standard errors on either side of a mean that hold the truth with this probability: Student's t."""
    from scipy.special import stdtrit

    if not 0 < (level := real_number(confidence, "confidence")) < 1:
        raise InputError(f"is a probability between 0 and 1, such as 0.95, not {confidence}", "confidence")
    return stdtrit(np.where(degrees > 0, degrees, np.nan), (1 + level) / 2)
