"""The kinds of figure that the engine packs, each at r = 1 and theta = 0."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from .ground import read_only
from .trig import cos_sin

Ring = tuple[tuple[float, float], ...]

# The centre of a star-shaped polygon clears the line of every side by this share of the circumradius.
LEAST_CLEARANCE = 0.99e-7


def cross(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def length(vectors: np.ndarray) -> np.ndarray:
    # Not hypot, whose last bit depends on the maths library.
    return np.sqrt(vectors[..., 0] ** 2 + vectors[..., 1] ** 2)


def edges_of(vertices: np.ndarray) -> np.ndarray:
    return np.roll(vertices, -1, axis=0) - vertices


class Figure(ABC):
    """A region that holds the origin. Its short axis is x."""

    @property
    def dimension(self) -> int:
        return 2

    @property
    @abstractmethod
    def vertices(self) -> np.ndarray:
        """The outer boundary, anticlockwise. For a curved figure it serves drawing only."""

    @property
    def rings(self) -> list[np.ndarray]:
        """The outer boundary, and then the holes. The inside is on the left of each."""
        return [self.vertices]

    @property
    def is_star_shaped(self) -> bool:
        """Whether the origin sees every side from within, so that growing never uncovers ground."""
        return True

    @property
    @abstractmethod
    def symmetry(self) -> int:
        """How many times the figure maps onto itself in a full turn."""

    @cached_property
    def area(self) -> float:
        return math.fsum(np.concatenate([cross(ring, edges_of(ring)) for ring in self.rings])) / 2

    @cached_property
    def perimeter(self) -> float:
        return math.fsum(np.concatenate([length(edges_of(ring)) for ring in self.rings]))

    @cached_property
    def circumradius(self) -> float:
        return float(length(self.vertices).max())

    @cached_property
    def mean_half_width(self) -> float:
        """The convex hull's perimeter over 2π."""
        import shapely

        return shapely.LineString(self.vertices).convex_hull.length / (2 * math.pi)

    @cached_property
    def solidity(self) -> float:
        """The area over that of the convex hull."""
        import shapely

        outer, *holes = self.rings
        polygon = shapely.Polygon(outer, holes)
        return polygon.area / polygon.convex_hull.area

    @cached_property
    def slenderness(self) -> float:
        """The circumradius over the half-width across the farthest corner's direction."""
        farthest = self.vertices[length(self.vertices).argmax()]
        return float((farthest * farthest).sum() / abs(cross(self.vertices, farthest)).max())

    @cached_property
    def steepness(self) -> float:
        """The largest |d log R / d angle| along the boundary R(angle)."""
        corners, edges = self.vertices, edges_of(self.vertices)
        outward = np.maximum(abs((corners * edges).sum(axis=1)), abs(((corners + edges) * edges).sum(axis=1)))
        return float((outward / cross(corners, edges)).max())


@dataclass(frozen=True)
class Ellipse(Figure):
    """Half-axes 1/aspect and 1."""

    aspect: float

    @cached_property
    def vertices(self) -> np.ndarray:
        cosine, sine = cos_sin(np.arange(128) / 128)
        return read_only(np.column_stack([cosine / self.aspect, sine]))

    @property
    def symmetry(self) -> int:
        return 2

    @cached_property
    def area(self) -> float:
        return math.pi / self.aspect

    @cached_property
    def perimeter(self) -> float:
        # Gauss's arithmetic-geometric mean: unlike scipy's ellipe, the same bits everywhere.
        major, minor = 1.0, 1 / self.aspect
        total = (1 + minor * minor) / 2
        for step in range(12):
            half_gap = (major - minor) / 2
            major, minor = (major + minor) / 2, math.sqrt(major * minor)
            total -= 2**step * half_gap * half_gap
        return 2 * math.pi * total / major

    @cached_property
    def circumradius(self) -> float:
        return 1.0

    @cached_property
    def mean_half_width(self) -> float:
        return self.perimeter / (2 * math.pi)

    @cached_property
    def steepness(self) -> float:
        return (self.aspect - 1 / self.aspect) / 2


