"""Arrays over (shape, aspect, seed, ...) that hold only the members that were run."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

Attributes = dict[str, Any]  # as NetCDF holds them: text, numbers and arrays


@dataclass
class SparseRows:
    """`cells` maps the indices of (shape, aspect) to the rising indices of some seeds, and a row for each."""

    shape: tuple[int, ...]
    stored_as: np.dtype
    cells: dict[tuple[int, int], tuple[np.ndarray, Any]]


class Variable(NamedTuple):
    dims: tuple[str, ...]
    data: Any  # SparseRows, or an array as it is stored, for `attrs` to decode
    attrs: Attributes


class Contents(NamedTuple):
    """What a file holds."""

    variables: dict[str, Variable]
    attrs: Attributes
    groups: tuple[str, ...] = ()  # only their names: they are a user's


def fill_value(dtype: np.dtype) -> float:
    return np.nan if dtype.kind == "f" else -1


def as_text(names: np.ndarray) -> np.ndarray:
    """Older kinds of NetCDF hold text as rows of characters."""
    if names.dtype.kind != "S":
        return names
    return np.char.decode(np.ascontiguousarray(names).view(f"S{names.shape[-1]}")[..., 0])
