"""The parameters that are fitted, and what is assumed of them beforehand."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

from ..arguments.aliases import Number, Range
from ..arguments.checks import number_within, one_of, positive_number
from ..errors import InputError

# For each parameter a range, or a number that fixes it.
Priors: TypeAlias = Mapping[str, Range | Number]

PARAMETERS = ("growth_spread", "largest_size", "reach", "size_noise")
IN_LOGARITHMS = ("largest_size", "reach")  # the others have a natural bound, at 0
_MOST_DEVIATION = 2.0


class Prior(NamedTuple):
    """Flat between its ends, in the parameter or in its logarithm."""

    name: str
    low: float
    high: float

    @property
    def is_fixed(self) -> bool:
        return self.low == self.high

    def at(self, shares: np.ndarray) -> np.ndarray:
        """The values below which so much of the prior lies."""
        if self.is_fixed:
            return np.full(np.shape(shares), self.low)
        if self.name in IN_LOGARITHMS:
            return self.low * (self.high / self.low) ** shares
        return self.low + (self.high - self.low) * shares

    def __str__(self) -> str:
        return f"{self.name} {self.low:.3g}" + ("" if self.is_fixed else f" to {self.high:.3g}")


def priors_of(given: Priors | None, spacing: float, rough_reach: float) -> list[Prior]:
    """A spread of speeds and a largest size both make radii smaller, so the reach lies above its rough value."""
    if not isinstance(given or {}, Mapping):
        raise InputError('takes a range or a number by name, as in {"reach": (0.5, 2), "size_noise": 0.1}', "priors")
    ends = {
        "growth_spread": (0.0, 1.0),
        "largest_size": (0.4 * spacing, 2.5 * spacing),
        "reach": (0.5 * rough_reach, 3.3 * rough_reach),
        "size_noise": (0.0, 0.6),
    }
    for word, values in (given or {}).items():
        name = one_of(PARAMETERS, word, "priors")
        ends[name] = _checked(name, values)
    return [Prior(name, *ends[name]) for name in PARAMETERS]


def _checked(name: str, given: Range | Number) -> tuple[float, float]:
    ends = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if name == "largest_size" and len(ends) == 1 and str(ends[0]).lower() in ("inf", "none"):
        return math.inf, math.inf
    try:
        values = [
            positive_number(end, name) if name in IN_LOGARITHMS else number_within(0, _MOST_DEVIATION, end, name)
            for end in ends
        ]
    except InputError as error:
        raise InputError(str(error), "priors") from None
    is_a_number = np.ndim(given) == 0  # type: ignore[arg-type]
    if not (is_a_number or (len(values) == 2 and values[0] < values[1])):
        raise InputError(f"{name} needs one number that fixes it, or a lower and then a higher, not {given}", "priors")
    return values[0], values[-1]
