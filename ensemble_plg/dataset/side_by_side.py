"""Runs with different settings in one dataset, along `run`."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..errors import InputError
from ..shapes.catalogue import sort_key
from .access import CASE_DIMS, further_dims
from .collection import Settings


def side_by_side(paths: Sequence[Path], runs: Sequence[xr.Dataset]) -> xr.Dataset:
    """Each setting becomes a coordinate along `run`, and only the attributes that all share stay."""
    if not runs:
        raise InputError("give at least one", "files")
    settings = [_settings(path, run) for path, run in zip(paths, runs, strict=True)]
    columns = {name: [each[name] for each in settings] for name in settings[0]}
    differing = [name for name, values in columns.items() if len(set(values)) > 1 and name != "late_objects"]
    labels = [", ".join(f"{name}={_brief(each[name])}" for name in differing) for each in settings]
    names = [path.name for path in paths]
    names = names if len(set(names)) == len(names) else [str(path) for path in paths]
    taken = Counter(labels)
    labels = [
        label if label and taken[label] == 1 else ", ".join(filter(None, [label, name]))
        for label, name in zip(labels, names, strict=True)
    ]
    if len(set(labels)) < len(labels):
        raise InputError(f"{Counter(names).most_common(1)[0][0]} is given twice", "files")

    try:
        aligned = xr.align(*map(_with_indexes, runs), join="outer")
        ds = xr.concat(
            aligned,
            "run",
            data_vars="all",
            coords="different",
            compat="equals",
            join="exact",
            combine_attrs="drop_conflicts",
        )
    except ValueError as error:
        raise InputError(f"{', '.join(names)} cannot be set side by side: {error}") from None
    ds = ds.sel(shape=sorted(ds["shape"].values.tolist(), key=sort_key))
    along = {name: ("run", np.array(values)) for name, values in columns.items()}
    return ds.assign_coords({"run": ("run", labels, {"long_name": "the settings that differ", "units": "1"}), **along})


def _settings(path: Path, run: xr.Dataset) -> dict[str, Any]:
    if further := further_dims(run):
        raise InputError(f"{path} holds several runs already, along {further[0]}; load it alone")
    known = {**run.attrs, **{name: each.item() for name, each in run.coords.items() if not each.ndim}}
    try:
        return Settings.from_attrs(known).in_words() | {"late_objects": known["late_objects"]}
    except KeyError as error:
        raise InputError(f"{path} does not say what it is a run of: it lacks the attribute {error}") from None


def _brief(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _with_indexes(run: xr.Dataset) -> xr.Dataset:
    """Aligning goes by labels, so every dimension needs them."""
    for dim in (*CASE_DIMS, "seed"):
        if dim in run.coords and dim not in run.dims:
            run = run.expand_dims(dim)
    bare = [dim for dim in ("object", "vertex") if dim in run.dims and dim not in run.indexes]
    return run.assign_coords({dim: np.arange(run.sizes[dim]) for dim in bare})
