"""An area of the plane: a region with walls in place of the periodic box, or the window of a survey."""

from __future__ import annotations  # so that help() shows the names of types

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from .geometry import Ellipse, cross, edges_of, length
from .ground import Ground, bytes_of, form_of, read_only
from .projection import Projection
from .systems import tidied, unit_of

if TYPE_CHECKING:
    import shapely

# What its coordinates are. A disk is flat too, but its wall is a true circle and its ring serves drawing only.
Kind = Literal["flat", "y_down", "degrees", "disk"]

_ROUND_THE_EARTH = 4e7  # metres
_SIDES_IN_DEGREES = 1000  # at least: a side that is straight on the map bends when it is projected
_ON_THE_EDGE = 1e-6  # in the model's frame


class Region(Ground):
    """One or more polygons, with any holes, to serve as a region or as a window. `read_region` makes one.

    The model measures it in a frame of its own, in which its area is 1, y runs upwards and the origin is the middle of
    its bounding box. Sizes and rates then mean what they mean in the periodic box.

    Attributes
    ----------
    name : str
    rings : list of numpy.ndarray
        In its own coordinates: each part's outer boundary and then its holes. Seen the right way up, the area is on the
        left of each.
    system : str
        Its coordinate system, as its file gave it; or empty.
    """

    def __init__(self, name: str, rings: Sequence[np.ndarray], kind: Kind = "flat", system: str = "") -> None:
        self.name, self.kind, self.system = name, kind, tidied(system)
        self.rings = [read_only(np.array(ring)) for ring in rings]

    @classmethod
    def of(cls, name: str, parts: Sequence[shapely.Polygon], kind: Kind = "flat", system: str = "") -> Region:
        """It has the same rings, however the polygons have ordered, started and wound them."""
        from .mending import rings_of

        ordered, is_upright = [], kind != "y_down"
        for part in parts:
            outer, *holes = rings_of(part)
            holes = sorted((_wound(hole, not is_upright) for hole in holes), key=lambda ring: ring[:2].tolist())
            ordered.append([_wound(outer, is_upright), *holes])
        ordered.sort(key=lambda rings: rings[0][:2].tolist())
        return cls(name, [ring for rings in ordered for ring in rings], kind, system)

    @classmethod
    def square(cls) -> Region:
        return cls("square", [np.array([(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)])])

    @classmethod
    def disk(cls) -> Region:
        """Of radius 1, about the origin."""
        return cls("disk", [Ellipse(1).vertices], "disk")

    @property
    def system_name(self) -> str:
        """A definition begins with its name, in quotes."""
        return self.system.split('"')[1] if '"' in self.system else self.system or "none"

    @property
    def unit_of_coordinates(self) -> str:
        return "degree" if self.kind == "degrees" else self.unit_of_length

    @property
    def unit_of_length(self) -> str:
        return "m" if self.kind == "degrees" else unit_of(self.system) or "the region's own"

    @cached_property
    def _projection(self) -> Projection | None:
        return Projection(*self.rings) if self.kind == "degrees" else None

    @cached_property
    def _flat_rings(self) -> list[np.ndarray]:
        """With y upwards, and in metres if it is in degrees."""
        if self._projection:
            around = math.fsum(np.concatenate([length(edges_of(ring)) for ring in self.rings]))
            return [self._projection.of_ring(ring, around / _SIDES_IN_DEGREES) for ring in self.rings]
        return [ring * self._flip for ring in self.rings]

    @property
    def _flip(self) -> np.ndarray:
        return np.array([1, -1 if self.kind == "y_down" else 1])

    @cached_property
    def middle(self) -> np.ndarray:
        """The origin of the model's frame, in flat coordinates."""
        points = np.vstack(self._flat_rings)
        return (points.min(axis=0) + points.max(axis=0)) / 2

    @cached_property
    def area(self) -> float:
        """In its own units, or in square metres if those are degrees."""
        if self.kind == "disk":
            return math.pi
        near = [ring - self.middle for ring in self._flat_rings]  # first, so that map coordinates keep their digits
        return math.fsum(np.concatenate([cross(ring, edges_of(ring)) for ring in near])) / 2

    @property
    def scale(self) -> float:
        """The model's unit of length, in the region's own."""
        return math.sqrt(self.area)

    @cached_property
    def walls(self) -> list[np.ndarray]:
        """The rings in the model's frame."""
        return [read_only((ring - self.middle) / self.scale) for ring in self._flat_rings]

    @cached_property
    def wall_length(self) -> float:
        """In the model's frame."""
        if self.kind == "disk":
            return 2 * math.pi / self.scale
        return math.fsum(np.concatenate([length(edges_of(ring)) for ring in self.walls]))

    def in_own_coordinates(self, points: np.ndarray) -> np.ndarray:
        """From the model's frame. The last axis is (x, y)."""
        flat = points * self.scale + self.middle
        return self._projection.degrees(flat) if self._projection else flat * self._flip

    def in_frame(self, points: np.ndarray) -> np.ndarray:
        """From its own coordinates."""
        return (self.flat(points) - self.middle) / self.scale

    def flat(self, points: np.ndarray) -> np.ndarray:
        """From its own coordinates to ones with y upwards, and in metres if its own are degrees."""
        return self._projection.metres(points) if self._projection else points * self._flip

    @cached_property
    def rounding(self) -> float:
        """How far a place in the model's frame may move on the way to its own coordinates and back."""
        farthest = _ROUND_THE_EARTH if self._projection else max(abs(ring).max() for ring in self.rings)
        return float(np.finfo(float).eps * (1 + farthest / self.scale + abs(np.vstack(self.walls)).max()))

    def holds(self, points: np.ndarray, margin: float = 0.0) -> np.ndarray:
        """Whether each of these points, in the model's frame, lies within it; and so far from a wall, each way."""
        if self.kind == "disk":
            return (length(points) + margin) * self.scale < 1
        import shapely

        steps = margin * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)] if margin else [(0, 0)])
        return np.all([shapely.contains_xy(self.in_polygons, *(points + step).T) for step in steps], axis=0)

    def covers(self, points: np.ndarray) -> np.ndarray:
        """As `holds`, but a point on its edge counts too."""
        if self.kind == "disk":
            return self.holds(points, -_ON_THE_EDGE)
        import shapely

        is_covered = self.holds(points)
        others = shapely.points(points[~is_covered])
        is_covered[~is_covered] = shapely.dwithin(self.in_polygons, others, _ON_THE_EDGE)
        return is_covered

    @cached_property
    def are_holes(self) -> list[bool]:
        """For each ring. Holes run clockwise."""
        return [bool(cross(ring - ring[0], edges_of(ring)).sum() < 0) for ring in self.walls]

    @cached_property
    def in_polygons(self) -> shapely.MultiPolygon:
        """In the model's frame."""
        import shapely

        polygons = self.polygons_of(self.walls)
        shapely.prepare(polygons)
        return polygons

    def polygons_of(self, rings: Sequence[np.ndarray]) -> shapely.MultiPolygon:
        """Of its rings, in any coordinates."""
        import shapely

        parts: list[list[np.ndarray]] = []
        for ring, is_hole in zip(rings, self.are_holes, strict=True):
            if not is_hole:
                parts.append([])
            parts[-1].append(ring)
        return shapely.MultiPolygon([(outer, holes) for outer, *holes in parts])

    def displaced(self, centres: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """Points that lie so far right of and above the centres, in units of its own or in metres."""
        if self._projection:
            return self._projection.degrees(self._projection.metres(centres) + offsets)
        return centres + offsets * self._flip

    @cached_property
    def stored(self) -> np.ndarray:
        """The rings, with a row of NaN after each."""
        return read_only(np.vstack([part for ring in self.rings for part in (ring, np.full((1, 2), np.nan))]))

    @classmethod
    def restore(cls, name: str, stored: np.ndarray, kind: Kind, system: str) -> Region:
        """Bit for bit. Further rows of NaN are padding."""
        pieces = np.split(stored, np.flatnonzero(np.isnan(stored[:, 0])) + 1)
        return cls(name, [piece[:-1] for piece in pieces if len(piece) > 1], kind, system)

    @cached_property
    def form(self) -> str:
        return form_of(np.vstack(self.walls))

    def _identity(self) -> bytes:
        return repr((self.kind, [len(ring) for ring in self.rings])).encode() + bytes_of(np.vstack(self.rings))

    def _arguments(self) -> tuple[object, ...]:
        return self.name, self.rings, self.kind, self.system

    def __repr__(self) -> str:
        return f"<Region {self.name!r}, {sum(map(len, self.rings)):,} vertices>"


def _wound(ring: np.ndarray, anticlockwise: bool) -> np.ndarray:
    """From its leftmost corner, and with none twice in a row."""
    ring = ring[length(edges_of(ring)) > 0]
    if (cross(ring - ring[0], edges_of(ring)).sum() > 0) != anticlockwise:
        ring = ring[::-1]
    return np.roll(ring, -np.lexsort((ring[:, 1], ring[:, 0]))[0], axis=0)
