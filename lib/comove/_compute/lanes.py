"""Eight numbers that compiled code works on as one, in the processor's registers.

Numba runs a loop's passes side by side, but writes each result to memory. A small matrix product
is fast only if its sums stay in registers. LLVM maps the eight to whatever the processor has.

Lanes take ``+ - * /``, which are never reordered. ``<`` and ``<=`` give 1 or 0 in each.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

from comove._compute.compiling import compiled

Lanes: TypeAlias = Any

LANES = 8
# Numba drops an intrinsic's first argument, which its annotations do not show.
intrinsic: Any = extending.intrinsic
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_ZEROS = ir.Constant(_VECTOR, None)
# A product and a sum may be fused. Numba adds its own flags only where there are none.
_FLAGS = ["contract"]


class _Lanes(types.Type):
    pass


_TYPE = _Lanes("lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _element(context: Any, builder: Any, kind: Any, array: Any, row: Any, column: Any) -> Any:
    fields = context.make_array(kind)(context, builder, array)
    return cgutils.get_item_pointer(context, builder, kind, fields, [row, column])


def _row(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
    start = _element(context, builder, kind, array, row, row.type(0))
    return builder.bitcast(start, _VECTOR.as_pointer())


def _in_every_lane(builder: Any, number: Any) -> Any:
    vector = _ZEROS
    for lane in range(LANES):
        vector = builder.insert_element(vector, number, ir.IntType(32)(lane))
    return vector


def _load(_: Any, array: Any, row: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row(context, builder, array, *values), align=8)

    return _TYPE(array, types.intp), write


def _store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _row(context, builder, array, *values[:2]), align=8)

    return types.void(array, types.intp, _TYPE), write


def _spread(_: Any, number: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _in_every_lane(builder, values[0])

    return _TYPE(types.float64), write


def _where(_: Any, test: Any, chosen: Any, other: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered("!=", values[0], _ZEROS), *values[1:])

    return _TYPE(_TYPE, _TYPE, _TYPE), write


def _everywhere(_: Any, test: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("!=", values[0], _ZEROS), ir.IntType(LANES))
        return builder.icmp_signed("==", bits, bits.type(-1))

    return types.boolean(_TYPE), write


def _multiply(_: Any, matrix: Any, vectors: Any, product: Any) -> Any:
    def write(context: Any, builder: Any, signature: Any, values: Any) -> None:
        shape = context.make_array(matrix)(context, builder, values[0]).shape
        height, width = cgutils.unpack_tuple(builder, shape)
        last = builder.sub(height, height.type(1))
        # Enough sums to keep the arithmetic units busy, and few enough for the registers.
        tile = 8 if "+avx512f" in context.codegen().magic_tuple()[2] else 6
        sums = [cgutils.alloca_once(builder, _VECTOR) for _ in range(tile)]
        with cgutils.for_range_slice(builder, height.type(0), height, height.type(tile)) as (
            top,
            _,
        ):
            rows = [builder.add(top, top.type(i)) for i in range(tile)]
            rows = [builder.select(builder.icmp_signed("<", i, last), i, last) for i in rows]
            for total in sums:
                builder.store(_ZEROS, total)
            with cgutils.for_range(builder, width) as loop:
                lanes = builder.load(
                    _row(context, builder, vectors, values[1], loop.index), align=8
                )
                for i, total in zip(rows, sums, strict=True):
                    entry = builder.load(
                        _element(context, builder, matrix, values[0], i, loop.index)
                    )
                    term = builder.fmul(_in_every_lane(builder, entry), lanes, flags=_FLAGS)
                    builder.store(builder.fadd(builder.load(total), term, flags=_FLAGS), total)
            for i, total in zip(rows, sums, strict=True):
                place = _row(context, builder, product, values[2], i)
                builder.store(builder.load(total), place, align=8)

    return types.void(matrix, vectors, product), write


def _function(name: str) -> Any:
    def emit(_: Any, lanes: Any) -> Any:
        def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            kind = ir.FunctionType(_VECTOR, [_VECTOR])
            function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v8f64")
            return builder.call(function, values)

        return _TYPE(_TYPE), write

    return intrinsic(emit)


def _define(operation: Callable[[Any, Any], Any], instruction: str) -> None:
    def emit(_: Any, first: Any, second: Any) -> Any:
        def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            if instruction.startswith("<"):
                return builder.uitofp(builder.fcmp_ordered(instruction, *values), _VECTOR)
            return getattr(builder, instruction)(*values, flags=_FLAGS)

        return _TYPE(_TYPE, _TYPE), write

    apply = intrinsic(emit)
    overload(operation)(lambda a, b: (lambda a, b: apply(a, b)) if a == b == _TYPE else None)


#: ``load(array, row)`` reads the first eight numbers of a row of a contiguous matrix.
load: Callable[[Any, int], Lanes] = intrinsic(_load)
#: ``store(array, row, lanes)`` writes them.
store: Callable[[Any, int, Lanes], None] = intrinsic(_store)
#: ``spread(number)`` puts one number in every lane.
spread: Callable[[float], Lanes] = intrinsic(_spread)
#: ``where(test, chosen, other)`` takes `chosen` in the lanes in which `test` is not 0.
where: Callable[[Lanes, Lanes, Lanes], Lanes] = intrinsic(_where)
#: ``everywhere(test)`` says if no lane is 0.
everywhere: Callable[[Lanes], bool] = intrinsic(_everywhere)
#: ``multiply(matrix, vectors, product)`` writes ``matrix @ vectors``, for vectors of eight columns.
multiply: Callable[[Any, Any, Any], None] = intrinsic(_multiply)
magnitude: Callable[[Lanes], Lanes] = _function("fabs")
square_root: Callable[[Lanes], Lanes] = _function("sqrt")

_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
_define(operator.lt, "<")
_define(operator.le, "<=")


@compiled
def zero_rows(count: int) -> Any:
    """Return zeros of shape (count, LANES), of which no row straddles two of the cache's lines."""
    numbers = np.zeros((count + 1) * LANES)
    skipped = -(np.int64(numbers.ctypes.data) // 8) % LANES
    return numbers[skipped : skipped + count * LANES].reshape((count, LANES))


@compiled
def inner_products(first: Any, second: Any, count: int) -> Lanes:
    """Return each lane's inner product over so many rows, as two sums that run side by side."""
    even = odd = spread(0.0)
    for i in range(1, count, 2):
        even = even + load(first, i - 1) * load(second, i - 1)
        odd = odd + load(first, i) * load(second, i)
    if count % 2:
        even = even + load(first, count - 1) * load(second, count - 1)
    return even + odd
