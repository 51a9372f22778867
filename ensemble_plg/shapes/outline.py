"""A user's outline: checked, centred and scaled."""

import math
import numbers
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..checks import real_number
from ..errors import InputError
from .catalogue import MOST_VERTICES, built_in
from .geometry import Point, cross, edges_of, length

# The centre must clear the line of every side by this share of the circumradius.
_LEAST_CLEARANCE = 1e-7


class Outline:
    """A polygon that grows about its centroid, or about `centre`, given in the same coordinates.

    `points` is a sequence of (x, y) or a Shapely polygon. `corners` holds the result: anticlockwise
    about the origin, with circumradius 1. `lines` gives each point's line in a file, for messages.
    """

    name: str
    corners: tuple[Point, ...]

    def __init__(
        self, points: Any, name: str = "outline", centre: Any = None, *, lines: Sequence[int] | None = None
    ) -> None:
        self.name = _checked_name(name)
        ring = _Ring(_coordinates(points), lines)
        self.corners = tuple(map(tuple, ring.normalised(_checked_centre(centre)).tolist()))

    @classmethod
    def restore(cls, name: str, corners: Any) -> "Outline":
        """An outline from its stored corners, bit for bit."""
        outline = cls.__new__(cls)
        outline.name, outline.corners = name, tuple(map(tuple, np.asarray(corners, float).tolist()))
        return outline

    def matches(self, other: "Outline") -> bool:
        """Whether the two are one shape, but for the rounding of another way to save it."""
        return len(self.corners) == len(other.corners) and np.allclose(self.corners, other.corners, rtol=0, atol=1e-8)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Outline) and (self.name, self.corners) == (other.name, other.corners)

    def __hash__(self) -> int:
        return hash((self.name, len(self.corners), self.corners[0]))

    def __repr__(self) -> str:
        return f"<Outline {self.name!r}, {len(self.corners)} vertices>"


def is_outline_like(value: Any) -> bool:
    """Tells one polygon from a list of shapes."""
    if isinstance(value, Outline) or hasattr(value, "geom_type"):
        return True
    try:
        return isinstance(value[0][0], numbers.Real)
    except (TypeError, LookupError):
        return False


def _checked_name(name: str) -> str:
    # macOS spells accents in file names as two characters, other systems as one.
    name = unicodedata.normalize("NFC", str(name)).strip()
    name = "".join("_" if unicodedata.category(letter) in ("Cc", "Cs") else letter for letter in name)
    if not name:
        raise InputError("an outline needs a name")
    # Results under a built-in name would pass for the built-in shape's.
    return f"{name}_outline" if built_in(name) else name


def _checked_centre(centre: Any) -> np.ndarray | None:
    if centre is None:
        return None
    parts = re.split(r"[,\s]+", centre.strip()) if isinstance(centre, str) else np.ravel(centre).tolist()
    if len(parts) != 2:
        raise InputError(f"needs two numbers, X,Y, not {centre!r}", "centre")
    return np.array([real_number(part, "centre") for part in parts])


def _coordinates(points: Any) -> np.ndarray:
    if hasattr(points, "geom_type"):
        points = _exterior(points)
    try:
        coordinates = np.array(points, dtype=float)
    except (TypeError, ValueError):
        raise InputError("an outline is a list of (x, y) pairs or a Shapely polygon") from None
    if coordinates.size and (coordinates.ndim != 2 or coordinates.shape[1] != 2):
        raise InputError(f"an outline is a list of (x, y) pairs, not an array of shape {coordinates.shape}")
    return coordinates.reshape(-1, 2)


def _exterior(geometry: Any) -> np.ndarray:
    import shapely

    while hasattr(geometry, "geoms") and not geometry.is_empty:
        if geometry.geom_type == "MultiPoint":
            break
        if len(geometry.geoms) > 1:
            raise InputError(f"holds several polygons ({len(geometry.geoms)}); an outline is one")
        geometry = geometry.geoms[0]
    if holes := list(getattr(geometry, "interiors", ())):
        x, y = holes[0].coords[0][:2]
        raise InputError(f"the polygon has a hole, at ({x:.10g}, {y:.10g}); an outline must be solid")
    return shapely.get_coordinates(geometry)


