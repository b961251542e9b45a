"""A Numba type for one number in each of 64 lanes, and its operations.

Each operation is one LLVM vector instruction, which LLVM splits to fit the machine's registers. Plain loops
vectorise too, but pay for an overlap check on each of their few rounds. A mask is a uint64, a bit a lane.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 64
_FLAGS = ir.VectorType(ir.IntType(1), LANES)


def lane_array(rows: int, dtype: type) -> np.ndarray:
    """Zeros of shape (rows, 64), starting on a cache line: a straddling load costs double."""
    size = rows * LANES * np.dtype(dtype).itemsize
    memory = np.zeros(size + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + size].view(dtype).reshape(rows, LANES)


class Vector(types.Type):
    def __init__(self, element: types.Number) -> None:
        self.element = element
        super().__init__(name=f"Vector({element})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.element).get_value_type(), LANES))


def _row(context: Any, builder: Any, array_type: Any, array: Any, row: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    start = builder.gep(data, [builder.mul(row, row.type(LANES))])
    return builder.bitcast(start, context.get_value_type(Vector(array_type.dtype)).as_pointer())


def _as_vector(context: Any, builder: Any, value: Any, given: Any, wanted: Vector) -> Any:
    """A vector as it is; a number copied into every lane."""
    if isinstance(given, Vector):
        return value
    empty = context.get_value_type(wanted)(ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, given, wanted.element), cgutils.int32_t(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(cgutils.int32_t, LANES)(None))


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """Row `row` of a C-ordered (rows, 64) array."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row(context, builder, array, *arguments), align=4)

    return Vector(array.dtype)(array, types.intp), build


@intrinsic
def window(_: Any, array: Any, row: Any, start: Any) -> Any:
    """The 64 numbers of a C-ordered table's row from column `start` on."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        table = context.make_array(array)(context, builder, arguments[0])
        offset = builder.add(builder.mul(arguments[1], builder.extract_value(table.shape, 1)), arguments[2])
        vector = context.get_value_type(Vector(array.dtype))
        return builder.load(builder.bitcast(builder.gep(table.data, [offset]), vector.as_pointer()), align=4)

    return Vector(array.dtype)(array, types.intp, types.intp), build


@intrinsic
def store(_: Any, array: Any, row: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        value = _as_vector(context, builder, arguments[2], vector, Vector(array.dtype))
        builder.store(value, _row(context, builder, array, *arguments[:2]), align=4)

    return types.void(array, types.intp, vector), build


@intrinsic
def select(_: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """`chosen` in the lanes of `mask` and `other` elsewhere. One of the two may be a plain number."""
    result = chosen if isinstance(chosen, Vector) else other

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pair = (_as_vector(context, builder, *side, result) for side in zip(arguments[1:], (chosen, other)))
        return builder.select(builder.bitcast(arguments[0], _FLAGS), *pair)

    return result(types.uint64, chosen, other), build


@intrinsic
def fill_like(_: Any, model: Any, number: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _as_vector(context, builder, arguments[1], number, model)

    return model(model, number), build


@intrinsic
def below(_: Any, left: Any, right: Any) -> Any:
    """The mask of lanes where the float `left` is less than `right`, which may be narrower or a number."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bound = _as_vector(context, builder, arguments[1], right, left)
        if bound.type != arguments[0].type:
            bound = builder.fpext(bound, arguments[0].type)
        return builder.bitcast(builder.fcmp_ordered("<", arguments[0], bound), ir.IntType(LANES))

    return types.uint64(left, right), build


@intrinsic
def lowest_lane(_: Any, mask: Any) -> Any:
    """The index of the lowest bit of a mask that is not empty."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.true_bit)

    return types.intp(types.uint64), build


@intrinsic
def lane_count(_: Any, mask: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.intp(types.uint64), build


def _smaller(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", left, right), left, right)


@intrinsic
def maximum(_: Any, left: Any, right: Any) -> Any:
    """`right` may be a plain number."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        other = _as_vector(context, builder, arguments[1], right, left)
        return builder.select(builder.fcmp_ordered(">", arguments[0], other), arguments[0], other)

    return left(left, right), build


@intrinsic
def square_root(_: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, name = arguments[0].type, f"llvm.sqrt.v{LANES}f{vector.element.bitwidth}"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, ir.FunctionType(kind, [kind]), name), arguments
        )

    return vector(vector), build


def _reduction(combine: Callable[..., Any]) -> Any:
    @intrinsic
    def reduce(_: Any, vector: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            rest = arguments[0]
            while (half := rest.type.count // 2) > 0:
                lanes = (ir.VectorType(cgutils.int32_t, half)(list(range(at, at + half))) for at in (0, half))
                rest = combine(builder, *(builder.shuffle_vector(rest, rest, part) for part in lanes))
            return builder.extract_element(rest, cgutils.int32_t(0))

        return vector.element(vector), build

    return reduce


# Of a vector's floats.
least = _reduction(_smaller)
total = _reduction(ir.IRBuilder.fadd)


def _conversion(instruction: str, element: types.Number) -> Any:
    @intrinsic
    def convert(_: Any, vector: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(arguments[0], context.get_value_type(Vector(element)))

        return Vector(element)(vector), build

    return convert


to_float = _conversion("sitofp", types.float32)
float_from_bits = _conversion("bitcast", types.float32)
bits_of_float = _conversion("bitcast", types.uint32)


def _define(symbol: Callable[[Any, Any], Any], on_integers: str, on_floats: str = "") -> None:
    """Give `symbol` its meaning between a vector and a vector or number."""

    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            operands = arguments[0], _as_vector(context, builder, arguments[1], right, left)
            if isinstance(left.element, types.Float):
                return getattr(builder, on_floats)(*operands, flags=["contract"])
            return getattr(builder, on_integers)(*operands)

        return left(left, right), build

    @overload(symbol, jit_options={"forceinline": True})
    def on_vectors(left: Any, right: Any) -> Any:
        def implementation(left: Any, right: Any) -> Any:
            return apply(left, right)

        return implementation if isinstance(left, Vector) else None


_define(operator.add, "add", "fadd")
_define(operator.sub, "sub", "fsub")
_define(operator.mul, "mul", "fmul")
_define(operator.xor, "xor")
_define(operator.or_, "or_")
_define(operator.and_, "and_")
_define(operator.lshift, "shl")
_define(operator.rshift, "lshr")
