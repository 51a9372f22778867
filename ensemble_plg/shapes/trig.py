"""Sine and cosine in plain arithmetic.

A maths library picks its code by processor, and the last bit follows. One such bit would
change a packing, so whatever feeds a packing takes its angles from here.
"""

import math
from typing import Any

_ROUNDER = 1.5 * 2.0**52  # adding and subtracting this rounds to a whole number
_COSINE_SERIES = tuple((-1) ** k / math.factorial(2 * k) for k in range(8, -1, -1))
_SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(8, -1, -1))


def cos_sin(turns: Any) -> tuple[Any, Any]:
    """Cosine and sine of `turns` full turns, 0 <= turns <= 1, for floats or vectors of them."""
    quarters = (4.0 * turns + _ROUNDER) - _ROUNDER
    rest = (4.0 * turns - quarters) * (math.pi / 2)
    square = rest * rest
    cosine = sine = 0.0 * rest
    for k in range(len(_COSINE_SERIES)):
        cosine = cosine * square + _COSINE_SERIES[k]
        sine = sine * square + _SINE_SERIES[k]
    sine = sine * rest
    quarter_cosine = abs(quarters - 2.0) - 1.0
    quarter_sine = 1.0 - abs(abs(quarters - 3.0) - 2.0)
    return cosine * quarter_cosine - sine * quarter_sine, sine * quarter_cosine + cosine * quarter_sine
