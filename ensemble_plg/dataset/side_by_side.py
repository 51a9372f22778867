"""Runs with different settings in one dataset, along `run`."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
import xarray as xr

from ..errors import InputError, warn
from ..model import HELD_APART, STREAM_VERSION, Setting, parameters
from ..model.summary_axes import late_objects
from ..shapes.catalogue import sort_key
from . import member_settings
from .cells import CASE_DIMS, SWEPT_WINDOW, Cell, further_dims
from .collection import SAME_SETTING
from .layout import ARGUMENT_OF, SHAPE_NAME, usual_attrs
from .measures import FINGERPRINTS
from .member_settings import RECORDED
from .provenance import UNKNOWN, provenance_by_attrs
from .sparse import Attributes
from .sweeps import Point, labels_along

_SETTINGS = ("objects", *parameters())


def side_by_side(paths: Sequence[Path], runs: Sequence[xr.Dataset]) -> xr.Dataset:
    """Each setting becomes a coordinate along `run`, and only the attributes that all share stay."""
    if not runs:
        raise InputError("give at least one", "files")
    settings = [_settings(path, run) for path, run in zip(paths, runs, strict=True)]
    labels = _labels(paths, settings)
    if not any(each["window"] for each in settings):
        settings = [{name: value for name, value in each.items() if name != "window"} for each in settings]
    elif any(_has_a_measure_of(run, "window") for run in runs):
        raise InputError("a run with a window cannot be set beside one with a measure or a dimension of that name")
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
    _warn_of_gaps(ds, runs)
    ds.attrs = _shared_attrs(runs)
    if rolls := [run["phi"].attrs[member_settings.ROLL] for run in runs if member_settings.ROLL in run["phi"].attrs]:
        ds["phi"].attrs[member_settings.ROLL] = "\n".join(sorted(rolls))
    if "shape" in ds.dims:
        shapes = ds["shape"].values.tolist()
        ds = ds.isel(shape=sorted(range(len(shapes)), key=lambda number: sort_key(shapes[number])))
    along = {name: ("run", _coordinate(name, [each[name] for each in settings])) for name in settings[0]}
    return ds.assign_coords({"run": ("run", labels, {"long_name": "the settings that differ", "units": "1"}), **along})


def _warn_of_gaps(ds: xr.Dataset, runs: Sequence[xr.Dataset]) -> None:
    """Where the runs' own values of a measure's coordinate lie between each other's."""
    dims = {dim for each in ds.values() if FINGERPRINTS in each.attrs for dim in each.dims} - {
        *member_settings.DIMS,
        "run",
    }
    for dim in (dim for dim in dims if ds[dim].dtype.kind == "f"):
        places = (ds.indexes[dim].get_indexer(run.indexes[dim]) for run in runs if dim in run.indexes)
        if any(np.ptp(own) > 1.5 * len(own) for own in places):
            warn(f"the runs have unlike values of {dim}, so each is NaN at those of the others; give all the same bins")


def along_parameters(points: Sequence[Point], runs: Sequence[xr.Dataset]) -> xr.Dataset:
    """The points of a sweep, with a dimension for each parameter. A combination that was not run is NaN."""
    swept, folder = points[0].swept, points[0].path.parent
    runs = [_as_of_its_family(point, run) for point, run in zip(points, runs, strict=True)]
    ds = side_by_side([point.path for point in points], runs).drop_vars("run")
    along = {name: labels_along(name, points) for name in swept}
    if len(set(zip(*(labels for labels, _ in along.values()), strict=True))) < len(runs):
        raise InputError(f"two files in {folder} are the same point; was one copied or renamed?")
    for name, (_, in_order) in along.items():
        for low, high in pairwise(each for each in in_order if isinstance(each, float)):
            if math.isclose(low, high, rel_tol=SAME_SETTING):
                warn(f"{name} = {low!r} and {high!r} differ only by rounding, but were run apart, and are two points")
    fixed = [str(name) for name in ds.coords if ds[name].dims == ("run",) and name not in swept]
    if unlike := [name for name in fixed if len(np.unique(ds[name])) > 1]:
        warn(f"the points in {folder} also differ in {', '.join(unlike)}, which is not swept")
    ds = ds.drop_vars([name for name in fixed if name not in unlike])
    ds = ds.assign_coords({name: ("run", labels) for name, (labels, _) in along.items()})
    ds = ds.set_index(run=list(swept)).unstack("run") if len(swept) > 1 else ds.swap_dims(run=swept[0])
    ds = ds.sel({name: in_order for name, (_, in_order) in along.items()})
    for name in swept:
        of_a_family = {} if name in parameters() else {ARGUMENT_OF: points[0].family}
        words = SWEPT_WINDOW if name == "window" else name.replace("_", " ")
        ds[name].attrs = {"long_name": words, "units": "1", **of_a_family}
    return ds.transpose(*swept, ...)


