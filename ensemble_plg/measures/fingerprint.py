"""A number that changes when a function is edited, and not with the Python. It raises suspicion; values decide."""

import dis
import hashlib
import os
import re
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MethodType, ModuleType

import numpy as np

_NOT_THE_USERS = (sysconfig.get_path("stdlib"), f"{Path(__file__).parents[1]}{os.sep}", "<frozen")
_OF_GLOBALS, _OF_ATTRIBUTES = ("LOAD_GLOBAL", "LOAD_NAME"), ("LOAD_ATTR", "LOAD_METHOD")
_OPERATORS = ("BINARY_OP", "COMPARE_OP")


def fingerprint_of(function: object) -> int:
    """From its code, and the user's own functions, classes and data that it names. A float64 holds all its 48 bits."""
    digest, waiting = hashlib.sha256(), [function]
    seen: dict[int, object] = {}  # it holds on to them, or a new object could get the id of one that is gone
    while waiting:
        value = waiting.pop()
        if isinstance(value, str | bytes | int | float | complex | None):
            digest.update(repr(value).encode(errors="backslashreplace"))
        elif isinstance(value, tuple):
            waiting += value
        elif id(value) not in seen:
            seen[id(value)] = value
            waiting += _contents(value)
    return int.from_bytes(digest.digest()[:6])


def _contents(value: object) -> Iterable[object]:
    match value:
        case list():
            return value
        case set() | frozenset():
            return sorted(map(repr, value))
        case dict():
            return value.items()
        case np.ndarray() | np.generic():
            return (
                [value.tolist()] if value.dtype.hasobject else [value.shape, hashlib.sha256(value.tobytes()).digest()]
            )
        case PurePath() | range() | slice():
            return [str(value)]
        case partial():
            return value.func, value.args, value.keywords
        case MethodType():
            return value.__func__, value.__self__
        case property():
            return [value.fget]
        case FunctionType() if _is_the_users(value.__code__.co_filename):
            return _of_a_function(value)
        case type() if _is_from_the_user(value):
            own = {name: each for name, each in vars(value).items() if name[:2] != "__" or name == "__call__"}
            return *sorted(own.items()), value.__bases__
        case ModuleType() | type():
            return [value.__name__]
    if _is_from_the_user(type(value)):
        return type(value), getattr(value, "__dict__", None)
    if type(value).__module__.startswith("pandas") and hasattr(value, "to_numpy"):
        return [value.to_numpy()]
    # A library's decorator, such as lru_cache or njit, keeps the function that it wraps.
    return getattr(value, "__name__", type(value).__name__), getattr(value, "__wrapped__", None)


def _is_the_users(file: str) -> bool:
    return not (file.startswith(_NOT_THE_USERS) or re.search(r"(site|dist)-packages", file))


def _is_from_the_user(thing: type | ModuleType) -> bool:
    name = thing.__name__ if isinstance(thing, ModuleType) else str(thing.__module__)
    file = getattr(sys.modules.get(name), "__file__", None) or ""
    return name == "__main__" or (name.partition(".")[0] not in sys.stdlib_module_names and _is_the_users(file))


def _of_a_function(function: FunctionType) -> Iterable[object]:
    """Bytecode differs between Pythons. Its names and operators, in the order of the source, do not."""
    codes = list(_with_inner(function.__code__))
    steps = sorted(
        {
            (step.positions.end_lineno or 0, step.positions.end_col_offset or 0, *_meaning(step))
            for code in codes
            for step in dis.get_instructions(code)
            if step.positions and step.opname in (*_OF_GLOBALS, *_OF_ATTRIBUTES, *_OPERATORS)
        }
    )
    words = [word for *_, word in steps]
    named = [function.__globals__.get(word) for *_, is_global, word in steps if is_global]
    for cell in function.__closure__ or ():
        try:
            named.append(cell.cell_contents)
        except ValueError:  # it has no value yet
            continue
    constants = {each for code in codes for each in _constants(code.co_consts)} - {*_constants([function.__doc__])}
    return *words, *sorted(constants), function.__defaults__, function.__kwdefaults__, *_with_members(named, words)


def _meaning(step: dis.Instruction) -> tuple[bool, str]:
    """Whether it names a global, and its name or symbol."""
    return step.opname in _OF_GLOBALS, step.argrepr if step.opname == "BINARY_OP" else str(step.argval)


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _with_inner(inner)


def _constants(values: Iterable[object]) -> Iterator[str]:
    """Without white space, which Pythons strip from a docstring in different ways."""
    for value in values:
        if isinstance(value, tuple | frozenset):
            yield from _constants(value)
        elif value is not None and not isinstance(value, CodeType):
            yield repr("".join(value.split()) if isinstance(value, str) else value)


def _with_members(values: list[object], names: list[str]) -> list[object]:
    """And what the user's own modules among them hold under these names, as in lab.BINS."""
    values, opened = list(values), set()
    for value in values:  # which grows meanwhile, for lab.sizes.BINS
        if isinstance(value, ModuleType) and value not in opened and _is_from_the_user(value):
            opened.add(value)
            values += [vars(value)[name] for name in names if name in vars(value)]
    return values
