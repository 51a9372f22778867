"""Working a thing out once for several figures. It is not the rule, since users may change a dataset in place."""

import contextlib
from collections.abc import Callable, Hashable, Iterator
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

_found: ContextVar[dict[Hashable, Any] | None] = ContextVar("found", default=None)


@contextlib.contextmanager
def of_one_dataset() -> Iterator[None]:
    """Within this, all analysis must be of the same dataset, whole and unchanged."""
    token = _found.set({})
    try:
        yield
    finally:
        _found.reset(token)


def reused(key: Hashable, work_out: Callable[[], T]) -> T:
    if (found := _found.get()) is None:
        return work_out()
    if key not in found:
        found[key] = work_out()
    return found[key]
