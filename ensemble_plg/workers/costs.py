"""How long members take. These estimates size tasks and tell users what to expect; they never change a packing."""

import math
from collections.abc import Mapping

from ..engine.plane.crowding import needle_spread
from ..model import Model
from ..model.crowded_start import all_sites, extra_births
from ..shapes import Ball, Bars, Case, Ellipse, Figure, Region

_SET_UP_IN_OBJECTS = 500
_SECONDS_A_SQUARE = 2e-7  # at 10^5 objects, on a server's core; half as much again for each further decade
_LEAST_IN_A_MIXTURE = 3  # squares an object: there, no contact is worked out for four objects at once
_SQUARES_A_SPECIES_SENT, _SQUARES_A_VERTEX_SENT = 20, 0.5
_VERTICES_THAT_DOUBLE_THE_TIME = 40_000
_SQUARES_A_WALL_LENGTH, _SQUARES_A_ROOT_OF_CORNERS = 2.5, 8  # both times the root of the objects
_SECONDS_IN = {"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}


def rough_seconds(members: Mapping[Case, int], model: Model, objects: int) -> float:
    """On one core, to within a factor of about two."""
    squares = sum(count * member_cost(case, model, objects) for case, count in members.items())
    further_decades = max(0, math.log10(objects) - 5)
    return squares * _SECONDS_A_SQUARE * (1 + further_decades / 2)


def in_words(seconds: float) -> str:
    """To two digits, in the largest unit of which it makes at least two."""
    unit = next((name for name, size in _SECONDS_IN.items() if seconds >= 2 * size), "seconds")
    amount = float(f"{seconds / _SECONDS_IN[unit]:.2g}")
    return f"about {max(2.0, amount):,.0f} {unit}"


def member_cost(case: Case, model: Model, objects: int) -> float:
    """Roughly the time of one packing, in units of the time for one square."""
    walls = _walls_cost(model.region, objects) if model.region else 0
    in_a_crowd = 10 * extra_births(model, case) + 4 * all_sites(model)
    work = (1 if model.seed_rate is None else 2) * (objects + _SET_UP_IN_OBJECTS) + in_a_crowd
    return work * _object_cost(case, model) + walls


def sending_cost(case: Case, model: Model) -> float:
    """In squares: what a task costs before its first packing, since it carries its mixture and its region."""
    region = _SQUARES_A_VERTEX_SENT * ((_corners(model.region) if model.region else 0) + model.site_count)
    if not case.mixture:
        return region
    return region + _SQUARES_A_SPECIES_SENT * len(case.parts) + _SQUARES_A_VERTEX_SENT * case.mixture.vertex_count


def _walls_cost(region: Region, objects: int) -> float:
    """In squares. The cells along a wall, and the seeds in them, grow in number as the root of the objects."""
    by_corners = _SQUARES_A_ROOT_OF_CORNERS * math.sqrt(_corners(region))
    return (_SQUARES_A_WALL_LENGTH * region.wall_length + by_corners) * math.sqrt(objects)


def _corners(region: Region) -> int:
    return sum(map(len, region.rings))


def _object_cost(case: Case, model: Model) -> float:
    """In squares. The numbers are rough fits to measured times."""
    costs = [_figure_cost(figure, model, is_mixed=case.mixture is not None) for figure in case.figures]
    mean = sum(cost * share for cost, share in zip(costs, case.shares, strict=True))
    return mean * needle_spread(case, model) * _waiting_for_tables(case)


def _waiting_for_tables(case: Case) -> float:
    """How many times slower a mixture is because its tables do not fit in the processor's cache."""
    if not case.mixture:
        return 1
    return min(1 + case.mixture.vertex_count / _VERTICES_THAT_DOUBLE_THE_TIME, 3)


def _figure_cost(figure: Figure, model: Model, is_mixed: bool) -> float:
    match figure:
        case Ball(axes=dimension):
            return 1.2 * 2.1 ** (dimension - 3)
        case Ellipse(aspect=1):
            return _LEAST_IN_A_MIXTURE if is_mixed else 1
        case Bars(count=count):
            cost = _LEAST_IN_A_MIXTURE + count / 2 if is_mixed else (1 + count) / 2 + count**2 / 40
        case Ellipse():
            cost = 3.5
        case _:
            cost = 2 + len(figure.vertices) ** 0.33
    return cost + _turning_cost(figure) if model.orientation == "rotating" else cost


def _turning_cost(figure: Figure) -> float:
    """The angles that are tried grow in number with the steepness, and each meets more sides the finer the outline."""
    angles = 20 + 2 * figure.steepness / figure.symmetry
    match figure:
        case Ellipse():
            return 2.5 * angles
        case Bars():
            return angles
    return angles * (1 + len(figure.vertices) / figure.symmetry / 20)
