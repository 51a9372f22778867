"""From longitude and latitude to metres, about an outline's own centre.

Each point keeps its direction from the centre, and lies at its straight distance through the Earth. On a sphere that is
Lambert's azimuthal projection, which keeps areas. It is done on the ellipsoid, which a sphere would miss by 0.7% in the
ratio of north to east. All that feeds a packing is plain arithmetic, and so gives the same bits on every machine.
"""

import math

import numpy as np

from ..errors import InputError
from .geometry import edges_of
from .trig import cos_sin

_RADIUS = 6_378_137.0  # of WGS 84, at the equator
_POLAR_SQUARED = 0.99330562000985868  # the square of its polar radius over that
_LONGEST_SIDE = 1.0  # degrees. A longer side is straight on the map that it was drawn on, and so bends
_MOST_ADDED_POINTS = 100_000
_STEPS_BACK = 8  # each gains two digits


class Projection:
    def __init__(self, *rings: np.ndarray) -> None:
        # The mean over the boundary's length, in exact sums: winding, start and the date line leave no trace.
        by_ring = [_verticals(_in_short_sides(ring)) for ring in rings]
        verticals, following = np.vstack(by_ring), np.vstack([np.roll(each, -1, axis=0) for each in by_ring])
        weighted = (verticals + following) * _norm(following - verticals)[:, None]
        mean = np.array([math.fsum(axis) for axis in weighted.T])
        if not (_dot(verticals, mean) > 0).all():
            raise InputError("reaches round half the globe, so no flat outline is like it")
        self._up = x, y, z = mean / _norm(mean)
        off_axis = math.sqrt(x * x + y * y)
        self._east = np.array([-y / off_axis, x / off_axis, 0.0] if off_axis else [0.0, 1.0, 0.0])
        self._north = np.array([-z * self._east[1], z * self._east[0], off_axis])
        self._centre = _on_the_ellipsoid(self._up)
        longitudes = max(rings, key=len)[:, 0]
        self._middle_longitude = float(longitudes.min() + longitudes.max()) / 2

    def of_ring(self, ring: np.ndarray, longest_side: float = _LONGEST_SIDE) -> np.ndarray:
        return self.metres(_in_short_sides(ring, min(longest_side, _LONGEST_SIDE)))

    def metres(self, degrees: np.ndarray) -> np.ndarray:
        """East and north of the centre."""
        chords = _on_the_ellipsoid(_verticals(degrees)) - self._centre
        east, north = _dot(chords, self._east), _dot(chords, self._north)
        level = np.sqrt(east * east + north * north)
        stretch = np.divide(_norm(chords), level, out=np.ones_like(level), where=level > 0)
        return np.stack([east * stretch, north * stretch], axis=-1)

    def degrees(self, points: np.ndarray) -> np.ndarray:
        """The way back: the sphere's answer, corrected by what it misses."""
        aim = points
        for _ in range(_STEPS_BACK):
            east, north = np.split(aim / _RADIUS, 2, axis=-1)
            drop = (east * east + north * north) / 2
            level = np.sqrt(1 - drop / 2) * (east * self._east + north * self._north)
            x, y, z = np.moveaxis((1 - drop) * self._up + level, -1, 0)
            found = np.degrees(np.stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))], axis=-1))
            aim = aim + points - self.metres(found)
        found[..., 0] += 360 * np.round((self._middle_longitude - found[..., 0]) / 360)  # some files count to 360
        return found


def _in_short_sides(ring: np.ndarray, longest: float = _LONGEST_SIDE) -> np.ndarray:
    steps = edges_of(ring)
    turns = np.round(steps[:, 0] / 360)  # across the date line
    ends = np.roll(ring, -1, axis=0) - turns[:, None] * [360, 0]
    counts = np.maximum(1, np.ceil(abs(ends - ring).max(axis=1, initial=0) / longest)).astype(int)
    if counts.sum() - len(ring) > _MOST_ADDED_POINTS:
        raise InputError("goes to and fro across the globe; are the points in order around one outline?")
    side = np.repeat(np.arange(len(ring)), counts)
    parts = counts[side, None]
    done = np.arange(len(side))[:, None] - (np.cumsum(counts) - counts)[side, None]
    return np.where(done == 0, ring[side], (ring[side] * (parts - done) + ends[side] * done) / parts)


def _verticals(degrees: np.ndarray) -> np.ndarray:
    """Unit vectors, with z towards the north pole."""
    cosine, sine = cos_sin(degrees / 360 % 1)
    return np.stack([cosine[..., 1] * cosine[..., 0], cosine[..., 1] * sine[..., 0], sine[..., 1]], axis=-1)


def _on_the_ellipsoid(verticals: np.ndarray) -> np.ndarray:
    squeezed = verticals * [1, 1, _POLAR_SQUARED]
    return squeezed * (_RADIUS / np.sqrt(_dot(verticals, squeezed)))[..., None]


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    # Not the operator @, whose last bit depends on the processor.
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1] + a[..., 2] * b[..., 2]


def _norm(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(_dot(vectors, vectors))
