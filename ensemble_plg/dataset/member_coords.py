"""The coordinates that say how each member was made.

xarray drops attributes, or takes them from the first of the datasets that it joins. A coordinate over (shape, aspect,
seed) stays with its member through selecting, joining and saving, and with `phi` taken alone. They are all numbers,
so that NaN pads them as it pads the members.
"""

from collections.abc import Mapping
from dataclasses import asdict
from functools import lru_cache

import numpy as np

from ..model import Model, Setting, parameters
from .sparse import Attributes, SparseRows, Variable

DIMS = ("shape", "aspect", "seed")
OF_SETTING = {name: f"member_{name}" for name in ("dimension", "objects", *parameters())}
CHECKSUM = "member_checksum"
NAMES = (*OF_SETTING.values(), CHECKSUM)

_NONE = -1.0  # NaN is taken: it means "not known"

# The checksum has a digit for phi at each power of ten, so that any decade of n can be checked alone.
_CHECKED_N = 10 ** np.arange(1, 9)
_BASE = 64


def member_coords(
    phi: SparseRows, n: np.ndarray, dimensions: Mapping[tuple[int, int], int], objects: int, model: Model
) -> dict[str, Variable]:
    """For the members of `phi`. `dimensions` has that of each cell."""
    coords = {name: SparseRows(phi.shape[:3], np.dtype(float), {}) for name in NAMES}
    shared = {name: _as_number(name, value) for name, value in (asdict(model) | {"objects": objects}).items()}
    for cell, (seeds, rows) in phi.cells.items():
        for name, number in (shared | {"dimension": float(dimensions[cell])}).items():
            coords[OF_SETTING[name]].cells[cell] = seeds, np.broadcast_to(number, len(seeds))
        places, digits = _digits(n, rows)
        coords[CHECKSUM].cells[cell] = seeds, np.nansum(digits * places, axis=1)
    return {name: Variable(DIMS, data, usual_attrs(name)) for name, data in coords.items()}


def usual_attrs(coordinate: str) -> Attributes:
    if coordinate == CHECKSUM:
        return {"long_name": "checksum of phi, which ties the member's settings to it", "units": "1"}
    name = coordinate.removeprefix("member_")
    meaning = f"{name} of the member's run"
    if parameter := parameters().get(name):
        if parameter.choices:
            meaning += ": " + ", ".join(f"{number} {word}" for number, word in enumerate(parameter.choices))
        elif parameter.default is None:
            meaning += f"; {_NONE:g} means {parameter.none_means}"
    return {"long_name": meaning, "units": "1"}


def _as_number(name: str, value: Setting) -> float:
    if value is None:
        return _NONE
    return float(parameters()[name].choices.index(value) if isinstance(value, str) else value)


@lru_cache(maxsize=256)
def as_setting(name: str, number: float) -> Setting:
    """The value that a number of the setting's coordinate stands for."""
    if number == _NONE:
        return None
    if name not in parameters():
        return round(number)
    parameter = parameters()[name]
    words = dict(enumerate(parameter.choices))
    return parameter.checked(words.get(round(number), number), name)


def checksums_hold(n: np.ndarray, phi: np.ndarray, checksums: np.ndarray) -> bool:
    """Whether each row of `phi` is the member that its checksum was made of, as far as these n can tell."""
    places, digits = _digits(n, phi)
    stated = checksums[:, None] // places % _BASE
    return bool(np.all((stated == digits) | np.isnan(digits)))


def _digits(n: np.ndarray, phi: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The places of the checksum that these n fill, and each row's digits there; NaN where phi is."""
    columns = np.flatnonzero(np.isin(n, _CHECKED_N))
    places = float(_BASE) ** np.searchsorted(_CHECKED_N, n[columns])
    values = np.ascontiguousarray(phi[:, columns], np.float32)  # a copy that was saved as float32 is still the member
    return places, np.where(np.isnan(values), np.nan, values.view(np.uint32) % _BASE)
