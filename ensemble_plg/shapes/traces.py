"""A trace is a boundary as it was found, before any check."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

import numpy as np

from ..errors import InputError

ID_FIELDS = ("name", "id", "label", "specimen", "fid", "objectid")  # what names a feature, by preference
NO_ATTRIBUTES: Mapping[str, object] = MappingProxyType({})

# What a format says of them, where no system does. GeoJSON should be in degrees, and any other map may be.
Coordinates = Literal["flat", "degrees", "unknown", "geojson", "map"]


class Trace(NamedTuple):
    rings: Sequence[Any]  # lists of points: the outer boundary, and then any holes
    id: str = ""  # for its name: what the file calls it, or else its number
    lines: Sequence[int] | None = None  # of each point of the outer boundary, for messages
    notes: tuple[str, ...] = ()
    y_down: bool = False  # as in a picture
    coordinates: Coordinates = "unknown"
    system: str = ""  # of its coordinates, as its file defines or names it
    attributes: Mapping[str, object] = NO_ATTRIBUTES
    relief: float = 0.0  # the range of its third coordinate
    keeps_id: bool = False  # in its name, even if it is its file's only outline
    fault: str = ""  # why it can be no outline, if its reader knows
    own_id: str = ""  # what the file calls its object, even where that cannot name it. Picking goes by it first


Found = tuple[list[Trace], tuple[str, ...]]  # with the notes that hold for them all


def points_of(ring: Any) -> np.ndarray:
    """Over (point, xy). OpenCV's contours have an axis more."""
    try:
        points = np.array(ring, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError("an outline is a list of (x, y) pairs or a Shapely polygon") from None
    if points.size and points.shape[1:] not in ((2,), (1, 2)):
        raise InputError(f"an outline is a list of (x, y) pairs, not an array of shape {points.shape}")
    return points.reshape(-1, 2)


def usable_points(ring: Any) -> np.ndarray:
    """Its points, or none if any is not a number of usable size. That fault is told when the outline is made."""
    try:
        points = points_of(ring)
    except InputError:
        return np.empty((0, 2))
    return points if np.all(abs(points) < 1e100) else points[:0]


class Id(NamedTuple):
    in_name: str = ""
    own: str = ""  # as the file has it


def ids_among(records: Sequence[Mapping[Any, Any]], numbers: Sequence[object] = ()) -> list[Id]:
    """From the first of the usual fields that tells all records apart; or else their numbers, by default from 1."""
    lowered = [{str(key).strip().lower(): value for key, value in record.items()} for record in records]
    others = [key for key in (lowered[0] if lowered else ()) if key.endswith(("_id", "_name", " id"))]
    for key in (*ID_FIELDS, *others):
        ids = [str(record[key]).strip() for record in lowered if isinstance(record.get(key), str | int)]
        if len(set(ids) - {""}) == len(records):
            return [Id(each, each) for each in ids]
    in_names = map(str, numbers or range(1, len(records) + 1))
    return [Id(*pair) for pair in zip(in_names, _ids_set_aside(lowered), strict=True)]


def _ids_set_aside(records: Sequence[Mapping[str, Any]]) -> list[str]:
    """From a field that is meant as an id, though it has gaps or repeats, or a heading such as treeID."""
    others = [key for key in (records[0] if records else ()) if key.endswith("id")]
    for key in ("id", *others, *ID_FIELDS):
        ids = [_as_an_id(record.get(key)) for record in records]
        if are_mostly_distinct(ids) or (key == "id" and len(set(ids) - {""}) > 1):
            return ids
    return [""] * len(records)


def _as_an_id(value: object) -> str:
    if isinstance(value, float) and value.is_integer():  # R saves whole numbers so
        return str(int(value))
    return str(value).strip() if isinstance(value, str | int) and not isinstance(value, bool) else ""


def are_mostly_distinct(ids: Sequence[str]) -> bool:
    """Of those that are given. Others name kinds of object, and not objects."""
    given = [each for each in ids if each]
    return 2 * len(set(given)) > len(given)


def numbered(parts: Sequence[Trace], shared: Id) -> list[Trace]:
    """The parts of one feature."""
    prefix = shared.in_name and f"{shared.in_name}_"
    ids = [shared.in_name] if len(parts) == 1 else [f"{prefix}{k}" for k in range(1, len(parts) + 1)]
    return [part._replace(id=each, own_id=shared.own) for part, each in zip(parts, ids, strict=True)]
