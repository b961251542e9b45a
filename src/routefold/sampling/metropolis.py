"""The annealing kernel: 64 reads of one QUBO at once. Compiled code may call it; it allocates nothing."""

from typing import Any, NamedTuple

import numpy as np

from routefold.jit import Index, inlined, kernel
from routefold.sampling.triples import add_triple, store_nibbles
from routefold.sampling.vectors import (
    HAS_MASKS,
    PART,
    add_where,
    below,
    bits_of_float,
    fill_like,
    float_from_bits,
    lane_array,
    lane_count,
    load,
    load_part,
    lowest_lane,
    store,
    store_part,
    to_float,
)

# Exponential noise made from 31 random bits never exceeds ln(2^31).
LARGEST_NOISE = 21.5
# With fewer neighbours than this, a flip updates whole rows of fields: there is little to save.
_MANY_NEIGHBOURS = 12
_ONE, _TWO = np.uint64(1), np.uint64(2)


class Model(NamedTuple):
    """A QUBO by rows: variable v has `neighbours[starts[v]:starts[v + 1]]`, so each coupler stands twice."""

    linear: np.ndarray  # float32 or float64, as the couplings
    starts: np.ndarray  # int64
    neighbours: np.ndarray  # uint32
    couplings: np.ndarray


class Block(NamedTuple):
    """The state of 64 reads."""

    states: np.ndarray  # uint64 a variable: bit r is its value in read r
    fields: np.ndarray  # (variables, 64): the energy that setting the variable adds, given the others
    streams: np.ndarray  # (2, 64) uint32: a random generator for each read


def new_block(variables: int, dtype: type, rng: np.random.Generator) -> Block:
    """Random states and streams. Call `reset_fields` before annealing."""
    streams = lane_array(2, np.uint32)
    streams[:] = rng.integers(1, 2**32, streams.shape, dtype=np.uint32)
    return Block(rng.integers(0, 2**64, variables, dtype=np.uint64), lane_array(variables, dtype), streams)


@inlined
def _entries(model: Model, variable: Index) -> tuple[np.uint64, np.uint64]:
    return np.uint64(model.starts[variable]), np.uint64(model.starts[variable + _ONE])


@inlined
def _signs(state: np.uint64, like: Any) -> Any:
    """What a flip adds to the variable in each lane: 1 or -1."""
    return add_where(state, fill_like(like, 1.0), -2.0)


@inlined
def _parts(mask: np.uint64) -> np.uint64:
    """The mask of the last lane of each part that has a lane in `mask`."""
    others = np.uint64(0x7FFF_7FFF_7FFF_7FFF)
    return (((mask & others) + others) | mask) & ~others


@inlined
def _spread(model: Model, fields: np.ndarray, variable: Index, state: np.uint64, flips: np.uint64) -> None:
    """Bring the neighbours' fields up to date. Memory sets the pace, so parts without a flip are left alone."""
    start, end = _entries(model, variable)
    parts = _parts(flips)
    if end - start < _MANY_NEIGHBOURS or lane_count(parts) > 2:
        zeros = fill_like(load(fields, 0), 0.0)
        step = add_where(flips, zeros, _signs(state, zeros))
        for entry in range(start, end):
            neighbour = model.neighbours[entry]
            store(fields, neighbour, load(fields, neighbour) + step * model.couplings[entry])
        return
    while parts:
        first = np.uint64(lowest_lane(parts) & -PART)
        few = fill_like(load_part(fields, 0, 0), 0.0)
        few = add_where(flips >> first, few, _signs(state >> first, few))
        for entry in range(start, end):
            neighbour = model.neighbours[entry]
            store_part(fields, neighbour, first, load_part(fields, neighbour, first) + few * model.couplings[entry])
        parts &= parts - _ONE


@inlined
def _add_coupling(model: Model, block: Block, entry: np.uint64, field: Any) -> Any:
    return add_where(block.states[model.neighbours[entry]], field, model.couplings[entry])


@inlined
def _add_couplings(model: Model, block: Block, entry: np.uint64, end: np.uint64, stride: np.uint64, field: Any) -> Any:
    while entry < end:
        field = _add_coupling(model, block, entry, field)
        entry += stride
    return field


@inlined
def _gathered(model: Model, block: Block, variable: Index) -> Any:
    """A variable's field, from its neighbours' states.

    Two sums keep the adder busy. Without AVX-512 the registers hold only one, so they are taken in turn.
    """
    even = fill_like(load(block.fields, 0), model.linear[variable])
    odd = fill_like(even, 0.0)
    entry, end = _entries(model, variable)
    while HAS_MASKS and entry + _ONE < end:
        even = _add_coupling(model, block, entry, even)
        odd = _add_coupling(model, block, entry + _ONE, odd)
        entry += _TWO
    if HAS_MASKS:
        return (_add_coupling(model, block, entry, even) if entry < end else even) + odd
    even = _add_couplings(model, block, entry, end, _TWO, even)
    return even + _add_couplings(model, block, entry + _ONE, end, _TWO, odd)


