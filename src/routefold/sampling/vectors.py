"""A Numba type for one number in each of 64 lanes, and its operations.

Most operations are one LLVM vector instruction, which LLVM splits to fit the machine's registers. Plain loops
vectorise too, but pay for an overlap check on each of their few rounds. A mask is a uint64, a bit a lane.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, models, overload, register_model

LANES = 64
# The lanes of a part: as float32 they fill one cache line.
PART = 16
# Of the processor that Numba compiles for, which need not be this one. Only AVX-512 has mask registers.
_FEATURES = (get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES).split(",")
HAS_MASKS, HAS_AVX2 = "+avx512f" in _FEATURES, "+avx2" in _FEATURES


def lane_array(rows: int, dtype: type) -> np.ndarray:
    """Zeros of shape (rows, 64), starting on a cache line: a straddling load costs double."""
    size = rows * LANES * np.dtype(dtype).itemsize
    memory = np.zeros(size + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + size].view(dtype).reshape(rows, LANES)


class Vector(types.Type):
    def __init__(self, element: types.Number, lanes: int = LANES) -> None:
        self.element, self.lanes = element, lanes
        super().__init__(name=f"Vector({element}, {lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.element).get_value_type(), vector.lanes))


def _row(context: Any, builder: Any, array_type: Any, array: Any, row: Any, first: Any = None) -> Any:
    """A pointer to a row, or to its part from lane `first` on."""
    data = context.make_array(array_type)(context, builder, array).data
    start = builder.gep(data, [builder.mul(row, row.type(LANES))])
    start, lanes = (start, LANES) if first is None else (builder.gep(start, [first]), PART)
    return builder.bitcast(start, context.get_value_type(Vector(array_type.dtype, lanes)).as_pointer())


def as_vector(context: Any, builder: Any, value: Any, given: Any, wanted: Vector) -> Any:
    """For intrinsics: a vector as it is; a number copied into every lane."""
    if isinstance(given, Vector):
        return value
    empty = context.get_value_type(wanted)(ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, given, wanted.element), cgutils.int32_t(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(cgutils.int32_t, wanted.lanes)(None))


def _flags(builder: Any, mask: Any, lanes: int) -> Any:
    return builder.bitcast(builder.trunc(mask, ir.IntType(lanes)), ir.VectorType(ir.IntType(1), lanes))


def _indices(lanes: range) -> Any:
    return ir.VectorType(cgutils.int32_t, len(lanes))(list(lanes))


def joined(builder: Any, pieces: list[Any]) -> Any:
    """For intrinsics: the LLVM vector made of `pieces`, whose number is a power of two."""
    while len(pieces) > 1:
        both = _indices(range(2 * pieces[0].type.count))
        pieces = [builder.shuffle_vector(*pair, both) for pair in zip(pieces[::2], pieces[1::2])]
    return pieces[0]


def _zeros_and_ones(builder: Any, mask: Any, kind: Any) -> Any:
    """A mask as floats, looked up a register at a time. LLVM's own expansion takes up to an instruction a bit."""
    dtype, width = (np.float32, 8) if kind.element == ir.FloatType() else (np.float64, 4)
    table = builder.module.globals.get(name := f"routefold_bits_{width}")
    if table is None:
        bits = (np.arange(2**width)[:, None] >> np.arange(width) & 1).astype(dtype)
        table = cgutils.global_constant(builder, name, cgutils.make_bytearray(bits.tobytes()), "linkonce_odr")
        table.align = 64
    rows, pieces = builder.bitcast(table, ir.VectorType(kind.element, width).as_pointer()), []
    for first in range(0, kind.count, width):
        row = builder.and_(builder.lshr(mask, mask.type(first)), mask.type(2**width - 1))
        pieces.append(builder.load(builder.gep(rows, [row]), align=32))
    return joined(builder, pieces)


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
        value = as_vector(context, builder, arguments[2], vector, Vector(array.dtype))
        builder.store(value, _row(context, builder, array, *arguments[:2]), align=4)

    return types.void(array, types.intp, vector), build


@intrinsic
def load_part(_: Any, array: Any, row: Any, first: Any) -> Any:
    """The 16 lanes of a row from lane `first` on."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row(context, builder, array, *arguments), align=4)

    return Vector(array.dtype, PART)(array, types.intp, types.intp), build


@intrinsic
def store_part(_: Any, array: Any, row: Any, first: Any, part: Any) -> Any:
    """Write what `load_part` reads."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _row(context, builder, array, *arguments[:3]), align=4)

    return types.void(array, types.intp, types.intp, part), build


@intrinsic
def select(_: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """`chosen` in the lanes of `mask` and `other` elsewhere. One of the two may be a plain number."""
    result = chosen if isinstance(chosen, Vector) else other

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pair = (as_vector(context, builder, *side, result) for side in zip(arguments[1:], (chosen, other)))
        return builder.select(_flags(builder, arguments[0], result.lanes), *pair)

    return result(types.uint64, chosen, other), build


@intrinsic
def add_where(_: Any, mask: Any, vector: Any, term: Any) -> Any:
    """The floats `vector`, plus `term` in the lanes of `mask`. `term` must be finite, and may be a plain number.

    Without mask registers, this is much faster than `select` for a mask that does not come straight from `below`.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (bits, start), added = arguments[:2], as_vector(context, builder, arguments[2], term, vector)
        if HAS_MASKS:
            return builder.select(_flags(builder, bits, vector.lanes), builder.fadd(start, added), start)
        added = builder.fmul(_zeros_and_ones(builder, bits, start.type), added, flags=["contract"])
        return builder.fadd(start, added, flags=["contract"])

    return vector(types.uint64, vector, term), build


@intrinsic
def fill_like(_: Any, model: Any, number: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return as_vector(context, builder, arguments[1], number, model)

    return model(model, number), build


@intrinsic
def below(_: Any, left: Any, right: Any) -> Any:
    """The mask of lanes where the float `left` is less than `right`, which may be narrower or a number."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bound = as_vector(context, builder, arguments[1], right, left)
        if bound.type != arguments[0].type:
            bound = builder.fpext(bound, arguments[0].type)
        mask = builder.bitcast(builder.fcmp_ordered("<", arguments[0], bound), ir.IntType(left.lanes))
        return builder.zext(mask, ir.IntType(LANES))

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
        other = as_vector(context, builder, arguments[1], right, left)
        return builder.select(builder.fcmp_ordered(">", arguments[0], other), arguments[0], other)

    return left(left, right), build


@intrinsic
def square_root(_: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, name = arguments[0].type, f"llvm.sqrt.v{vector.lanes}f{vector.element.bitwidth}"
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
                lanes = (_indices(range(at, at + half)) for at in (0, half))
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
            return getattr(builder, instruction)(arguments[0], context.get_value_type(signature.return_type))

        return Vector(element, vector.lanes)(vector), build

    return convert


to_float = _conversion("sitofp", types.float32)
float_from_bits = _conversion("bitcast", types.float32)
bits_of_float = _conversion("bitcast", types.uint32)


def _define(symbol: Callable[[Any, Any], Any], on_integers: str, on_floats: str = "") -> None:
    """Give `symbol` its meaning between a vector and a vector or number."""

    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            operands = arguments[0], as_vector(context, builder, arguments[1], right, left)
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
