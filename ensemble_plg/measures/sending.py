"""Pickling a user's function for the workers."""

import contextlib
import functools
import io
import re
import sys
from collections.abc import Callable
from typing import Any

import cloudpickle


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """A function behind `lru_cache` is pickled by name, which fails for one from a script or a notebook."""
        if isinstance(value, type(functools.cache(print))) and re.match("__main__|<", value.__module__):
            return _cached_again, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached_again(function: Callable[..., object], parameters: dict[str, Any]) -> Callable[..., object]:
    return functools.lru_cache(**parameters)(function)


def pickled_by_value(function: object) -> bytes:
    # A script that runpy runs is a module such as <run_path>, which no worker can import.
    scripts = [module for name, module in sys.modules.copy().items() if name.startswith("<")]
    with contextlib.ExitStack() as stack:
        for script in scripts:
            cloudpickle.register_pickle_by_value(script)
            stack.callback(cloudpickle.unregister_pickle_by_value, script)
        _Pickler(file := io.BytesIO()).dump(function)
    return file.getvalue()
