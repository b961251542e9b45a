"""A QUBO's reference energy: its optimum where that can be proven in seconds, and else the best that a search finds."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import dimod
import numpy as np
from dwave.samplers import SteepestDescentSolver, TabuSampler
from scipy import optimize, sparse

from routefold.jit import clock
from routefold.qubo.posed.qubo import PosedQubo, relabelled
from routefold.qubo.position import PositionQubo
from routefold.qubo.set_partition import PoolQubo
from routefold.sampling.lanes import LaneSampler
from routefold.solvers.repair import repair

_MOST_ENUMERATED = 24
_MOST_COUPLERS = 20_000  # beyond which no proof comes in seconds
_SEARCH_SECONDS = 2.0
_WIDEST = 1e5  # the largest coefficient, as a multiple of the energy, at which HiGHS is believed


Rule = tuple[dict[int, float], float]
"""A factor for some variables, and the most that their sum may be."""


class Reference(NamedTuple):
    energy: float
    proven: bool


def energies(bqm: dimod.BinaryQuadraticModel, bits: np.ndarray) -> np.ndarray:
    """The energy of each row of bits, in the model's order, whether it is a model of bits or of spins."""
    values = 2 * bits - 1 if bqm.vartype is dimod.SPIN else bits
    return bqm.energies((values.astype(np.int8), bqm.variables), dtype=np.float64)


