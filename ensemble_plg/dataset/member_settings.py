"""The record of how each member was made: a number for each setting.

xarray drops attributes, or takes them from the first of the datasets that it joins. A variable over (shape, aspect,
seed) stays with its member through selecting, joining and saving. They are all numbers, so that NaN pads them as it
pads the members. They are no coordinates, since xarray refuses to put arrays with unlike coordinates in one dataset.

`phi` taken alone has only its attributes. One of them, the roll, lists the settings with a mark of each member that has
them, so that it can be believed of those members and of no others.
"""

import base64
import hashlib
import json
import math
from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache, partial

import numpy as np

from ..arguments.checks import number_within, whole_number
from ..model import Model, Setting, parameters
from ..model.crowded_start import crowd_of_a_plot
from ..model.parameter import Parameter
from ..model.stored import MENDED
from ..shapes import Case
from ..shapes.catalogue import MOST_DIMENSIONS
from .sparse import Attributes, SparseRows, Variable

DIMS = ("shape", "aspect", "seed")

_NOT_NEGATIVE = partial(number_within, 0, math.inf)
_BESIDE_THE_MODEL = [
    Parameter(2, partial(whole_number, least=2, most=MOST_DIMENSIONS), name="dimension"),
    Parameter(0, whole_number, name="shape_mark"),
    Parameter(1, partial(whole_number, least=1), name="objects"),
    Parameter(0.0, _NOT_NEGATIVE, name="wall_length"),
    Parameter(0.0, _NOT_NEGATIVE, name="crowd", format=4),
]
RECORDED = {each.name: each for each in (*_BESIDE_THE_MODEL, *parameters().values())}
OF_SETTING = {name: f"member_{name}" for name in RECORDED}
CHECKSUM = "member_checksum"
NAMES = (*OF_SETTING.values(), CHECKSUM)
ROLL = "members"
MARKED_N = 100  # a member's mark is its phi here

_MEANINGS = {
    "shape_mark": "tells the member's shape from others",
    "crowd": "about how many objects its sites, largest sizes or speeds crowd into the start",
}

# The checksum has a digit for phi at each power of ten, so that any decade of n can be checked alone.
_CHECKED_N = 10 ** np.arange(1, 9)
_BASE = 64


def settings_of(case: Case, objects: int, model: Model) -> dict[str, Setting]:
    """All that is recorded of a member."""
    of_the_case = {"dimension": case.dimension, "shape_mark": shape_mark(case), "crowd": crowd_of_a_plot(model, case)}
    return model.by_name() | {"wall_length": model.wall_length, "objects": objects} | of_the_case


def _as_numbers(settings: Mapping[str, Setting]) -> dict[str, float]:
    pairs = ((RECORDED[name], value) for name, value in settings.items())
    return {
        each.name: each.as_number(value) for each, value in pairs if each.is_always_in_members or value != each.default
    }


def with_settings(
    held: Mapping[str, Variable], cases: Mapping[tuple[int, int], Case], objects: int, model: Model
) -> dict[str, Variable]:
    """`phi` with its roll, and the variables for its members. `cases` has that of each cell."""
    phi, n = held["phi"], held["n"].data
    mended = held[MENDED].data.cells if MENDED in held and isinstance(held[MENDED].data, SparseRows) else {}
    variables = {name: SparseRows(phi.data.shape[:3], np.dtype(float), {}) for name in NAMES}
    marks = defaultdict(list)
    for cell, (seeds, rows) in phi.data.cells.items():
        numbers = _as_numbers(settings_of(cases[cell], objects, model))
        for name, number in numbers.items():
            variables[OF_SETTING[name]].cells[cell] = seeds, np.broadcast_to(number, len(seeds))
        places, digits = _digits(n, rows)
        variables[CHECKSUM].cells[cell] = seeds, np.nansum(digits * places, axis=1)
        if model.starting_objects(cases[cell]) < MARKED_N:  # or unlike runs would have the same marks
            del numbers["shape_mark"], numbers["objects"]  # a mark does not tell these
            numbers["dimension"] = cases[cell].dimension  # written as a whole number
            numbers |= {MENDED: 1} if cell in mended and len(mended[cell][0]) == len(seeds) else {}
            marks[tuple(numbers.items())].append(rows[:, n == MARKED_N].ravel())
    roll = [_roll_line(dict(numbers), own) for numbers, own in sorted(marks.items())]
    return {
        "phi": phi._replace(attrs=phi.attrs | {ROLL: "\n".join(roll)}) if roll else phi,
        **{name: Variable(DIMS, data, usual_attrs(name)) for name, data in variables.items() if data.cells},
    }


def values_in(name: str, numbers: np.ndarray) -> list[Setting]:
    """The distinct values among some members' numbers for a setting. One that stands for none is an InputError."""
    return [RECORDED[name].from_number(number) for number in sorted(set(numbers[~np.isnan(numbers)].tolist()))]


def shape_mark(case: Case) -> int:
    """From its measures and not its name, and to six digits, which the rounding of an aspect does not reach."""
    species = zip(case.figures, case.shares, strict=True)
    measures = " ".join(f"{figure.area:.6g} {figure.perimeter:.6g} {share:.6g}" for figure, share in species)
    if case.mixture and case.mixture.has_traits:
        measures += repr((case.mixture.speeds, case.mixture.largest_sizes))
    return int.from_bytes(hashlib.sha256(measures.encode()).digest()[:3])  # float32 holds 24 bits


def _roll_line(numbers: Mapping[str, float], marks: list[np.ndarray]) -> str:
    packed = np.sort(np.concatenate(marks)).astype("<f4").tobytes()
    return json.dumps({**numbers, "marks": base64.b64encode(packed).decode()})


@lru_cache(maxsize=4)
def read_roll(text: str) -> list[tuple[dict[str, float], frozenset[float]]]:
    """For each line its settings as numbers, and the marks of its members, as float32 rounds them."""
    try:
        lines = [json.loads(line) for line in text.splitlines()]
        return [(line, frozenset(np.frombuffer(base64.b64decode(line.pop("marks")), "<f4").tolist())) for line in lines]
    except (ValueError, KeyError, TypeError, AttributeError):  # a user's own attribute of that name
        return []


def usual_attrs(variable: str) -> Attributes:
    if variable == CHECKSUM:
        return {"long_name": "checksum of phi, which ties the member's settings to it", "units": "1"}
    name = variable.removeprefix("member_")
    return {
        "long_name": _MEANINGS.get(name, f"{name} of the member's run") + RECORDED[name].key_to_numbers,
        "units": "1",
    }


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
