"""A number that changes when a function is edited. Values decide; this says how hard to look, and guards merges."""

import hashlib
import pickle
import sys
from collections.abc import Iterator, Mapping
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType

_LIBRARIES = (sys.prefix, sys.base_prefix)


def fingerprint_of(function: object) -> int:
    """From its code, and the user's own functions and data that it names. A float64 holds all its 48 bits."""
    digest = hashlib.sha256()
    for part in _parts(function, {}):
        digest.update(part)
    return int.from_bytes(digest.digest()[:6])


def _parts(value: object, seen: dict[int, object]) -> Iterator[bytes]:
    """`seen` holds on to the objects, or a new one could get the id of one that is gone."""
    if isinstance(value, str | bytes | int | float | complex | None):
        yield repr(value).encode()
    elif isinstance(value, tuple | list):
        for each in value:
            yield from _parts(each, seen)
    elif id(value) not in seen:
        seen[id(value)] = value
        yield from _parts(_contents(value), seen)


def _contents(value: object) -> object:
    value = getattr(value, "py_func", value)  # of a function that Numba compiles
    match value:
        case set() | frozenset():
            return sorted(map(repr, value))
        case Mapping():
            return tuple(value.items())
        case CodeType():
            return value.co_code, value.co_names, value.co_consts
        case partial():
            return value.func, value.args, value.keywords
        case MethodType():
            return value.__func__, value.__self__
        case FunctionType() if not value.__code__.co_filename.startswith(_LIBRARIES):
            named = [value.__globals__.get(name) for name in _names_in(value.__code__)]
            enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
            return value.__code__, value.__defaults__, value.__kwdefaults__, named, enclosed
        case ModuleType() | FunctionType() | type():
            return value.__name__
    if isinstance(method := vars(type(value)).get("__call__"), FunctionType):
        return method, getattr(value, "__dict__", None)
    try:
        return hashlib.sha256(pickle.dumps(value)).digest()
    except Exception:  # pickling may raise anything
        return type(value).__name__


def _names_in(code: CodeType) -> list[str]:
    inner = (name for each in code.co_consts if isinstance(each, CodeType) for name in _names_in(each))
    return [*code.co_names, *inner]
