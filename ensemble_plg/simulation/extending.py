"""Adding to a sweep: its stored points must fit the new ones."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from ..dataset.sweeps import Point
from ..errors import InputError
from ..shapes import Case
from ..shapes.cases import name_clash

_WAY_OUT = "choose another `output`, or replace it with `overwrite=True`"


def check_fits(stored: Sequence[Point], point: Point, may_lengthen: bool) -> None:
    """They may differ from it in what is swept, and in nothing else."""
    for held in stored:
        folder = held.path.parent
        if held.subject != point.subject:
            raise InputError(f"{folder} holds a sweep over {held.subject}; {_WAY_OUT}", "output")
        if different := point.settings.faults_in(held.settings, may_lengthen, but=point.swept):
            remedy = held.saved.how_to_match() if held.saved else "match its options"
            raise InputError(f"{folder} holds other packings ({different}): {remedy}; {_WAY_OUT}", "output")


def check_same_shapes(stored: Sequence[Point], shape_at: Callable[[Mapping[str, float]], Case]) -> None:
    """At every stored point, asked for or not, since all lie along one dimension."""
    for point in stored:
        now = shape_at(dict(point.arguments))
        for held in point.saved.shapes() if point.saved else ():
            if held.shape != now.shape or name_clash(held, now):
                cause = f"{point.family} now gives another shape than the one in {point.path}; {_WAY_OUT}"
                raise InputError(cause, "output")


def left_behind(stored: Sequence[Point], points: Sequence[Point]) -> list[Point]:
    """The stored points that were not asked for, but must be made as long as the others."""
    objects, asked = points[0].settings.objects, [point.values for point in points]
    shorter = (point for point in stored if point.saved and point.saved.fewest_objects() < objects)
    return [
        replace(point, settings=replace(point.settings, objects=objects), saved=None)
        for point in shorter
        if point.values not in asked
    ]
