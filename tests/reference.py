"""Slow and obvious geometry that shares nothing with the package. Figures are written out from the paper."""

from itertools import product
from typing import NamedTuple

import numpy as np
import shapely
from scipy.optimize import minimize_scalar
from shapely import affinity

BARS = {"rectangle": 1, "cross": 2, "six_spoke": 3}
SHIFTS = np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1)], float)


def leaf(vertices=200):
    """A concave, lopsided outline."""
    angle = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    radius = 1 + 0.25 * np.cos(5 * angle) + 0.1 * np.sin(2 * angle) + 0.02 * np.cos(31 * angle)
    return np.column_stack([0.7 * radius * np.cos(angle), radius * np.sin(angle)])


DART = np.array([(0, 3), (-2, -2), (0, -1), (2, -2)], float)


def winding(turns=2.5, vertices=60):
    """A band in a spiral."""
    angle = np.linspace(0, 2 * np.pi * turns, vertices // 2)
    points = np.concatenate([(angle + 7) * np.exp(1j * angle), ((angle + 3) * np.exp(1j * angle))[::-1]])
    return shapely.Polygon(np.column_stack([points.real, points.imag]))


class Hollow(NamedTuple):
    """A polygon with bays or holes, and the point that it grows from."""

    polygon: shapely.Polygon
    centre: tuple


HOOK = Hollow(shapely.from_wkt("POLYGON ((0 0, 6 0, 6 6, 2 6, 2 4, 4 4, 4 2, 0 2, 0 0))"), (5, 3))
FRAME = Hollow(
    shapely.from_wkt("POLYGON ((0 0, 7 0, 7 5, 0 5, 0 0), (1 1, 1 4, 3 4, 3 1, 1 1), (4 1, 4 4, 6 4, 6 1, 4 1))"),
    (3.5, 2.5),
)
SPIRAL = Hollow(winding(), (11, 0))
# Its sides lie along rays from the centre, and many of its corners share a bearing.
STAIRS = Hollow(
    shapely.union_all([shapely.box(*each) for each in [(-1, -1, 1, 1), (0, 0, 3, 2), (2, -3, 3, 1), (-3, -3, 3, -2)]]),
    (0, 0),
)


def unit_polygon(shape, aspect=1):
    """The object at r = 1 and theta = 0."""
    if isinstance(shape, Hollow):
        reach = np.hypot(*(ring_of(shape.polygon) - shape.centre).T).max()
        return shapely.transform(shape.polygon, lambda points: (points - shape.centre) / reach / [aspect, 1])
    if not isinstance(shape, str):
        polygon = shapely.Polygon(shape)
        points = shapely.get_coordinates(polygon) - polygon.centroid.coords[0]
        return shapely.Polygon(points / np.hypot(*points.T).max() / [aspect, 1])
    if shape.startswith("polygon_"):
        angle = np.linspace(0, 2 * np.pi, int(shape[8:]), endpoint=False)
        return shapely.Polygon(np.column_stack([np.sin(angle) / aspect, np.cos(angle)]))
    bar = shapely.box(-1 / aspect, -1, 1 / aspect, 1)
    count = 2 if shape == "star" else BARS.get(shape) or int(shape.removeprefix("spokes_")) // 2
    turn = np.pi / 4 if shape == "star" else np.pi / count
    return shapely.union_all([affinity.rotate(bar, k * turn, (0, 0), use_radians=True) for k in range(count)])


def ring_of(polygon):
    return shapely.get_coordinates(polygon.exterior)


def placed(ring, x, y, theta, r):
    """Rings over (object, vertex, xy)."""
    points = np.atleast_1d(x + 1j * y)[:, None] + np.atleast_1d(r * np.exp(1j * theta))[:, None] * (ring @ [1, 1j])
    return np.stack([points.real, points.imag], axis=-1)


def _ray_hits(directions, starts, ends):
    """How far along each direction from the origin each segment lies; infinite if it is missed."""

    def cross(a, b):
        return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]

    directions, steps = directions[:, None], ends - starts
    with np.errstate(all="ignore"):
        along = cross(starts, steps) / cross(directions, steps)
        share = cross(starts, directions) / cross(directions, steps)
    return np.where((along > 0) & (abs(share - 0.5) <= 0.5 + 1e-12), along, np.inf)


