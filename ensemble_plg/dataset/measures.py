"""A measure in a file and in a journal. Neither holds its code: only its name, and what tells it from others."""

import json
import warnings
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..model.stored import FORMAT_OF_MEASURES, SPECIES, Axis, Stored
from ..model.versions import Digest, Versions
from .member_settings import DIMS
from .sparse import Attributes, SparseRows, Variable, as_text

FUNCTION, FINGERPRINTS, PROBES = "function", "fingerprints", "probes"  # the attributes of a measure
UNITS_IN_FULL = "units_in_full"
MARK_PREFIX = "member_measured_"


def mark_of(name: str) -> str:
    """The variable that tells a member that was measured, and gave NaN, from one that was not."""
    return MARK_PREFIX + name


def attrs_of(stored: Stored) -> Attributes:
    versions = stored.versions
    probes = {"digests": versions.probes, "is_random": versions.is_random, "words": stored.words_mark}
    return {
        **_words(stored),
        FUNCTION: stored.function,
        FINGERPRINTS: " ".join(map(str, versions.fingerprints)),
        PROBES: json.dumps(probes, sort_keys=True),
    }


def _words(named: Stored | Axis) -> Attributes:
    return {"long_name": named.long_name, **safe_units(named.units)}


def safe_units(units: str) -> Attributes:
    """xarray takes any unit with "since" for a date, and would refuse the whole file for "years since planting"."""
    is_safe = "since" not in units or _is_a_date(units)
    return {"units": units} if is_safe else {"units": units.replace("since", "after"), UNITS_IN_FULL: units}


def _units_in(attrs: Attributes) -> str:
    units, in_full = str(attrs.get("units", "1")), str(attrs.get(UNITS_IN_FULL, ""))
    return in_full if in_full.replace("since", "after") == units else units  # unless a user has edited them


def _is_a_date(units: str) -> bool:
    import xarray as xr

    try:
        with warnings.catch_warnings(action="ignore"):
            xr.decode_cf(xr.Dataset({"time": ((), 0.0, {"units": units})})).load()
    except (ValueError, OverflowError):
        return False
    return True


def as_users_see(attrs: Attributes) -> Attributes:
    """Without what serves only the file."""
    shown = {name: value for name, value in attrs.items() if name != UNITS_IN_FULL}
    if FINGERPRINTS in attrs:
        shown.pop(PROBES, None)
    return shown | ({"units": _units_in(attrs)} if UNITS_IN_FULL in attrs else {})


def variables_of(name: str, stored: Stored, data: SparseRows) -> dict[str, Variable]:
    """The measure, its coordinates and its mark."""
    marks = {cell: (seeds, np.full(len(seeds), float(stored.versions.mark))) for cell, (seeds, _) in data.cells.items()}
    about_marks = {"long_name": f"fingerprint of the function that gave the member's {name}", "units": "1"}
    return {
        **{dim: Variable((dim,), axis.labels, _words(axis)) for dim, axis in stored.axes.items()},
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
    return Axis(as_text(coordinate.data), str(coordinate.attrs.get("long_name", dim)), _units_in(coordinate.attrs))


def _stored(dims: tuple[str, ...], attrs: Attributes) -> Stored:
    probes = json.loads(attrs.get(PROBES, "{}"))
    digests = probes.get("digests") and {key: Digest(*numbers) for key, numbers in probes["digests"].items()}
    versions = Versions(tuple(map(int, str(attrs[FINGERPRINTS]).split())), digests, probes.get("is_random", False))
    named = Stored(dims, str(attrs["long_name"]), _units_in(attrs), format=FORMAT_OF_MEASURES)
    return replace(named, function=str(attrs[FUNCTION]), versions=versions, words_mark=probes.get("words"))


def as_json(stored: Stored) -> dict[str, object]:
    """For the header of a journal's record. JSON keeps every bit of a float."""
    axes = {dim: [axis.labels.tolist(), axis.long_name, axis.units] for dim, axis in stored.axes.items()}
    return {"dims": stored.dims, "axes": axes, **attrs_of(stored)}


def from_json(entry: Attributes) -> Stored:
    axes = {dim: Axis(np.array(labels), *words) for dim, (labels, *words) in entry["axes"].items()}
    return replace(_stored(tuple(entry["dims"]), entry), axes=axes)
