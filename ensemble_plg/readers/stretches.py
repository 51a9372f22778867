"""Curves that were drawn one by one around a specimen, in any order and direction."""

import numpy as np
import shapely

from ..shapes.geometry import length
from ..shapes.lines import CLOSING_GAP, gap_of, nearly_closes, steps_of

_MOST_STRETCHES = 200
_OPEN = 1.5  # times its longest step: a gap like that is no side of the curve's own
_JOINT_STEPS = 2  # from one curve to the next, since the landmark between them may belong to neither
_CLEARLY = 2  # times shorter, the gaps of one order than those of another


def are_closed(pieces: list[np.ndarray]) -> bool:
    """Whether most come back to their own start, and so are not just stretches of one outline."""
    whole = np.vstack(pieces)
    slack = 1 if len(whole) > 3 and np.isfinite(whole).all() and shapely.LinearRing(whole).is_simple else 2

    def closes(piece: np.ndarray, following: np.ndarray) -> bool:
        steps = steps_of(np.vstack([piece, following[:1]]))
        return len(piece) >= 3 and gap_of(piece) <= slack * steps.max() * (1 + 1e-9)

    return 2 * sum(map(closes, pieces, [*pieces[1:], pieces[0]])) > len(pieces)


def end_to_end(pieces: list[np.ndarray]) -> np.ndarray | None:
    """The numbers of all their points in order around one outline, if open curves clearly meet in that way."""
    if not 2 <= len(pieces) <= _MOST_STRETCHES or not all(np.isfinite(piece).all() for piece in pieces):
        return None
    if not any(map(is_open, pieces)) or any(nearly_closes(piece) for piece in pieces if len(piece) > 2):
        return None
    starts = np.array([piece[0] for piece in pieces])
    if len(pieces) > 2 and np.ptp(starts, axis=0).max() < CLOSING_GAP * min(map(gap_of, pieces)):
        return None  # specimens that were laid on one landmark
    points = np.vstack(pieces)
    given = np.split(np.arange(len(points)), np.cumsum([len(piece) for piece in pieces[:-1]]))
    nearest = _nearest_first(given, points)
    best = nearest if _CLEARLY * _gaps(nearest, points) < _gaps(given, points) else given
    gaps = _gaps(best, points)
    steps = np.concatenate([steps_of(piece) for piece in pieces])
    are_short = gaps <= max(CLOSING_GAP * steps.sum(), len(pieces) * _JOINT_STEPS * np.median(steps))
    return np.concatenate(best) if are_short and _CLEARLY * gaps < sum(map(gap_of, pieces)) else None


def is_open(piece: np.ndarray) -> bool:
    return len(piece) > 2 and gap_of(piece) > _OPEN * steps_of(piece).max() and not nearly_closes(piece)


def _nearest_first(stretches: list[np.ndarray], points: np.ndarray) -> list[np.ndarray]:
    """From the first, always on to the nearest end of those that are left."""
    chain, left = stretches[:1], stretches[1:]
    while left:
        ends = points[[stretch[end] for stretch in left for end in (0, -1)]]
        which, is_backwards = divmod(int(length(ends - points[chain[-1][-1]]).argmin()), 2)
        stretch = left.pop(which)
        chain.append(stretch[::-1] if is_backwards else stretch)
    return chain


def _gaps(stretches: list[np.ndarray], points: np.ndarray) -> float:
    starts = points[[stretch[0] for stretch in stretches]]
    ends = points[[stretch[-1] for stretch in stretches]]
    return float(length(np.roll(starts, -1, axis=0) - ends).sum())