def _ends(rings):
    return np.vstack([ring[:-1] for ring in rings]), np.vstack([ring[1:] for ring in rings])


def polygon_contact(rings, new, old_rings, olds):
    """As in the paper's appendix: the least size at which a new corner meets an old side, or an old corner a new side.

    `new` is (x, y, theta), `olds` is (x, y, theta, r) of arrays. Gives the least size over `olds`.
    """
    mine = [placed(each, 0.0, 0.0, new[2], 1.0)[0] for each in _ends(rings)]
    theirs = [placed(each, olds[0] - new[0], olds[1] - new[1], *olds[2:]).reshape(-1, 2) for each in _ends(old_rings)]
    new_corners, old_corners = _ray_hits(mine[0], *theirs), _ray_hits(theirs[0], *mine)
    return min(new_corners.min(), 1 / old_corners[np.isfinite(old_corners)].max())


def ellipse_contact(aspect, new, old_aspect, olds):
    """The least size at which the new ellipse reaches a point of an old one, by search along it."""
    x, y, theta, r = (np.atleast_1d(values) for values in olds)

    def size(angle, k):
        point = r[k] * np.exp(1j * theta[k]) * (np.cos(angle) / old_aspect + 1j * np.sin(angle))
        point = (point + (x[k] - new[0]) + 1j * (y[k] - new[1])) * np.exp(-1j * new[2])
        return np.hypot(point.real * aspect, point.imag)

    angles, step = np.linspace(0, 2 * np.pi, 720, endpoint=False, retstep=True)
    best = np.inf
    for k in range(len(x)):
        coarse = size(angles, k)
        # Stretching can leave two dips, on the near and the far side.
        for angle in angles[(coarse <= np.roll(coarse, 1)) & (coarse <= np.roll(coarse, -1))]:
            for reach in (step, 1e-6, 1e-11):  # the search's own tolerance is relative to the offset
                found = minimize_scalar(
                    lambda offset, angle=angle, k=k: size(angle + offset, k),
                    bounds=(-reach, reach),
                    options={"xatol": 1e-17},
                )
                angle, best = angle + found.x, min(best, found.fun)
    return best


def _stretched(rings, aspect, ellipse, polygon):
    """The polygon's sides where the ellipse is a circle about the origin. Both are (x, y, theta, r)."""
    offset = (polygon[0] - ellipse[0] + 1j * (polygon[1] - ellipse[1])) * np.exp(-1j * ellipse[2])
    sides = [placed(each, offset.real, offset.imag, polygon[2] - ellipse[2], polygon[3]) for each in _ends(rings)]
    return np.stack(sides, axis=-2).reshape(-1, 2, 2) * [aspect, 1]


def ellipse_to_polygon(aspect, new, old_rings, olds):
    """Shapely's distance from the centre to the nearest side."""
    return shapely.distance(shapely.Point(0, 0), shapely.linestrings(_stretched(old_rings, aspect, new, olds))).min()


def polygon_to_ellipse(rings, new, old_aspect, olds):
    """By bisection, on whether the ground that the polygon has swept, a fan of triangles, reaches the ellipse."""
    high = 4.0  # beyond any cap
    for old in np.transpose(olds):
        centre = _stretched(rings, old_aspect, old, (*new, 0.0))[:, :1]
        spokes = _stretched(rings, old_aspect, (0, 0, old[2]), (0, 0, new[2], 1.0))
        low = 0.0
        while low < (size := (low + high) / 2) < high:
            fan = shapely.polygons(np.concatenate([centre, centre + size * spokes], axis=1))
            low, high = (low, size) if shapely.distance(shapely.Point(0, 0), fan).min() < old[3] else (size, high)
    return high


