"""Locks between processes. On a disk that keeps none, a lock is a mere file, which a killed job leaves behind."""

import contextlib
import json
import time
import uuid
from collections.abc import Iterator, Sequence
from pathlib import Path

import filelock

from ..errors import InputError
from . import system
from .writing import check_writable, discard_drafts, replacing

_CLAIMS = ".claim-*.names"


@contextlib.contextmanager
def output_lock(path: Path, own_claim: Path | None = None) -> Iterator[None]:
    """Be the only writer of `path`, or refuse. A lock is never broken: its holder may be alive on another machine."""
    check_writable(path)
    with _holding(path, path):
        for claim in set(path.parent.glob(_CLAIMS)) - {own_claim}:
            with contextlib.suppress(FileNotFoundError):  # its run has just ended
                if path.name in json.loads(claim.read_text()):
                    with _holding(claim, path):  # which succeeds only if its run was killed
                        claim.unlink()
        discard_drafts(path)
        yield


@contextlib.contextmanager
def output_locks(folder: Path, paths: Sequence[Path]) -> Iterator[None]:
    """The same for many files of a folder. A lock each would need an open file each, so one lock claims a list."""
    claim = folder / _CLAIMS.replace("*", uuid.uuid4().hex[:12])
    check_writable(paths[0])
    with _holding(claim, folder):
        try:
            with replacing(claim) as draft:
                draft.write_text(json.dumps([path.name for path in paths]))
            for path in paths:
                with output_lock(path, claim):  # whoever comes later finds the claim
                    pass
            yield
        finally:
            claim.unlink(missing_ok=True)


@contextlib.contextmanager
def _holding(locked: Path, output: Path) -> Iterator[None]:
    lock_path = locked.with_name(f"{locked.name}.lock")
    is_kept = system.has_locks(locked.parent)
    lock = (filelock.FileLock if is_kept else filelock.SoftFileLock)(lock_path)
    try:
        lock.acquire(timeout=0 if is_kept else 0.5)  # time to clear the lock of a dead process of this machine
    except filelock.Timeout:
        stale = "" if is_kept else f". If that run was killed, remove {lock_path}"
        raise InputError(
            f"another run is writing {output}; wait for it, or choose another file{stale}", "output"
        ) from None
    try:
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
