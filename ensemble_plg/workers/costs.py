"""How long members take. These estimates only size tasks, and never change a packing."""

from ..engine.grid.crowding import needle_spread
from ..model import Model
from ..shapes import Bars, Case, Ellipse

_SET_UP_IN_OBJECTS = 2000


def member_cost(case: Case, model: Model, objects: int) -> float:
    """Roughly the time of one packing, in units of the time for one square."""
    return (objects + _SET_UP_IN_OBJECTS) * _object_cost(case, model)


def _object_cost(case: Case, model: Model) -> float:
    match figure := case.figure:
        case Ellipse(aspect=1):
            return 1
        case Bars(count=count):
            cost = (1 + count) / 2 + count**2 / 40
        case _:
            cost = 3 + len(figure.vertices) / 32
    if model.orientation == "rotating":
        return cost * (50 + 12 * figure.steepness)
    return cost * needle_spread(case, model)
