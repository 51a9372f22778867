"""Pickling a user's function for the workers."""

import functools
import io
import re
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
    _Pickler(file := io.BytesIO()).dump(function)
    return file.getvalue()
