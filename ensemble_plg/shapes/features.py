"""A feature is one record of a map: polygons, lines or points, with fields. This module finds the traces in them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..errors.wording import counted
from .lines import loops_among, notes_on_joints
from .traces import NO_ATTRIBUTES, Coordinates, Found, Id, Trace, numbered, usable_points


class Feature(NamedTuple):
    """Its rings and lines may have a third coordinate."""

    polygons: Sequence[Sequence[Any]] = ()  # each is its rings
    lines: Sequence[Any] = ()
    points: Sequence[Any] = ()
    id: Id = Id()
    attributes: Mapping[str, object] = NO_ATTRIBUTES
    system: str = ""


class Map(NamedTuple):
    """All the features of a file, or of an object in memory."""

    features: list[Feature]
    coordinates: Coordinates
    notes: tuple[str, ...] = ()


def traces_of(features: Sequence[Feature], coordinates: Coordinates = "unknown", keep_lines: bool = False) -> Found:
    """The polygons and closed lines, and a count of all else.

    Lines beside polygons are marks and scale bars, unless the format says to `keep_lines`.
    """
    parts = [[_trace(rings, feature) for rings in feature.polygons] for feature in features]
    owners = [k for k, feature in enumerate(features) for _ in feature.lines]
    open_lines = 0
    if any(parts) and not keep_lines:
        left_out = {"line": len(owners)}
    else:
        found, open_lines = _closed([_trace([line], feature) for feature in features for line in feature.lines])
        for first in sorted(found):
            parts[owners[first]].append(found[first])
        left_out = {"open line": open_lines}
    left_out["loose point"] = sum(len(feature.points) for feature in features)
    left_out["empty feature"] = sum(not (each.polygons or each.lines or each.points) for each in features)

    # An open line takes up a number, so that closing it renames no other outline.
    traces = [
        trace._replace(keeps_id=open_lines > 0, coordinates=coordinates)
        for feature, own in zip(features, parts, strict=True)
        for trace in numbered(own, feature.id)
        if trace.rings
    ]
    return traces, left_out_notes(left_out)


def left_out_notes(counts: Mapping[str, int]) -> tuple[str, ...]:
    """One note on all the kinds, if there are any."""
    listed = ", ".join(counted(count, kind) for kind, count in counts.items() if count)
    return (f"left out {listed}",) if listed else ()


def no_outline(notes: Sequence[str]) -> InputError:
    cause = "; ".join(["holds no outline", *notes])
    if "open line" in cause:
        cause += "; a line is an outline only if it comes back to its start"
    return InputError(cause)


def _trace(rings: Sequence[Any], feature: Feature) -> Trace:
    flat = [ring[:, :2] if isinstance(ring, np.ndarray) else [point[:2] for point in ring] for ring in rings]
    return Trace(flat, system=feature.system, attributes=feature.attributes, relief=_relief(rings[0]))


def _relief(ring: Any) -> float:
    if not len(ring) or len(ring[0]) < 3:
        return 0.0
    heights = [point[2] for point in ring if len(point) > 2 and isinstance(point[2], float | int)]
    usable = [height for height in heights if abs(height) < 1e100]
    return float(max(usable, default=0) - min(usable, default=0))


def _closed(lines: list[Trace]) -> tuple[dict[int, Trace], int]:
    """A trace for each loop, by the number of its first line; an empty one for each open line, and their count."""
    points = [usable_points(line.rings[0]) for line in lines]
    usable = [k for k, own in enumerate(points) if len(own)]
    loops = loops_among([points[k] for k in usable])
    in_loops = {usable[piece] for loop in loops for piece in loop.pieces}
    # One with unusable points stays, to be told of as a fault.
    found = {k: Trace(()) if len(points[k]) else line for k, line in enumerate(lines) if k not in in_loops}
    for loop in loops:
        first, *others = sorted(usable[piece] for piece in loop.pieces)
        shared = {
            key: value
            for key, value in lines[first].attributes.items()
            if all(lines[k].attributes.get(key) == value for k in others)
        }
        relief = max(lines[k].relief for k in (first, *others))
        notes = notes_on_joints(loop)
        found[first] = lines[first]._replace(rings=[loop.points], notes=notes, attributes=shared, relief=relief)
    return found, len(usable) - len(in_loops)
