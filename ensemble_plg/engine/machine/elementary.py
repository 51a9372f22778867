"""Sine, exponential and logarithm in plain arithmetic, since a maths library's last bit depends on the processor."""

import math

from ...shapes.trig import cos_sin
from .compiler import inline
from .lanes import Lanes, bits_down, bits_up, greater, lesser, sqrt

_BIAS = 2.0**52 + 1023  # adding this rounds to a whole number, and leaves it in the low bits as an exponent field
_LN_2 = 0.6931471805599453
_LN_2_HIGH, _LN_2_LOW = 0.6931471803691238, 1.9082149292705877e-10  # whole multiples of the first are exact
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(13, -1, -1))
_LOG_SERIES = tuple(2 / (2 * k + 1) for k in range(10, -1, -1))

cos_sin_compiled = inline(cos_sin)


@inline
def exp(x: Lanes) -> Lanes:
    """It levels off beyond e^±700."""
    x = lesser(greater(x, -700.0), 700.0)
    biased = x * (1 / _LN_2) + _BIAS
    rest = (x - (biased - _BIAS) * _LN_2_HIGH) - (biased - _BIAS) * _LN_2_LOW
    total = 0.0 * rest  # zero, as a float or as lanes
    for k in range(len(_EXP_SERIES)):
        total = total * rest + _EXP_SERIES[k]
    return total * bits_up(biased)


@inline
def log(x: Lanes) -> Lanes:
    """It levels off below 10^-300."""
    x = greater(x, 1e-300)
    twos = bits_down(x * 1.4142135623730951) - _BIAS
    near_one = x * bits_up(_BIAS - twos)
    ratio = (near_one - 1.0) / (near_one + 1.0)
    total = 0.0 * ratio
    for k in range(len(_LOG_SERIES)):
        total = total * (ratio * ratio) + _LOG_SERIES[k]
    return twos * _LN_2_HIGH + (total * ratio + twos * _LN_2_LOW)


@inline
def raised(x: float, power: float) -> float:
    if power == 1:
        return x
    if power == 2:
        return x * x
    return sqrt(x) if power == 0.5 else exp(power * log(x))
