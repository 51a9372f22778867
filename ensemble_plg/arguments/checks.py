"""Turn what people type or pass into numbers, or say why not."""

import math
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation

from ..errors import InputError
from .aliases import Count, Number, Range


def whole_number(value: Count, option: str, least: int = 0, most: int = 2**63 - 1) -> int:
    """Accepts 100000, 1e5 and "100_000"."""
    try:
        number = Decimal(str(value).strip())
    except InvalidOperation:
        raise InputError(f"{value!r} is not a number", option) from None
    if not number.is_finite() or number != number.to_integral_value():
        raise InputError(f"{value} is not a whole number", option)
    if number < least:
        raise InputError(f"must be at least {least}, not {value}", option)
    if number > most:
        raise InputError(f"must be at most {most:,}, not {value}", option)
    return int(number)


def real_number(value: Number, option: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        raise InputError(f"{value!r} is not a number", option) from None
    if not math.isfinite(number):
        raise InputError(f"{value} is not a finite number", option)
    return number


def positive_number(value: Number, option: str) -> float:
    number = real_number(value, option)
    if number <= 0:
        raise InputError(f"must be above 0, not {value}", option)
    return number


def positive_pair(pair: Range, what: str, option: str) -> tuple[float, float]:
    ends = [] if isinstance(pair, str) or not isinstance(pair, Iterable) else list(pair)
    if len(ends) != 2:
        raise InputError(f"needs two {what}, not {pair!r}", option)
    return positive_number(ends[0], option), positive_number(ends[1], option)


def one_of(choices: tuple[str, ...], value: str, option: str) -> str:
    """In any case, and with - for _."""
    if (choice := str(value).strip().lower().replace("-", "_")) not in choices:
        raise InputError(f"{value!r} is not one of {', '.join(choices)}", option)
    return choice


def number_within(least: float, most: float, value: Number, option: str) -> float:
    if not least <= (number := real_number(value, option)) <= most:
        raise InputError(f"must lie from {least:g} to {most:g}, not {value}", option)
    return number + 0.0  # which has no minus zero


def round_up(count: float) -> float:
    """To one digit, for telling people what they need."""
    if not count:
        return count
    unit = 10 ** math.floor(math.log10(count))
    return math.ceil(count / unit - 1e-9) * unit
