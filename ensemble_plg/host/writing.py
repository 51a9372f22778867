"""The one way to write a user's file: whole, or not at all."""

import contextlib
import errno
import os
import shutil
import tempfile
import uuid
import zlib
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError, RunError, WriteError
from . import system

_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EIO)


def check_writable(path: Path) -> None:
    """Refuse, before any work, a place that results could not be written to."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file in it", "output")
        if not path.parent.exists():
            raise InputError(f"the folder {path.parent} does not exist", "output")
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise InputError(f"{path} is not a file that may be written", "output")
        tempfile.NamedTemporaryFile(dir=path.parent, prefix=".").close()
    except OSError as error:
        raise refusal(f"cannot write {path} in its folder", error) from None


def refusal(what: str, error: OSError) -> InputError:
    """A full disk is a failure, where a place that is closed to the user is bad input."""
    cause = f"{what}: {error.strerror}"
    return WriteError(cause) if error.errno in _DISK_FAULTS else InputError(cause, "output")


@contextlib.contextmanager
def replacing(path: Path, failure: type[RunError] = RunError) -> Iterator[Path]:
    """Gives a draft to write, which then takes the place of `path` in one step.

    The draft has the file's own name, since libraries go by that, and a hidden folder for whatever they put beside it.
    """
    target = Path(os.path.realpath(path))
    folder = target.with_name(_draft_prefix(target) + uuid.uuid4().hex[:8])
    draft = folder / path.name
    try:
        folder.mkdir()
        yield draft
        _sync(draft, os.O_RDWR)
        _copy_permissions(target, draft)
        for companion in set(folder.iterdir()) - {draft}:  # such as the pictures of a .pgf figure
            shutil.move(companion, path.with_name(companion.name))
        draft.replace(target)
        with contextlib.suppress(OSError):  # not every system can sync a folder
            _sync(target.parent, os.O_RDONLY)
    except OSError as error:
        raise failure(f"could not write {path}: {_cause(error, target)}") from None
    finally:
        with contextlib.suppress(OSError):
            os.truncate(draft, 0)  # HDF5 keeps a file open that it could not close, and with it the space
        shutil.rmtree(folder, ignore_errors=True)


@contextlib.contextmanager
def replacing_figure(path: Path) -> Iterator[Path]:
    """`replacing`, for a place that nobody has checked yet."""
    if not os.path.exists(path) or path.is_file() or path.is_dir():
        check_writable(Path(os.path.realpath(path)) if os.path.islink(path) else path)
        with replacing(path, WriteError) as draft:
            yield draft
        return
    try:
        yield path  # a pipe or a device, such as /dev/null, has no old contents to keep
    except OSError as error:
        raise refusal(f"cannot write {path}", error) from None


def discard_drafts(path: Path) -> None:
    """Those that a killed process left. The caller holds the file's lock."""
    for folder in path.parent.glob(f"{_draft_prefix(path)}*"):
        shutil.rmtree(folder, ignore_errors=True)
    path.with_name(f".{path.name}.draft").unlink(missing_ok=True)  # as release 1.1 names it


def _draft_prefix(path: Path) -> str:
    return f".draft-{zlib.crc32(os.fsencode(path.name)):08x}-"  # the name itself may be as long as a name can be


def _sync(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        system.sync(descriptor)
    finally:
        os.close(descriptor)


def _copy_permissions(old: Path, new: Path) -> None:
    """As far as we may: there may be no old file, not every disk has permissions, and only root gives files away."""
    with contextlib.suppress(OSError, AttributeError):
        os.chown(new, -1, old.stat().st_gid)
        os.chown(new, old.stat().st_uid, -1)
    with contextlib.suppress(OSError):
        shutil.copymode(old, new)


def _cause(error: OSError, path: Path) -> str:
    if isinstance(error, PermissionError) and error.filename2:
        return f"{error.strerror}; close any program that has it open"
    with contextlib.suppress(OSError):
        if shutil.disk_usage(path.parent).free < 1 << 20:
            return "the disk is full"
    if (error.errno or 0) > 0:
        return str(error.strerror)
    return f"{error}; is the disk or a quota full?"  # HDF5 and GDAL do not pass on the system's reason