class AllPairs:
    """Sizes by comparing with all objects and all their periodic images. `species` has a `Reference` for each."""

    shifts = SHIFTS

    def __init__(self, species):
        self.species = species

    def size_alone(self, figure, new):
        """With no other object: the cap."""
        return 0.5 / figure.reach

    def of_each(self, packing, name):
        return np.array([getattr(figure, name) for figure in self.species])[packing.species]

    def size(self, packing, n, theta=None, at_most=None, among=None):
        """The size that object n should have, given those before it: -1 inside one of them."""
        own = self.species[packing.species[n]]
        earlier = np.arange(n) if among is None else among[among < n]
        new = packing.x[n], packing.y[n], packing.theta[n] if theta is None else theta
        best = at_most or self.size_alone(own, new)
        x, y = (packing.x[earlier] + self.shifts[:, :1]).ravel(), (packing.y[earlier] + self.shifts[:, 1:]).ravel()
        owners = np.tile(earlier, len(self.shifts))
        olds = np.array([x, y, packing.theta[owners], packing.r[owners]])
        reach = olds[3] * self.of_each(packing, "reach")[owners]
        circles = (np.hypot(x - new[0], y - new[1]) - reach) / own.reach  # a lower bound
        for k in np.argsort(circles):
            if circles[k] >= best:
                break
            other, old = self.species[packing.species[owners[k]]], olds[:, k : k + 1]
            if circles[k] < 0 and other.contains(old, *new[:2]).any():
                return -1.0
            best = min(best, own.contact(new, old, other))
        return best

    def polygons(self, packing, scale=1.0):
        """Shapely polygons of all objects and of the images that reach the box, and each one's object."""
        reach = packing.r * self.of_each(packing, "reach")
        polygons, owners = [], []
        for (dx, dy), (number, figure) in product(SHIFTS, enumerate(self.species)):
            x, y = packing.x + dx, packing.y + dy
            in_reach = np.maximum(abs(x - 0.5), abs(y - 0.5)) < 0.5 + reach
            seen = np.flatnonzero(in_reach & (packing.species == number))
            outer, *holes = (
                shapely.linearrings(placed(ring, x[seen], y[seen], packing.theta[seen], (packing.r * scale)[seen]))
                for ring in figure.rings
            )
            polygons.append(shapely.polygons(outer, np.stack(holes, axis=-1) if holes else None))
            owners.append(seen)
        return np.concatenate(polygons), np.concatenate(owners)


class Reference(AllPairs):
    """One figure, and packings of it alone."""

    def __init__(self, shape, aspect=1):
        super().__init__([self])
        self.aspect = aspect
        self.curved = isinstance(shape, str) and shape in ("disk", "ellipse")
        if self.curved:  # inscribed: it serves where an error on the small side is safe
            angle = np.linspace(0, 2 * np.pi, 65)
            self.ring = np.column_stack([np.cos(angle) / aspect, np.sin(angle)])
        else:
            self.ring = ring_of(unit_polygon(shape, aspect))
        self.holes = (
            [np.array(hole.coords) for hole in unit_polygon(shape, aspect).interiors]
            if isinstance(shape, Hollow)
            else []
        )
        self.rings = [self.ring, *self.holes]
        self.polygon = shapely.Polygon(self.ring, self.holes)
        self.reach = np.hypot(*self.ring.T).max()
        self.area = np.pi / aspect if self.curved else self.polygon.area

    def contact(self, new, olds, other=None):
        """The old ones have the `other` figure, or else this one."""
        other = other or self
        if self.curved and other.curved and self.aspect == other.aspect == 1:
            return np.min(np.hypot(olds[0] - new[0], olds[1] - new[1]) - olds[3])
        if self.curved and other.curved:
            return ellipse_contact(self.aspect, new, other.aspect, olds)
        if self.curved:
            return ellipse_to_polygon(self.aspect, new, other.rings, olds)
        if other.curved:
            return polygon_to_ellipse(self.rings, new, other.aspect, olds)
        return polygon_contact(self.rings, new, other.rings, olds)

    def contains(self, old, x, y):
        local = (x - old[0] + 1j * (y - old[1])) * np.exp(-1j * old[2]) / old[3]
        if self.curved:
            return np.hypot(local.real * self.aspect, local.imag) < 1
        return shapely.contains_xy(self.polygon, local.real, local.imag)
