"""From a trace to the rings that are packed: checked, mended, centred and scaled."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from ..errors import InputError
from .catalogue import MOST_VERTICES
from .geometry import LEAST_CLEARANCE, cross, edges_of, length
from .mending import area_within, thinned, uncrossed
from .projection import Projection
from .traces import Trace, points_of

MOST_POINTS = 1_000_000  # of one trace, before it is thinned
_HAIR = 1e-10
_DECIMALS_OF_DEGREES = 8  # a millimetre
_ROOM_TO_MEND = 200  # vertices, since each crossing may add one


class Normalised(NamedTuple):
    rings: list[np.ndarray]  # the outer one anticlockwise and holes clockwise, about the origin, circumradius 1
    centre: tuple[float, float]  # in the trace's coordinates
    area: float
    perimeter: float
    radius: float
    notes: tuple[str, ...]


def normalised(trace: Trace, centre: np.ndarray | None, mend: bool = True) -> Normalised:
    if trace.fault:
        raise InputError(trace.fault)
    boundary = _Boundary(trace)
    measured = boundary.rings  # thinning is for the engine's sake, and would shorten the perimeter
    if sum(map(len, boundary.rings)) > MOST_VERTICES and mend:
        boundary.replace(*thinned(boundary.rings, MOST_VERTICES - _ROOM_TO_MEND))
    if not boundary.polygon.is_valid and mend:
        boundary.replace(*uncrossed(boundary.rings, boundary.describe_crossing))
        measured = boundary.rings
    if sum(map(len, boundary.rings)) > MOST_VERTICES or not boundary.polygon.is_valid:
        raise InputError(f"cannot be made one polygon of at most {MOST_VERTICES:,} vertices; simplify it first")
    centre = boundary.chosen_centre() if centre is None else boundary.given_centre(centre)
    radius = float(length(boundary.rings[0] - centre).max())
    perimeter = float(sum(length(edges_of(ring)).sum() for ring in measured))
    rings = boundary.about(centre, radius)
    return Normalised(rings, boundary.as_given(centre), area_within(measured), perimeter, radius, tuple(boundary.notes))


class _Boundary:
    """The rings, flat, moved next to the origin so that map coordinates keep their digits, and with y upwards."""

    def __init__(self, trace: Trace) -> None:
        self.flip = np.array([1, -1 if trace.y_down else 1])
        rings = [points_of(ring) * self.flip for ring in trace.rings]
        if (count := sum(map(len, rings))) > MOST_POINTS:
            raise InputError(f"has {count:,} points, and the limit for one outline is {MOST_POINTS:,}")
        self.unit = "point" if trace.lines is None else "line"
        places = np.arange(1, len(rings[0]) + 1) if trace.lines is None else np.array(trace.lines)
        if not all((abs(ring) < 1e100).all() for ring in rings):
            bad = places[~(abs(rings[0]) < 1e100).all(axis=1)]
            where = f"{self.unit} {bad[0]}" if len(bad) else "in a hole"
            raise InputError(f"{where}: a coordinate is not a finite number of usable size")
        if (distinct := len(np.unique(rings[0] @ [1, 1j]))) < 3:
            raise InputError(f"has {distinct} distinct points; an outline needs at least three")
        self.notes = list(trace.notes)
        self.projection = Projection(rings[0]) if trace.coordinates == "degrees" else None
        if self.projection:
            rings = [self.projection.of_ring(ring) for ring in rings]
        self.origin = rings[0].min(axis=0)
        self.extent = (rings[0] - self.origin).max()
        self.rounding = 8 * np.spacing(abs(rings[0]).max()) + 1e-12 * self.extent
        self._keep([ring - self.origin for ring in rings])
        # Projecting adds points along the long sides, so their numbers would no longer be the file's.
        self.places: np.ndarray | None = places[self.outer_corners] if len(places) == len(rings[0]) else None

    def _corners(self, ring: np.ndarray) -> np.ndarray:
        """The numbers of the points that neither repeat the next nor lie on a straight stretch."""
        kept = np.flatnonzero(length(edges_of(ring)) > self.rounding)
        after = edges_of(ring[kept])
        before = np.roll(after, 1, axis=0)
        straight = abs(cross(before, after)) <= self.rounding * length(before + after)
        return kept[~(straight & ((before * after).sum(axis=1) > 0))]

    def _keep(self, rings: list[np.ndarray]) -> None:
        self.outer_corners = self._corners(rings[0])
        outer = rings[0][self.outer_corners]
        holes = [ring[self._corners(ring)] for ring in rings[1:]]
        if len(outer) < 3 or shapely.LineString(outer).convex_hull.area <= max(self.rounding * self.extent, 1e-200):
            raise InputError("its points lie on one line, so it has no area")
        self.rings = [outer, *(hole for hole in holes if len(hole) >= 3)]
        self.polygon = shapely.Polygon(self.rings[0], self.rings[1:])

    def replace(self, rings: list[np.ndarray], note: str) -> None:
        self._keep(rings)
        self.places = None
        self.notes.append(note)

    def describe_crossing(self, where: np.ndarray, first: int, second: int) -> str:
        text = f"the outline crosses itself at {self._shown(where)}"
        if self.places is None or max(first, second) >= len(self.places):
            return text
        starts = f"{self.unit} {self.places[first]} and {self.unit} {self.places[second]}"
        return f"{text}, where the sides that start at {starts} meet"

    def as_given(self, point: np.ndarray) -> tuple[float, float]:
        """In the trace's own coordinates."""
        flat = point + self.origin
        x, y = (self.projection.degrees(flat) if self.projection else flat * self.flip).tolist()
        return x, y

    def _shown(self, point: np.ndarray) -> str:
        x, y = self.as_given(point)
        decimals = _DECIMALS_OF_DEGREES if self.projection else max(0, 7 - math.floor(math.log10(self.extent)))
        return f"{round(x, decimals) + 0:.15g},{round(y, decimals) + 0:.15g}"

    def _holds(self, point: np.ndarray) -> bool:
        if not shapely.contains_xy(self.polygon, *point):
            return False
        clearance = LEAST_CLEARANCE / 2 * length(self.rings[0] - point).max()
        return bool(self.polygon.boundary.distance(shapely.Point(point)) > clearance)

    def _deepest_point(self) -> np.ndarray:
        circle = shapely.maximum_inscribed_circle(self.polygon.normalize(), 1e-4 * self.extent)
        return shapely.get_coordinates(circle)[0]

    def chosen_centre(self) -> np.ndarray:
        # Exact sums, so that winding and starting point leave no trace in the last bit.
        rings = self._turned()
        points, following = np.vstack(rings), np.vstack([np.roll(ring, -1, axis=0) for ring in rings])
        doubled = cross(points, following)
        moments = (points + following) * doubled[:, None]
        centroid = np.array([math.fsum(moment) for moment in moments.T]) / (3 * math.fsum(doubled))
        if self._holds(centroid):
            return centroid
        if not self._holds(centre := self._deepest_point()):
            raise InputError("is too thin to have a point inside it")
        self.notes.append(
            f"its centroid lies outside it, so it grows from its largest circle, at {self._shown(centre)}"
        )
        return centre

    def given_centre(self, given: np.ndarray) -> np.ndarray:
        if self.projection and not (abs(given) <= [360, 90]).all():
            raise InputError("needs a longitude and a latitude, as the outline is in degrees", "centre")
        centre = (self.projection.metres(given) if self.projection else given * self.flip) - self.origin
        if not self._holds(centre):
            raise InputError(
                f"the centre ({self._shown(centre)}) does not lie inside the outline; "
                f"a centre that works is {self._shown(self._deepest_point())}",
                "centre",
            )
        return centre

    def _turned(self) -> list[np.ndarray]:
        """With the inside on the left."""
        outer, *holes = self.rings
        turned = [hole[::-1] if _is_anticlockwise(hole) else hole for hole in holes]
        return [outer if _is_anticlockwise(outer) else outer[::-1], *turned]

    def about(self, centre: np.ndarray, radius: float) -> list[np.ndarray]:
        rings = []
        for ring in self._turned():
            corners = (ring - centre) / radius
            rounded = corners.round(6)  # each ring starts at its leftmost corner, and rounding must not decide which
            rings.append(np.roll(corners, -np.lexsort((rounded[:, 1], rounded[:, 0]))[0], axis=0) + 0.0)
        rings[1:] = sorted(rings[1:], key=lambda hole: hole[:2].round(6).tolist())
        if rings[1:] and not shapely.Polygon(rings[0], rings[1:]).is_valid:
            rings[1:] = map(_drawn_back, rings[1:])  # a hole that touched a side may cross it after rounding
        if not shapely.Polygon(rings[0], rings[1:]).is_valid:
            raise InputError("has parts too thin to keep their form beside the rest; is one point far off?")
        return rings


def _is_anticlockwise(ring: np.ndarray) -> bool:
    return math.fsum(cross(ring, np.roll(ring, -1, axis=0))) > 0


def _drawn_back(hole: np.ndarray) -> np.ndarray:
    """Each corner of a clockwise ring, a hair's breadth into it."""
    after = edges_of(hole) / length(edges_of(hole))[:, None]
    return hole + _HAIR * (after + np.roll(after, 1, axis=0))[:, ::-1] * [1, -1]