class _Ring:
    """The points as given, moved next to the origin so that map coordinates keep their digits."""

    def __init__(self, points: np.ndarray, lines: Sequence[int] | None) -> None:
        self.unit = "point" if lines is None else "line"
        self.places = np.arange(1, len(points) + 1) if lines is None else np.array(lines)
        if len(bad := self.places[~(abs(points) < 1e100).all(axis=1)]):
            raise InputError(f"{self.unit} {bad[0]}: a coordinate is not a finite number of usable size")
        if len(distinct := np.unique(points, axis=0)) < 3:
            raise InputError(f"has {len(distinct)} distinct points; an outline needs at least three")
        self.origin = points.min(axis=0)
        self.points = points - self.origin
        self.rounding = 8 * np.spacing(abs(points).max()) + 1e-12 * self.points.max()
        self._keep(length(edges_of(self.points)) > self.rounding)
        if len(back := self.places[1:][(self.points[1:] == self.points[0]).all(axis=1)]):
            raise InputError(
                f"{self.unit} {back[0]}: the outline closes and then goes on; "
                "it must be one polygon, not several polygons or one with a hole"
            )
        self._drop_collinear()
        if len(self.points) > MOST_VERTICES:
            raise InputError(
                f"has {len(self.points):,} vertices, and the limit is {MOST_VERTICES:,}; "
                "thin it first, with shapely.simplify for one"
            )
        self._check_simple()

    def _keep(self, wanted: np.ndarray) -> None:
        self.points, self.places = self.points[wanted], self.places[wanted]

    def _drop_collinear(self) -> None:
        after = edges_of(self.points)
        before = np.roll(after, 1, axis=0)
        straight = abs(cross(before, after)) <= self.rounding * length(before + after)
        self._keep(~(straight & ((before * after).sum(axis=1) > 0)))

    def _check_simple(self) -> None:
        import shapely

        if len(self.points) < 3 or shapely.MultiPoint(self.points).convex_hull.area <= (
            self.rounding * self.points.max()
        ):
            raise InputError("its points lie on one line, so it has no area")
        if shapely.LinearRing(self.points).is_simple:
            return
        sides = shapely.linestrings(np.stack([self.points, np.roll(self.points, -1, axis=0)], axis=1))
        first, second = shapely.STRtree(sides).query(sides, predicate="intersects")
        apart = (second - first > 1) & (second - first < len(sides) - 1)
        meeting = np.flatnonzero(apart)[0]
        where = shapely.get_coordinates(sides[first[meeting]].intersection(sides[second[meeting]]))[0]
        raise InputError(
            f"the outline crosses itself at {self._shown(where)}, where the sides that start at "
            f"{self.unit} {self.places[first[meeting]]} and {self.unit} {self.places[second[meeting]]} meet; "
            "list the points of one polygon, in order around it"
        )

    def _shown(self, point: np.ndarray) -> str:
        x, y = point + self.origin
        decimals = max(0, 7 - math.floor(math.log10(self.points.max())))
        return f"{round(x, decimals) + 0:.15g},{round(y, decimals) + 0:.15g}"

    def normalised(self, given_centre: np.ndarray | None) -> np.ndarray:
        # Exact sums, so that winding and starting point leave no trace in the last bit.
        following = np.roll(self.points, -1, axis=0)
        doubled = cross(self.points, following)
        moments = (self.points + following) * doubled[:, None]
        centroid = np.array([math.fsum(moment) for moment in moments.T]) / (3 * math.fsum(doubled))
        if math.fsum(doubled) < 0:
            self._keep(np.arange(len(self.points))[::-1])

        centre = centroid if given_centre is None else given_centre - self.origin
        if len(hidden := self._hidden_from(centre)):
            about = "its centroid" if given_centre is None else "the centre"
            raise InputError(
                f"the outline is not star-shaped about {about} ({self._shown(centre)}): the side at "
                f"{self.unit} {self.places[hidden[0]]} does not face it, so growing would uncover ground; "
                + self._advice()
            )
        corners = (self.points - centre) / length(self.points - centre).max()
        rounded = corners.round(6)
        return np.roll(corners, -np.lexsort((rounded[:, 1], rounded[:, 0]))[0], axis=0) + 0.0

    def _hidden_from(self, centre: np.ndarray) -> np.ndarray:
        edges = edges_of(self.points)
        clearance = cross(self.points - centre, edges) / length(edges)
        return np.flatnonzero(clearance < _LEAST_CLEARANCE * length(self.points - centre).max())

    def _advice(self) -> str:
        """Suggest the point that clears the lines of all sides by most."""
        from scipy.optimize import linprog

        scale, edges = self.points.max(), edges_of(self.points)
        normals = edges[:, ::-1] * [1, -1] / length(edges)[:, None]
        best = linprog(
            c=[0, 0, -1],
            A_ub=np.column_stack([normals, np.ones(len(normals))]),
            b_ub=(normals * self.points).sum(axis=1) / scale,
            bounds=(None, None),
        )
        if best.success and not len(self._hidden_from(best.x[:2] * scale)):
            return f"a centre that works is {self._shown(best.x[:2] * scale)} (--centre, or centre= in Python)"
        return "no centre works: smooth the outline, or take its convex hull"
