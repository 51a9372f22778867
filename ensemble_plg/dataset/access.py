"""Taking cases out of a dataset, or out of any selection from one."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError
from ..shapes import Case, make_case
from ..shapes.catalogue import built_in
from .layout import outline_from

CASE_DIMS = ("shape", "aspect")


def as_members(data: Any) -> xr.Dataset:
    """Accepts `ds.phi` for `ds`, and one seed for many."""
    if isinstance(data, xr.DataArray):
        data = data.to_dataset(name=data.name or "phi")
    if not isinstance(data, xr.Dataset):
        raise InputError(f"expected a dataset from plg.load or plg.simulate, not {type(data).__name__}")
    if "seed" in data.indexes and not data.indexes["seed"].is_unique:
        raise InputError("a seed appears twice, which would shrink the errors; join runs with plg.merge")
    return data


def each_cell(ds: xr.Dataset) -> Iterator[tuple[tuple[int, ...], xr.Dataset]]:
    """Each pair of shape and aspect: its indices along those that are dimensions, and its part."""
    dims = [dim for dim in CASE_DIMS if dim in ds.dims]
    for index in np.ndindex(*(ds.sizes[dim] for dim in dims)):
        yield index, ds.isel(dict(zip(dims, index, strict=True)))


def rows_of(cell: xr.Dataset, name: str, along: str | None = None) -> np.ndarray:
    """One row for each member of a single case that is whole."""
    if name not in cell:
        raise InputError(f"the dataset lacks the variable {name}")
    variable = cell[name].variable
    if along and along not in variable.dims:
        raise InputError(f"{name} is needed over a range of {along}, not at one value")
    values = variable.to_numpy()
    values = np.moveaxis(values, variable.dims.index(along), -1) if along else values[..., None]
    if not values.size:
        return values.reshape(0, values.shape[-1])
    values = values.reshape(-1, values.shape[-1])
    absent = np.isnan(values)
    # Columns that are masked for all members leave the members whole.
    return values[~(absent & ~absent.all(axis=0)).any(axis=1) & ~absent.all(axis=1)]


def case_of(cell: xr.Dataset) -> Case | None:
    """None if the cell does not say what it is a packing of."""
    if not all(dim in cell.coords for dim in CASE_DIMS):
        return None
    shape, aspect = str(cell["shape"].item()), float(cell["aspect"])
    outline = outline_from(shape, cell["outline"].transpose("vertex", "xy").values) if "outline" in cell else None
    return Case(shape, aspect, outline) if outline or built_in(shape) else None


def select_case(ds: xr.Dataset, shape: Any = None, aspect: Any = None) -> xr.Dataset:
    """The one case that was run and fits. The shape may be spelled as on the command line."""
    if shape is not None and shape not in np.atleast_1d(ds["shape"]) and (known := built_in(shape)):
        shape, aspect = known.name, aspect if known.has_aspect else 1
    cases = [(case, cell) for _, cell in each_cell(ds) if len(rows_of(cell, "phi", "n")) and (case := case_of(cell))]
    aspect = None if aspect is None else make_case("rectangle", aspect).aspect
    fitting = [cell for case, cell in cases if shape in (None, case.shape) and aspect in (None, case.aspect)]
    if len(fitting) != 1:
        problem = "several cases fit, so give a shape and an aspect" if fitting else "no such case was run"
        raise InputError(f"{problem}; the file has {', '.join(str(case) for case, _ in cases)}", "shape")
    return fitting[0]
