"""Locks between processes. On a disk that keeps none, a lock is a mere file, which a killed job leaves behind."""

import contextlib
import time
from collections.abc import Iterator
from pathlib import Path

import filelock

from ..errors import InputError
from . import system
from .writing import check_writable, discard_drafts


@contextlib.contextmanager
def output_lock(path: Path) -> Iterator[None]:
    """Be the only writer of `path`, or refuse. A lock is never broken: its holder may be alive on another machine."""
    check_writable(path)
    lock_path = path.with_name(f"{path.name}.lock")
    is_kept = system.has_locks(path.parent)
    lock = (filelock.FileLock if is_kept else filelock.SoftFileLock)(lock_path)
    try:
        lock.acquire(timeout=0 if is_kept else 0.5)  # time to clear the lock of a dead process of this machine
    except filelock.Timeout:
        stale = "" if is_kept else f". If that run was killed, remove {lock_path}"
        raise InputError(
            f"another run is writing {path}; wait for it, or choose another file{stale}", "output"
        ) from None
    try:
        discard_drafts(path)
        yield
    finally:
        if is_kept:
            # While it is held, so that nobody locks a file that is about to go. Windows removes it on release.
            with contextlib.suppress(OSError):
                lock_path.unlink()
        lock.release()


@contextlib.contextmanager
def turn_at(lock_path: Path, patience: float, wait: bool) -> Iterator[bool]:
    """A lock that only spares work being done twice. Says whether it is our turn.

    With `wait` it always is in the end: a holder gets `patience` seconds, and is then taken for dead.
    """
    lock = (filelock.FileLock if system.has_locks(lock_path.parent) else filelock.SoftFileLock)(lock_path)
    held = False
    with contextlib.suppress(OSError):
        if isinstance(lock, filelock.SoftFileLock) and time.time() - lock_path.stat().st_mtime > patience:
            lock_path.unlink()
    with contextlib.suppress(OSError):  # which includes a time-out
        held = bool(lock.acquire(timeout=patience if wait else 0))
    try:
        yield held or wait
    finally:
        lock.release()
