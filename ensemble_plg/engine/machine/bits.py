"""Operations on the bits of 64-bit integers."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

_INT64 = ir.IntType(64)


def two_in_one(low_bits: int) -> tuple[Any, Any, Any]:
    """Three functions: one packs two integers into one, and the others take out the high and the low one.

    The low one must fit in `low_bits`. The high one keeps its sign.
    """
    shift, mask = _INT64(low_bits), _INT64((1 << low_bits) - 1)

    @intrinsic
    def join(typing: Any, high: Any, low: Any) -> Any:
        return types.int64(types.int64, types.int64), lambda _, builder, __, values: builder.or_(
            builder.shl(values[0], shift), values[1]
        )

    @intrinsic
    def high(typing: Any, word: Any) -> Any:
        return types.int64(types.int64), lambda _, builder, __, values: builder.ashr(values[0], shift)

    @intrinsic
    def low(typing: Any, word: Any) -> Any:
        return types.int64(types.int64), lambda _, builder, __, values: builder.and_(values[0], mask)

    return join, high, low


@intrinsic
def float_from_bits(typing: Any, word: Any) -> Any:
    return types.float64(types.int64), lambda context, builder, _, values: builder.bitcast(values[0], ir.DoubleType())


@intrinsic
def count_bits(typing: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, values: builder.ctpop(values[0])


@intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], cgutils.true_bit)

    return types.int64(types.int64), lower


@intrinsic
def high_product(typing: Any, a: Any, b: Any) -> Any:
    """The upper 64 bits of a * b."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(builder.zext(values[0], wide), builder.zext(values[1], wide))
        return builder.trunc(builder.lshr(product, wide(64)), _INT64)

    return types.int64(types.uint64, types.uint64), lower
