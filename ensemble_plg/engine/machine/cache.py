"""The cache of compiled code, which processes and machines may share."""

import contextlib
import getpass
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import product
from pathlib import Path

import llvmlite.binding
import numba

from ...host.locks import turn_at
from ...host.system import is_ours

_SECONDS_TO_COMPILE = 90  # several times the longest seen
_MOST_KERNELS_A_PART = 6
KEYED_FOLDERS = ("engine", "model", "shapes", "arguments", "host", "errors")  # the engine, and the layers below it

_loaded: set[str] = set()


@cache
def cache_folder() -> Path | None:
    """The first usable place for compiled code, outside the install; None if there is none.

    Numba notices edits to a kernel's own file but not to its helpers or constants, so the folder is named
    after all the sources that the engine may import.
    """
    package = Path(__file__).parents[2]
    digest = hashlib.sha256(os.fsencode(f"{package} {sys.version} {numba.__version__}"))
    for source in sorted(source for folder in KEYED_FOLDERS for source in (package / folder).rglob("*.py")):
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
        if is_ours(shared):  # never load code that another user could have left
            yield shared


def compile_once(variant: str, parts: Mapping[str, Callable[[], object]]) -> None:
    """Call each of `parts`, which compile kernels of their own, so that no two processes compile the same.

    A process that finds a part taken goes on to the next, and then waits to load the first from the cache.
    """
    if variant in _loaded:
        return
    folder = cache_folder()
    processor = numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name()
    for wait, name in product((False, True), parts):
        if folder and not (filled := folder / f"{variant}-{name}-{processor}.filled").exists():
            with turn_at(folder / f"{name}.lock", _SECONDS_TO_COMPILE, wait) as is_our_turn:
                if is_our_turn and not filled.exists():
                    _despite_the_cache(parts[name], folder)
                    with contextlib.suppress(OSError):
                        filled.touch()
    for load in parts.values():
        _despite_the_cache(load, folder)
    _loaded.add(variant)


def _despite_the_cache(part: Callable[[], object], folder: Path | None) -> None:
    """A cache that is damaged is emptied, and one that is full is done without. A true fault comes again."""
    for _ in range(_MOST_KERNELS_A_PART if folder else 0):
        try:
            part()
            return
        except numba.errors.NumbaError:
            raise
        except Exception:  # unpickling may raise anything; a kernel that could not be saved stays compiled
            for path in folder.rglob("*") if folder else ():
                if path.suffix in (".nbi", ".nbc", ".filled"):
                    with contextlib.suppress(OSError):
                        path.unlink()
    part()
