"""Joining runs."""

import contextlib
from collections.abc import Iterable
from pathlib import Path

import xarray as xr

from ..arguments.aliases import FilePath
from ..errors import InputError
from ..host.locks import output_lock
from . import netcdf, sweeps
from .collection import Collection, Conflict
from .files import Saved, real_path, real_paths
from .journal import journal_of
from .layout import to_contents
from .loading import dataset_of, points_in
from .reopening import to_collection
from .side_by_side import along_parameters
from .sparse import Contents


def merge(
    files: FilePath | Iterable[FilePath], output: FilePath | None = None, *, overwrite: bool = False
) -> xr.Dataset:
    """Join files over seeds, shapes and aspects. A member that is in two of them counts once.

    Parameters
    ----------
    files
        Runs with the same number of objects and the same model; or the folders of sweeps, which go point by point.
    output
        Where to write the result, if anywhere.
    overwrite
        Allow an `output` that exists and is not one of the files.

    Returns
    -------
    xarray.Dataset
        All the members, as `load` gives them.
    """
    paths = real_paths(files)
    if not paths:
        raise InputError("give at least one", "files")
    target = None if output is None else real_path(output)
    if any(path.is_dir() for path in paths):
        return _merge_sweeps(paths, target, overwrite)
    with output_lock(target) if target else contextlib.nullcontext():
        if target and not overwrite and not _is_among(target, paths):
            _check_is_free(target)
        contents = to_contents(_join(paths, None if overwrite else target))
        if target:
            _write(contents, target)
    return dataset_of(contents)


def _merge_sweeps(folders: list[Path], target: Path | None, overwrite: bool) -> xr.Dataset:
    """Point by point. All are joined before any is written, so a refusal changes nothing."""
    if plain := [path for path in folders if not path.is_dir()]:
        raise InputError(f"{plain[0]} is not the folder of a sweep, as the others are", "files")
    files = [file for folder in folders for file in points_in(folder)]
    swept, names = sweeps.parameters_of(files), sorted({file.name for file in files})
    others = sweeps.files_in(target) if target and not _is_among(target, folders) else []
    if others and not overwrite:
        raise InputError(f"{target} holds a sweep; list it among the files too, or use --overwrite", "output")
    with contextlib.ExitStack() as stack:
        if target:
            stack.enter_context(sweeps.folder_for(target))
            for name in names:
                stack.enter_context(output_lock(target / name))
        points = [
            _join([file for file in files if file.name == name], target / name if target and not overwrite else None)
            for name in names
        ]
        for name, point in zip(names, points, strict=True):
            if different := points[0].settings.differences(point.settings, f"at {names[0]}", f"at {name}", swept):
                raise InputError(f"these sweeps cannot be joined: {different}")
        contents = list(map(to_contents, points))
        if target:
            for name, each in zip(names, contents, strict=True):
                _write(each, target / name)
            sweeps.remove(file for file in others if file.name not in names)
    return along_parameters(swept, list(map(Path, names)), list(map(dataset_of, contents)))


def _is_among(target: Path, paths: list[Path]) -> bool:
    return target.resolve() in [path.resolve() for path in paths]


def _write(contents: Contents, target: Path) -> None:
    netcdf.write(contents, target)
    journal_of(target).unlink(missing_ok=True)


def _check_is_free(target: Path) -> None:
    for path in (target, journal_of(target)):
        if path.exists():
            raise InputError(f"{path} exists; list {target} among the files too, or use --overwrite", "output")


def _read(path: Path, target: Path | None = None) -> Collection:
    """The `target`'s journal is about to be removed, so it must be merged too."""
    saved = Saved(path)
    collection = to_collection(saved.latest(), path)
    if saved.is_journal_left_out and target and target.resolve() == path.resolve():
        raise InputError(
            f"{journal_of(path)} holds members that cannot join {path}, and they would be lost; "
            "finish their run, choose another output, or use --overwrite",
            "output",
        )
    if not collection:
        raise InputError(f"{path} holds no member")
    return collection


def _join(paths: list[Path], target: Path | None) -> Collection:
    whole = _read(paths[0], target)
    for number, path in enumerate(paths[1:], start=1):
        part = _read(path, target)
        if different := whole.settings.differences(part.settings, f"in {paths[0]}", f"in {path}"):
            raise InputError(f"these runs cannot be joined: {different}")
        whole.settings.warn_of_other_system(part.settings, f"in {paths[0]}", f"in {path}")
        try:
            whole.absorb(part)
        except Conflict:
            # Only now is it worth finding which earlier file is the other party.
            for earlier in paths[:number]:
                try:
                    _read(earlier).absorb(part)
                except Conflict as conflict:
                    raise InputError(f"{earlier} and {path} cannot be joined: {conflict}") from None
            raise
    return whole
