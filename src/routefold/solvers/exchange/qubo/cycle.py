"""The steps of a cycle, in the order in which the drivers call them."""

import numpy as np

from routefold.jit import internal, kernel
from routefold.sampling.metropolis import Model, anneal, reset_fields
from routefold.sampling.vectors import LANES
from routefold.solvers.exchange.guidance.tabu import remember
from routefold.solvers.exchange.moves.probing import choose_variables
from routefold.solvers.exchange.plan.penalties import update_weights
from routefold.solvers.exchange.plan.rng import bits
from routefold.solvers.exchange.plan.state import Annealing, Scratch, SearchState
from routefold.solvers.exchange.qubo.building import build_qubo
from routefold.solvers.exchange.qubo.decoding import judge_reads, make_moves

_ALL = np.uint64(2**64 - 1)


@internal
def first_lanes(reads: int) -> np.uint64:
    """Return the mask of the first `reads` lanes, or of all 64 if there are more reads."""
    return _ALL >> np.uint64(LANES - min(LANES, reads))


@kernel
def pose(search: SearchState, work: Scratch, model: Model, patience: float) -> bool:
    """Update the penalty weights, and build a QUBO from at most `patience` probes for each customer.

    This returns False if the probes find no variable.
    """
    plan, cycle = search.plan, work.cycle[0]
    status = plan.status[0]
    update_weights(search, plan.fleet, status.passes)
    if len(search.guide.memory):
        remember(search.problem, plan, search.guide.memory)
    probes = choose_variables(search, plan.fleet, work, int(patience * len(plan.members)))
    status.cycles, status.probes, status.passes = status.cycles + 1, status.probes + probes, probes / len(plan.members)
    cycle.lowest = 0.0
    if cycle.variables > 0:
        build_qubo(search, work, model)
    return cycle.variables > 0


@kernel
def run_cycles(
    search: SearchState, work: Scratch, annealing: Annealing, reads: int, patience: float, calls: int, probes: int
) -> None:
    """Run cycles with our compiled annealer, until `calls` more calls or `probes` more probes have been made."""
    status, cycle, (model, block, temperatures) = search.plan.status[0], work.cycle[0], annealing
    last_call, last_probe = status.calls + calls, status.probes + probes
    while status.calls < last_call and status.probes < last_probe:
        if not pose(search, work, model, patience):
            continue
        for left in range(reads, 0, -LANES):
            for variable in range(np.uint64(cycle.variables)):
                block.states[variable] = bits(status)
            reset_fields(model, block, cycle.variables)
            anneal(model, block, cycle.variables, temperatures, first_lanes(left))
            judge_reads(search.plan.status, work, model, block, first_lanes(left))
        make_moves(search.problem, search.plan, work)


@kernel
def lock(search: SearchState, work: Scratch) -> None:
    """Mark the links that a QUBO may change, so that the QUBOs that are posed before its answer leave them alone."""
    for gap in work.gaps[: 2 * work.cycle[0].variables]:
        node = gap.before
        while node != gap.after:
            search.plan.visits[node].locked = 1
            node = search.plan.nodes[node].next


@kernel
def settle(search: SearchState, work: Scratch, annealing: Annealing, blocks: np.ndarray, reads: int) -> None:
    """Finish a cycle with the samples of an outside sampler. Each row of `blocks` holds 64 of them."""
    model, block, variables = annealing.model, annealing.block, work.cycle[0].variables
    for row in range(len(blocks)):
        for variable in range(variables):
            block.states[variable] = blocks[row, variable]
        reset_fields(model, block, variables)
        judge_reads(search.plan.status, work, model, block, first_lanes(reads - LANES * row))
    make_moves(search.problem, search.plan, work)
