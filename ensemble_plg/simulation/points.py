"""The points of a sweep, each of which is a model and a family's arguments. A plain run has one."""

import contextlib
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from ..arguments.aliases import Number
from ..dataset.collection import SAME_SETTING
from ..dataset.sweeps import Point, in_a_word
from ..errors import InputError
from ..model import HELD_APART, Model, Setting, parameters
from .families import Family, as_argument

if TYPE_CHECKING:
    from ..readers.regions import RegionLike
    from ..readers.sites import SitesLike

Sweep: TypeAlias = Mapping[str, Iterable["Number | RegionLike | SitesLike | None"]]

_MOST_POINTS = 500


class Choice(NamedTuple):
    """One value for each name."""

    model: Model
    arguments: tuple[tuple[str, float], ...]  # of a family


def choices_of(
    given: Mapping[str, Any], family: Family | None, by_name: Callable[[str, str], Setting], stored: Sequence[Point]
) -> tuple[tuple[str, ...], list[Choice]]:
    """The names that are swept, a family's first and then the model's, and each combination of their values."""
    values = _values_by_name(given, family)
    fixed = {name: given.get(name, each.default) for name, each in parameters().items()}
    if any(fixed[name] is not None or name in values for name in HELD_APART):
        from ..readers.ground import read_ground

        alone, in_lists = read_ground(fixed, values, by_name)
        fixed, values = fixed | alone, values | in_lists
    combinations = list(itertools.islice(itertools.product(*values.values()), _MOST_POINTS + 1))
    if len(combinations) > _MOST_POINTS:
        raise InputError(f"has over {_MOST_POINTS} points; run it in parts, into the same folder", "sweep")
    choices, held = [], {name: [point.values.get(name) for point in stored] for name in values}
    for combination in combinations:
        point = dict(zip(values, combination, strict=True))
        with at_point(point):
            checked = point | Model.of(fixed | point).by_name()
            checked |= {name: _as_held(checked[name], held[name]) for name in values}
            arguments = tuple((name, checked[name]) for name in values if name not in parameters())
            choices.append(Choice(Model.of(checked), arguments))
    return tuple(values), list(dict.fromkeys(choices))


def _as_held(value: Setting, held: list[Setting]) -> Setting:
    """An earlier value, if only rounding parts the two. None is rounded, since each has its own random stream."""
    if not isinstance(value, int | float) or value in held:
        return value
    for each in held:
        if isinstance(each, int | float) and math.isclose(each, value, rel_tol=SAME_SETTING):
            return each
    held.append(value)
    return value


def _values_by_name(given: Mapping[str, Any], family: Family | None) -> dict[str, list]:
    sweep = given["sweep"]
    if sweep is not None and not (isinstance(sweep, Mapping) and sweep):
        raise InputError('takes values by the name of a parameter, as in {"seed_rate": [0, 10, 100]}', "sweep")
    found: dict[str, list] = {}
    for word, values in (sweep or {}).items():
        argument = family.argument_for(str(word)) if family else None
        name = argument or _parameter_for(str(word), family)
        if name in found or not (argument or _is_default(name, given.get(name))):
            raise InputError(f"{name} is given twice; sweep it, or give it one value", "sweep")
        if hasattr(values, "to_numpy"):
            values = values.to_numpy()
        is_one = isinstance(values, str) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0
        if is_one or not (listed := list(values)):
            raise InputError(f"needs a list of values for {name}", "sweep")
        if argument:
            found[name] = [as_argument(value, name) for value in listed]
        else:
            found[name] = [None if parameters()[name].stands_for_none(value) else value for value in listed]
    arguments = family.in_order(found.keys() - parameters().keys()) if family else []
    return {name: found[name] for name in (*arguments, *parameters()) if name in found}


def _parameter_for(word: str, family: Family | None) -> str:
    if (name := word.strip().lower().replace("-", "_")) in parameters():
        return name
    hint = f"; nor is it an argument of {family.name}" if family else ""
    if name.rstrip("s") in ("shape", "aspect"):
        hint += "; shapes and aspects are lists of their own"
    raise InputError(f"{word!r} is not one of the model's parameters: {', '.join(parameters())}{hint}", "sweep")


def _is_default(name: str, value: Any) -> bool:
    parameter = parameters()[name]
    return value is None or (parameter.default is not None and parameter.checked(value, name) == parameter.default)


@contextlib.contextmanager
def at_point(values: Mapping[str, Setting]) -> Iterator[None]:
    """A refusal in here names the point that has these values, if any are swept."""
    try:
        yield
    except InputError as error:
        if not values:
            raise
        point = ", ".join(f"{name}={in_a_word(name, value)}" for name, value in values.items())
        raise InputError(f"the point {point} cannot be run ({error})", "sweep") from error.__cause__
