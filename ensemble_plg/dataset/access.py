"""Taking cases out of a dataset, whatever a user has selected, stacked or joined.

A cell is one case of one run: a place along every dimension but `seed` and those within a member.
"""

import math
import warnings
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..errors import EnsembleWarning, InputError
from ..model import Model, parameters
from ..shapes import Case, case_name, make_case
from ..shapes.catalogue import built_in
from .layout import OBJECT_VARIABLES, SUMMARY_DIMS, outline_from

CASE_DIMS = ("shape", "aspect")
WITHIN_A_CELL = ("seed", "kept_seed", "n", "n1", "t", "r", "r_edge", "object", "vertex", "xy")
UNKNOWN = "unknown"
_NEAR_ASPECT = 1e-6  # relative: it spans the rounding of float32


class Cell(NamedTuple):
    place: dict[Hashable, int]
    data: xr.Dataset
    labels: dict[str, Any]  # its place along the further dimensions

    @property
    def run(self) -> str:
        """The labels in words. Empty without further dimensions."""
        return ", ".join(value if isinstance(value, str) else f"{name} {value}" for name, value in self.labels.items())


def as_members(data: Any) -> xr.Dataset:
    """Accepts `ds.phi` for `ds`, and one seed for many."""
    if isinstance(data, xr.DataArray):
        data = data.to_dataset(name=data.name or "phi")
    if not isinstance(data, xr.Dataset):
        raise InputError(f"expected a dataset from plg.load or plg.simulate, not {type(data).__name__}")
    for dim in [dim for dim in data.dims if len(_levels(data, dim)) > 1]:
        if set(_levels(data, dim)) & set(WITHIN_A_CELL):
            data = data.unstack([dim])
    for dim in ("seed", "kept_seed"):
        if dim in data.indexes and not data.indexes[dim].is_unique:
            raise InputError("a seed appears twice, which would shrink the errors; join runs with plg.merge")
    if any(data.sizes[dim] > 1 for dim in further_dims(data)):
        # xarray gives joined runs the attributes of the first, so only a coordinate can be believed.
        doubtful = {*parameters(), "objects", "late_objects"} & data.attrs.keys() - data.coords.keys()
        data = data.assign_attrs(dict.fromkeys(doubtful, UNKNOWN))
    return data


def setting(cell: xr.Dataset, name: str, default: Any = None) -> Any:
    """How the cell's run was made. It may be `UNKNOWN`."""
    return cell[name].item() if name in cell.coords and cell[name].size == 1 else cell.attrs.get(name, default)


def _levels(ds: xr.Dataset, dim: Hashable) -> list[Hashable]:
    """The dimensions that were stacked into this one, or itself."""
    names = list(ds.indexes[dim].names) if dim in ds.indexes else []
    return names if len(names) > 1 else [dim]


def cell_dims(ds: xr.Dataset) -> list[Hashable]:
    """Further dimensions first. Those of a user's own variables are none of ours."""
    ours = [name for name in ds.data_vars if name in (*SUMMARY_DIMS, *OBJECT_VARIABLES, "seeds")] or [*ds.data_vars]
    dims = dict.fromkeys(dim for name in ours for dim in ds.variables[name].dims if dim not in WITHIN_A_CELL)
    return [dim for dim in dims if dim not in CASE_DIMS] + [dim for dim in CASE_DIMS if dim in dims]


def _case_dims(ds: xr.Dataset) -> list[Hashable]:
    return list(dict.fromkeys(dim for name in CASE_DIMS if name in ds.coords for dim in ds.variables[name].dims))


def further_dims(ds: xr.Dataset) -> list[Hashable]:
    """Those along which shape and aspect do not tell cells apart."""

    def repeats_a_case(dim: Hashable) -> bool:
        along = [ds[name].values.tolist() for name in CASE_DIMS if name in ds.coords and ds[name].dims == (dim,)]
        return not along or len(set(zip(*along, strict=True))) < ds.sizes[dim]

    return [dim for dim in cell_dims(ds) if dim not in CASE_DIMS and repeats_a_case(dim)]


def each_cell(ds: xr.Dataset) -> Iterator[Cell]:
    """Case by case, and within a case run by run."""
    further = further_dims(ds)
    dims = [dim for dim in cell_dims(ds) if dim not in further] + further
    names = [(dim, name) for dim in further for name in _levels(ds, dim) if name not in CASE_DIMS]
    labels = {str(name): (dim, _plain(ds[name].values)) for dim, name in names}
    for place in np.ndindex(*(ds.sizes[dim] for dim in dims)):
        index = dict(zip(dims, place, strict=True))
        yield Cell(index, ds.isel(index), {name: values[index[dim]] for name, (dim, values) in labels.items()})


def _plain(labels: np.ndarray) -> list[Any]:
    return labels.tolist() if labels.dtype.kind in "biuf" else [str(label) for label in labels]


