"""Settling for a whole file whether its coordinates are degrees or flat, and saying which was taken."""

from typing import Literal

import numpy as np

from ..errors import InputError
from ..shapes.geometry import length
from ..shapes.projection import are_pixel_steps, fits_the_globe, is_a_speck_on_the_globe, widening
from ..shapes.traces import Coordinates, Trace, usable_points
from .reading import Reading

_OPEN_SEA = 4  # degrees about 0,0: no land lies there, and many drawings do
_LARGEST_AMONG_PIXELS = 15  # degrees. An outline that could be pixels is taken to be, if it is larger
_GRAPH_PAPER = 30  # round numbers below this were typed by hand
_EQUATORIAL_RADIUS = 6_378_137  # metres
_TRUE_TO_SCALE = 1.02  # times the area on the ground, at most
_PROJECTED = "each outline is projected from degrees about its own centre, and measured in metres"
_IF_FLAT = "if they are flat, give --coordinates flat"
_IF_DEGREES = "if they are longitude and latitude, in that order, give --coordinates degrees"

Settled = Literal["flat", "degrees"]


def with_degrees_settled(reading: Reading, choice: str | None) -> Reading:
    """Every trace is then "flat" or in "degrees". Only the layers of a GeoPackage can differ."""
    verdicts: dict[Coordinates, tuple[Settled, str]] = {}
    for known in dict.fromkeys(trace.coordinates for trace in reading.traces):
        traces = [trace for trace in reading.traces if trace.coordinates == known]
        verdicts[known] = _chosen(traces, choice) if choice else _judged(traces, known)
    traces = [trace._replace(coordinates=verdicts[trace.coordinates][0]) for trace in reading.traces]
    notes = dict.fromkeys(note for _, note in verdicts.values() if note)
    return reading._replace(traces=traces, notes=(*notes, *reading.notes))


def _outer_rings(traces: list[Trace]) -> list[np.ndarray]:
    return [points for trace in traces if len(points := usable_points(trace.rings[0]))]


def _chosen(traces: list[Trace], choice: str) -> tuple[Settled, str]:
    if choice == "flat":
        return "flat", ""
    if traces[0].y_down or not all(map(fits_the_globe, _outer_rings(traces))):
        raise InputError("its coordinates cannot be longitude and latitude, as --coordinates says")
    return "degrees", _PROJECTED


def _judged(traces: list[Trace], known: Coordinates) -> tuple[Settled, str]:
    if known == "flat" or traces[0].y_down or not (rings := _outer_rings(traces)):
        return "flat", ""
    if known == "mercator":
        return "flat", _mercator_note(np.vstack(rings))
    fitting = [ring for ring in rings if fits_the_globe(ring)]
    if known == "degrees":
        if len(fitting) < len(rings):
            return "flat", "it is marked as longitude and latitude, but has numbers beyond them, and is taken as flat"
        return "degrees", _PROJECTED
    points = np.vstack(rings)
    are_specks = 2 * sum(map(is_a_speck_on_the_globe, rings)) > len(rings)
    is_at_sea = abs(points).max() < _OPEN_SEA
    if len(fitting) < len(rings) or (is_at_sea and not are_specks):
        return "flat", ""
    unsaid = "its coordinates name an unfamiliar system" if known == "code" else "its coordinates name no system"
    if known in ("geojson", "code") and not is_at_sea and _lies_like_land(rings, points):
        return "degrees", f"{unsaid}, so {_PROJECTED}; {_IF_FLAT}"
    if are_specks:
        return "flat", f"it seems to be in degrees, {widening(points)}, but is taken as flat; {_IF_DEGREES}"
    if known == "unknown" or (are_pixel_steps(points) and not _lie_apart_from_the_origin(rings, 2)):
        return "flat", ""
    return "flat", f"{unsaid}, and are taken as flat; {_IF_DEGREES}"


def _mercator_note(points: np.ndarray) -> str:
    """It keeps the shapes of small things, but not their sizes."""
    swelling = np.cosh(min(abs(points[:, 1]).max() / _EQUATORIAL_RADIUS, np.pi)) ** 2
    if swelling < _TRUE_TO_SCALE:
        return ""
    return f"it is in Mercator's projection, whose areas are up to {swelling:.3g} times those on the ground here"


def _lies_like_land(rings: list[np.ndarray], points: np.ndarray) -> bool:
    """GeoJSON should be in degrees, but tools for pictures write it in pixels, and people draw about the origin."""
    if (points < 0).any():  # so they are no pixels
        is_on_graph_paper = are_pixel_steps(points) and abs(points).max() < _GRAPH_PAPER
        return _lie_apart_from_the_origin(rings, 1) and not is_on_graph_paper
    is_small = np.median([_extent(ring) for ring in rings]) < _LARGEST_AMONG_PIXELS
    return bool(is_small) and not are_pixel_steps(points) and _lie_apart_from_the_origin(rings, 2)


def _lie_apart_from_the_origin(rings: list[np.ndarray], extents: float) -> bool:
    """Whether the middles of most are farther from it than so many times their extent."""
    are_apart = [length(ring.min(axis=0) + ring.max(axis=0)) / 2 > extents * _extent(ring) for ring in rings]
    return 2 * sum(are_apart) > len(rings)


def _extent(ring: np.ndarray) -> float:
    return float(np.ptp(ring, axis=0).max())
