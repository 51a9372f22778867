"""A member's random numbers: NumPy's SFC64, many generators side by side so that the loop vectorises."""

import numpy as np

from ..machine.bits import float_from_bits, low_bits
from ..machine.compiler import as_int, inline, routine
from ..machine.pages import aligned

GENERATORS = 32
_WARM_UP = 12  # rounds that NumPy also discards
_POOL, _STEP_IN, _STEP_OUT = 4, 0x931E8875, 0x58F38DED  # of SeedSequence
_BITS_OF_ONE = 1023 << 52  # with any 52 low bits added, this is a float from 1 to 2


def start_stream(stream_key: int, seed: int) -> np.ndarray:
    """The state: all generators' a, then b, c and counter, and last the rounds still to discard."""
    state = aligned(4 * GENERATORS + 1, np.uint64)
    state[3 * GENERATORS :] = 1
    state[: 3 * GENERATORS] = np.random.SeedSequence([stream_key, seed]).generate_state(3 * GENERATORS, np.uint64)
    state[-1] = _WARM_UP
    return state


def entropy_of(stream_key: int, seed: int) -> np.ndarray:
    """As the words of 32 bits that NumPy makes of them."""
    words = (number.to_bytes(4 * max(1, (number.bit_length() + 31) // 32), "little") for number in (stream_key, seed))
    return np.frombuffer(b"".join(words), "<u4")


@routine
def restart_stream(state: np.ndarray, entropy: np.ndarray) -> None:
    """As `start_stream`, in a twentieth of its time: this is the hash of NumPy's SeedSequence."""
    pool, factor = state[3 * GENERATORS :], as_int(0x43B0D7E5)  # the counters serve as its pool
    for k in range(_POOL):
        pool[k], factor = _hashed(as_int(entropy[k]) if k < len(entropy) else 0, factor, _STEP_IN)
    for source in range(max(_POOL, len(entropy))):
        for target in range(_POOL):
            if source != target:
                word = as_int(pool[source]) if source < _POOL else as_int(entropy[source])
                word, factor = _hashed(word, factor, _STEP_IN)
                mixed = (0xCA01F9DD * as_int(pool[target]) - 0x4973F715 * word) & low_bits(32)
                pool[target] = mixed ^ (mixed >> 16)
    factor = as_int(0x8B51F9DD)
    for k in range(3 * GENERATORS):
        low, factor = _hashed(as_int(pool[2 * k % _POOL]), factor, _STEP_OUT)
        high, factor = _hashed(as_int(pool[(2 * k + 1) % _POOL]), factor, _STEP_OUT)
        state[k] = low | (high << 32)
    for k in range(3 * GENERATORS, 4 * GENERATORS):
        state[k] = 1
    state[4 * GENERATORS] = _WARM_UP


@inline
def _hashed(word: int, factor: int, step: int) -> tuple[int, int]:
    next_factor = (factor * step) & low_bits(32)
    word = ((word ^ factor) * next_factor) & low_bits(32)
    return word ^ (word >> 16), next_factor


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
