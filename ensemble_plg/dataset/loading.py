"""Opening a run, several runs or a sweep as one dataset."""

import os
from collections.abc import Iterable
from pathlib import Path

import xarray as xr

from ..arguments.aliases import FilePath
from ..errors import InputError
from . import sweeps
from .files import Saved, real_paths
from .lazy import as_dataset
from .provenance import warn_of_overlaps
from .side_by_side import along_parameters, side_by_side
from .sparse import Contents


def load(path: FilePath | Iterable[FilePath]) -> xr.Dataset:
    """Read a run's file, with what an unfinished run has added to it. No file stays open.

    Parameters
    ----------
    path
        The file. A list of files gets a further dimension, `run`, which is labelled by the settings that differ.
        The folder of a sweep gets a dimension for each parameter that was swept.

    Returns
    -------
    xarray.Dataset
        `phi` and `perimeter` over (shape, aspect, seed, n), and the counts of sizes. Members that were not run are NaN.
        Write `ds["shape"]`, since `.shape` is an array's shape.
    """
    paths = real_paths(path)
    runs = [_sweep_in(each) if each.is_dir() else dataset_of(Saved(each).latest()) for each in paths]
    return runs[0] if isinstance(path, str | bytes | os.PathLike) else side_by_side(paths, runs)


def dataset_of(contents: Contents) -> xr.Dataset:
    ds = as_dataset(contents)
    warn_of_overlaps(ds)
    return ds


def points_in(folder: Path) -> list[Path]:
    if not (files := sweeps.files_in(folder)):
        raise InputError(f"{folder} is a folder, and holds no sweep; name a file, or several")
    return files


def _sweep_in(folder: Path) -> xr.Dataset:
    files = points_in(folder)
    return along_parameters(sweeps.parameters_of(files), files, [dataset_of(Saved(file).latest()) for file in files])
