"""A measure in a file and in a journal. Neither holds its code: only its name, and fingerprints of it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..model.stored import FORMAT_OF_MEASURES, SPECIES, Axis, Stored
from .member_settings import DIMS
from .sparse import Attributes, SparseRows, Variable, as_text

FUNCTION, FINGERPRINTS = "function", "fingerprints"  # the attributes of a measure
MARK_PREFIX = "member_measured_"


def mark_of(name: str) -> str:
    """The variable that tells a member that was measured, and gave NaN, from one that was not."""
    return MARK_PREFIX + name


def attrs_of(stored: Stored) -> Attributes:
    fingerprints = " ".join(map(str, stored.fingerprints))
    return {"long_name": stored.long_name, "units": stored.units, FUNCTION: stored.function, FINGERPRINTS: fingerprints}


def variables_of(name: str, stored: Stored, data: SparseRows) -> dict[str, Variable]:
    """The measure, its coordinates and its mark."""
    fingerprint = float(stored.fingerprints[0])
    marks = {cell: (seeds, np.full(len(seeds), fingerprint)) for cell, (seeds, _) in data.cells.items()}
    about_marks = {"long_name": f"fingerprint of the function that gave the member's {name}", "units": "1"}
    return {
        **{
            dim: Variable((dim,), axis.labels, {"long_name": axis.long_name, "units": axis.units})
            for dim, axis in stored.axes.items()
        },
        name: Variable((*DIMS, *stored.dims), data, attrs_of(stored)),
        mark_of(name): Variable(DIMS, SparseRows(data.shape[:3], np.dtype(float), marks), about_marks),
    }


def measures_in(variables: Mapping[str, Variable]) -> dict[str, Stored]:
    """Of a file. A part that is missing is a KeyError."""
    found = {}
    for name, (dims, _, attrs) in variables.items():
        if FINGERPRINTS in attrs and mark_of(name) in variables:
            axes = {dim: _axis(dim, variables[dim]) for dim in dims[3:] if dim != SPECIES}
            found[name] = replace(_stored(dims[3:], attrs), axes=axes)
    return found


def _axis(dim: str, coordinate: Variable) -> Axis:
    return Axis(
        as_text(coordinate.data), str(coordinate.attrs.get("long_name", dim)), str(coordinate.attrs.get("units", "1"))
    )


def _stored(dims: tuple[str, ...], attrs: Attributes) -> Stored:
    fingerprints = tuple(map(int, str(attrs[FINGERPRINTS]).split()))
    long_name, units, function = (str(attrs[key]) for key in ("long_name", "units", FUNCTION))
    return Stored(dims, long_name, units, format=FORMAT_OF_MEASURES, function=function, fingerprints=fingerprints)


def as_json(stored: Stored) -> dict[str, object]:
    """For the header of a journal's record. JSON keeps every bit of a float."""
    axes = {dim: [axis.labels.tolist(), axis.long_name, axis.units] for dim, axis in stored.axes.items()}
    return {"dims": stored.dims, "axes": axes, **attrs_of(stored)}


def from_json(entry: Attributes) -> Stored:
    axes = {dim: Axis(np.array(labels), *words) for dim, (labels, *words) in entry["axes"].items()}
    return replace(_stored(tuple(entry["dims"]), entry), axes=axes)
