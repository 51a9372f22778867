"""Compile options."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, TypeAlias, TypeVar

import numba
import numpy as np
from numba.core import types
from numba.extending import overload_method

from .cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])
_ENGINE = __name__.rsplit(".", 2)[0]

# No fastmath: it fuses multiplications and additions on some processors, and packings would differ.
# No reference counts (_nrt): kernels never allocate, and counting would dominate the hot loop.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_ROUTINE = _OPTIONS | {"no_cpython_wrapper": True, "no_rewrites": True}
_INLINE = _ROUTINE | {"forceinline": True}

# Numba compiles a helper anew for each width of integer and for each literal, so pass only this one.
as_int: Callable[[Any], Any] = np.int64

# One element of an array of NumPy records. Compiled code reads and writes its fields in place, as attributes.
Record: TypeAlias = Any


def inline(function: F) -> F:
    """Compile a helper that only compiled code calls."""
    return numba.njit(**_INLINE)(function)


def inline_pruned(function: F) -> F:
    """Like `inline`, for a helper that tests an argument for None. If it is None, the other branch is not compiled."""
    return numba.njit(**_INLINE | {"no_rewrites": False})(function)


def routine(function: F) -> F:
    """Like `inline`, for a helper with long loops of its own, which keeps its registers to itself."""
    return numba.njit(**_ROUTINE)(function)


def kernel(function: F) -> F:
    """Compile and cache a function that Python calls."""
    return _cached(partial(numba.njit, nogil=True, **_OPTIONS), function)


def for_these_types(kernel: Any, *arguments: object) -> Callable[..., Any]:
    """The kernel, for arguments of just these types. Calls then skip the look at their types, which takes 10 µs."""
    return kernel.compile(tuple(map(numba.typeof, arguments)))


def c_function(function: Callable[..., Any], signature: Any) -> Any:
    """Compile and cache a function that is called by its address."""
    return _cached(partial(numba.cfunc, signature, **_OPTIONS | {"no_cfunc_wrapper": False}), function)


def _cached(decorator: Callable[..., Any], function: Callable[..., Any]) -> Any:
    folder = cache_folder()
    users_choice, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return decorator(cache=folder is not None)(function)
    except UnicodeEncodeError:  # Numba cannot cache code that is installed under a name that is not UTF-8
        return decorator()(function)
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
        return getattr(owner, method.__name__, None) if owner.__module__.startswith(_ENGINE) else None

    return find
