"""Three masked additions for the price of one, with AVX2.

Three neighbours' states form an octal digit in each lane. One register holds the eight sums that their couplings
can make, and one permutation looks them up for eight lanes. For that, a state is kept as 64 nibbles in one register.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from routefold.sampling.vectors import LANES, Vector, as_vector, joined, lane_array

_WIDTH = 8
_WORDS, _FLOATS = Vector(types.uint32, _WIDTH), Vector(types.float32, _WIDTH)
_WORDS_TYPE, _FLOATS_TYPE = (ir.VectorType(element, _WIDTH) for element in (cgutils.int32_t, ir.FloatType()))
# Lane 8 * k + j is the nibble of word j that starts at bit _SHIFTS[k].
_SHIFTS = (0, 8, 16, 24, 4, 12, 20, 28)


def nibble_array(variables: int) -> np.ndarray:
    """Room for the nibbles of so many variables: a row of eight uint32 for each."""
    return lane_array(-(-variables * _WIDTH // LANES), np.uint32).reshape(-1, _WIDTH)


def _row(context: Any, builder: Any, array_type: Any, array: Any, row: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _WORDS_TYPE.as_pointer()), [row])


@intrinsic
def store_nibbles(_: Any, nibbles: Any, variable: Any, state: Any) -> Any:
    """Write the mask `state` into row `variable` of a `nibble_array`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        halves = []
        for first in (0, 32):
            half = builder.lshr(arguments[2], arguments[2].type(first))
            words = builder.lshr(as_vector(context, builder, half, types.uint64, _WORDS), _WORDS_TYPE([*range(_WIDTH)]))
            halves.append(builder.and_(words, _WORDS_TYPE(0x01010101)))
        row = _row(context, builder, nibbles, *arguments[:2])
        builder.store(builder.or_(halves[0], builder.shl(halves[1], _WORDS_TYPE(4))), row, align=4)

    return types.void(nibbles, types.intp, types.uint64), build


@intrinsic
def add_triple(_: Any, field: Any, nibbles: Any, neighbours: Any, couplings: Any) -> Any:
    """The float32 vector `field`, plus each of three `couplings` in the lanes where its neighbour is set."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        digits, sums = _WORDS_TYPE(0), _FLOATS_TYPE(-0.0)
        for bit in (2, 1, 0):
            neighbour, coupling = (builder.extract_value(triple, bit) for triple in arguments[2:])
            row = _row(context, builder, nibbles, arguments[1], builder.zext(neighbour, cgutils.intp_t))
            digits = builder.add(builder.add(digits, digits), builder.load(row, align=4))
            counted = _FLOATS_TYPE([float(digit >> bit & 1) for digit in range(_WIDTH)])
            term = builder.fmul(
                counted, as_vector(context, builder, coupling, types.float32, _FLOATS), flags=["contract"]
            )
            sums = builder.fadd(sums, term, flags=["contract"])
        kind = ir.FunctionType(_FLOATS_TYPE, [_FLOATS_TYPE, _WORDS_TYPE])
        permute = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx2.permps")
        # The permutation reads the lowest three bits of each word and no others.
        pieces = [builder.call(permute, [sums, builder.lshr(digits, _WORDS_TYPE(shift))]) for shift in _SHIFTS]
        return builder.fadd(arguments[0], joined(builder, pieces))

    return Vector(types.float32)(
        field, nibbles, types.UniTuple(types.uint32, 3), types.UniTuple(types.float32, 3)
    ), build
