"""Splines and Bézier curves as corners, in plain arithmetic, which gives the same bits on every machine."""

import numpy as np

from ..shapes.geometry import edges_of, length
from . import limits

_FLATNESS = 2e-4  # of the whole figure's extent: how far a side may stray from the curve
_SHORTEST_SPAN = 1e-3  # between two knots at one place
_SWEEPS = 60  # each at least halves the error


def along_bezier(controls: np.ndarray, extent: float) -> np.ndarray:
    """Points of a curve of any degree, after its start."""
    degree = len(controls) - 1
    bend = degree * (degree - 1) * length(np.diff(controls, 2, axis=0)).max(initial=0)
    if not bend > 0:
        return controls[-1:]
    sides = int(np.ceil(np.sqrt(bend / (8 * _FLATNESS * extent))))
    share = (np.arange(1, sides + 1) / sides)[:, None, None]
    points = controls[None]
    for _ in range(degree):  # de Casteljau's rule
        points = (1 - share) * points[:, :-1] + share * points[:, 1:]
    return points[:, 0]


def spline(knots: np.ndarray, is_closed: bool) -> np.ndarray:
    """The curve that ImageJ fits: cubic, over a parameter that advances by the root of each distance between knots."""
    limits.check_count(len(knots), limits.MOST_KNOTS, "knots in a spline")
    spans = np.maximum(np.sqrt(length(edges_of(knots))), _SHORTEST_SPAN)[:, None]
    chords = edges_of(knots) / spans
    after = 1 / spans  # how much the span after each knot weighs in its tangent
    if not is_closed:
        after[-1] = 0  # which leaves both ends straight
    before = np.roll(after, 1, axis=0)
    # The curvature is continuous where the tangents obey these equations, which Jacobi's sweeps solve.
    pull = 3 * (before * np.roll(chords, 1, axis=0) + after * chords)
    tangents = np.zeros_like(knots)
    for _ in range(_SWEEPS):
        neighbours = before * np.roll(tangents, 1, axis=0) + after * np.roll(tangents, -1, axis=0)
        tangents = (pull - neighbours) / (2 * (before + after))
    ends, end_tangents = np.roll(knots, -1, axis=0), np.roll(tangents, -1, axis=0)
    curves = np.stack([knots, knots + tangents * spans / 3, ends - end_tangents * spans / 3, ends], axis=1)
    extent = float(np.ptp(curves, axis=(0, 1)).max())
    return np.vstack([knots[:1], *(along_bezier(each, extent) for each in (curves if is_closed else curves[:-1]))])
