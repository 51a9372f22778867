"""How long the crowded start of growth at finite speed lasts. The factors are measured; docs/model.md has them."""

import math
import warnings

from ..arguments.checks import round_up
from ..errors import EnsembleWarning, InputError
from . import Model

_SLOWEST = 4  # deviations below the mean of ln speed
_OVERSHOOT, _ALWAYS_ALLOWED = 5, 10**6  # objects that may be born in all: times those that count, or this many
_TO_FORGET = 500


def crowded_objects(model: Model, ln_speed: float = 0.0) -> float:
    """About how many are born before an object of this speed has grown as far as the next seed."""
    if model.seed_rate is None:
        return 0.0
    power = model.growth_power
    return math.exp((2 * power * math.log(model.seed_rate) - 2 * ln_speed) / (2 * power + 1))


def extra_births(model: Model) -> float:
    """At most about so many fall after the last that counts, while its slowest forerunners are still growing."""
    return crowded_objects(model, -_SLOWEST * model.growth_spread)


def check_in_proportion(model: Model, objects: int) -> None:
    if (extra := extra_births(model)) > max(_OVERSHOOT * objects, _ALWAYS_ALLOWED):
        raise InputError(
            f"about {round_up(extra):,.0f} seeds would fall before the first {objects:,} objects have all stopped; "
            f"lower the seed rate or the spread, or ask for {round_up(extra / _OVERSHOOT):,.0f} objects or more",
            "seed_rate",
        )


def objects_to_forget(model: Model) -> float:
    """With fewer, the exponents are those of the start and not of the packing."""
    return round_up(_TO_FORGET * crowded_objects(model))


def warn_if_too_short(model: Model, objects: int) -> None:
    if objects < (needed := objects_to_forget(model)):
        message = (
            f"at this seed rate the start is remembered for about {needed:,.0f} objects, so {objects:,} give no alpha"
        )
        warnings.warn(message, EnsembleWarning, stacklevel=4)