@inlined
def _gathered_by_triples(model: Model, block: Block, nibbles: np.ndarray, variable: Index) -> Any:
    """The same with AVX2, if the sum is exact in any order."""
    field = fill_like(load(block.fields, 0), model.linear[variable])
    entry, end = _entries(model, variable)
    while entry + _TWO < end:
        neighbours = model.neighbours[entry], model.neighbours[entry + _ONE], model.neighbours[entry + _TWO]
        couplings = model.couplings[entry], model.couplings[entry + _ONE], model.couplings[entry + _TWO]
        field = add_triple(field, nibbles, neighbours, couplings)
        entry += _ONE + _TWO
    return _add_couplings(model, block, entry, end, _ONE, field)


@kernel
def reset_fields(model: Model, block: Block, variables: int) -> None:
    """Compute the fields of the first `variables` variables from their states."""
    for variable in range(np.uint64(variables)):
        store(block.fields, variable, _gathered(model, block, variable))


@inlined
def _advance(first: Any, second: Any) -> tuple[Any, Any]:
    """One step of Blackman and Vigna's xoroshiro64 generator."""
    mixed = first ^ second
    return ((first << 26) | (first >> 6)) ^ mixed ^ (mixed << 9), (mixed << 13) | (mixed >> 19)


@inlined
def _exponential(stream: Any) -> Any:
    """-ln(u) for a uniform u, to within 2e-5 and always above 0."""
    bits = bits_of_float(to_float(((stream * 0x9E3779BB) >> 1) | 1))
    fraction = float_from_bits((bits & 0x7FFFFF) | 0x3F800000) - 1.0
    # A minimax fit of -ln(1 + fraction) / fraction on [0, 1].
    series = (((fraction * -0.03215845 + 0.13606275) * fraction - 0.28947478) * fraction + 0.49190896) * fraction
    return (series - 0.99949556) * fraction + (to_float(bits >> 23) * -0.6931472 + 109.51727)


@inlined
def _propose(state: np.uint64, field: Any, temperature: float, reads: np.uint64, streams: Any) -> tuple[Any, Any]:
    """The lanes that flip, and the streams afterwards.

    A flip is taken when its cost is below temperature times exponential noise: probability exp(-cost / T).
    """
    cost = field * _signs(state, field)
    flips = below(cost, LARGEST_NOISE * temperature) & reads
    if flips and temperature > 0:
        streams = _advance(*streams)
        flips &= below(cost, _exponential(streams[0]) * temperature)
    return flips, streams


@kernel
def anneal(model: Model, block: Block, variables: int, temperatures: np.ndarray, reads: np.uint64) -> None:
    """One Metropolis sweep at each temperature. It allocates nothing, and other Numba code can call it.

    Args:
        model: The QUBO.
        block: The 64 reads, which are changed in place. Their fields must fit their states: see `reset_fields`.
        variables: How many of the model's variables are in use.
        temperatures: One for each sweep. At 0 it is greedy.
        reads: A mask of the lanes to anneal.
    """
    streams = load(block.streams, 0), load(block.streams, 1)
    for temperature in temperatures:
        for variable in range(np.uint64(variables)):
            state, field = block.states[variable], load(block.fields, variable)
            flips, streams = _propose(state, field, temperature, reads, streams)
            if flips:
                block.states[variable] = state ^ flips
                _spread(model, block.fields, variable, state, flips)
    store(block.streams, 0, streams[0])
    store(block.streams, 1, streams[1])


@kernel
def anneal_while_busy(
    model: Model, block: Block, nibbles: np.ndarray | None, temperatures: np.ndarray, reads: np.uint64, busy: float
) -> int:
    """The same sweeps without stored fields, which is faster while most variables flip in some lane.

    Returns the number done: it stops after one in which less than the share `busy` of the couplers saw a flip.
    Sums must be exact in float32. With AVX2, `nibbles` is a `nibble_array` to work in; with AVX-512 it is None.
    """
    streams, done = (load(block.streams, 0), load(block.streams, 1)), 0
    if nibbles is not None:
        for variable in range(np.uint64(len(block.states))):
            store_nibbles(nibbles, variable, block.states[variable])
    for temperature in temperatures:
        touched = 0
        for variable in range(np.uint64(len(block.states))):
            if nibbles is None:
                field = _gathered(model, block, variable)
            else:
                field = _gathered_by_triples(model, block, nibbles, variable)
            flips, streams = _propose(block.states[variable], field, temperature, reads, streams)
            block.states[variable] ^= flips
            if nibbles is not None:
                store_nibbles(nibbles, variable, block.states[variable])
            touched += (flips != 0) * (model.starts[variable + _ONE] - model.starts[variable])
        done += 1
        if touched <= busy * len(model.couplings):
            break
    store(block.streams, 0, streams[0])
    store(block.streams, 1, streams[1])
    return done
