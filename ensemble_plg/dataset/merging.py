"""Joining runs."""

from __future__ import annotations  # so that help() shows the names of types

import contextlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import xarray as xr

from ..arguments.aliases import FilePath
from ..errors import InputError
from ..host.locks import output_lock
from ..model.versions import Versions
from . import netcdf, sweeps
from .collection import Collection, Conflict
from .files import Saved, real_path, real_paths
from .journal import journal_of
from .layout import to_contents
from .loading import dataset_of, sweep_of
from .reopening import to_collection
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

    Raises
    ------
    InputError
        If the runs differ in a setting, two copies of a member disagree, or `output` would lose anything.

    See Also
    --------
    load : sets unlike runs side by side.

    Examples
    --------
    >>> _ = plg.simulate("disk", seeds=[0, 1], objects=100, output="a.nc")
    >>> _ = plg.simulate("disk", seeds=[1, 2], objects=100, output="b.nc")
    >>> plg.merge(["a.nc", "b.nc"], "both.nc")["seed"].values.tolist()
    [0, 1, 2]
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
    sources = [point for folder in folders for point in sweeps.points_in(folder)]
    sweeps.check_one_sweep(sources)
    alike = defaultdict(list)
    for point in sources:
        alike[tuple(point.values.values())].append(point)
    stored = sweeps.stored_points(target) if target else []
    is_added_to = target is not None and _is_among(target, folders)
    if stored and not (is_added_to or overwrite):
        raise InputError(f"{target} holds a sweep; list it among the files too, or use `overwrite=True`", "output")
    wanted = [replace(own[0], is_own=True, saved=None) for own in alike.values()]
    points = sweeps.placed(wanted, stored if is_added_to else [], target or folders[0])
    read = {point.path.resolve() for point in sources}
    new = [point for point in points if point.path.resolve() not in read]
    outdated = sweeps.outdated_by(new, stored) if target else []
    with sweeps.writing(target, [*(point.path for point in points), *outdated]) if target else contextlib.nullcontext():
        collections = [
            _join([each.path for each in own], point.path if target and not overwrite else None)
            for point, own in zip(points, alike.values(), strict=True)
        ]
        _check_alike(points, collections)
        for point, collection in zip(points, collections, strict=True):
            collection.sweep_point = point.note
        contents = list(map(to_contents, collections))
        if target:
            sweeps.remove(file for file in outdated if file.resolve() not in read)
            for point, each in zip(points, contents, strict=True):
                _write(each, point.path)
    in_order = sorted(zip(points, contents, strict=True), key=lambda pair: pair[0].rank)
    return sweep_of(*zip(*in_order, strict=True))


def _check_alike(points: list[sweeps.Point], collections: list[Collection]) -> None:
    """But for what is swept."""
    firsts: dict[str, tuple[Path, Versions]] = {}
    for point, collection in zip(points, collections, strict=True):
        places = f"at {points[0].path.name}", f"at {point.path.name}"
        if different := collections[0].settings.differences(collection.settings, *places, point.swept):
            raise InputError(f"these sweeps cannot be joined: {different}")
        if point.family and len(shapes := sorted({case.shape for case in collection.cases})) > 1:
            raise InputError(f"these sweeps cannot be joined: {point.family} gave {' and '.join(shapes)} {places[1]}")
        for name, stored in collection.measures.items():
            other, versions = firsts.setdefault(name, (point.path, stored.versions))
            if versions.differ_from(stored.versions):
                raise InputError(
                    f"these sweeps cannot be joined: the measure {name} comes from different versions of a function "
                    f"at {other.name} and at {point.path.name}"
                )


def _is_among(target: Path, paths: list[Path]) -> bool:
    return target.resolve() in [path.resolve() for path in paths]


def _write(contents: Contents, target: Path) -> None:
    netcdf.write(contents, target)
    journal_of(target).unlink(missing_ok=True)


def _check_is_free(target: Path) -> None:
    for path in (target, journal_of(target)):
        if path.exists():
            raise InputError(f"{path} exists; list {target} among the files too, or use `overwrite=True`", "output")


def _read(path: Path, target: Path | None = None) -> Collection:
    """The `target`'s journal is about to be removed, so it must be merged too."""
    saved = Saved(path)
    collection = to_collection(saved.latest(), path)
    if saved.is_journal_left_out and target and target.resolve() == path.resolve():
        raise InputError(
            f"{journal_of(path)} holds members that cannot join {path}, and they would be lost; "
            "finish their run, choose another output, or use `overwrite=True`",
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
        whole.settings.warn_of_other_details(part.settings, f"in {paths[0]}", f"in {path}")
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
