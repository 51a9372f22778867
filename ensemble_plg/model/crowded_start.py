"""How long a crowded start lasts: of finite speed, of sites, or of a largest size. docs/model.md has the factors."""

import math

from ..arguments.checks import round_up
from ..errors import InputError, warn
from ..shapes import Case
from . import Model

_SLOWEST = 4  # deviations below the mean of ln speed
_OVERSHOOT, _ALWAYS_ALLOWED = 5, 10**6  # objects that may be born in all: times those that count, or this many
_TO_FORGET = 500
_BELT = 8  # about its width, in mean spacings
_AT_THE_LARGEST = 0.3  # about this over R^d objects come to a largest size R


def crowded_objects(model: Model, ln_speed: float = 0.0) -> float:
    """About how many are born before an object of this speed has grown as far as the next seed."""
    if model.seed_rate is None:
        return 0.0
    power = model.growth_power
    return math.exp((2 * power * math.log(model.seed_rate) - 2 * ln_speed) / (2 * power + 1))


def _least_ln_speed(case: Case) -> float:
    return math.log(min(case.mixture.speeds)) if case.mixture else 0.0


def crowd_of_a_plot(model: Model, case: Case) -> float:
    """The objects that sites, a largest size or the species' speeds crowd into the start; 0 without those."""
    crowds = [model.site_count]
    if model.has_largest_size(case):
        crowds.append(math.ceil(_AT_THE_LARGEST / min(model.largest_sizes(case)) ** case.dimension))
    if case.mixture and case.mixture.has_traits:
        crowds.append(math.ceil(crowded_objects(model, _least_ln_speed(case))))
    return float(max(crowds))


def extra_births(model: Model, case: Case) -> float:
    """At most about so many fall after the last that counts, while its slowest forerunners are still growing."""
    return crowded_objects(model, _least_ln_speed(case) - _SLOWEST * model.growth_spread)


def all_sites(model: Model) -> float:
    """About how many grow from time 0, with the surroundings of any window."""
    along_the_edge = model.window.wall_length * math.sqrt(model.site_count) if model.window else 0
    return model.site_count + _BELT * along_the_edge


def check_in_proportion(model: Model, case: Case, objects: int) -> None:
    if model.window and objects > model.site_count:
        raise InputError(
            f"later nuclei are not modelled in a `window`, so there are at most the {model.site_count:,} sites",
            "objects",
        )
    if (extra := extra_births(model, case)) > max(_OVERSHOOT * objects, _ALWAYS_ALLOWED):
        raise InputError(
            f"about {round_up(extra):,.0f} nuclei would fall before the first {objects:,} objects have all stopped; "
            f"lower the seed rate or the spread, or ask for {round_up(extra / _OVERSHOOT):,.0f} objects or more",
            "seed_rate",
        )


def objects_to_forget(model: Model, crowd: float = 0.0) -> float:
    """With fewer, the exponents are those of the start and not of the packing. `crowd` is that of a plot."""
    return round_up(_TO_FORGET * max(crowded_objects(model), crowd))


def warn_if_too_short(model: Model, objects: int) -> None:
    if objects < (needed := objects_to_forget(model)):
        warn(f"at this seed rate the start is remembered for about {needed:,.0f} objects, so {objects:,} give no alpha")


def warn_of_sites(model: Model, objects: int) -> None:
    if model.sites and model.seed_rate is None and model.growth_power != 1:
        warn(
            "without a seed rate, growth_power cannot change the distribution of the sites' sizes, since they all "
            "have one age; it changes only the times and the random numbers"
        )
    if objects < (sites := model.site_count):
        advice = "to have all, give no objects or porosity"
        warn(f"all {sites:,} sites grow, but only the first {objects:,} are counted; {advice}")
