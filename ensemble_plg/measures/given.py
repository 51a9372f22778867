"""From what users give as `measure` to a list of measures."""

import os
import re
import runpy
import sys
import traceback
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any, TypeAlias

from ..arguments.aliases import Count
from ..arguments.checks import whole_number
from ..errors import InputError
from ..errors.wording import some
from . import Function, Measure
from .built_in import BUILT_IN

# Functions of a `Packing`, names of built-in measures, or "FILE.py:FUNCTION"; alone, in a list, or by name.
Measures: TypeAlias = Function | str | Iterable[Function | str] | Mapping[str, Function | str]

FILE_AND_FUNCTION = re.compile(r".+:[^:]*(?<!\.py)")


def make_measures(given: Measures | None, at: Iterable[Count] | None, objects: int) -> tuple[Measure, ...]:
    sizes = _checked_sizes(at, objects)
    if sizes and not given:
        raise InputError("says where the measures are taken, so it needs a measure", "measure_at")
    if given is None:
        return ()
    if isinstance(given, Mapping):
        measures = [_measure(each, str(name)) for name, each in given.items()]
    else:
        measures = [
            _measure(each) for each in ([given] if isinstance(given, str) or not isinstance(given, Iterable) else given)
        ]
    by_name: dict[str, Measure] = {}
    for measure in measures:
        measure.at = sizes
        first = by_name.setdefault(measure.name, measure)
        if (first.about, first.fingerprint) != (measure.about, measure.fingerprint):
            raise InputError(f"two functions are named {measure.name}; give each a name of its own", "measure")
    return tuple(by_name.values())


def _checked_sizes(given: Iterable[Count] | None, objects: int) -> tuple[int, ...]:
    if given is None:
        return ()
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [str(given)]
    sizes = sorted({whole_number(each, "measure_at", 1) for each in listed})
    if not sizes:
        raise InputError("give at least one", "measure_at")
    if sizes[-1] > objects:
        raise InputError(f"{sizes[-1]:,} is more than the {objects:,} objects of a packing", "measure_at")
    return tuple(sizes)


def _measure(given: object, name: str | None = None) -> Measure:
    if isinstance(given, str) and given in BUILT_IN:
        return Measure(_checked(name or given), BUILT_IN[given], given, is_the_users=False)
    if isinstance(given, str) and not FILE_AND_FUNCTION.fullmatch(given):
        raise InputError(f"{given!r} is not one of {', '.join(BUILT_IN)}, or FILE.py:FUNCTION", "measure")
    if isinstance(given, str):
        function, about = function_in_a_file(given, "measure"), given
        name = name or given.rpartition(":")[2]
    elif callable(given):
        function, about = given, getattr(given, "__qualname__", type(given).__name__)
        name = name or getattr(given, "__name__", "<unnamed>")
    else:
        raise InputError(f"takes functions of a Packing, or names, and not a {type(given).__name__}", "measure")
    return Measure(_checked(str(name)), function, about)


def _checked(name: str) -> str:
    if name.startswith("<"):
        raise InputError('a lambda or a partial has no name; give it one, as in {"mean_size": function}', "measure")
    if not name.isidentifier() or name.startswith("_"):
        raise InputError(
            f"{name!r} cannot name a variable: use letters, digits and _, and begin with a letter", "measure"
        )
    return name


def function_in_a_file(words: str, option: str) -> Callable[..., Any]:
    """The file is run, not imported, so its functions travel by value to workers that do not have it."""
    file, _, name = words.rpartition(":")
    path = Path(os.path.expanduser(file))
    if not path.is_file():
        raise InputError(f"{path} does not exist", option)
    if (folder := str(path.parent.resolve())) not in sys.path:
        sys.path.append(folder)  # it may import its neighbours, as a script does
    try:
        defined = runpy.run_path(str(path), run_name=f"<{path.name}>")
    except (Exception, SystemExit) as error:
        lines = [
            f", line {frame.lineno}"
            for frame in traceback.extract_tb(error.__traceback__)
            if frame.filename == str(path)
        ]
        raise InputError(f"{path}{''.join(lines[-1:])} raised {type(error).__name__}: {error}", option) from error
    # Numba's cache imports a kernel's module by name. This one is empty, so that functions still travel by value.
    sys.modules[defined["__name__"]] = ModuleType(defined["__name__"])
    if not callable(function := defined.get(name)):
        own = [key for key, each in defined.items() if getattr(each, "__module__", None) == defined["__name__"]]
        raise InputError(f"{path} has no function {name}; it defines {some(own) or 'none'}", option)
    return function
