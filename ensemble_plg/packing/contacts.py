"""Who touches whom in a finished packing, and how far points are from it. The engine's formulas do the geometry."""

from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..arguments.aliases import Number
from ..arguments.checks import real_number
from ..engine.survey.driver import Survey
from ..errors import InputError
from ..host import memory
from ..shapes import Case, Ellipse, Region
from .objects import Objects

NOTHING, WALL, LATER_OBJECT = -1, -2, -3  # in place of a stopper

_ROUNDINGS = 8  # of a place: what angles, images and the formulas add to it
_A_POINT = 1e-30  # the size of a stem that has no radius
_BYTES_A_PAIR = 50  # at the peak, while they are sorted
_LARGE_SLACK, _SAMPLE = 0.01, 200  # past this slack, so many objects are tried first


def _survey_of(packing: Objects) -> tuple[Survey, np.ndarray, float]:
    """With the sizes in its frame, and the most that rounding may put between two that touch."""
    frame, centres, r = _frame_of(packing), packing.centres, packing.r
    rounding = float(np.finfo(float).eps)
    if packing.role == "survey":
        r = np.fmax(r, _A_POINT)
    if frame:
        centres, r, rounding = frame.in_frame(centres), r / frame.scale, frame.rounding
    if packing.window:  # they grew within wider walls
        rounding = _ROUNDINGS * (rounding + packing.window.rounding * packing.window.scale / _scale_of(packing))
    survey = Survey(packing.case, packing.region, centres, packing.theta, r, packing.parts, is_periodic=not frame)
    return survey, r, _ROUNDINGS * rounding * _leverage(packing.case)


def _frame_of(packing: Objects) -> Region | None:
    """That of its walls, if it has any."""
    return packing.region or packing.window


def _scale_of(packing: Objects) -> float:
    return frame.scale if (frame := _frame_of(packing)) else 1.0


@lru_cache(maxsize=4)
def _leverage(case: Case) -> float:
    """How much a size changes when a neighbour is moved: a thin figure must grow far to cross a small gap."""
    leverages = [
        figure.aspect
        if isinstance(figure, Ellipse)
        else 1
        / shapely.multilinestrings([shapely.LinearRing(ring) for ring in figure.rings]).distance(shapely.Point(0, 0))
        for figure in case.figures
    ]
    return max(1.0, *leverages)


def contacts(packing: Objects, slack: Number) -> np.ndarray:
    if real_number(slack, "slack") < 0:
        raise InputError(
            f"is the share by which an object may grow to make a contact, so 0 or more, not {slack}", "slack"
        )
    survey, r, rounding = _survey_of(packing)
    swelling = 1 + float(slack)
    sizes, most = r * min(swelling, 1e100) + rounding, memory.usable_bytes() / _BYTES_A_PAIR
    every = len(r) // _SAMPLE
    if swelling > 1 + _LARGE_SLACK and every > 1:
        _check_they_fit(every * sum(map(len, survey.pairs(sizes, every))), most, slack)
    portions, count = [], 0
    for portion in survey.pairs(sizes):
        _check_they_fit(count := count + len(portion), most, slack)
        portions.append(portion[:, 1] * len(r) + portion[:, 0])
    return np.column_stack(np.divmod(np.sort(np.concatenate(portions)), len(r))[::-1])


def _check_they_fit(pairs: int, most: float, slack: Number) -> None:
    if pairs > most:
        raise InputError(
            f"{slack} makes about {pairs:.1g} pairs or more, and {most:.1g} fit in the free memory", "slack"
        )


def stoppers(packing: Objects) -> np.ndarray:
    survey, r, rounding = _survey_of(packing)
    earlier, later = np.concatenate(list(survey.pairs(r + rounding))).T
    stopped, stopper = (later, earlier) if packing.born is None else _by_time(packing, earlier, later, rounding)
    found = np.full(len(r), len(r))
    np.minimum.at(found, stopped, stopper)

    alone = np.flatnonzero(found == len(r))
    found[alone] = NOTHING if packing.born is None else LATER_OBJECT
    if packing.region:
        sizes = r[alone] + rounding
        found[alone[survey.sizes_at_walls(alone, sizes) < sizes]] = WALL
    largest = np.array(packing.model.largest_sizes(packing.case))[packing.parts[alone]]
    largest *= packing.model.scale / _scale_of(packing)
    found[alone[r[alone] + rounding >= largest]] = NOTHING
    found[: packing.model.starting_objects(packing.case)] = NOTHING
    return found


def _by_time(
    packing: Objects, earlier: np.ndarray, later: np.ndarray, rounding: float
) -> tuple[np.ndarray, np.ndarray]:
    """Of two that touch, each was stopped by the other if that had its final size by then."""
    assert packing.born is not None and packing.speed is not None
    stopped, stopper = np.concatenate([later, earlier]), np.concatenate([earlier, later])
    rounding *= _scale_of(packing)
    speed, root = np.where(packing.speed > 0, packing.speed, np.inf), 1 / packing.model.growth_power
    oldest, youngest = ((np.maximum(packing.r + sign * rounding, 0) / speed) ** root for sign in (1, -1))
    # Ages keep the digits that times would lose.
    head_start = packing.born[stopped] - packing.born[stopper]
    was_there = youngest[stopper] <= (oldest[stopped] + head_start) + 1e-14 * (oldest[stopped] + abs(head_start))
    if packing.model.seed_rate is None and not packing.window:  # after the sites, each grows at once
        is_instant = np.maximum(stopped, stopper) >= packing.model.site_count
        was_there = np.where(is_instant, stopper < stopped, was_there)
    return stopped[was_there], stopper[was_there]


def distances(packing: Objects, points: ArrayLike) -> np.ndarray:
    try:
        places = np.asarray(points, float)
    except (TypeError, ValueError):
        raise InputError("must be an array of numbers, with the coordinates along its last axis", "points") from None
    if places.shape[-1:] != (packing.dimension,):
        raise InputError(
            f"need {packing.dimension} coordinates along their last axis, and have the shape {places.shape}", "points"
        )
    if not np.isfinite(places).all():
        raise InputError("must all be finite", "points")
    flat, survey = places.reshape(-1, packing.dimension), _survey_of(packing)[0]
    if not (frame := _frame_of(packing)):
        return survey.distances(flat).reshape(places.shape[:-1])
    flat, found = frame.in_frame(flat), np.zeros(len(flat))
    inside = frame.holds(flat) if packing.region else np.ones(len(flat), bool)
    found[inside] = survey.distances(flat[inside]) * frame.scale
    return found.reshape(places.shape[:-1])
