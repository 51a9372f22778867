"""Running an estimator over the cells of a dataset. Only `seed` is averaged; every other dimension is carried."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

import numpy as np
import xarray as xr

from ..arguments.aliases import Number
from ..arguments.checks import real_number
from ..dataset import member_settings
from ..dataset.cells import WITHIN_A_CELL, Cell, cell_dims, each_cell
from ..dataset.provenance import recorded_provenance
from ..errors import InputError, warn
from ..errors.wording import some

Estimates = Mapping[str, float | np.ndarray]  # of one cell, by name; `seeds` is among them
Labelled = TypeVar("Labelled", xr.Dataset, xr.DataArray)
_BLANKS = {"seeds": 0, "drift_significant": False, "trusted": False}


def by_case(
    ds: xr.Dataset,
    estimate: Callable[[Cell], Estimates | None],
    long_names: Mapping[str, str],
    along: xr.DataArray | None = None,
) -> xr.Dataset:
    """Gather `estimate(cell)`, which is None for a case that was not run. Arrays lie `along` that coordinate."""
    found = [(cell, values) for cell in each_cell(ds) if (values := estimate(cell)) is not None]
    for cell, _ in found:
        recorded_provenance(cell)  # which refuses unlike members
    warn_of_one_seed([cell for cell, values in found if values["seeds"] == 1], len(found))
    return gathered(ds, found, long_names, along)


def gathered(
    ds: xr.Dataset,
    found: Sequence[tuple[Cell, Estimates]],
    long_names: Mapping[str, str],
    along: xr.DataArray | None = None,
) -> xr.Dataset:
    """Over the cells of `ds`, with its coordinates."""
    dims = cell_dims(ds)
    of_members = (*WITHIN_A_CELL, *member_settings.NAMES)
    unused = [name for name, each in ds.coords.items() if name in of_members or not set(each.dims) <= set(dims)]
    result = ds.drop_vars([*ds.data_vars, *unused])
    if along is not None:
        result.coords[along.name] = along.variable
    for name, long_name in {**long_names, "seeds": "number of seeds"}.items():
        is_array = np.ndim(found[0][1][name]) if found else name != "seeds"
        own_dims = [*dims, *along.dims] if along is not None and is_array else dims
        values = np.full([result.sizes.get(dim) or ds.sizes[dim] for dim in own_dims], _BLANKS.get(name, np.nan))
        for cell, estimates in found:
            values[tuple(cell.place[dim] for dim in dims)] = estimates[name]
        result[name] = own_dims, values, {"long_name": long_name, "units": "1"}
    return result


def clear_of(taken: Iterable[str], data: Labelled, owner: str) -> Labelled:
    """A coordinate that is named like a variable of the result would take that one's place."""
    new = {name: f"{owner}_{name}" for name in taken if name in data.coords or name in data.dims}
    for old in new:
        warn(f"the coordinate {old} is called {new[old]} in the result, which has its own use for that name")
    return data.rename(new) if new else data


def warn_of_one_seed(lonely: Sequence[Cell], cells: int, hint: str = "") -> None:
    """The `lonely` ones among so many cells have one seed each."""
    if lonely:
        which = "" if len(lonely) == cells else f" ({some(list(dict.fromkeys(cell.name for cell in lonely)))})"
        warn(f"errors are NaN with one seed{which}: they come from the scatter between seeds. Run more{hint}")


def warn_if_n_is_cut(cells: Iterable[Cell], what: str) -> None:
    """For `what` is stored once a packing, and so cannot follow a selection of n."""
    for cell in cells:
        if "n" not in cell.ds.coords or not (objects := recorded_provenance(cell).objects):
            continue
        n = np.atleast_1d(cell.array("n"))
        last = cell.last_n if "phi" in cell and "n" in cell.dims("phi") else n.max(initial=0)
        if n.min(initial=objects) > 1 or last < objects:
            warn(
                f"{what} is of the whole packings of {objects:,} objects, whichever n is selected; "
                "for fewer, run again with fewer objects, which gives the start of the same packings"
            )
            return


def rising_n(ds: xr.Dataset) -> xr.Dataset:
    if "n" not in ds.dims:
        raise InputError("a slope needs a range of n, not one value")
    if "n" not in ds.indexes:
        raise InputError("the dataset has lost the values of n: keep that coordinate")
    return ds if ds.indexes["n"].is_monotonic_increasing else ds.sortby("n")


def checked_confidence(confidence: Number) -> float:
    if not 0 < (level := real_number(confidence, "confidence")) < 1:
        raise InputError(f"is a probability between 0 and 1, such as 0.95, not {confidence}", "confidence")
    return level
