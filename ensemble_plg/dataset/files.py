"""A user's file, together with the journal of an unfinished run beside it."""

import contextlib
import os
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import EnsembleWarning, InputError
from ..shapes import Outline
from . import netcdf
from .collection import Collection, Conflict
from .journal import journal_of, read_journal
from .layout import outline_from, to_collection, to_contents
from .sparse import Contents

if TYPE_CHECKING:
    import xarray as xr


def real_path(path: Any) -> Path:
    """With ~ expanded and a link followed, so that a file has one lock and one journal."""
    path = Path(os.path.expanduser(path))
    return Path(os.path.realpath(path)) if os.path.islink(path) else path


def load(path: Any) -> "xr.Dataset":
    """The file as a dataset, with what an unfinished run has added to it. No file stays open."""
    path = real_path(path)
    contents = read_contents(path)

    import xarray as xr

    from .lazy import as_dataset

    if "coordinates" in contents.variables["phi"].attrs:  # a selection that xarray saved
        return xr.load_dataset(path)
    return as_dataset(contents)


def read_contents(path: Path) -> Contents:
    journalled, _ = read_journal(journal_of(path))  # first: a run that ends now removes it only after the file is whole
    if journalled is None:
        return netcdf.read(path)
    if path.exists():
        contents = netcdf.read(path)
        try:
            journalled = joined(to_collection(contents, path), journalled)
        except InputError:
            _warn(f"a run is replacing {path} and has not finished; this is the file from before it")
            return contents
    _warn(f"the run for {path} has not finished; it has {len(journalled):,} members so far")
    return to_contents(journalled)


def _warn(message: str) -> None:
    warnings.warn(message, EnsembleWarning, stacklevel=4)


def joined(saved: Collection, journalled: Collection) -> Collection:
    if different := saved.settings.differences(journalled.settings, "in the file", "in its journal"):
        raise Conflict(different)
    saved.absorb(journalled)
    return saved


def stored_outlines(path: Path) -> dict[str, Outline]:
    """The outlines that a file or its journal holds; none if it cannot be read."""
    outlines: dict[str, Outline] = {}
    with contextlib.suppress(InputError, KeyError):
        if journalled := read_journal(journal_of(path))[0]:
            outlines |= journalled.outlines
        variables = netcdf.read(path, only=("shape", "outline")).variables
        for name, corners in zip(variables["shape"].data.tolist(), variables["outline"].data, strict=True):
            if outline := outline_from(name, corners):
                outlines[name] = outline
    return outlines


def check_writable(path: Path) -> None:
    """Refuse, before any work, a place that results could not be written to."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file, such as {path / 'ensemble.nc'}", "output")
        if not path.parent.exists():
            raise InputError(f"the folder {path.parent} does not exist", "output")
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise InputError(f"{path} is not a file that may be written", "output")
        tempfile.NamedTemporaryFile(dir=path.parent, prefix=f".{path.name}").close()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}", "output") from None


@contextlib.contextmanager
def sole_writer(path: Path) -> Iterator[None]:
    """Hold the file's lock. The system lets go of it when a process dies, so it is never stale."""
    import filelock

    check_writable(path)
    lock_path = path.with_name(f"{path.name}.lock")
    lock = filelock.FileLock(lock_path, timeout=0)
    try:
        lock.acquire()
    except filelock.Timeout:
        raise InputError(f"another run is writing {path}; wait for it, or choose another file", "output") from None
    try:
        netcdf.draft_of(path).unlink(missing_ok=True)
        yield
    finally:
        lock_path.unlink(missing_ok=True)  # while it is held: filelock retries on a file that was removed
        lock.release()
