"""Raw pointers and four-wide vectors for Numba.

At thirty coordinates, building an array view or entering an auto-vectorised loop costs more than
the arithmetic. Kernels therefore take addresses, and the caller keeps the arrays alive.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic, models, register_model

from nestopt.native.jit import small

Pointer = Any
Lanes = Any
LANES = 4
LINE = 8  # floats in a cache line
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INT32 = ir.IntType(32)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("nestopt_lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, _VECTOR)


_lanes = _Lanes()


def _operation(result: Any, *arguments: Any) -> Any:
    """Make a Numba function of this signature from one that emits its LLVM instructions."""

    def decorate(emit: Any) -> Any:
        typed = result(*arguments), lambda context, builder, _, values: emit(builder, *values)
        typers = [lambda _, a: typed, lambda _, a, b: typed, lambda _, a, b, c: typed]
        typers += [lambda _, a, b, c, d: typed, lambda _, a, b, c, d, e: typed]
        return intrinsic(typers[len(arguments) - 1])

    return decorate


_floats = types.CPointer(types.float64)


@_operation(_floats, types.int64)
def floats(builder: Any, address: Any) -> Any:
    return builder.inttoptr(address, ir.DoubleType().as_pointer())


@_operation(types.CPointer(types.int64), types.int64)
def ints(builder: Any, address: Any) -> Any:
    return builder.inttoptr(address, ir.IntType(64).as_pointer())


@_operation(types.CPointer(types.int32), types.int64)
def short_ints(builder: Any, address: Any) -> Any:
    return builder.inttoptr(address, _INT32.as_pointer())


@_operation(types.int64, _floats)
def address(builder: Any, pointer: Any) -> Any:
    return builder.ptrtoint(pointer, ir.IntType(64))


@_operation(_floats, _floats, types.int64)
def shift(builder: Any, pointer: Any, offset: Any) -> Any:
    return builder.gep(pointer, [offset])


@_operation(types.CPointer(types.int64), types.CPointer(types.int64), types.int64)
def shift_ints(builder: Any, pointer: Any, offset: Any) -> Any:
    return builder.gep(pointer, [offset])


@_operation(_lanes, _floats, types.int64)
def load(builder: Any, pointer: Any, offset: Any) -> Any:
    place = builder.bitcast(builder.gep(pointer, [offset]), _VECTOR.as_pointer())
    return builder.load(place, align=8)


@_operation(_lanes, _floats, types.CPointer(types.int32), types.int64)
def gather(builder: Any, pointer: Any, columns: Any, offset: Any) -> Any:
    """By single loads: the processor's own gather is slower."""
    vector, first = ir.Constant(_VECTOR, None), builder.gep(columns, [offset])
    for lane in range(LANES):
        column = builder.load(builder.gep(first, [_INT32(lane)]))
        entry = builder.load(builder.gep(pointer, [column]))
        vector = builder.insert_element(vector, entry, _INT32(lane))
    return vector


@_operation(types.int64, _floats, types.int64, _lanes)
def store(builder: Any, pointer: Any, offset: Any, vector: Any) -> Any:
    place = builder.bitcast(builder.gep(pointer, [offset]), _VECTOR.as_pointer())
    builder.store(vector, place, align=8)
    return offset


@_operation(_lanes, types.float64)
def splat(builder: Any, number: Any) -> Any:
    vector = ir.Constant(_VECTOR, None)
    for lane in range(LANES):
        vector = builder.insert_element(vector, number, _INT32(lane))
    return vector


@_operation(_lanes, _lanes, _lanes)
def times(builder: Any, first: Any, second: Any) -> Any:
    return builder.fmul(first, second)


@_operation(_lanes, _lanes, _lanes, _lanes)
def multiply_add(builder: Any, first: Any, second: Any, addend: Any) -> Any:
    product = builder.fmul(first, second, flags=("contract",))
    return builder.fadd(product, addend, flags=("contract",))


@_operation(_lanes, _lanes, _lanes)
def minus(builder: Any, first: Any, second: Any) -> Any:
    return builder.fsub(first, second)


@_operation(_lanes, _lanes, _lanes, _lanes)
def clamped(builder: Any, vector: Any, low: Any, high: Any) -> Any:
    raised = builder.select(builder.fcmp_ordered("<", vector, low), low, vector)
    return builder.select(builder.fcmp_ordered(">", raised, high), high, raised)


@_operation(types.float64, _lanes)
def lane_sum(builder: Any, vector: Any) -> Any:
    a, b, c, d = (builder.extract_element(vector, _INT32(lane)) for lane in range(LANES))
    return builder.fadd(builder.fadd(a, c), builder.fadd(b, d))


@_operation(_lanes, _lanes, types.int64)
def last_lanes(builder: Any, vector: Any, count: Any) -> Any:
    """The vector with zeros in all but its last `count` lanes."""
    kind = ir.VectorType(ir.IntType(64), LANES)
    counts = ir.Constant(kind, None)
    for lane in range(LANES):
        counts = builder.insert_element(counts, count, _INT32(lane))
    kept = builder.icmp_signed(">=", counts, ir.Constant(kind, list(range(LANES, 0, -1))))
    return builder.select(kept, vector, ir.Constant(_VECTOR, None))


@_operation(_floats, _floats)
def prefetch(builder: Any, place: Any) -> Any:
    """Into the second-level cache, which can await more lines at once than the first."""
    pointer = builder.bitcast(place, ir.IntType(8).as_pointer())
    signature = ir.FunctionType(ir.VoidType(), [pointer.type, _INT32, _INT32, _INT32])
    function = get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
    builder.call(function, [pointer, _INT32(0), _INT32(2), _INT32(1)])
    return place


@small
def prefetch_four(four: tuple[Pointer, ...], k: int) -> None:
    prefetch(shift(four[0], k))
    prefetch(shift(four[1], k))
    prefetch(shift(four[2], k))
    prefetch(shift(four[3], k))


def _call(builder: Any, code: Any, result: Any, *arguments: Any) -> Any:
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(builder.inttoptr(code, signature.as_pointer()), arguments)


@_operation(types.UniTuple(types.float64, 4), types.int64, *[types.float64] * 4)
def call_link(builder: Any, code: Any, *numbers: Any) -> Any:
    return _call(builder, code, ir.ArrayType(ir.DoubleType(), 4), *numbers)


@_operation(types.float64, types.int64, _floats, _floats, _floats, _floats)
def call_formula(builder: Any, code: Any, *pointers: Any) -> Any:
    return _call(builder, code, ir.DoubleType(), *pointers)
