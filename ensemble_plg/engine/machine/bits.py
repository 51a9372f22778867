"""Operations on the bits of 64-bit integers.

Kernels often note a set of up to 64 things as the bits of one word, and then go through them with `lowest_bit` and
`without_lowest`. That takes one branch for each member of the set, where a plain loop takes one for each candidate.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

WORD = 64  # bits
_INT64 = ir.IntType(WORD)

Operation = Callable[..., Any]


def _lowering(build: Operation) -> Operation:
    return lambda context, builder, signature, values: build(builder, *values)


def _on_one_word(build: Operation, result: types.Type = types.int64) -> Operation:
    """A function for compiled code, from `build(builder, word)`. Unlike a helper, it takes no time to compile."""
    return intrinsic(lambda typing, word: (result(types.int64), _lowering(build)))


def _on_two_words(build: Operation) -> Operation:
    return intrinsic(lambda typing, a, b: (types.int64(types.int64, types.int64), _lowering(build)))


float_from_bits = _on_one_word(lambda builder, word: builder.bitcast(word, ir.DoubleType()), types.float64)
count_bits = _on_one_word(lambda builder, word: builder.ctpop(word))

# The place of the lowest bit that is set, and the word with that bit cleared.
lowest_bit = _on_one_word(lambda builder, word: builder.cttz(word, cgutils.true_bit))
without_lowest = _on_one_word(lambda builder, word: builder.and_(word, builder.sub(word, _INT64(1))))

# A word with its lowest `count` bits set, for a count from 1 to 64.
low_bits = _on_one_word(lambda builder, count: builder.lshr(_INT64(-1), builder.sub(_INT64(WORD), count)))

# To a multiple of `step`, which must be a power of two.
rounded_down = _on_two_words(lambda builder, number, step: builder.and_(number, builder.neg(step)))


def two_in_one(bits: int) -> tuple[Operation, Operation, Operation]:
    """Three functions: one packs two integers into one, and the others take out the high and the low one.

    The low one must fit in so many `bits`. The high one keeps its sign.
    """
    shift, mask = _INT64(bits), _INT64((1 << bits) - 1)
    join = _on_two_words(lambda builder, high, low: builder.or_(builder.shl(high, shift), low))
    high_part = _on_one_word(lambda builder, word: builder.ashr(word, shift))
    low_part = _on_one_word(lambda builder, word: builder.and_(word, mask))
    return join, high_part, low_part


@_on_two_words
def high_product(builder: ir.IRBuilder, a: ir.Value, b: ir.Value) -> ir.Value:
    """The upper 64 bits of a * b, both without sign."""
    wide = ir.IntType(2 * WORD)
    product = builder.mul(builder.zext(a, wide), builder.zext(b, wide))
    return builder.trunc(builder.lshr(product, wide(WORD)), _INT64)
