"""Runs with different settings in one dataset, along `run`."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from ..errors import InputError, warn
from ..errors.wording import some
from ..model import HELD_APART, STREAM_VERSION, parameters
from ..model.summary_axes import late_objects
from ..shapes.catalogue import sort_key
from . import member_settings
from .cells import CASE_DIMS, Cell, further_dims
from .measures import FINGERPRINTS
from .provenance import UNKNOWN, provenance_by_attrs, setting_in_words
from .sparse import Attributes

_SETTINGS = ("objects", *parameters())


def side_by_side(paths: Sequence[Path], runs: Sequence[xr.Dataset]) -> xr.Dataset:
    """Each setting becomes a coordinate along `run`, and only the attributes that all share stay."""
    if not runs:
        raise InputError("give at least one", "files")
    settings = [_settings(path, run) for path, run in zip(paths, runs, strict=True)]
    labels = _labels(paths, settings)
    _warn_of_other_functions(paths, runs)
    try:
        aligned = xr.align(*map(_with_indexes, runs), join="outer")
        ds = xr.concat(
            _with_the_same_variables(aligned),
            "run",
            data_vars="all",
            coords="different",
            compat="equals",
            join="exact",
            combine_attrs="drop_conflicts",
        )
    except ValueError as error:
        raise InputError(f"{', '.join(path.name for path in paths)} cannot be set side by side: {error}") from None
    ds.attrs = _shared_attrs(runs)
    if rolls := [run["phi"].attrs[member_settings.ROLL] for run in runs if member_settings.ROLL in run["phi"].attrs]:
        ds["phi"].attrs[member_settings.ROLL] = "\n".join(sorted(rolls))
    if "shape" in ds.dims:
        shapes = ds["shape"].values.tolist()
        ds = ds.isel(shape=sorted(range(len(shapes)), key=lambda number: sort_key(shapes[number])))
    along = {name: ("run", _coordinate(name, [each[name] for each in settings])) for name in settings[0]}
    return ds.assign_coords({"run": ("run", labels, {"long_name": "the settings that differ", "units": "1"}), **along})


def _warn_of_other_functions(paths: Sequence[Path], runs: Sequence[xr.Dataset]) -> None:
    """An edit to a measure would look like an effect of what the runs differ in."""
    versions: dict[str, dict[str, set[str]]] = {}
    for path, run in zip(paths, runs, strict=True):
        for name, variable in run.data_vars.items():
            if FINGERPRINTS in variable.attrs:
                versions.setdefault(str(name), {})[path.name] = set(str(variable.attrs[FINGERPRINTS]).split())
    for name, by_file in versions.items():
        if not set.intersection(*by_file.values()):
            warn(
                f"the measure {name} is not from the same function in all of {some(list(by_file))}, so its values may "
                "not be comparable; repeat all those runs with one function, which checks their stored values"
            )


def along_parameters(swept: Sequence[str], paths: Sequence[Path], runs: Sequence[xr.Dataset]) -> xr.Dataset:
    """The points of a sweep, with a dimension for each parameter. A combination that was not run is NaN."""
    ds = side_by_side(paths, runs).drop_vars("run")
    labels = {name: _sweep_labels(name, ds[name].values.tolist()) for name in swept}
    if len(set(zip(*labels.values(), strict=True))) < len(runs):
        raise InputError(f"two files in {paths[0].parent} are the same point; was one copied or renamed?")
    fixed = [str(name) for name in ds.coords if ds[name].dims == ("run",) and name not in swept]
    if unlike := [name for name in fixed if len(np.unique(ds[name])) > 1]:
        warn(f"the points in {paths[0].parent} also differ in {', '.join(unlike)}, which is not swept")
    ds = ds.drop_vars([name for name in fixed if name not in unlike])
    ds = ds.assign_coords({name: ("run", values) for name, values in labels.items()})
    ds = ds.set_index(run=list(swept)).unstack("run") if len(swept) > 1 else ds.swap_dims(run=swept[0])
    for name in swept:
        ds = ds.sel(
            {
                name: sorted(
                    set(labels[name].tolist()),
                    key=parameters()[name].choices.index if parameters()[name].choices else None,
                )
            }
        )
        ds[name].attrs = {"long_name": name.replace("_", " "), "units": "1"}
    return ds.transpose(*swept, ...)


def _sweep_labels(name: str, words: list) -> np.ndarray:
    """A region goes by its name alone, where that tells it from the others."""
    names = [str(word).rpartition(" #")[0] or word for word in words]
    return _as_numbers(name, names if len(set(names)) == len(set(words)) else words)


def _coordinate(name: str, words: list[str | float]) -> np.ndarray:
    """Numbers, unless all are words."""
    return np.array(words) if all(isinstance(word, str) for word in words) else _as_numbers(name, words)


def _as_numbers(name: str, words: list) -> np.ndarray:
    """None has a number too, such as 0 for the seed rate of instant growth."""
    parameter = parameters().get(name)
    if parameter is None or parameter.none_as_number is None:
        return np.array(words)
    return np.array([parameter.none_as_number if word == parameter.none_means else word for word in words])


def _settings(path: Path, run: xr.Dataset) -> dict[str, str | float]:
    """As a file spells them."""
    if further := further_dims(run):
        raise InputError(f"{path} holds several runs already, along {further[0]}; load it alone")
    settings = {name: _setting(run, name) for name in _SETTINGS}
    objects = settings["objects"]
    return settings | {
        "stream_version": Cell(run).label("stream_version") or run.attrs.get("stream_version", STREAM_VERSION),
        "late_objects": late_objects(objects) if isinstance(objects, int) else UNKNOWN,
    }


def _setting(run: xr.Dataset, name: str) -> str | float:
    if (variable := member_settings.OF_SETTING[name]) in run:
        numbers = np.unique(run[variable].values)
        values = [member_settings.as_setting(name, number) for number in numbers[~np.isnan(numbers)].tolist()]
    elif name in member_settings.OPTIONAL and member_settings.CHECKSUM in run:
        values = [None]
    else:
        stated = provenance_by_attrs(Cell(run)).settings
        values = [stated[name]] if name in stated else []
    if name in HELD_APART and any(values) and f"{name}_name" in run and not run[f"{name}_name"].ndim:
        return run[f"{name}_name"].item()
    if len(values) != 1:
        return " or ".join(setting_in_words(name, value) for value in values) or UNKNOWN
    return values[0] if isinstance(values[0], int | float) else setting_in_words(name, values[0])


def _labels(paths: Sequence[Path], settings: Sequence[dict[str, str | float]]) -> list[str]:
    """The settings that differ; and the file's name, where these do not tell it from the others."""
    differing = [name for name in (*_SETTINGS, "stream_version") if len({each[name] for each in settings}) > 1]
    labels = [", ".join(f"{name}={setting_in_words(name, each[name])}" for name in differing) for each in settings]
    names = [path.name for path in paths]
    if len(set(names)) < len(names):
        names = [str(path) for path in paths]
    taken = Counter(labels)
    for number, (label, name) in enumerate(zip(labels, names, strict=True)):
        if not label or taken[label] > 1:
            labels[number] = f"{label}, {name}" if label else name
    if len(set(labels)) < len(labels):
        raise InputError(f"{Counter(names).most_common(1)[0][0]} is given twice", "files")
    return labels


