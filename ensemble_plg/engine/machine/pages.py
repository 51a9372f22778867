"""Large arrays. Fresh pages are slow, so a thread's next packing uses the same ones again."""

import threading

import numpy as np
from numpy.typing import DTypeLike

from ...host.system import private_pages

_BYTES_WORTH_KEEPING = 1 << 27
_BYTES_A_LINE = 64
_kept = threading.local()


def aligned(count: int, dtype: DTypeLike) -> np.ndarray:
    """Zeros that begin with a line of the cache. Lanes that straddle two lines are slow, and two pages far slower."""
    size = count * np.dtype(dtype).itemsize
    room = np.zeros(size + _BYTES_A_LINE, np.uint8)
    return room[-room.ctypes.data % _BYTES_A_LINE :][:size].view(dtype)


def reserve(count: int, dtype: DTypeLike) -> np.ndarray:
    """An array whose pages take memory only once they are written."""
    return np.frombuffer(private_pages(max(1, count) * np.dtype(dtype).itemsize), dtype)[:count]


def borrow(purpose: str, count: int, dtype: DTypeLike) -> np.ndarray:
    """Like `reserve`, but the same pages each time that this thread asks, with what they held, and perhaps more."""
    if purpose not in vars(_kept) or len(vars(_kept)[purpose]) < count:
        vars(_kept).pop(purpose, None)
        vars(_kept)[purpose] = reserve(count, dtype)
    return vars(_kept)[purpose]


def doubled(array: np.ndarray) -> np.ndarray:
    larger = reserve(2 * len(array), array.dtype)
    larger[: len(array)] = array
    return larger


def let_go_if_large() -> None:
    """Return what was borrowed to the system, in a process that has other things to do."""
    if sum(array.nbytes for array in vars(_kept).values()) > _BYTES_WORTH_KEEPING:
        vars(_kept).clear()