@dataclass(frozen=True)
class Ball(Ellipse):
    """A sphere of radius 1. Its `area` is its volume, its `perimeter` its surface, and its `vertices` a section."""

    aspect: float
    axes: int

    @property
    def dimension(self) -> int:
        return self.axes

    @cached_property
    def area(self) -> float:
        return math.prod([2.0 if self.axes % 2 else 1.0, *(2 * math.pi / k for k in range(self.axes, 1, -2))])

    @cached_property
    def perimeter(self) -> float:
        return self.axes * self.area

    @cached_property
    def mean_half_width(self) -> float:
        return 1.0


@dataclass(frozen=True)
class Bars(Figure):
    """`count` rectangles of half-sides 1/aspect and 1 about one centre, evenly turned.

    Squares repeat after a quarter turn, so `quarter_turn` spreads them over that instead of a half.
    """

    count: int
    aspect: float
    quarter_turn: bool = False

    @property
    def symmetry(self) -> int:
        return self.count * (4 if self.quarter_turn else 2)

    @cached_property
    def vertices(self) -> np.ndarray:
        # The paper's formulas fail for stubby bars, whose ends cross, so trace the union itself.
        wedge = self._wedge()
        petal = np.concatenate([wedge[::-1] * [1, -1], wedge[1:-1]])
        cosine, sine = cos_sin(np.arange(self.symmetry)[:, None] / self.symmetry)
        along = (petal[:, 0] * cosine - petal[:, 1] * sine).ravel()
        across = (petal[:, 0] * sine + petal[:, 1] * cosine).ravel()
        return read_only(np.column_stack([-across, along]))

    def _wedge(self) -> np.ndarray:
        """The boundary from a bar's long axis, here +x, to the next line of mirror symmetry."""
        thin = 1 / self.aspect
        axes = np.column_stack(cos_sin(np.arange(self.symmetry) / self.symmetry))
        mirror = np.array(cos_sin(0.5 / self.symmetry))
        normals = axes[:, ::-1] * [-1, 1]
        corners = np.concatenate([axes + thin * normals, axes - thin * normals])

        # All corners lie on one circle, so only those next to the wedge bring a side into view.
        nearest = np.argsort(-(corners * (mirror + [1, 0])).sum(axis=1), kind="stable")[:6]
        sides = [(axes[k % self.symmetry], 1.0) for k in nearest]
        sides += [(normals[k % self.symmetry], thin if k < self.symmetry else -thin) for k in nearest]
        slopes = []  # y / (x + y), which rises with the angle and stays finite
        for (first, first_offset), (second, second_offset) in combinations(sides, 2):
            x, y = first_offset * second[::-1] * [1, -1] - second_offset * first[::-1] * [1, -1]
            if x * y > 0:
                slopes.append(y / (x + y))
        last = mirror[1] / mirror.sum()
        inner = np.unique([slope for slope in slopes if 1e-13 < slope < last - 1e-13])
        bends = np.concatenate([[0], inner[np.diff(inner, prepend=0) > 1e-13], [last]])

        rays = np.column_stack([1 - bends, bends])[:, None]
        gauge = np.maximum(abs((rays * axes).sum(axis=2)), abs(cross(axes, rays)) / thin).min(axis=1)
        return rays[:, 0] / gauge[:, None]

    @cached_property
    def circumradius(self) -> float:
        return math.sqrt(1 + 1 / (self.aspect * self.aspect))


@dataclass(frozen=True)
class Polygon(Figure):
    """Anticlockwise `corners` and clockwise `holes`, with x squeezed by 1/aspect. `order` is the symmetry."""

    corners: Ring
    aspect: float
    order: int = 1
    holes: tuple[Ring, ...] = ()

    @classmethod
    def regular(cls, sides: int, aspect: float) -> "Polygon":
        """One corner points along +y, so r stays the circumradius at any aspect."""
        directions = (cos_sin(k / sides) for k in range(sides))
        return cls(tuple((-sine, cosine) for cosine, sine in directions), aspect, order=sides)

    @cached_property
    def vertices(self) -> np.ndarray:
        return read_only(np.array(self.corners) / [self.aspect, 1])

    @property
    def rings(self) -> list[np.ndarray]:
        return [self.vertices, *(np.array(hole) / [self.aspect, 1] for hole in self.holes)]

    @cached_property
    def is_star_shaped(self) -> bool:
        corners = np.array(self.corners)
        edges = edges_of(corners)
        return not self.holes and bool((cross(corners, edges) >= LEAST_CLEARANCE * length(edges)).all())

    @property
    def symmetry(self) -> int:
        return self.order if self.aspect == 1 else math.gcd(self.order, 2)
