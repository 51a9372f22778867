"""Four float64 values as one Numba value, so that a formula can serve four objects at once.

These are LLVM's portable vectors with plain IEEE operations: every processor gives the same bits.
Arithmetic, `abs`, `sqrt`, `lesser`, `greater` and `choose` take any mix of lanes and floats.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .bare import element_address

WIDTH = 4
FLOATS_A_LINE = 8  # of the processor's cache: what one `prefetch` brings
Lanes = Any  # in annotations: lanes, or a float where the formula serves both

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INT32, _INT64 = ir.IntType(32), ir.IntType(64)
_INDICES = ir.VectorType(_INT32, WIDTH)


class _LanesType(types.Type):
    pass


_LANES = _LanesType("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _vector(builder: ir.IRBuilder, values: Any, kind: Any = _VECTOR) -> Any:
    vector = ir.Constant(kind, ir.Undefined)
    for index, value in enumerate(values):
        vector = builder.insert_element(vector, value, _INT32(index))
    return vector


def _widest(*kinds: Any) -> Any:
    return _LANES if _LANES in kinds else types.float64


def _lowering(build: Callable[..., Any]) -> Callable[..., Any]:
    """Code for `build(builder, *operands)`, the operands all floats or all lanes."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> Any:
        operands = []
        for kind, value in zip(signature.args, values, strict=True):
            if kind != _LANES:
                value = context.cast(builder, value, kind, types.float64)
                if _LANES in signature.args:
                    value = _vector(builder, [value] * WIDTH)
            operands.append(value)
        return build(builder, *operands)

    return lower


def _llvm(builder: ir.IRBuilder, name: str, value: ir.Value) -> ir.Value:
    suffix = f"v{WIDTH}f64" if value.type == _VECTOR else value.type.intrinsic_name
    kind = ir.FunctionType(value.type, [value.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{suffix}"), [value])


def _select_below(builder: ir.IRBuilder, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)


for _operation, _instruction in [
    (operator.add, ir.IRBuilder.fadd),
    (operator.sub, ir.IRBuilder.fsub),
    (operator.mul, ir.IRBuilder.fmul),
    (operator.truediv, ir.IRBuilder.fdiv),
]:
    type_callable(_operation)(lambda context: lambda a, b: _LANES if _LANES in (a, b) else None)
    for _pair in [(_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)]:
        lower_builtin(_operation, *_pair)(_lowering(_instruction))

type_callable(abs)(lambda context: lambda a: _LANES if a == _LANES else None)
lower_builtin(abs, _LanesType)(_lowering(lambda builder, a: _llvm(builder, "fabs", a)))


def _lane_by_lane(build: Callable[[ir.IRBuilder, ir.Value], ir.Value]) -> Callable[[Lanes], Lanes]:
    """A function of one float or of lanes, for compiled code, from the instructions that `build` gives."""
    return intrinsic(lambda typing, a: (_widest(a)(a), _lowering(build)))


sqrt = _lane_by_lane(lambda builder, a: _llvm(builder, "sqrt", a))
floor = _lane_by_lane(lambda builder, a: _llvm(builder, "floor", a))
nearest_whole = _lane_by_lane(lambda builder, a: _llvm(builder, "rint", a))


@intrinsic
def lesser(typing: Any, a: Any, b: Any) -> Any:
    return _widest(a, b)(a, b), _lowering(lambda builder, a, b: _select_below(builder, a, b, a, b))


@intrinsic
def greater(typing: Any, a: Any, b: Any) -> Any:
    return _widest(a, b)(a, b), _lowering(lambda builder, a, b: _select_below(builder, b, a, a, b))


@intrinsic
def choose(typing: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """`then` where a < b, else `otherwise`."""
    return _widest(a, b, then, otherwise)(a, b, then, otherwise), _lowering(_select_below)


@intrinsic
def below(typing: Any, a: Any, b: Any) -> Any:
    """An integer with bit k set where a < b in lane k."""

    def build(builder: ir.IRBuilder, a: Any, b: Any) -> Any:
        flags = builder.fcmp_ordered("<", a, b)
        return builder.zext(builder.bitcast(flags, ir.IntType(getattr(a.type, "count", 1))), _INT64)

    return types.int64(a, b), _lowering(build)


@intrinsic
def lanes(typing: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    return _LANES(a, b, c, d), _lowering(lambda builder, *values: _vector(builder, values))


@intrinsic
def spread(typing: Any, a: Any) -> Any:
    return _LANES(a), _lowering(lambda builder, a: _vector(builder, [a] * WIDTH))


@intrinsic
def least(typing: Any, a: Any) -> Any:
    def build(builder: ir.IRBuilder, a: Any) -> Any:
        for order in ([2, 3, 0, 1], [1, 0, 3, 2]):
            b = builder.shuffle_vector(a, a, ir.Constant(ir.VectorType(_INT32, WIDTH), order))
            a = _select_below(builder, a, b, a, b)
        return builder.extract_element(a, _INT32(0))

    return types.float64(a), _lowering(build)


@intrinsic
def lane(typing: Any, a: Any, k: Any) -> Any:
    """The float in lane k."""
    return types.float64(_LANES, types.int64), lambda context, builder, _, values: builder.extract_element(*values)


def _address(context: Any, builder: ir.IRBuilder, signature: Any, values: Any, pointee: Any) -> Any:
    return builder.bitcast(element_address(context, builder, signature, values), pointee.as_pointer())


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values, _VECTOR), align=8)

    return _LANES(array, types.int64), lower


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values, _VECTOR), align=8)

    return types.none(array, types.int64, _LANES), lower


