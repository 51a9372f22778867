"""Checking the shares, speeds and largest sizes that are given for a mixture's species."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction

from ..arguments.aliases import Number
from ..arguments.checks import positive_number, real_number
from ..errors import InputError
from ..errors.wording import counted

_LEAST_SHARE = 1e-12  # species are drawn with 52 bits


def is_in_order(values: object) -> bool:
    """A set has no order, and the labels of a dict or a pandas Series would be passed over."""
    if isinstance(values, str | Mapping | set | frozenset) or not isinstance(values, Iterable):
        return False
    return not (hasattr(values, "keys") and any(isinstance(label, str) for label in values.keys()))


def checked_shares(shares: Iterable[Number], species: int) -> tuple[float, ...]:
    if not is_in_order(shares):
        raise InputError("go by their order and not by labels, so give a plain list with one for each shape", "shares")
    weights = [real_number(share, "shares") for share in shares]
    if len(weights) != species:
        raise InputError(f"needs one for each shape, not {len(weights):,} for {counted(species, 'shape')}", "shares")
    if min(weights) < 0 or not max(weights):
        raise InputError(f"must be above 0, not {min(weights):g}; some but not all may be 0", "shares")
    if (least := min(filter(None, weights))) < _LEAST_SHARE * max(weights):
        raise InputError(f"{least:g} is too small beside {max(weights):g} ever to be drawn", "shares")
    total = sum(map(Fraction, weights))  # exact, so that shares in any unit give the same bits
    return tuple(float(Fraction(weight) / total) for weight in weights)


def checked_trait(values: Iterable[Number | None] | None, species: int, option: str, usual: float) -> tuple[float, ...]:
    if values is None:
        return (usual,) * species
    if not is_in_order(values):
        raise InputError("go by their order and not by labels, so give a plain list with one for each shape", option)
    # A table's empty cell comes as NaN.
    given = [
        usual
        if value is None or value == usual or (usual == math.inf and value != value)
        else positive_number(value, option)
        for value in values
    ]
    if len(given) != species:
        raise InputError(f"needs one for each shape, not {len(given):,} for {counted(species, 'shape')}", option)
    return tuple(given)
