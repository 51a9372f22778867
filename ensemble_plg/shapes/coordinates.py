"""Settling whether the coordinates of a file or a polygon are degrees or flat, and saying which was taken."""

import math
from collections import defaultdict

import numpy as np

from ..errors import InputError
from ..errors.wording import counted
from .geometry import length
from .systems import kind_of, scale_notes, tidied
from .traces import Coordinates, Found, Trace, usable_points

_OPEN_SEA = 4  # degrees about 0,0: no land lies there, and many drawings do
_LARGEST_AMONG_PIXELS = 15  # degrees. An outline that could be pixels is taken to be, if it is larger
_GRAPH_PAPER = 30  # round numbers below this were typed by hand
_SPECK = 0.5  # degrees
_SPECKS_TO_THE_ORIGIN = 20
_STEEP = 0.2  # of its width. At that slope, the view from above is 2% narrower than the outline
_LEVEL = 1e-3  # likewise; less is rounding
_ON_A_MAP = 100  # times its width from the origin
_PROJECTED = "it is projected from degrees, and measured in metres"
_IF_FLAT = 'if they are flat, give `coordinates="flat"`'
_IF_DEGREES = 'if they are longitude and latitude, in that order, give `coordinates="degrees"`'


def settled(traces: list[Trace], choice: str | None, is_a_file: bool) -> Found:
    """Every trace is then "flat" or in "degrees". Those of one system are judged together."""
    places = defaultdict(list)
    for place, trace in enumerate(traces):
        places[trace.coordinates, tidied(trace.system)].append(place)
    traces, notes = list(traces), []
    for (hint, system), own in places.items():
        rings = [points for k in own if not traces[k].y_down and len(points := usable_points(traces[k].rings[0]))]
        kind, note = _judged(rings, choice or kind_of(system, hint), system)
        if choice not in (None, kind):
            raise InputError("its coordinates cannot be longitude and latitude, as `coordinates` says")
        notes += [note, *(scale_notes(system, np.vstack(rings), kind) if system and rings else ())]
        for k in own:
            traces[k] = _with_relief_judged(traces[k]._replace(coordinates=kind, system=system), is_a_file)
    if uneven := sum(bool(trace.relief) for trace in traces):
        notes.append(f"z varies in {counted(uneven, 'outline')}, seen here from above")
    return traces, tuple(filter(None, dict.fromkeys(notes)))


def _with_relief_judged(trace: Trace, may_refuse: bool) -> Trace:
    """On a map, z is a height, and the outline is seen from above. It keeps only a relief that is worth a note."""
    if not (trace.relief and len(points := usable_points(trace.rings[0]))):
        return trace._replace(relief=0.0)
    width = np.ptp(points, axis=0).min()
    is_on_a_map = trace.coordinates == "degrees" or abs(points).max() > _ON_A_MAP * _extent(points)
    if may_refuse and trace.relief > _STEEP * width and not is_on_a_map:
        cause = f"is not flat: z varies by {trace.relief:.3g}, and the outline is {width:.3g} across"
        advice = "turn it into the plane, or save only x and y to see it from above"
        return trace._replace(relief=0.0, fault=f"{cause}; {advice}")
    return trace if trace.relief > _LEVEL * width else trace._replace(relief=0.0)


def _judged(rings: list[np.ndarray], known: str, system: str) -> tuple[Coordinates, str]:
    if known == "flat" or not rings:
        return "flat", ""
    points = np.vstack(rings)
    if not _fits_the_globe(points):
        beyond = "it is marked as longitude and latitude, but has numbers beyond them, and is taken as flat"
        return "flat", beyond if known == "degrees" else ""
    if known == "degrees":
        return "degrees", _PROJECTED
    is_at_sea = abs(points).max() < _OPEN_SEA
    is_land = not is_at_sea and _lies_like_land(rings, points)
    unsaid = "its coordinates name an unfamiliar system" if system else "its coordinates name no system"
    if is_land and known == "geojson":
        return "degrees", f"{unsaid}, so {_PROJECTED}; {_IF_FLAT}"
    if 2 * sum(map(is_a_speck_on_the_globe, rings)) > len(rings):
        return "flat", f"it seems to be in degrees, {_widening(points)}, but is taken as flat; {_IF_DEGREES}"
    if is_land:
        return "flat", f"its coordinates look like degrees, but are taken as flat; {_IF_DEGREES}"
    if is_at_sea or known == "unknown" or (_are_pixel_steps(points) and not _lie_apart_from_the_origin(rings, 2)):
        return "flat", ""
    return "flat", f"{unsaid}, and are taken as flat; {_IF_DEGREES}"


def _lies_like_land(rings: list[np.ndarray], points: np.ndarray) -> bool:
    """GeoJSON should be in degrees, but tools for pictures write it in pixels, and people draw about the origin."""
    if (points < 0).any():  # so they are no pixels
        is_on_graph_paper = _are_pixel_steps(points) and abs(points).max() < _GRAPH_PAPER
        return _lie_apart_from_the_origin(rings, 1) and not is_on_graph_paper
    is_small = np.median([_extent(ring) for ring in rings]) < _LARGEST_AMONG_PIXELS
    return bool(is_small) and not _are_pixel_steps(points) and _lie_apart_from_the_origin(rings, 2)


def _lie_apart_from_the_origin(rings: list[np.ndarray], extents: float) -> bool:
    """Whether the middles of most are farther from it than so many times their extent."""
    are_apart = [length(ring.min(axis=0) + ring.max(axis=0)) / 2 > extents * _extent(ring) for ring in rings]
    return 2 * sum(are_apart) > len(rings)


def _extent(ring: np.ndarray) -> float:
    return float(np.ptp(ring, axis=0).max())


def _fits_the_globe(points: np.ndarray) -> bool:
    """With some slack for maps whose rim was rounded outwards."""
    return bool((abs(points) <= [360.01, 90.01]).all())


def _are_pixel_steps(points: np.ndarray) -> bool:
    """Tracing a picture gives whole or half numbers."""
    return not np.any(points % 0.5)


def is_a_speck_on_the_globe(points: np.ndarray) -> bool:
    """Nobody draws a small figure so far from the origin, so these are likely to be degrees."""
    is_far = abs(points.min(axis=0)).min() > _SPECKS_TO_THE_ORIGIN * _extent(points)
    return bool(is_far and _extent(points) < _SPECK and not _are_pixel_steps(points))


def _widening(points: np.ndarray) -> str:
    """Words for what taking degrees as flat does to a shape."""
    latitude = min(89, abs(points[:, 1].min() + points[:, 1].max()) / 2)
    return f"which at latitude {latitude:.0f} widen it by {1 / math.cos(math.radians(latitude)) - 1:.0%}"
