"""Which states of a QUBO are plans that a solver could use, and the best of those."""

from typing import NamedTuple

import dimod
import numpy as np

from routefold.jit import clock
from routefold.problem.checker import check, count_violations
from routefold.problem.instance import fleet_of
from routefold.problem.tours import to_tours
from routefold.qubo.arcs import ArcQubo
from routefold.qubo.covers import serving
from routefold.qubo.posed.fleets import FleetPoolQubo
from routefold.qubo.posed.qubo import relabelled
from routefold.qubo.position import PositionQubo
from routefold.qubo.set_partition import PoolQubo
from routefold.solvers.repair import repair
from routefold.testbed import optimum
from routefold.testbed.files.decoders import Decoder
from routefold.testbed.optimum import Reference, Rule, energies

_MOST_REPAIRED = 64  # of the lowest states that the search finds
_MOST_RULED_OUT = 20  # invalid states, each of which takes a run of HiGHS


class ValidReference(NamedTuple):
    """Its fields are columns of an index."""

    reference_valid: bool  # whether a valid state has the reference energy
    valid_energy: float | None  # the least of a valid state; None if none is known
    valid_proven: bool
    incumbent_energy: float | None  # of the plan that a search had when it posed the QUBO, if that is valid


def are_feasible(decoder: Decoder, states: np.ndarray) -> np.ndarray:
    """Whether the checker accepts the plan that each row of bits decodes to, with no repair."""
    posed, instance = decoder
    if not len(states):
        return np.zeros(0, bool)
    if instance.fleet is None:
        return count_violations(instance, to_tours([posed.routes(state) for state in states])) == 0
    return np.array([check(instance, *posed.plan(state, instance)).feasible for state in states])


def are_valid(decoder: Decoder, states: np.ndarray) -> np.ndarray:
    """A valid state is feasible. Of a pool it also chooses each customer once, as the solver requires.

    That adds something only for an optional stop, which a feasible state might neither serve nor pay for skipping.
    """
    is_valid = np.ones(len(states), bool)
    if isinstance(qubo := decoder.posed.qubo, PoolQubo):
        is_valid = (states @ serving(qubo.pool) == 1).all(axis=1)
    is_valid[is_valid] = are_feasible(decoder, states[is_valid])
    return is_valid


def valid_reference(decoder: Decoder, reference: Reference, seconds: float, found: np.ndarray) -> ValidReference:
    """The least energy of a valid state among those `found`, and among their repairs.

    Unless that is the proven reference, HiGHS has `seconds` to find a lower one, or a proof that there is none.
    """
    bqm, posed = relabelled(decoder.posed.qubo.bqm), decoder.posed
    slack = optimum.tolerance(bqm) + 1e-9 * abs(reference.energy)
    states = np.unique(found, axis=0)
    states = np.vstack([states, *_repaired(decoder, states[np.argsort(energies(bqm, states))[:_MOST_REPAIRED]])])
    least, is_proven = float(energies(bqm, states)[are_valid(decoder, states)].min(initial=np.inf)), False
    if reference.proven and least <= reference.energy + slack:
        is_proven = True
    elif isinstance(posed.qubo, PoolQubo) or (reference.proven and least < np.inf):
        least, is_proven = _by_ruling_out(decoder, bqm, least, clock() + seconds)
    incumbent = np.isin(np.arange(bqm.num_variables), posed.incumbent)[None].astype(np.int8)
    before = energies(bqm, incumbent).item() if are_valid(decoder, incumbent).item() else None
    return ValidReference(bool(least <= reference.energy + slack), least if least < np.inf else None, is_proven, before)


def _repaired(decoder: Decoder, states: np.ndarray) -> list[np.ndarray]:
    """The states nearest to the repaired plans, for encodings in which annealing may meet no valid state."""
    (posed, instance), qubo = decoder, decoder.posed.qubo
    if not isinstance(qubo, ArcQubo | PositionQubo):
        return []
    members = posed.members or [[node] for node in range(instance.nodes)]
    node_of = {customers[0]: node for node, customers in enumerate(members)}
    plans = (repair(instance, posed.routes(state)) for state in states)
    folded = ([[node_of[each] for each in route if each in node_of] for route in plan] for plan in plans)
    return [qubo.sample_of([route for route in plan if route]) for plan in folded]


def _by_ruling_out(
    decoder: Decoder, bqm: dimod.BinaryQuadraticModel, known: float, deadline: float
) -> tuple[float, bool]:
    """The least energy of a valid state, at most `known`, and whether it is proven.

    HiGHS finds the lowest state. While that is invalid it is ruled out, and HiGHS finds the next.
    """
    rules, sets = _cover_rules(decoder), optimum.one_hot_sets(decoder.posed)
    for _ in range(_MOST_RULED_OUT):
        if (seconds := deadline - clock()) <= 0:
            break
        state, bound = optimum.by_milp(bqm, sets, seconds, rules)
        if state is None:
            break
        if are_valid(decoder, state[None].astype(np.int8)).item():
            known = min(known, energies(bqm, state[None]).item())
        if known < np.inf and optimum.is_proof(bqm, known, bound):
            return known, True
        rules.append((dict(enumerate(2 * state - 1)), state.sum() - 1))
    return known, False


def _cover_rules(decoder: Decoder) -> list[Rule]:
    """What every valid state of a pool keeps: each customer is chosen once, and there are vehicles for all routes."""
    (posed, instance), qubo = decoder, decoder.posed.qubo
    if not isinstance(qubo, PoolQubo):
        return []
    rules: list[Rule] = [
        (dict.fromkeys(variables, sign), sign) for variables in optimum.one_hot_sets(posed) for sign in (1, -1)
    ]
    groups = qubo.groups if isinstance(qubo, FleetPoolQubo) else [0] * len(qubo.pool)
    kept = posed.kept_groups or [0] * len(posed.kept)
    for group, vehicles in enumerate(fleet_of(instance).alike.values()):
        rules.append(({k: 1 for k, own in enumerate(groups) if own == group}, len(vehicles) - kept.count(group)))
    return rules
