"""A member's random numbers: NumPy's SFC64, many generators side by side so that the loop vectorises."""

import numpy as np

from ..machine.bits import float_from_bits, low_bits
from ..machine.compiler import as_int, inline, routine

GENERATORS = 32
_WARM_UP = 12  # rounds that NumPy also discards
_BITS_OF_ONE = 1023 << 52  # with any 52 low bits added, this is a float from 1 to 2


def start_stream(stream_key: int, seed: int) -> np.ndarray:
    """The state: all generators' a, then b, c and counter, and last the rounds still to discard."""
    state = np.ones(4 * GENERATORS + 1, np.uint64)
    state[: 3 * GENERATORS] = np.random.SeedSequence([stream_key, seed]).generate_state(3 * GENERATORS, np.uint64)
    state[-1] = _WARM_UP
    return state


@routine
def fill_random(state: np.ndarray, words: np.ndarray, count: int) -> None:
    """Write `count` random words, rounded up to a whole round of the generators."""
    discarded = as_int(state[4 * GENERATORS])
    state[4 * GENERATORS] = 0
    for done in range(-discarded * GENERATORS, count, GENERATORS):
        at = max(done, 0)  # the rounds to discard are written over
        for k in range(GENERATORS):
            a, b, c = state[k], state[GENERATORS + k], state[2 * GENERATORS + k]
            word = a + b + state[3 * GENERATORS + k]
            state[k] = b ^ (b >> np.uint64(11))
            state[GENERATORS + k] = c + (c << np.uint64(3))
            state[2 * GENERATORS + k] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + word
            state[3 * GENERATORS + k] += np.uint64(1)
            words[at + k] = word


@inline
def fraction(word: int) -> float:
    """Uniform from 0 to 1: the low 52 bits over 2^52."""
    return float_from_bits(_BITS_OF_ONE | (word & low_bits(52))) - 1.0
