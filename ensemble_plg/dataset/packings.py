"""The objects of one member of a dataset."""

from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from ..arguments.checks import whole_number
from ..errors import InputError
from ..model import STREAM_VERSION
from ..model.summary_axes import kept_columns
from ..packing import Packing, pack
from .access import as_members, case_of, cell_dims, name_of, select_case, setting, values_over
from .collection import Settings

_MOST_BY_DEFAULT = 100_000


def packing_from(
    ds: xr.Dataset, shape: Any = None, aspect: Any = None, seed: Any = None, objects: Any = None
) -> Packing:
    """A member's first `objects` objects (all, up to 10^5): as stored by `keep_objects`, or else packed again.

    `shape` and `aspect` may be left out where only one case fits; `seed` is by default the case's first.
    """
    cell = select_case(as_members(ds), shape, aspect)
    for dim in cell_dims(cell):
        if cell.sizes[dim] > 1:
            raise InputError(f"the dataset holds several runs; select one along {dim} first")
        cell = cell.squeeze(dim)
    if not (case := case_of(cell)):
        raise InputError(f"the dataset lacks the outline of {name_of(cell)}")
    try:
        settings = Settings.from_attrs({name: setting(cell, name) for name in {*cell.attrs, *map(str, cell.coords)}})
    except KeyError as error:
        raise InputError(f"the dataset does not say how it was made: it lacks the attribute {error}") from None
    ran = np.atleast_1d(cell["seed"])[np.atleast_1d(cell["phi"].notnull().any("n"))].tolist()
    seed = ran[0] if seed is None else whole_number(seed, "seed")
    if seed not in ran:
        raise InputError(f"{seed} was not run for {case}, whose seeds lie from {min(ran)} to {max(ran)}", "seed")
    objects = min(settings.objects, _MOST_BY_DEFAULT) if objects is None else objects
    objects = whole_number(objects, "objects", 1, settings.objects)

    if "kept_seed" in cell.indexes and seed in cell.indexes["kept_seed"]:
        member = cell.sel(kept_seed=seed)
        columns = {
            name: values_over(member, f"object_{name}", ["object"])[:objects]
            for name in kept_columns(case, settings.model)
        }
        if not np.isnan(r := columns["r"]).any():
            phi = (1 - np.cumsum(case.figure.area * r ** (case.dimension - 1) * r, dtype=np.longdouble)).astype(float)
            return Packing.of(case, settings.model, seed, columns | {"phi": phi})
    if settings.stream_version != STREAM_VERSION:
        raise InputError(
            f"this member's objects were not kept, and it cannot be packed again: it comes from random stream "
            f"{settings.stream_version}, and this version has {STREAM_VERSION}"
        )
    packing = pack(case.outline or case.shape, case.aspect, objects, seed, **asdict(settings.model))
    stored = cell["phi"].sel(seed=seed) if "seed" in cell.dims else cell["phi"]
    stored = stored.dropna("n")
    stored = stored.isel(n=stored["n"].values <= objects)
    if not np.allclose(packing.phi[stored["n"].values - 1], stored, rtol=1e-6, atol=0):
        raise InputError(
            f"packing {case}, seed {seed}, again does not give the stored phi: the dataset was changed, or has the "
            "attributes of another run. plg.load([a, b]) keeps each run's own"
        )
    return packing
