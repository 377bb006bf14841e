"""Eight numbers that compiled code adds and multiplies as one, in the processor's registers.

Numba runs a loop's passes side by side, but writes each result to memory. A small matrix product
is fast only if its sums stay in registers. LLVM maps the eight to whatever the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

LANES = 8
# Numba drops an intrinsic's first argument, which its annotations do not show.
intrinsic: Any = extending.intrinsic
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _Lanes(types.Type):
    pass


_TYPE = _Lanes("lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _address(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
    place = [row, context.get_constant(types.intp, 0)]
    fields = context.make_array(kind)(context, builder, array)
    start = cgutils.get_item_pointer(context, builder, kind, fields, place)
    return builder.bitcast(start, _VECTOR.as_pointer())


def _load(_: Any, array: Any, row: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8)

    return _TYPE(array, types.intp), write


def _store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=8)

    return types.void(array, types.intp, _TYPE), write


def _spread(_: Any, number: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = ir.Constant(_VECTOR, None)
        for lane in range(LANES):
            vector = builder.insert_element(vector, values[0], ir.IntType(32)(lane))
        return vector

    return _TYPE(types.float64), write


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    def emit(_: Any, first: Any, second: Any) -> Any:
        def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return getattr(builder, instruction)(*values, flags=["contract"])

        return _TYPE(_TYPE, _TYPE), write

    apply = intrinsic(emit)
    overload(operation)(lambda a, b: (lambda a, b: apply(a, b)) if a == b == _TYPE else None)


#: ``load(array, row)`` reads a row of a contiguous array of shape (n, LANES).
load: Callable[[Any, int], Any] = intrinsic(_load)
#: ``store(array, row, lanes)`` writes one.
store: Callable[[Any, int, Any], None] = intrinsic(_store)
#: ``spread(number)`` puts one number in every lane.
spread: Callable[[float], Any] = intrinsic(_spread)

_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
