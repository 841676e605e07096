"""Explicit vectors of integers or doubles for compiled code.

numba widens small integers to 64 bits and leaves it to LLVM to narrow them again, which is
fragile. These intrinsics name the vector type outright. LLVM splits a vector to fit whatever
registers the machine has. A mask is a uint64 with one bit per lane, lowest lane first.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model
from numpy.typing import DTypeLike, NDArray

_CACHE_LINE = 64


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """An array that starts on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % _CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(shape)


class Scratch:
    """An aligned array of shape (blocks, rows, 8) that is used again for every batch. A new one
    each time would be unaligned, and would cost a page fault for every 4 KB."""

    def __init__(self, rows: int):
        self._words = aligned_zeros((0, rows, 8), np.uint64)

    def __call__(self, blocks: int) -> NDArray[np.uint64]:
        if blocks > len(self._words):
            self._words = aligned_zeros((blocks, *self._words.shape[1:]), np.uint64)
        return self._words[:blocks]


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any, lanes: int):
        self.llvm = ir.VectorType(element, lanes)
        super().__init__(f"Vector({lanes} x {element})")


class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _Vector):
        super().__init__(manager, vector, vector.llvm)


register_model(_Vector)(_VectorModel)

_Emit = Callable[..., Any]
_MASK = ir.IntType(64)


def _vector_of(number: Any, lanes: int) -> _Vector:
    return _Vector(
        ir.DoubleType() if number == types.float64 else ir.IntType(number.bitwidth), lanes
    )


def _address(context: Any, builder: Any, signature: Any, args: Any, vector: _Vector) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    row = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, vector.llvm.as_pointer()), [row])


def _repeated(builder: Any, vector: _Vector, lane: Any) -> Any:
    first = builder.insert_element(vector.llvm(None), lane, cgutils.int32_t(0))
    zeros = ir.VectorType(cgutils.int32_t, vector.llvm.count)(None)
    return builder.shuffle_vector(first, first, zeros)


def loader(lanes: int) -> Any:
    """Make `load(array, row)`, which reads a C-contiguous array as vectors of this many lanes."""

    def define(typing: Any, array: Any, row: Any) -> Any:
        vector = _vector_of(array.dtype, lanes)

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.load(_address(context, builder, signature, args, vector), align=1)

        return vector(array, row), emit

    return intrinsic(define)


def gatherer(lanes: int) -> Any:
    """Make `gather(array, row, offsets)`. Each lane reads at its offset from the row's start."""

    def define(typing: Any, array: Any, row: Any, offsets: Any) -> Any:
        vector = _vector_of(array.dtype, lanes)

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            start = _address(context, builder, signature, args, vector)
            start = builder.bitcast(start, vector.llvm.element.as_pointer())
            table = context.make_array(offsets)(context, builder, args[2]).data
            result = vector.llvm(None)
            for lane in map(cgutils.int32_t, range(lanes)):
                offset = builder.load(builder.gep(table, [lane]))
                value = builder.load(builder.gep(start, [offset]))
                result = builder.insert_element(result, value, lane)
            return result

        return vector(array, row, offsets), emit

    return intrinsic(define)


def repeater(lanes: int) -> Any:
    """Make `repeat(value)`, which gives a vector of this many equal doubles."""
    vector = _vector_of(types.float64, lanes)

    def define(typing: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return _repeated(builder, vector, args[0])

        return vector(types.float64), emit

    return intrinsic(define)


def _store(typing: Any, array: Any, row: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args, vector), align=1)

    return types.void(array, row, vector), emit


def _splat(typing: Any, like: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lane = builder.trunc(context.cast(builder, args[1], value, types.int64), like.llvm.element)
        return _repeated(builder, like, lane)

    return like(like, value), emit


def _binary(integers: _Emit | None, doubles: _Emit | None = None, result: Any = None) -> Any:
    def define(typing: Any, a: Any, b: Any) -> Any:
        emit = integers if isinstance(a.llvm.element, ir.IntType) else doubles
        if emit is None:
            return None
        return (result or a)(a, a), lambda context, builder, signature, args: emit(builder, *args)

    return intrinsic(define)


def _comparison(relation: str) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        flags = builder.bitcast(builder.icmp_signed(relation, a, b), ir.IntType(a.type.count))
        return builder.zext(flags, _MASK)

    return _binary(emit, result=types.uint64)


def _extreme(relation: str) -> Any:
    return _binary(
        lambda builder, a, b: builder.select(builder.icmp_signed(relation, a, b), a, b),
        lambda builder, a, b: builder.select(builder.fcmp_ordered(relation, a, b), a, b),
    )


def _select(typing: Any, mask: Any, a: Any, b: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flags = builder.trunc(args[0], ir.IntType(a.llvm.count))
        lanes = builder.bitcast(flags, ir.VectorType(ir.IntType(1), a.llvm.count))
        return builder.select(lanes, args[1], args[2])

    return a(types.uint64, a, a), emit


def _resizing(width: Callable[[int], int], cast: _Emit) -> Any:
    def define(typing: Any, a: Any) -> Any:
        vector = _Vector(ir.IntType(width(a.llvm.element.width)), a.llvm.count)
        return vector(a), lambda context, builder, _, args: cast(builder, args[0], vector.llvm)

    return intrinsic(define)


def _first_lane(typing: Any, mask: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.false_bit)

    return types.uint64(types.uint64), emit


# A C-contiguous array is read as consecutive vectors: load(array, row), store(array, row, vector).
load8: Any = loader(8)
load64: Any = loader(64)
store: Any = intrinsic(_store)
select: Any = intrinsic(_select)
add: Any = _binary(ir.IRBuilder.add, partial(ir.IRBuilder.fadd, flags=["contract"]))
multiply: Any = _binary(ir.IRBuilder.mul, partial(ir.IRBuilder.fmul, flags=["contract"]))
minimum: Any = _extreme("<")
maximum: Any = _extreme(">")

# For doubles only.
divide: Any = _binary(None, ir.IRBuilder.fdiv)

# For integers only. splat(like, value) repeats a value, and `shift_right` keeps the sign.
splat: Any = intrinsic(_splat)
subtract: Any = _binary(ir.IRBuilder.sub)
bit_and: Any = _binary(ir.IRBuilder.and_)
bit_or: Any = _binary(ir.IRBuilder.or_)
bit_xor: Any = _binary(ir.IRBuilder.xor)
shift_right: Any = _binary(ir.IRBuilder.ashr)
less: Any = _comparison("<")
equal: Any = _comparison("==")
widen: Any = _resizing(lambda bits: 2 * bits, ir.IRBuilder.sext)
narrow: Any = _resizing(lambda bits: bits // 2, ir.IRBuilder.trunc)

first_lane: Any = intrinsic(_first_lane)
"""The number of the lowest lane that a mask has set."""
