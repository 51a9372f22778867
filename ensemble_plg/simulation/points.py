"""The points of a sweep, each of which is a model. A plain run has one."""

import contextlib
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from ..arguments.aliases import Number
from ..dataset import sweeps
from ..dataset.collection import SAME_SETTING
from ..dataset.sweeps import Point
from ..errors import InputError
from ..model import HELD_APART, Model, Setting, parameters

if TYPE_CHECKING:
    from ..readers.regions import RegionLike
    from ..readers.sites import SitesLike

Sweep: TypeAlias = Mapping[str, Iterable["Number | RegionLike | SitesLike | None"]]

_MOST_POINTS = 500


def models_of(
    given: Mapping[str, Any], sweep: Sweep | None, read: Callable[[str, Any], Setting], stored: Sequence[Point] = ()
) -> tuple[list[str], list[Model]]:
    """The parameters that are swept, in the model's order, and a model for each combination of their values."""
    values = _values_by_name(given, sweep)
    fixed = {name: given.get(name, each.default) for name, each in parameters().items()}
    for name in HELD_APART:
        fixed[name] = None if fixed[name] is None else read(name, fixed[name])
        if name in values:
            values[name] = [None if each is None else read(name, each) for each in values[name]]
    combinations = list(itertools.islice(itertools.product(*values.values()), _MOST_POINTS + 1))
    if len(combinations) > _MOST_POINTS:
        raise InputError(f"has over {_MOST_POINTS} points; run it in parts, into the same folder", "sweep")
    models = []
    for combination in combinations:
        point = dict(zip(values, combination, strict=True))
        with at_point(list(values), point):
            checked = Model.of(fixed | point).by_name()
            models.append(Model.of(checked | {name: _as_stored(name, checked[name], stored) for name in values}))
    return list(values), list(dict.fromkeys(models))


def _as_stored(name: str, value: Setting, stored: Sequence[Point]) -> Setting:
    """The folder's own value, if only rounding parts the two. None is rounded, since each has its own random stream."""
    held = [each for point in stored if isinstance(each := point.values.get(name), float)]
    if not isinstance(value, float) or value in held:
        return value
    return next((each for each in held if math.isclose(each, value, rel_tol=SAME_SETTING)), value)


def _values_by_name(given: Mapping[str, Any], sweep: Sweep | None) -> dict[str, list]:
    if sweep is None:
        return {}
    if not isinstance(sweep, Mapping) or not sweep:
        raise InputError('takes values by the name of a parameter, as in {"seed_rate": [0, 10, 100]}', "sweep")
    found: dict[str, list] = {}
    for word, values in sweep.items():
        name = str(word).strip().lower().replace("-", "_")
        if name not in parameters():
            others = "; shapes and aspects are lists of their own" if name.rstrip("s") in ("shape", "aspect") else ""
            raise InputError(
                f"{word!r} is not one of the model's parameters: {', '.join(parameters())}{others}", "sweep"
            )
        if name in found or not _is_default(name, given.get(name)):
            raise InputError(f"{name} is given twice; sweep it, or give it one value", "sweep")
        if hasattr(values, "to_numpy"):
            values = values.to_numpy()
        is_one = isinstance(values, str) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0
        if is_one or not (listed := list(values)):
            raise InputError(f"needs a list of values for {name}", "sweep")
        found[name] = [None if parameters()[name].stands_for_none(value) else value for value in listed]
    return {name: found[name] for name in parameters() if name in found}


def _is_default(name: str, value: Any) -> bool:
    parameter = parameters()[name]
    return value is None or (parameter.default is not None and parameter.checked(value, name) == parameter.default)


@contextlib.contextmanager
def at_point(swept: Sequence[str], values: Mapping[str, Setting]) -> Iterator[None]:
    """A refusal in here names the point."""
    try:
        yield
    except InputError as error:
        if not swept:
            raise
        point = ", ".join(f"{name}={sweeps.in_a_word(name, values[name])}" for name in swept)
        raise InputError(f"the point {point} cannot be run ({error})", "sweep") from None
