"""Opening a run, several runs or a sweep as one dataset."""

from __future__ import annotations  # so that help() shows the names of types

import contextlib
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

import xarray as xr

from ..arguments.aliases import FilePath
from ..errors import InputError, warn
from ..model.versions import Versions
from .files import Saved, real_paths
from .fits import read_fit
from .lazy import as_dataset
from .measures import measures_in
from .provenance import warn_of_overlaps
from .side_by_side import along_parameters, side_by_side
from .sparse import Contents
from .sweeps import Point, points_in


def load(path: FilePath | Iterable[FilePath]) -> xr.Dataset:
    """Read a run's file, with what an unfinished run has added to it. No file stays open.

    Parameters
    ----------
    path
        The file. A list of files gets a further dimension, `run`, which is labelled by the settings that differ.
        The folder of a sweep gets a dimension for each parameter that was swept. The file of a `fit` opens too.

    Returns
    -------
    xarray.Dataset
        `phi` and `perimeter` over (shape, aspect, seed, n), and the counts of sizes. Members that were not run are NaN.
        Write `ds["shape"]`, since `.shape` is an array's shape.

    Raises
    ------
    InputError
        If a file is missing, damaged, not ours, or of a newer format.

    See Also
    --------
    merge : joins runs into one.
    packing_from : a member's objects.

    Examples
    --------
    >>> _ = plg.simulate("disk", seeds=3, objects=100, output="disks.nc")
    >>> plg.load("disks.nc")["seed"].values.tolist()
    [0, 1, 2]
    """
    paths = real_paths(path)
    if isinstance(path, str | bytes | os.PathLike):
        return _sweep_in(paths[0]) if paths[0].is_dir() else _in_a_file(paths[0])
    if folders := [each for each in paths if each.is_dir()]:
        raise InputError(f"{folders[0]} is a folder; load a sweep alone, and join its parts with merge")
    return side_by_side(paths, _datasets_of(paths, [Saved(each).latest() for each in paths]))


def _in_a_file(path: Path) -> xr.Dataset:
    try:
        return dataset_of(Saved(path).latest())
    except InputError:
        if (result := read_fit(path)) is None:
            raise
        return result


def dataset_of(contents: Contents) -> xr.Dataset:
    ds = as_dataset(contents)
    warn_of_overlaps(ds)
    return ds


def sweep_of(points: Sequence[Point], contents: Sequence[Contents]) -> xr.Dataset:
    return along_parameters(points, _datasets_of([point.path for point in points], contents))


def _sweep_in(folder: Path) -> xr.Dataset:
    points = points_in(folder)
    return sweep_of(points, [(point.saved or Saved(point.path)).latest() for point in points])


def _datasets_of(paths: Sequence[Path], contents: Sequence[Contents]) -> list[xr.Dataset]:
    """An edit to a measure would look like an effect of what the runs differ in."""
    firsts: dict[str, tuple[Path, Versions]] = {}
    doubts = {}
    for path, each in zip(paths, contents, strict=True):
        with contextlib.suppress(KeyError, ValueError):  # a user has changed the file
            for name, stored in measures_in(each.variables).items():
                other, versions = firsts.setdefault(name, (path, stored.versions))
                if versions.differ_from(stored.versions):
                    doubts[name] = f"is not from the same function in {other.name} and {path.name}"
                elif not versions.look_like(stored.versions):
                    doubts.setdefault(name, f"may not be from the same function in {other.name} and {path.name}")
    for name, doubt in doubts.items():
        warn(
            f"the measure {name} {doubt}, so its values may not be comparable; "
            "repeat all those runs with one function, which checks their stored values"
        )
    return list(map(dataset_of, contents))
