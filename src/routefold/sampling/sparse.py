"""A dimod model as the kernel's rows, with what is read off them: temperatures, precision and energies."""

import math
from typing import NamedTuple

import dimod
import numpy as np

from routefold.jit import compiled, kernel
from routefold.sampling.metropolis import Model
from routefold.sampling.vectors import fill_like, load, select, store

# Single precision is used only in sweeps where it cannot move any cost by more than this share of T.
NARROW_ERROR = 0.01


class Prepared(NamedTuple):
    given: Model  # in the caller's vartype
    wide: Model  # as a QUBO in float64
    narrow: Model  # as a QUBO in float32
    narrow_from: float  # the lowest temperature at which `narrow` may be used
    unit: float  # `wide` and `narrow` are divided by this power of two, so that float32 cannot overflow


def prepare(bqm: dimod.BinaryQuadraticModel) -> Prepared:
    linear, (rows, columns, couplings), offset = bqm.to_numpy_vectors(sort_labels=False)
    linear, couplings = np.array(linear, np.float64), np.array(couplings, np.float64)
    if not (np.isfinite(linear).all() and np.isfinite(couplings).all() and math.isfinite(offset)):
        raise ValueError("the model has a NaN or infinite coefficient")
    given = Model(linear, *_by_rows(len(linear), rows.astype(np.int32), columns.astype(np.int32), couplings))
    largest = _largest_field(given) * (8 if bqm.vartype is dimod.SPIN else 1)
    if not largest < 2.0**1023:
        raise ValueError("the model's coefficients are so large that their sums are infinite")
    unit = 2.0 ** max(-1000, math.frexp(largest)[1])
    wide = _as_qubo(given, bqm.vartype is dimod.SPIN, unit)
    narrow, error = _narrowed(wide, 2.0 ** (math.frexp(_largest_field(wide) * 1.001)[1] - 24))
    return Prepared(given, wide, narrow, error / NARROW_ERROR, unit)


def default_beta_range(given: Model, spin: bool) -> list[float]:
    """The range that dwave-samplers chooses: hot enough for any flip, cold enough to freeze the weakest."""
    strongest, weakest = _ising_extremes(given, spin)
    if not strongest.any():
        return [0.1, 1.0]
    gap = weakest.min()
    return [math.log(2) / (2 * strongest.max()), math.log(np.sum(weakest == gap) / 0.01) / (2 * gap)]


@compiled
def _by_rows(
    variables: int, rows: np.ndarray, columns: np.ndarray, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    starts = np.zeros(variables + 1, np.int64)
    for k in range(len(rows)):
        starts[rows[k] + 1] += 1
        starts[columns[k] + 1] += 1
    for variable in range(variables):
        starts[variable + 1] += starts[variable]
    free = starts.copy()
    neighbours, couplings = np.empty(2 * len(rows), np.uint32), np.empty(2 * len(rows))
    for k in range(len(rows)):
        for one, other in ((rows[k], columns[k]), (columns[k], rows[k])):
            neighbours[free[one]], couplings[free[one]] = other, values[k]
            free[one] += 1
    return starts, neighbours, couplings


@kernel
def _largest_field(model: Model) -> float:
    largest = 0.0
    for variable in range(len(model.linear)):
        field = abs(model.linear[variable])
        for entry in range(model.starts[variable], model.starts[variable + 1]):
            field += abs(model.couplings[entry])
        largest = max(largest, field)
    return largest


@compiled
def _as_qubo(given: Model, spin: bool, unit: float) -> Model:
    linear, couplings = np.empty(len(given.linear)), np.empty(len(given.couplings))
    scale = (4.0 if spin else 1.0) / unit
    for variable in range(len(linear)):
        total = 0.0
        for entry in range(given.starts[variable], given.starts[variable + 1]):
            couplings[entry] = given.couplings[entry] * scale
            total += couplings[entry]
        linear[variable] = (given.linear[variable] * scale - (total if spin else 0.0)) / (2.0 if spin else 1.0)
    return Model(linear, given.starts, given.neighbours, couplings)


@compiled
def _narrowed(wide: Model, step: float) -> tuple[Model, float]:
    """Round to multiples of `step`, so that float32 sums are exact and fields never drift.

    Also returns the most that the rounding can change a field.
    """
    linear, couplings = np.empty(len(wide.linear), np.float32), np.empty(len(wide.couplings), np.float32)
    worst, steps = 0.0, 1.0 / step
    for variable in range(len(linear)):
        linear[variable] = np.rint(wide.linear[variable] * steps) * step
        error = abs(linear[variable] - wide.linear[variable])
        for entry in range(wide.starts[variable], wide.starts[variable + 1]):
            couplings[entry] = np.rint(wide.couplings[entry] * steps) * step
            error += abs(couplings[entry] - wide.couplings[entry])
        worst = max(worst, error)
    return Model(linear, wide.starts, wide.neighbours, couplings), worst


@compiled
def _ising_extremes(given: Model, spin: bool) -> tuple[np.ndarray, np.ndarray]:
    """For each spin, the sum of its absolute biases and the smallest of them that is not zero."""
    strongest, weakest = np.zeros(len(given.linear)), np.empty(len(given.linear))
    for variable in range(len(given.linear)):
        bias, total, least = given.linear[variable] * (1.0 if spin else 0.5), 0.0, np.inf
        for entry in range(given.starts[variable], given.starts[variable + 1]):
            coupling = given.couplings[entry] * (1.0 if spin else 0.25)
            bias += 0.0 if spin else coupling
            total += abs(coupling)
            least = min(least, abs(coupling)) if coupling != 0 else least
        strongest[variable] = total + abs(bias)
        weakest[variable] = min(least, abs(bias)) if bias != 0 else least
    return strongest, weakest


@kernel
def add_energies(given: Model, spin: bool, states: np.ndarray, energies: np.ndarray) -> None:
    """Add each read's energy to the (1, 64) `energies`, term by term in the order that dimod uses."""
    total = load(energies, 0)
    for variable in range(len(states)):
        state, bias = states[variable], given.linear[variable]
        total = total + select(state, fill_like(total, bias), -bias if spin else 0.0)
        for entry in range(given.starts[variable], given.starts[variable + 1]):
            neighbour, coupling = given.neighbours[entry], given.couplings[entry]
            if neighbour < variable and spin:
                total = total + select(state ^ states[neighbour], fill_like(total, -coupling), coupling)
            elif neighbour < variable and state & states[neighbour]:
                total = select(state & states[neighbour], total + coupling, total)
    store(energies, 0, total)
