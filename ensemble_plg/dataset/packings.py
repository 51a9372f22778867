"""The objects of one member of a dataset."""

from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from ..checks import whole_number
from ..errors import InputError
from ..model import STREAM_VERSION
from ..packing import Packing, pack
from .access import as_members, case_of, select_case
from .collection import Settings
from .layout import OBJECT_VARIABLES

_MOST_BY_DEFAULT = 100_000


def packing_from(
    ds: xr.Dataset, shape: Any = None, aspect: Any = None, seed: Any = None, objects: Any = None
) -> Packing:
    """A member's first `objects` objects (all, up to 10^5): as stored by `keep_objects`, or else packed again.

    `shape` and `aspect` may be left out where only one case fits; `seed` is by default the case's first.
    """
    cell, settings = select_case(as_members(ds), shape, aspect), Settings.from_attrs(ds.attrs)
    case = case_of(cell)
    assert case  # select_case takes no other
    ran = np.atleast_1d(cell["seed"])[np.atleast_1d(cell["phi"].notnull().any("n"))].tolist()
    seed = ran[0] if seed is None else whole_number(seed, "seed")
    if seed not in ran:
        raise InputError(f"{seed} was not run for {case}, whose seeds lie from {min(ran)} to {max(ran)}", "seed")
    objects = min(settings.objects, _MOST_BY_DEFAULT) if objects is None else objects
    objects = whole_number(objects, "objects", 1, settings.objects)

    if "kept_seed" in cell.indexes and seed in cell.indexes["kept_seed"]:
        x, y, theta, r = (cell[name].sel(kept_seed=seed)[:objects].values for name in OBJECT_VARIABLES)
        if not np.isnan(r).any():
            phi = (1 - np.cumsum(case.figure.area * r * r, dtype=np.longdouble)).astype(float)
            return Packing(case, settings.model, seed, x, y, theta, r, phi)
    if settings.stream_version != STREAM_VERSION:
        raise InputError(
            f"this member's objects were not kept, and it cannot be packed again: it comes from random stream "
            f"{settings.stream_version}, and this version has {STREAM_VERSION}"
        )
    return pack(case.outline or case.shape, case.aspect, objects, seed, **asdict(settings.model))
