"""Which lines enclose something: alone, or joined end to end."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors.wording import counted
from .geometry import length

CLOSING_GAP = 0.1  # of a line's length
_JOINT = 0.01  # of the shorter line's length: ends that are this close meet
_ROUNDING = 1e-6  # likewise: a third end that is this close makes a junction
_ODD_SIDE = 3  # times as long as the others, a gap is no side like them


class Chain(NamedTuple):
    pieces: list[int]  # which of the lines
    points: np.ndarray


def steps_of(line: np.ndarray) -> np.ndarray:
    return length(np.diff(line, axis=0))


def gap_of(line: np.ndarray) -> float:
    return float(length(line[-1] - line[0]))


def nearly_closes(line: np.ndarray) -> bool:
    return bool(gap_of(line) <= CLOSING_GAP * steps_of(line).sum())


def notes_on_ends(corners: np.ndarray) -> tuple[str, ...]:
    """A list of corners need not repeat its first. But it may be an open line, or start or end with its centre."""
    if len(corners) < 3 or not gap_of(corners):
        return ()
    if (centre := _lone_centre(corners)) in (0, len(corners) - 1):
        end = "last" if centre else "first"
        return (f"its {end} point lies amid the others, and makes a notch; if it marks the centre, take it out",)
    if nearly_closes(corners) or gap_of(corners) <= _ODD_SIDE * steps_of(corners).max():
        return ()
    return ("its ends lie far apart, and a straight side joins them",)


def _lone_centre(corners: np.ndarray) -> int | None:
    """The place of the only one that lies less than halfway from their middle to their hull. A dart has too few."""
    import shapely

    if len(corners) < 5 or not (hull := shapely.LineString(corners).convex_hull).area:
        return None
    amid = np.flatnonzero(shapely.contains_xy(hull, 2 * corners - shapely.get_coordinates(hull.centroid)))
    return int(amid[0]) if len(amid) == 1 else None


def loops_among(lines: Sequence[np.ndarray]) -> list[Chain]:
    """Those that come back to their start, alone or joined."""
    chains = _chains(lines)
    closing = [chain for chain in chains if nearly_closes(chain.points) and _has_three_corners(chain.points)]
    if 2 * len(closing) < len(chains):  # among tracks or roads, some come back near their start by chance
        closing = [chain for chain in closing if gap_of(chain.points) <= _ODD_SIDE * np.median(steps_of(chain.points))]
    return closing


def _has_three_corners(line: np.ndarray) -> bool:
    """A line that goes there and back has two."""
    return len(np.unique(line @ [1, 1j])) >= 3


def notes_on_joints(chain: Chain) -> tuple[str, ...]:
    notes = []
    if len(chain.pieces) > 1:
        notes.append(f"joined from {counted(len(chain.pieces), 'line')} that meet end to end")
    if (share := gap_of(chain.points) / (steps_of(chain.points).sum() or 1)) > _ROUNDING:
        notes.append(f"closed a gap of {100 * share:.2g}% of its length")
    return tuple(notes)


def _chains(lines: Sequence[np.ndarray]) -> list[Chain]:
    """Each line in one of them. Line k has the ends 2k and 2k + 1."""
    partners = _partners(lines)
    loose_ends = [end for end in range(2 * len(lines)) if end not in partners]
    chains, used = [], set[int]()
    for start in (*loose_ends, *range(0, 2 * len(lines), 2)):  # what is left after the loose ends are rings
        pieces, stretches = [], []
        end: int | None = start
        while end is not None and end // 2 not in used:
            piece, is_backwards = divmod(end, 2)
            used.add(piece)
            pieces.append(piece)
            stretches.append(lines[piece][::-1] if is_backwards else lines[piece])
            end = partners.get(2 * piece + 1 - is_backwards)
        if all(map(nearly_closes, stretches)):  # outlines that were laid on one landmark
            chains += [Chain([piece], lines[piece]) for piece in pieces]
        else:
            last = stretches[0][:1] if end == start else stretches[-1][-1:]
            chains.append(Chain(pieces, np.vstack([*(stretch[:-1] for stretch in stretches), last])))
    return chains


def _partners(lines: Sequence[np.ndarray]) -> dict[int, int]:
    """For each end that meets exactly one other, that other. Lines are not followed through a junction."""
    if len(lines) < 2:
        return {}
    from scipy.spatial import KDTree

    points = np.vstack([line[[0, -1]] for line in lines])
    sizes = np.repeat([steps_of(line).sum() for line in lines], 2)
    _, places, crowds = np.unique(points, axis=0, return_inverse=True, return_counts=True)
    ends = np.flatnonzero(crowds[places.ravel()] <= 2)  # a crowd on one point would make the search slow
    if len(ends) < 2:
        return {}
    distances, neighbours = KDTree(points[ends]).query(points[ends], k=3)
    nearest = ends[np.where(neighbours[:, 0] == np.arange(len(ends)), neighbours[:, 1], neighbours[:, 0])]
    shorter = np.minimum(sizes[ends], sizes[nearest])
    meets = distances[:, 1] <= _JOINT * shorter
    is_junction = distances[:, 2] <= 2 * distances[:, 1] + _ROUNDING * shorter
    found = dict(zip(ends[meets & ~is_junction].tolist(), nearest[meets & ~is_junction].tolist(), strict=True))
    return {end: other for end, other in found.items() if found.get(other) == end}