@intrinsic
def store_steps(typing: Any, array: Any, index: Any, first: Any, step: Any) -> Any:
    """Store eight integers, from `first` by `step`."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        kind = ir.VectorType(_INT64, 8)
        firsts, steps = (_vector(builder, [value] * 8, kind) for value in values[2:])
        series = builder.add(firsts, builder.mul(steps, ir.Constant(kind, list(range(8)))))
        builder.store(series, _address(context, builder, signature, values, kind), align=8)

    return types.none(array, types.int64, types.int64, types.int64), lower


def _wanted_first(bits: int) -> list[int]:
    wanted = [k for k in range(WIDTH) if bits >> k & 1]
    return wanted + [0] * (WIDTH - len(wanted))


@intrinsic
def store_wanted(typing: Any, array: Any, index: Any, first: Any, step: Any, wanted: Any) -> Any:
    """Store first + k × step for each lane k whose bit is `wanted`, side by side. It writes four integers in all."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        kind = ir.VectorType(_INT64, WIDTH)
        rows = [kind(_wanted_first(bits)) for bits in range(2**WIDTH)]
        table = cgutils.global_constant(builder, "wanted_first", ir.Constant.literal_array(rows))
        places = builder.load(builder.gep(table, [_INT64(0), values[4]]), align=8)
        firsts, steps = (_vector(builder, [value] * WIDTH, kind) for value in values[2:4])
        series = builder.add(firsts, builder.mul(steps, places))
        builder.store(series, _address(context, builder, signature, values, kind), align=8)

    return types.none(array, *[types.int64] * 4), lower


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start to fetch `array[index]` from memory. Any index is safe."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        address = _address(context, builder, signature, values, ir.IntType(8))
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INT32, _INT32, _INT32])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, _INT32(0), _INT32(3), _INT32(1)])

    return types.none(array, types.int64), lower


@intrinsic
def runs_of_bits(typing: Any, start: Any, stop: Any) -> Any:
    """A byte for each lane, with its bits from int(start) up to int(stop) set."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> Any:
        words = ir.VectorType(ir.IntType(32), WIDTH)
        low, high = (builder.shl(ir.Constant(words, [1] * WIDTH), builder.fptosi(end, words)) for end in values)
        runs = builder.trunc(builder.sub(high, low), ir.VectorType(ir.IntType(8), WIDTH))
        return builder.zext(builder.bitcast(runs, ir.IntType(8 * WIDTH)), ir.IntType(64))

    return types.int64(start, stop), lower


def _elements(context: Any, builder: ir.IRBuilder, kind: Any, array: Any, indices: list) -> Any:
    """Of an array of floats of either size, at these 32-bit indices: one float64, or lanes."""
    signature = types.none(kind, types.int32)
    found = [builder.load(element_address(context, builder, signature, (array, index))) for index in indices]
    if len(found) == 1:
        return builder.fpext(found[0], ir.DoubleType())
    return builder.fpext(_vector(builder, found, ir.VectorType(found[0].type, WIDTH)), _VECTOR)


@intrinsic
def gather(typing: Any, array: Any, places: Any) -> Any:
    """`array[int(place)]` for each lane, or for one place."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> Any:
        if places == _LANES:
            whole = builder.fptosi(values[1], _INDICES)
            indices = [builder.extract_element(whole, _INT32(k)) for k in range(WIDTH)]
        else:
            indices = [context.cast(builder, values[1], places, types.int32)]
        return _elements(context, builder, array, values[0], indices)

    return _widest(places)(array, places), lower


@intrinsic
def store_places(typing: Any, array: Any, index: Any, places: Any) -> Any:
    """As four 32-bit integers, for `gather_stored`."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        address = _address(context, builder, signature, values, _INDICES)
        builder.store(builder.fptosi(values[2], _INDICES), address, align=4)

    return types.none(array, types.int64, _LANES), lower


@intrinsic
def gather_stored(typing: Any, places: Any, index: Any, array: Any) -> Any:
    """`array[places[index + k]]` in each lane k. It is quicker than `gather`, which must take its lanes apart."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> Any:
        first = element_address(context, builder, signature, values)
        indices = [builder.load(builder.gep(first, [_INT32(k)])) for k in range(WIDTH)]
        return _elements(context, builder, array, values[2], indices)

    return _LANES(places, types.int64, array), lower


def _bits_of(builder: ir.IRBuilder, a: ir.Value) -> ir.Value:
    return builder.bitcast(a, ir.VectorType(_INT64, WIDTH) if a.type == _VECTOR else _INT64)


@_lane_by_lane
def bits_up(builder: ir.IRBuilder, a: ir.Value) -> ir.Value:
    """The float whose exponent field is the lowest 11 bits of `a`."""
    bits = _bits_of(builder, a)
    return builder.bitcast(builder.shl(bits, bits.type(52)), a.type)


@_lane_by_lane
def bits_down(builder: ir.IRBuilder, a: ir.Value) -> ir.Value:
    """2^52 plus the exponent field of `a`, which must be positive."""
    bits = _bits_of(builder, a)
    return builder.bitcast(builder.or_(builder.lshr(bits, bits.type(52)), bits.type((1023 + 52) << 52)), a.type)
