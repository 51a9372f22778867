"""What differs between operating systems and between disks. Each function has a fallback."""

import contextlib
import errno
import mmap
import os
import shlex
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

_CANNOT_SYNC = (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP)
_FULL_SYNC = "F_FULLFSYNC"


def private_pages(size: int) -> mmap.mmap:
    """Memory whose pages are taken only once they are written, and that a forked child does not share."""
    pages = mmap.mmap(-1, size, access=mmap.ACCESS_COPY)
    with contextlib.suppress(AttributeError, OSError):  # only some kernels have huge pages
        pages.madvise(mmap.MADV_HUGEPAGE)
    return pages


@contextlib.contextmanager
def ctrl_c_blocked() -> Iterator[None]:
    """Processes started in here never see Ctrl-C. Without signal masks, they must ignore it themselves."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # it unblocks Ctrl-C as it starts, so it must not start in here
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def is_ours(path: Path) -> bool:
    """Whether this user owns it. A system without owners' numbers gives each user a temporary folder."""
    return not hasattr(os, "getuid") or path.lstat().st_uid == os.getuid()


def is_open_anywhere(path: Path) -> bool:
    """In any process that we may look into. Windows is slow to tell, and itself refuses to replace such a file."""
    import psutil

    processes = psutil.process_iter(["open_files"]) if path.exists() and os.name != "nt" else []
    return os.path.realpath(path) in {file.path for each in processes for file in each.info["open_files"] or []}


def quoted(word: str) -> str:
    """For this system's shell."""
    return subprocess.list2cmdline([word]) if os.name == "nt" else shlex.quote(word)


def libraries_can_name(path: Path) -> bool:
    """On Windows, the NetCDF library garbles a path that is not ASCII, or fails to find it."""
    return sys.platform != "win32" or str(path.absolute()).isascii()


def image_of(file: BinaryIO) -> Any:
    """A file's bytes: mapped, or read on a disk that cannot map."""
    try:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except OSError:
        file.seek(0)
        return file.read()


def sync(descriptor: int) -> None:
    """Flush to the disk, if it has that notion."""
    # On macOS, fsync leaves the data in the drive's own cache. Other systems, and some disks there, lack this.
    with contextlib.suppress(ImportError, AttributeError, OSError):
        import fcntl

        fcntl.fcntl(descriptor, getattr(fcntl, _FULL_SYNC))
        return
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _CANNOT_SYNC:
            raise


def has_locks(folder: Path) -> bool:
    """Whether the system keeps locks on this disk, and so lets go of them when a process dies."""
    try:
        import fcntl
    except ImportError:
        return os.name == "nt"
    try:
        with tempfile.NamedTemporaryFile(dir=folder, prefix=".") as probe:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True
