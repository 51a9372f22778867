"""The points of a sweep, each of which is a model. A plain run has one."""

import contextlib
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ..arguments.aliases import Number
from ..dataset import sweeps
from ..dataset.files import Saved
from ..dataset.settings import Settings
from ..errors import InputError
from ..model import HELD_APART, Model, Setting, parameters

if TYPE_CHECKING:
    from ..readers.regions import RegionLike
    from ..readers.sites import SitesLike

Sweep: TypeAlias = Mapping[str, Iterable["Number | RegionLike | SitesLike | None"]]

_MOST_POINTS = 500  # each holds a lock and a journal open


def models_of(
    given: Mapping[str, Any], sweep: Sweep | None, read: Callable[[str, Any], Setting]
) -> tuple[list[str], list[Model]]:
    """The parameters that are swept, in the model's order, and a model for each combination of their values."""
    values = _values_by_name(given, sweep)
    fixed = {name: given[name] for name in parameters()}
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
            models.append(Model.of(fixed | point))
    return list(values), list(dict.fromkeys(models))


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
        if name in found or not _is_default(name, given[name]):
            raise InputError(f"{name} is given twice; sweep it, or give it one value", "sweep")
        if hasattr(values, "to_numpy"):
            values = values.to_numpy()
        is_one = isinstance(values, str) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0
        if is_one or not (listed := list(values)):
            raise InputError(f"needs a list of values for {name}", "sweep")
        found[name] = [None if _stands_for_none(name, value) else value for value in listed]
    return {name: found[name] for name in parameters() if name in found}


def _is_default(name: str, value: Any) -> bool:
    parameter = parameters()[name]
    return value is None or (parameter.default is not None and parameter.checked(value, name) == parameter.default)


def _stands_for_none(name: str, value: Any) -> bool:
    parameter = parameters()[name]
    if parameter.default is not None:
        return False
    if parameter.none_as_number is not None:
        with contextlib.suppress(TypeError, ValueError):
            return float(value) == parameter.none_as_number
    return value is None or (isinstance(value, str) and value.strip().lower() == "none")


@contextlib.contextmanager
def at_point(swept: Sequence[str], values: Mapping[str, object]) -> Iterator[None]:
    """A refusal in here names the point."""
    try:
        yield
    except InputError as error:
        if not swept:
            raise
        point = ", ".join(f"{name}={sweeps.in_a_word(name, values[name])}" for name in swept)
        raise InputError(f"the point {point} cannot be run ({error})", "sweep") from None


def check_folder(folder: Path, swept: Sequence[str], settings: Settings) -> None:
    """Its points must differ from the new ones in what is swept, and in nothing else."""
    if not (files := sweeps.files_in(folder)):
        return
    way_out = "choose another --output, or replace it with --overwrite"
    if (theirs := sweeps.parameters_of(files)) != list(swept):
        raise InputError(f"{folder} holds a sweep over {' and '.join(theirs)}; {way_out}", "output")
    if held := Saved(files[0]).settings():
        if different := held.differences(settings, "there", "in this run", but=swept):
            raise InputError(f"{folder} holds other packings ({different}): match its options; {way_out}", "output")
