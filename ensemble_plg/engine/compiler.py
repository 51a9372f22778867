"""Compile options, and the cache of compiled code."""

import contextlib
import getpass
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache, wraps
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

import filelock
import llvmlite.binding
import numba
import numpy as np
from numba.core import types
from numba.extending import overload_method

F = TypeVar("F", bound=Callable[..., Any])

# No fastmath: it fuses multiplications and additions on some processors, and packings would differ.
# No reference counts (_nrt): kernels never allocate, and counting would dominate the hot loop.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_ROUTINE = _OPTIONS | {"no_cpython_wrapper": True, "no_rewrites": True}
_INLINE = _ROUTINE | {"forceinline": True}

# Numba compiles a helper anew for each width of integer and for each literal, so pass only this one.
as_int: Callable[[Any], Any] = np.int64


def inline(function: F) -> F:
    """Compile a helper that only compiled code calls."""
    return numba.njit(**_INLINE)(function)


def routine(function: F) -> F:
    """Like `inline`, for a helper with long loops of its own, which keeps its registers to itself."""
    return numba.njit(**_ROUTINE)(function)


def kernel(function: F) -> F:
    """Compile and cache a function that Python calls."""
    folder = cache_folder()
    users_choice, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return numba.njit(cache=folder is not None, nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_choice


def callable_when_compiled(protocol: F) -> F:
    """Let compiled code call the protocol's methods on this package's named tuples."""
    for name, method in vars(protocol).items():
        if callable(method) and not name.startswith("_"):
            options = _ROUTINE if name == "visit" else _INLINE
            overload_method(types.BaseNamedTuple, name, strict=False, prefer_literal=False, jit_options=options)(
                _finder(method)
            )
    return protocol


def _finder(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)  # Numba binds arguments by this signature
    def find(self: Any, *arguments: Any) -> Any:
        owner = self.instance_class
        return getattr(owner, method.__name__, None) if owner.__module__.startswith(__package__) else None

    return find


@cache
def cache_folder() -> Path | None:
    """The first usable place for compiled code, outside the install; None if there is none.

    Numba notices edits to a kernel's own file but not to its helpers', so the folder is named
    after all the sources.
    """
    here = Path(__file__).parent
    digest = hashlib.sha256(f"{here} {sys.version} {numba.__version__}".encode())
    for source in [*sorted(here.glob("*.py")), here.parent / "shapes" / "trig.py"]:
        digest.update(source.read_bytes())
    for root in _cache_roots():
        with contextlib.suppress(OSError):
            folder = root / digest.hexdigest()[:16]
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _cache_roots() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, "ensemble-plg")
    home_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if home_cache.is_absolute():
        yield home_cache / "ensemble-plg"
    with contextlib.suppress(OSError, KeyError):
        shared = Path(tempfile.gettempdir(), f"ensemble-plg-{getpass.getuser()}")
        shared.mkdir(mode=0o700, exist_ok=True)
        if shared.lstat().st_uid == os.getuid():  # never load code that another user could have left
            yield shared


def compile_once(variant: str, parts: dict[str, Callable[[], object]]) -> None:
    """Call each of `parts`, which compile kernels of their own, so that no two processes compile the same.

    A process that finds a part taken goes on to the next, and then waits to load the first from the cache.
    """
    folder, processor = cache_folder(), numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name()
    for patience, name in product((0, -1), parts):
        if folder and not (filled := folder / f"{variant}-{name}-{processor}.filled").exists():
            with contextlib.suppress(filelock.Timeout), filelock.FileLock(folder / f"{name}.lock", patience):
                if not filled.exists():
                    parts[name]()
                    filled.touch()
    for load in parts.values():
        load()