def _as_of_its_family(point: Point, run: xr.Dataset) -> xr.Dataset:
    """The shape keeps its own name beside the family's, since its random stream depends on that."""
    if not point.family:
        return run
    if run.sizes["shape"] > 1:
        raise InputError(f"{point.path} holds several shapes, and a point of {point.family} has one")
    own_name = xr.Variable("shape", run["shape"].values.astype(object), usual_attrs(SHAPE_NAME))
    return run.assign({SHAPE_NAME: own_name}).assign_coords(shape=("shape", [point.family], run["shape"].attrs))


def _coordinate(name: str, values: list[Setting]) -> np.ndarray:
    """Numbers, unless all are words."""
    if name not in RECORDED:
        return np.array(values)
    words = list(map(RECORDED[name].as_attribute, values))
    return np.array(
        words if all(isinstance(word, str) for word in words) else list(map(RECORDED[name].as_label, values))
    )


def _settings(path: Path, run: xr.Dataset) -> dict[str, Setting]:
    if further := further_dims(run):
        raise InputError(f"{path} holds several runs already, along {further[0]}; load it alone")
    settings = {name: _setting(run, name) for name in _SETTINGS}
    objects = settings["objects"]
    return settings | {
        "stream_version": Cell(run).label("stream_version") or run.attrs.get("stream_version", STREAM_VERSION),
        "late_objects": late_objects(objects) if isinstance(objects, int) else UNKNOWN,
    }


def _setting(run: xr.Dataset, name: str) -> Setting:
    """In words, where it is not one value."""
    recorded = RECORDED[name]
    if (variable := member_settings.OF_SETTING[name]) in run:
        values = member_settings.values_in(name, run[variable].values)
    elif member_settings.CHECKSUM in run and not recorded.is_always_in_members:
        values = [recorded.default]
    else:
        stated = provenance_by_attrs(Cell(run)).settings
        values = [stated[name]] if name in stated else []
    if name in HELD_APART and any(values) and f"{name}_name" in run and not run[f"{name}_name"].ndim:
        return run[f"{name}_name"].item()
    return values[0] if len(values) == 1 else " or ".join(map(recorded.in_words, values)) or UNKNOWN


def _labels(paths: Sequence[Path], settings: Sequence[Mapping[str, Setting]]) -> list[str]:
    """The settings that differ; and the file's name, where these do not tell it from the others."""
    differing = [name for name in (*_SETTINGS, "stream_version") if len({each[name] for each in settings}) > 1]
    words = {name: RECORDED[name].in_words if name in RECORDED else str for name in differing}
    labels = [", ".join(f"{name}={words[name](each[name])}" for name in differing) for each in settings]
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


def _has_a_measure_of(run: xr.Dataset, name: str) -> bool:
    """Whether one has this name, or lies over a dimension that has."""
    return any(name in (own, *each.dims) for own, each in run.items() if FINGERPRINTS in each.attrs)


def _with_indexes(run: xr.Dataset) -> xr.Dataset:
    """Aligning goes by labels, so every dimension needs them."""
    labels = [name for name in ("run", *_SETTINGS, "stream_version", "late_objects") if name in run.coords]
    run = run.drop_vars([name for name in labels if not _has_a_measure_of(run, name)])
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
