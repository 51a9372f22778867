"""What stopped a seed at one angle bounds its size at the angles nearby. The last four are kept, one in each lane.

A stopper is a point of an old object, or a side of one together with the seed's corner that met it. As the seed turns,
all that matters about either is a wave: a × cosine + b × sine of the seed's angle.
"""

from typing import NamedTuple

import numpy as np

from ...machine.compiler import Record, as_int, inline
from ...machine.lanes import WIDTH, Lanes, choose, greater, least, load, spread, sqrt, store

Vector = tuple[float, float]
Wave = tuple[float, float]

# It bounds the size while the waves `began` and `ended` are both negative. Each wave takes two fields.
_WAVES = [(f"{wave}_{term}", "f8", WIDTH) for wave in ("size", "began", "ended") for term in "ab"]
STOPPERS = np.dtype(
    [
        *_WAVES,
        ("is_corner", "f8", WIDTH),  # the size is then -1 over its wave, and else the wave itself
        ("distance_squared", "f8", WIDTH),  # of a point that stops an ellipse
        ("oldest", "i8"),
    ]
)
Stoppers = Record  # of STOPPERS


class Bounds(NamedTuple):
    """Sizes that the seed cannot pass, but for rounding. They are infinite if no stopper applies."""

    at_middle: float
    throughout: float


@inline
def forget(stoppers: Stoppers) -> None:
    store(stoppers.began_a, 0, spread(np.nan))  # which loses every comparison
    store(stoppers.distance_squared, 0, spread(np.inf))
    stoppers.oldest = 0


@inline
def polygon_bounds(stoppers: Stoppers, c: float, s: float, half: float) -> Bounds:
    """For an interval of angles. The axis is (c, s) at its middle, and it reaches `half` radians either way."""
    size, most_size = _wave_at(stoppers.size_a, stoppers.size_b, c, s, half)
    began, most_began = _wave_at(stoppers.began_a, stoppers.began_b, c, s, half)
    ended, most_ended = _wave_at(stoppers.ended_a, stoppers.ended_b, c, s, half)
    return Bounds(_least_size(stoppers, size, began, ended), _least_size(stoppers, most_size, most_began, most_ended))


@inline
def ellipse_bounds(stoppers: Stoppers, c: float, s: float, half: float) -> Bounds:
    """As `polygon_bounds`. The square of a point's gauge is that of its distance, plus that of a wave."""
    a, b, distance_squared = load(stoppers.size_a, 0), load(stoppers.size_b, 0), load(stoppers.distance_squared, 0)
    wave = abs(a * c + b * s)
    most = wave + abs(b * c - a * s) * half
    return Bounds(sqrt(least(distance_squared + wave * wave)), sqrt(least(distance_squared + most * most)))


@inline
def _wave_at(terms_a: np.ndarray, terms_b: np.ndarray, c: float, s: float, half: float) -> tuple[Lanes, Lanes]:
    """Its value at the middle, and at least its greatest in the interval."""
    a, b = load(terms_a, 0), load(terms_b, 0)
    value, slope = a * c + b * s, b * c - a * s
    return value, greater(value, value * (1 - half * half / 2)) + abs(slope) * half


@inline
def _least_size(stoppers: Stoppers, wave: Lanes, began: Lanes, ended: Lanes) -> float:
    size = choose(0.0, load(stoppers.is_corner, 0), choose(wave, 0.0, -1.0 / wave, np.inf), wave)
    return least(choose(began, 0.0, choose(ended, 0.0, size, np.inf), np.inf))


@inline
def note_point_on_side(stoppers: Stoppers, point: Vector, sector: Record, following: Record) -> None:
    """The seed's side from one sector's corner to the next reached this point. Points are seen from the seed."""
    size = _cross_wave((sector.gauge_y, -sector.gauge_x), point)
    began, ended = _cross_wave((-sector.x, -sector.y), point), _cross_wave((following.x, following.y), point)
    _note(stoppers, size, began, ended, 0.0)


@inline
def note_corner_on_side(stoppers: Stoppers, corner: Vector, start: Vector, step: Vector) -> None:
    """The seed's corner reached this side of an old object."""
    (x, y), (dx, dy) = start, step
    per_facing = 1 / (y * dx - x * dy)
    size = _cross_wave(corner, (dx * per_facing, dy * per_facing))
    _note(stoppers, size, _cross_wave(corner, (-x, -y)), _cross_wave(corner, (x + dx, y + dy)), 1.0)


@inline
def note_point_on_ellipse(stoppers: Stoppers, point: Vector, aspect: float) -> None:
    x, y = point
    k, excess = _make_room(stoppers), sqrt((aspect - 1) * (aspect + 1))
    stoppers.size_a[k], stoppers.size_b[k], stoppers.distance_squared[k] = x * excess, y * excess, x * x + y * y


@inline
def _cross_wave(turning: Vector, fixed: Vector) -> Wave:
    """The cross product of a vector that turns with the seed, and one that does not."""
    return turning[0] * fixed[1] - turning[1] * fixed[0], -(turning[0] * fixed[0] + turning[1] * fixed[1])


@inline
def _note(stoppers: Stoppers, size: Wave, began: Wave, ended: Wave, is_corner: float) -> None:
    k = _make_room(stoppers)
    stoppers.size_a[k], stoppers.size_b[k] = size
    stoppers.began_a[k], stoppers.began_b[k] = began
    stoppers.ended_a[k], stoppers.ended_b[k] = ended
    stoppers.is_corner[k] = is_corner


@inline
def _make_room(stoppers: Stoppers) -> int:
    k = stoppers.oldest
    stoppers.oldest = k + 1 if k + 1 < WIDTH else 0
    return as_int(k)
