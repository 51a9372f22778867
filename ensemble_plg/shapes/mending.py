"""Mending what tracing leaves: crossings, and more vertices than the engine takes."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely

from ..errors import InputError
from .catalogue import MOST_VERTICES
from .geometry import cross, edges_of, length

MOST_CHANGE = 0.02  # of the area
_MOST_OVERLAP = 0.25  # lobes that overlap change no outline, but beyond this the points are hardly in order
_MOST_CROSSINGS = 2000
_SLIVER = 1e-4  # of the area: a hole this small, made by a crossing, is a slip of the hand
_FINEST_THINNING = 1e-4  # of the extent
_PIECE = 1000  # points simplified at once, since the worst case takes time as their square
_SIDES_A_QUERY = 256


def area_within(rings: list[np.ndarray]) -> float:
    outer, *holes = (abs(cross(ring, edges_of(ring)).sum()) / 2 for ring in rings)
    return float(outer - sum(holes))


def rings_of(polygon: Any) -> list[np.ndarray]:
    return [shapely.get_coordinates(ring)[:-1] for ring in (polygon.exterior, *polygon.interiors)]


def polygons_in(geometry: Any) -> list[Any]:
    """Its parts that have area."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [part for part in parts if part.geom_type == "Polygon" and part.area > 0]


def thinned(rings: list[np.ndarray], most: int) -> tuple[list[np.ndarray], str]:
    """With at most so many vertices, and a note."""
    count, extent = sum(map(len, rings)), np.ptp(rings[0], axis=0).max()
    pieces = [
        [shapely.LineString(closed[k : k + _PIECE + 1]) for k in range(0, len(closed) - 1, _PIECE)]
        for closed in (np.vstack([ring, ring[:1]]) for ring in rings)
    ]
    for share in _FINEST_THINNING * 2.0 ** np.arange(8):
        simpler = [shapely.simplify(own, share * extent, preserve_topology=False) for own in pieces]
        thin = [np.vstack([shapely.get_coordinates(piece)[:-1] for piece in own]) for own in simpler]
        thin = [thin[0], *(hole for hole in thin[1:] if len(hole) >= 3)]
        if sum(map(len, thin)) <= most:
            if abs(area_within(thin) - area_within(rings)) > MOST_CHANGE * area_within(rings):
                break
            return thin, f"thinned from {count:,} vertices, to within {100 * share:g}% of its extent"
    raise InputError(
        f"has {count:,} vertices, and thinning them to the limit of {MOST_VERTICES:,} would change over "
        f"{MOST_CHANGE:.0%} of its area or 1% of its extent; are the points in order around one outline?"
    )


def uncrossed(rings: list[np.ndarray], describe: Callable[[np.ndarray, int, int], str]) -> tuple[list[np.ndarray], str]:
    """The largest piece of all that the trace goes round, and a note. `describe` words a crossing of two sides."""
    crossings = _crossings(rings)
    problem = describe(*crossings[0]) if crossings else "a hole lies outside the outline, or in another hole"
    advice = "list the points of one polygon, in order around it"
    if len(crossings) > _MOST_CROSSINGS:
        raise InputError(f"{problem}, and over {_MOST_CROSSINGS:,} times more; {advice}")
    pieces = polygons_in(shapely.make_valid(shapely.Polygon(rings[0], rings[1:]), method="structure"))
    if not pieces:
        raise InputError(f"{problem}, and has no area; {advice}")
    largest, whole = max(pieces, key=lambda piece: piece.area), sum(piece.area for piece in pieces)
    outer, *holes = rings_of(largest)
    kept = [outer, *(hole for hole in holes if area_within([hole]) > _SLIVER * whole)]
    change = (whole - largest.area + area_within(kept) - largest.area) / whole  # the pieces lost and the holes filled
    overlap = area_within(rings) / whole - 1
    if change > MOST_CHANGE:
        raise InputError(f"{problem}, and mending that would change {change:.0%} of its area; {advice}")
    if overlap > _MOST_OVERLAP:
        raise InputError(f"{problem}, and goes round {overlap:.0%} of its area again; {advice}")
    shares = {"changed {:.2g}% of the area": change, "merged overlaps of {:.2g}%": overlap}
    done = ", and ".join(words.format(100 * share) for words, share in shares.items() if share > _SLIVER)
    return kept, "mended where it meets itself" + (done and f": {done}")


def check_crossings(rings: list[np.ndarray]) -> None:
    """Time and memory grow with them."""
    if len(_crossings(rings)) > _MOST_CROSSINGS:
        raise InputError(f"has a path that crosses itself over {_MOST_CROSSINGS:,} times, which is the limit")


def _crossings(rings: list[np.ndarray]) -> list[tuple[np.ndarray, int, int]]:
    """Where sides that are no neighbours meet, and their numbers. It stops once there are too many."""
    starts, steps = np.vstack(rings), np.vstack([edges_of(ring) for ring in rings])
    firsts = np.cumsum([0, *map(len, rings)])
    following = np.concatenate([firsts[k] + np.roll(np.arange(len(ring)), -1) for k, ring in enumerate(rings)])
    sides = shapely.linestrings(np.stack([starts, starts[following]], axis=1))
    tree = shapely.STRtree(sides)
    found: list[tuple[np.ndarray, int, int]] = []
    for start in range(0, len(sides), _SIDES_A_QUERY):
        one, other = tree.query(sides[start : start + _SIDES_A_QUERY], predicate="intersects") + [[start], [0]]
        apart = (one < other) & (following[one] != other) & (following[other] != one)
        for a, b in sorted(zip(one[apart][: _MOST_CROSSINGS + 1], other[apart], strict=False)):
            where = shapely.get_coordinates(sides[a].intersection(sides[b]))
            found.append((where[0] if len(where) else starts[a], a, b))
        if len(found) > _MOST_CROSSINGS:
            break
    if found or len(rings) > 1:
        return found
    doubles_back = length(steps + steps[following]) < np.maximum(length(steps), length(steps[following]))
    return [(starts[following[k]], k, following[k]) for k in np.flatnonzero(doubles_back)[:1]]
