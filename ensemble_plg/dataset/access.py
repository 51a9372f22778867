"""Taking what users pass for an ensemble, whatever they have selected, stacked or joined, and finding a case in it."""

import math
from typing import TypeAlias

import numpy as np
import xarray as xr

from ..arguments.aliases import Number
from ..arguments.names import name_meant
from ..errors import InputError
from ..errors.wording import some
from ..model import parameters
from ..model.stored import OURS
from ..shapes import make_case
from ..shapes.catalogue import built_in
from . import member_settings
from .cells import CASE_DIMS, WITHIN_A_CELL, Cell, each_cell, further_dims, is_small, levels
from .own_shapes import DEFINITIONS
from .provenance import UNKNOWN

# What `load` or `simulate` gives, any selection or join of such, or one variable of it.
Ensemble: TypeAlias = xr.Dataset | xr.DataArray

_NEAR_ASPECT = 1e-6  # relative: it spans the rounding of float32
_READ_BY_CELL = (*OURS, *member_settings.NAMES, *DEFINITIONS)
_MOST_CASES_TOLD = 30


def as_members(data: Ensemble) -> xr.Dataset:
    """Accepts `ds.phi` for `ds`, and one seed for many."""
    if isinstance(data, xr.DataArray):
        data = data.to_dataset(name=data.name or "phi")
    if not isinstance(data, xr.Dataset):
        raise InputError(f"expected a dataset from plg.load or plg.simulate, not {type(data).__name__}")
    for dim in [dim for dim in data.dims if len(levels(data, dim)) > 1]:
        if set(levels(data, dim)) & set(WITHIN_A_CELL):
            data = data.unstack([dim])
    _refuse_repeats(data)
    if any(data.sizes[dim] > 1 for dim in further_dims(data)):
        # xarray gives joined runs the attributes of the first.
        doubtful = {*parameters(), "objects", "late_objects"} & data.attrs.keys() - data.coords.keys()
        data = data.assign_attrs(dict.fromkeys(doubtful, UNKNOWN))
    # Reading a lazy array cell by cell is slow.
    small = {name: each for name, each in data.variables.items() if name in _READ_BY_CELL and is_small(each)}
    return data.assign({name: each.compute() for name, each in small.items()})


def _refuse_repeats(ds: xr.Dataset) -> None:
    for dim in ("seed", "kept_seed"):
        if dim in ds.indexes and not ds.indexes[dim].is_unique:
            raise InputError("a random seed appears twice, which would shrink the errors; join runs with plg.merge")
    for dim in ("n", "r"):
        if dim in ds.indexes and not ds.indexes[dim].is_unique:
            raise InputError(f"a value of {dim} appears twice; set runs side by side with plg.load([a, b])")


def select_case(ds: xr.Dataset, shape: str | None = None, aspect: Number | None = None) -> xr.Dataset:
    """The one case that was run and fits, with any further dimensions. Names are spelled as users type them."""
    if any(len(levels(ds, dim)) > 1 for dim in further_dims(ds)):
        ds = ds.unstack()
    dims = list(dict.fromkeys(dim for name in CASE_DIMS if name in ds.coords for dim in ds.variables[name].dims))
    ran = {tuple(cell.place[dim] for dim in dims): cell for cell in each_cell(ds) if len(cell.rows("phi", "n"))}
    fitting = ran
    if shape is not None:
        shape, aspect = _as_stored(ds, str(np.asarray(shape).item()), aspect)
        fitting = {place: cell for place, cell in fitting.items() if cell.shape == shape}
    if aspect is not None:
        fitting = _at_aspect(fitting, make_case("rectangle", aspect).aspect)
    if len(fitting) != 1:
        if any(cell.shape is None or cell.aspect is None for cell in ran.values()):
            raise InputError("the dataset does not say what it is a packing of: keep its coordinates shape and aspect")
        problem = "several cases fit, so give a shape and an aspect" if fitting else "no such case was run"
        names = [cell.name for cell in ran.values()]
        raise InputError(f"{problem}; the file has {some(names, most=_MOST_CASES_TOLD)}", "shape")
    return ds.isel(dict(zip(dims, next(iter(fitting)), strict=True)))


def _as_stored(ds: xr.Dataset, shape: str, aspect: Number | None) -> tuple[str, Number | None]:
    """A square is stored as a rectangle of aspect 1."""
    stored = np.atleast_1d(ds["shape"].values).astype(str).tolist() if "shape" in ds.coords else []
    if meant := name_meant(shape, stored, "shape"):
        shape = meant
    elif definition := built_in(shape):
        return definition.name, aspect if definition.has_aspect else 1
    return shape, aspect


def _at_aspect(cells: dict[tuple[int, ...], Cell], aspect: float) -> dict[tuple[int, ...], Cell]:
    """Those that have it exactly, or else but for rounding."""
    for tolerance in (0, _NEAR_ASPECT):
        near = {at: cell for at, cell in cells.items() if math.isclose(cell.aspect or 0, aspect, rel_tol=tolerance)}
        if near:
            break
    return near