def values_over(cell: xr.Dataset, name: str, dims: list[str]) -> np.ndarray:
    """`concat` and `where` repeat a variable along dimensions that it does not depend on; this undoes that."""
    variable = cell[name].variable.transpose(..., *dims)
    values, spare = variable.to_numpy(), tuple(range(variable.ndim - len(dims)))
    if not spare:
        return values
    low, high = (extreme.reduce(values.astype(float), spare, initial=np.nan) for extreme in (np.fmin, np.fmax))
    if not np.allclose(low, high, rtol=0, atol=1e-8 * (name == "outline"), equal_nan=True):
        along = ", ".join(map(str, variable.dims[: len(spare)]))
        raise InputError(f"{name} of {name_of(cell)} differs along {along}, so these are not packings of one case")
    return low


def rows_of(cell: xr.Dataset, name: str, along: str | None = None) -> np.ndarray:
    """One row for each member of a cell that is whole."""
    if name not in cell:
        raise InputError(f"the dataset lacks the variable {name}")
    own_dims = cell.variables[name].dims
    if along and along not in own_dims:
        raise InputError(f"{name} is needed over a range of {along}, not at one value")
    values = values_over(cell, name, [dim for dim in ("seed", along) if dim and dim in own_dims])
    values = values if along else values[..., None]
    if not values.size:
        return values.reshape(0, values.shape[-1])
    values = values.reshape(-1, values.shape[-1])
    absent = np.isnan(values)
    # Columns that are masked for all members leave the members whole.
    ran, has_gaps = ~absent.all(axis=1), (absent & ~absent.all(axis=0)).any(axis=1)
    if partial := np.count_nonzero(ran & has_gaps):
        message = (
            f"{partial} members of {name_of(cell)} are left out: they lack {name} at some {along} that others have"
        )
        warnings.warn(message, EnsembleWarning, stacklevel=2)
    return values[ran & ~has_gaps]


def shape_and_aspect(cell: xr.Dataset) -> tuple[str, float] | None:
    if not all(dim in cell.coords for dim in CASE_DIMS):
        return None
    shape = cell["shape"].item()
    return shape.decode() if isinstance(shape, bytes) else str(shape), float(cell["aspect"].item())


def name_of(cell: xr.Dataset) -> str:
    return case_name(*known) if (known := shape_and_aspect(cell)) else "this case"


def case_of(cell: xr.Dataset) -> Case | None:
    """None if the cell does not say what it is a packing of."""
    if not (known := shape_and_aspect(cell)):
        return None
    shape, aspect = known
    outline = outline_from(shape, values_over(cell, "outline", ["vertex", "xy"])) if "outline" in cell else None
    return Case(shape, aspect, outline) if outline or built_in(shape) else None


def dimension_of(cell: xr.Dataset) -> int:
    """Of the cell's box. It refuses to guess where the dataset held spheres."""
    if case := case_of(cell):
        return case.dimension
    marks = (str(cell[name].attrs.get("dimensions", 2)).split() for name in ("phi", "perimeter") if name in cell)
    if len(dimensions := {int(each) for mark in marks for each in mark} or {2}) > 1:
        raise InputError(
            "the dataset has shapes of several dimensions, so it needs its coordinates shape and aspect as they were"
        )
    return dimensions.pop()


def select_case(ds: xr.Dataset, shape: Any = None, aspect: Any = None) -> xr.Dataset:
    """The one case that was run and fits, with any further dimensions. Names are spelled as users type them."""
    ds = ds.unstack() if any(len(_levels(ds, dim)) > 1 for dim in further_dims(ds)) else ds
    if not all(dim in ds.coords for dim in CASE_DIMS):
        raise InputError("the dataset does not say what it is a packing of: keep its coordinates shape and aspect")
    if shape is not None and shape not in np.atleast_1d(ds["shape"]) and (known := built_in(shape)):
        shape, aspect = known.name, aspect if known.has_aspect else 1
    dims = _case_dims(ds)
    ran = {
        tuple(cell.place[dim] for dim in dims): case
        for cell in each_cell(ds)
        if len(rows_of(cell.data, "phi", "n")) and (case := shape_and_aspect(cell.data))
    }
    fitting = [place for place, case in ran.items() if shape in (None, case[0])]
    if aspect is not None:
        aspect = make_case("rectangle", aspect).aspect
        near = [place for place in fitting if math.isclose(ran[place][1], aspect, rel_tol=_NEAR_ASPECT)]
        fitting = [place for place in near if ran[place][1] == aspect] or near
    if len(fitting) != 1:
        problem = "several cases fit, so give a shape and an aspect" if fitting else "no such case was run"
        raise InputError(f"{problem}; the file has {', '.join(case_name(*case) for case in ran.values())}", "shape")
    return ds.isel(dict(zip(dims, fitting[0], strict=True)))


def model_of(cell: xr.Dataset) -> Model | None:
    """None if the cell does not say how it was made."""
    try:
        return Model.from_attrs(
            {name: setting(cell, name) for name in parameters() if name in cell.attrs or name in cell.coords}
        )
    except (KeyError, InputError):
        return None
