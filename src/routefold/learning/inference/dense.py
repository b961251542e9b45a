"""Linear layers for compiled forward passes, which keep a tile of the result in the processor's registers.

Tables are C-ordered float32 arrays. Their rows are padded with zeros to a multiple of `PART`, the 16 numbers that are
processed as one SIMD vector. A row's result does not depend on the other rows, so a graph gets the same numbers in any
batch.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from routefold.jit import kernel
from routefold.sampling.vectors import PART, Vector, maximum

LINEAR = np.float32(-np.inf)  # as the lower bound on a layer's result, this applies no activation
RECTIFIED = np.float32(0)  # and this applies a ReLU
_TILE = 6  # rows at a time: their sums fill 12 of the 16 registers of AVX2


def padded(table: np.ndarray, axis: int = -1) -> np.ndarray:
    """Pad a table with zeros along one axis, to a multiple of `PART`."""
    missing = list(table.shape)
    missing[axis] = -table.shape[axis] % PART
    return np.concatenate([table, np.zeros(missing, table.dtype)], axis)


def _address(context: Any, builder: Any, kind: Any, table: Any, row: Any, column: Any) -> Any:
    array = context.make_array(kind)(context, builder, table)
    offset = builder.add(builder.mul(row, builder.extract_value(array.shape, 1)), column)
    return builder.bitcast(
        builder.gep(array.data, [offset]), context.get_value_type(Vector(kind.dtype, PART)).as_pointer()
    )


@intrinsic
def part(_: Any, table: Any, row: Any, column: Any) -> Any:
    """Load the 16 numbers of a row that start at `column`, as one vector."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, table, *arguments), align=4)

    return Vector(table.dtype, PART)(table, types.intp, types.intp), build


@intrinsic
def put(_: Any, table: Any, row: Any, column: Any, numbers: Any) -> Any:
    """Store a vector of 16 numbers in a row, starting at `column`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _address(context, builder, table, *arguments[:3]), align=4)

    return types.void(table, types.intp, types.intp, numbers), build


@kernel
def layer(result: np.ndarray, values: np.ndarray, weights: np.ndarray, least: np.float32, adds: np.bool_) -> None:
    """Apply a linear layer to `values`. `weights` has a row for each input, and a last row for the bias.

    The output overwrites `result`, or with `adds` is added to it. Numbers below `least` are then raised to `least`.
    """
    inputs, last = len(weights) - 1, len(values) - 1
    for row in range(0, last + 1, _TILE):
        # Past the end, a tile repeats the last row.
        r0, r1, r2 = np.uint64(row), np.uint64(min(row + 1, last)), np.uint64(min(row + 2, last))
        r3, r4, r5 = np.uint64(min(row + 3, last)), np.uint64(min(row + 4, last)), np.uint64(min(row + 5, last))
        for column in range(0, weights.shape[1], PART):
            s0 = s1 = s2 = s3 = s4 = s5 = part(weights, inputs, column)
            if adds:
                s0, s1, s2 = s0 + part(result, r0, column), s1 + part(result, r1, column), s2 + part(result, r2, column)
                s3, s4, s5 = s3 + part(result, r3, column), s4 + part(result, r4, column), s5 + part(result, r5, column)
            for place in range(inputs):
                k, w = np.uint64(place), part(weights, place, column)
                s0, s1, s2 = s0 + w * values[r0, k], s1 + w * values[r1, k], s2 + w * values[r2, k]
                s3, s4, s5 = s3 + w * values[r3, k], s4 + w * values[r4, k], s5 + w * values[r5, k]
            put(result, r0, column, maximum(s0, least))
            put(result, r1, column, maximum(s1, least))
            put(result, r2, column, maximum(s2, least))
            put(result, r3, column, maximum(s3, least))
            put(result, r4, column, maximum(s4, least))
            put(result, r5, column, maximum(s5, least))
