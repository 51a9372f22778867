"""Code that is compiled apart from the kernels that call it. They know only its address.

Numba copies each helper into each kernel. Code that is kept apart is compiled once for all families, and only when a
run needs it. Its data are parked in memory, so that their type is no part of the kernels' own.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

from .bare import bare_type, element_address
from .compiler import c_function

PARKING_WORDS = 64


def _parked_at(context: Any, builder: ir.IRBuilder, signature: Any, values: Any, pointee: ir.Type) -> ir.Value:
    return builder.bitcast(element_address(context, builder, signature, values), pointee.as_pointer())


@intrinsic
def park(typing: Any, words: Any, index: Any, data: Any) -> Any:
    """Write bare data into PARKING_WORDS integers, from `words[index]` on. Their arrays must be kept alive."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        layout = context.get_data_type(data)
        assert context.get_abi_sizeof(layout) <= 8 * PARKING_WORDS
        context.pack_value(builder, data, values[2], _parked_at(context, builder, signature, values, layout))

    return types.none(words, types.int64, data), lower


def caller_for(*examples: object) -> Callable[..., float]:
    """For compiled code: `call(words, index, address, arguments)`, with arguments of the examples' types.

    It calls the code at an address from `address_of`, with the data that are parked at `words[index]`.
    """
    kind = bare_type(numba.typeof(examples))

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        parked, (address, arguments) = _parked_at(context, builder, signature, values, ir.IntType(8)), values[2:]
        function = ir.FunctionType(ir.DoubleType(), [parked.type, arguments.type])
        return builder.call(builder.inttoptr(address, function.as_pointer()), [parked, arguments])

    @intrinsic
    def call(typing: Any, words: Any, index: Any, address: Any, arguments: Any) -> Any:
        return types.float64(words, types.int64, types.int64, kind), lower

    return call


def address_of(function: Callable[..., float], data: object, *examples: object) -> int:
    """Compile or load `function(parked, arguments)`, in which `parked[0]` is bare data like these."""
    return _compiled(function, bare_type(numba.typeof(data)), bare_type(numba.typeof(examples))).address


@cache
def _compiled(function: Callable[..., float], data: types.Type, arguments: types.Type) -> Any:
    return c_function(function, types.float64(types.CPointer(data), arguments))