def tolerance(bqm: dimod.BinaryQuadraticModel) -> float:
    """How far rounding may part the energies of two states that are equally good."""
    linear, (_, _, couplings), offset = bqm.to_numpy_vectors(sort_labels=False)
    largest = float(np.abs(np.concatenate([linear, couplings, [offset]])).max())
    of_sums = largest * np.finfo(np.float64).eps.item() * max(16, len(linear) // 4)
    return max(of_sums, min(1e-9 * largest, 1e-6))  # coefficients are themselves rounded, reduced costs above all


def reference(
    bqm: dimod.BinaryQuadraticModel, seconds: float, posed: PosedQubo | None = None, found: np.ndarray | None = None
) -> Reference:
    """The energy of the best state that is found, and whether no state has less.

    Small models are enumerated. Others are annealed and searched, and HiGHS then has `seconds` for a proof, which
    what `posed` knows of the model's make speeds up. `found` are its `candidates`, if the caller has them already.
    """
    binary = relabelled(bqm).change_vartype(dimod.BINARY, inplace=False)
    if bqm.num_variables <= _MOST_ENUMERATED:
        return Reference(energies(bqm, _enumerated(binary)[None]).item(), True)
    energy = energies(bqm, _searched(binary, posed) if found is None else found).min().item()
    state, bound = by_milp(binary, one_hot_sets(posed), seconds)
    energy = energy if state is None else min(energy, energies(bqm, state[None]).item())
    return Reference(energy, is_proof(binary, energy, bound))


def candidates(bqm: dimod.BinaryQuadraticModel, posed: PosedQubo) -> np.ndarray:
    """Low states of a solver's QUBO, as rows of bits. Those of a small model include its optimum."""
    binary = relabelled(bqm).change_vartype(dimod.BINARY, inplace=False)
    best = [_enumerated(binary)] if bqm.num_variables <= _MOST_ENUMERATED else []
    return np.vstack([_searched(binary, posed), *best]).astype(np.int8)


def is_proof(bqm: dimod.BinaryQuadraticModel, energy: float, bound: float) -> bool:
    """HiGHS works to a precision, and where penalties dwarf the objective its word is no proof."""
    largest = max(map(abs, [*bqm.linear.values(), *bqm.quadratic.values()]))
    scale = max(abs(energy), min(1.0, largest))
    return bool(abs(energy - bound) <= 1e-6 * scale and largest <= _WIDEST * scale)


def _enumerated(bqm: dimod.BinaryQuadraticModel) -> np.ndarray:
    """Each state of one half of the variables is tried against all states of the other at once."""
    linear, (rows, columns, values), _ = bqm.to_numpy_vectors(sort_labels=False)
    matrix, half = np.diag(linear), len(linear) // 2
    matrix[np.minimum(rows, columns), np.maximum(rows, columns)] = values
    low, high = (np.arange(2**size)[:, None] >> np.arange(size) & 1 for size in (half, len(linear) - half))
    of_low, of_high = ((x @ q * x).sum(axis=1) for x, q in ((low, matrix[:half, :half]), (high, matrix[half:, half:])))
    across = matrix[:half, half:] @ high.T
    best = int(np.argmin(of_low + [np.min(state @ across + of_high) for state in low.astype(float)]))
    return np.concatenate([low[best], high[np.argmin(low[best] @ across + of_high)]])


def _searched(bqm: dimod.BinaryQuadraticModel, posed: PosedQubo | None) -> np.ndarray:
    deadline = clock() + _SEARCH_SECONDS
    options: dict[str, Any] = {"num_reads": 512, "num_sweeps": 1000, "seed": 0, "num_threads": 1}
    options["interrupt_function"] = lambda: clock() > deadline
    ranges = [None, posed.beta_range] if posed and posed.beta_range else [None]
    found = [LaneSampler().sample(bqm, each, **options) for each in ranges]
    if bqm.num_variables <= 2000:  # its matrix is dense
        found.append(TabuSampler().sample(bqm, num_reads=4, seed=0))
    starts = [each.record.sample for each in found]
    qubo = posed.qubo if posed else None
    if isinstance(qubo, PositionQubo) and qubo.instance.customers == qubo.slots.shape[2]:  # a decoder's is unfolded
        # No single flip moves a customer and mends the slack, so annealers end far above any repaired plan.
        starts += [qubo.sample_of(repair(qubo.instance, qubo.decode(bits)))[None] for bits in np.vstack(starts)]
    if posed is not None:
        starts.append(np.isin(np.arange(bqm.num_variables), posed.incumbent)[None].astype(np.int8))
    descended = SteepestDescentSolver().sample(bqm, initial_states=(np.vstack(starts), bqm.variables))
    return np.vstack([*starts, descended.record.sample])


def one_hot_sets(posed: PosedQubo | None) -> list[list[int]]:
    """Sets of variables of which one is to be chosen."""
    sets: dict[tuple[int, int], list[int]] = {}
    if posed is not None and isinstance(posed.qubo, PoolQubo):
        for variable, route in enumerate(posed.qubo.pool):
            for customer in route:
                sets.setdefault((0, customer), []).append(variable)
    elif posed is not None and hasattr(posed.qubo, "arcs"):
        for (variable, side), node in np.ndenumerate(posed.qubo.arcs):
            sets.setdefault((side, node), []).append(variable)
    return sorted(sets.values(), key=len, reverse=True)


def by_milp(
    bqm: dimod.BinaryQuadraticModel, sets: list[list[int]], seconds: float, given: Sequence[Rule] = ()
) -> tuple[np.ndarray | None, float]:
    """The best state that keeps the `given` rules, and its energy if it is proven best.

    What all pairs of a set have of positive coupling is a convex function of how many are chosen, and is bounded by
    its tangents. That is far tighter than a product for each pair, which the other couplings get.
    """
    if not seconds or bqm.num_interactions > _MOST_COUPLERS:
        return None, -np.inf
    linear, (rows, columns, values), offset = bqm.to_numpy_vectors(sort_labels=False)
    left = {(min(pair), max(pair)): value for *pair, value in zip(rows.tolist(), columns.tolist(), values.tolist())}
    costs, noise = linear.tolist(), tolerance(bqm)
    rules = list(given)
    for members in sets:
        pairs = [(one, other) for at, one in enumerate(members) for other in members[at + 1 :]]
        if len(members) > 2 and (shared := min(left.get(pair, 0.0) for pair in pairs)) > noise:
            left |= {pair: left[pair] - shared for pair in pairs}
            rules += [(dict.fromkeys(members, k) | {len(costs): -1}, k * (k + 1) / 2) for k in range(1, len(members))]
            costs.append(shared)
    for (one, other), value in left.items():
        if value > noise:
            rules.append(({one: 1, other: 1, len(costs): -1}, 1))
        elif value < -noise:
            rules += [({len(costs): 1, each: -1}, 0) for each in (one, other)]
        costs += [value] * (abs(value) > noise)
    matrix = sparse.dok_array((len(rules), len(costs)))
    for number, (terms, _) in enumerate(rules):
        for variable, factor in terms.items():
            matrix[number, variable] = factor
    is_bit, unit = np.arange(len(costs)) < len(linear), max(map(abs, costs)) / 1e4 or 1.0
    found = optimize.milp(
        np.array(costs) / unit,
        integrality=is_bit,
        bounds=optimize.Bounds(0, np.where(is_bit, 1, np.inf)),
        constraints=[optimize.LinearConstraint(matrix, ub=[limit for _, limit in rules])] if rules else [],
        options={"time_limit": seconds, "mip_rel_gap": 0.0},
    )
    state = None if found.x is None else np.rint(found.x[: len(linear)])
    return state, found.mip_dual_bound * unit + offset if found.success else -np.inf