def _with_indexes(run: xr.Dataset) -> xr.Dataset:
    """Aligning goes by labels, so every dimension needs them."""
    run = run.drop_vars([name for name in ("run", *_SETTINGS, "stream_version", "late_objects") if name in run.coords])
    for dim in (*CASE_DIMS, "seed"):
        if dim in run.coords and dim not in run.dims:
            run = run.expand_dims(dim)
    bare = [dim for dim in ("object", "vertex") if dim in run.dims and dim not in run.indexes]
    return run.assign_coords({dim: np.arange(run.sizes[dim]) for dim in bare})


def _with_the_same_variables(runs: Sequence[xr.Dataset]) -> list[xr.Dataset]:
    """NaN for what one run lacks. Left to `concat`, that works in some orders only."""
    examples = {name: variable for run in reversed(runs) for name, variable in run.items()}
    names = dict.fromkeys(name for run in runs for name in run)
    blanks = {name: _blank(examples[name]) for name in names if not all(name in run for run in runs)}
    return [run.assign({name: blank for name, blank in blanks.items() if name not in run}) for run in runs]


def _blank(example: xr.DataArray) -> xr.DataArray:
    return xr.full_like(example, "") if example.dtype.kind in "OU" else example.where(False)


def _shared_attrs(runs: Sequence[xr.Dataset]) -> Attributes:
    """One that a run lacks is not shared: it would give an instant run another's seed rate."""
    first, *others = (run.attrs for run in runs)
    shared = {
        name: value
        for name, value in first.items()
        if all(name in attrs and np.array_equal(attrs[name], value) for attrs in others)
    }
    if formats := [run.attrs["format_version"] for run in runs if "format_version" in run.attrs]:
        shared["format_version"] = max(formats)
    if unfinished := [run.attrs["unfinished"] for run in runs if "unfinished" in run.attrs]:
        shared["unfinished"] = "\n".join(unfinished)
    return shared
