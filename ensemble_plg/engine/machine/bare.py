"""Arrays cut down to an address and a length.

Numba passes an array as seven words and tests every index for a sign. Kernels hand tuples of a dozen
arrays to their helpers, so `bare` shortens both the compiling and the hot loops. A bare array has
`len` and plain indexing from 0; like any array in Numba, it has no check of range.
"""

import operator
from typing import Any

from numba.core import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable


class _BareType(types.Type):
    def __init__(self, dtype: types.Type) -> None:
        self.dtype = dtype
        super().__init__(name=f"Bare({dtype})")


@register_model(_BareType)
class _BareModel(models.StructModel):
    def __init__(self, manager: Any, kind: types.Type) -> None:
        super().__init__(manager, kind, [("data", types.CPointer(kind.dtype)), ("length", types.int64)])


def bare_type(kind: types.Type) -> Any:
    if isinstance(kind, types.Array):
        return _BareType(kind.dtype)
    if isinstance(kind, types.BaseTuple):
        return types.BaseTuple.from_types([bare_type(each) for each in kind], getattr(kind, "instance_class", None))
    return kind


def _bare_value(context: Any, builder: Any, kind: types.Type, value: Any) -> Any:
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        stripped = context.make_helper(builder, bare_type(kind))
        stripped.data, stripped.length = array.data, array.nitems
        return stripped._getvalue()
    if isinstance(kind, types.BaseTuple):
        members = [_bare_value(context, builder, each, builder.extract_value(value, k)) for k, each in enumerate(kind)]
        return context.make_tuple(builder, bare_type(kind), members)
    return value


@intrinsic
def bare(typing: Any, value: Any) -> Any:
    """The value with every array in it, which must be contiguous, made bare."""
    return bare_type(value)(value), lambda context, builder, _, values: _bare_value(context, builder, value, values[0])


@intrinsic
def part(typing: Any, array: Any, start: Any, count: Any) -> Any:
    """`array[start : start + count]`, of a bare array."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        piece = context.make_helper(builder, array)
        piece.data, piece.length = element_address(context, builder, signature, values), values[2]
        return piece._getvalue()

    return array(array, types.int64, types.int64), lower


def element_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Of `array[index]`, where these are the first two arguments, and the array is bare or not."""
    kind, index = signature.args[0], context.cast(builder, values[1], signature.args[1], types.int64)
    if isinstance(kind, _BareType):
        return builder.gep(builder.extract_value(values[0], 0), [index])
    return builder.gep(context.make_array(kind)(context, builder, values[0]).data, [index])


type_callable(len)(lambda context: lambda array: types.int64 if isinstance(array, _BareType) else None)
type_callable(operator.getitem)(
    lambda context: lambda array, index: array.dtype if isinstance(array, _BareType) else None
)
type_callable(operator.setitem)(
    lambda context: lambda array, index, value: types.none if isinstance(array, _BareType) else None
)


@lower_builtin(len, _BareType)
def _length(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.extract_value(values[0], 1)


@lower_builtin(operator.getitem, _BareType, types.Integer)
def _get(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return context.unpack_value(builder, signature.return_type, element_address(context, builder, signature, values))


@lower_builtin(operator.setitem, _BareType, types.Integer, types.Any)
def _set(context: Any, builder: Any, signature: Any, values: Any) -> None:
    dtype = signature.args[0].dtype
    value = context.cast(builder, values[2], signature.args[2], dtype)
    context.pack_value(builder, dtype, value, element_address(context, builder, signature, values))
