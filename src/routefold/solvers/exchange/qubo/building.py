"""The exchange QUBO. It has one variable for each exchange and no slack bits, so all zeros is the current plan.

An exchange lowers the energy according to its gain. Two exchanges have a positive coupling if they cut the same link,
or if they overload a route or make it late only together. With a fleet, they also have one if either changes the
vehicle of a route that both touch. An exchange that overloads a route has a negative coupling with each exchange that
relieves it, so that they are chosen as a pair.
"""

import numpy as np

from routefold.jit import Index, internal
from routefold.sampling.metropolis import Model
from routefold.solvers.exchange.moves.pricing import load_charge, overlap
from routefold.solvers.exchange.plan.problem import Problem
from routefold.solvers.exchange.plan.state import NONE, PlanState, Scratch, SearchState

# This coupling forbids a pair, and no coupling is larger. It outweighs any one gain, since gains are scaled to at most
# 1.
CONFLICT = 1.5
_ALONE = 0.15  # the energy that either half of an ejection chain adds if it is chosen without the other
_NEGLIGIBLE = 0.02  # a coupling for load and time up to this energy is left out, which keeps the QUBO sparse


@internal
def _couple(work: Scratch, one: Index, other: Index, weight: float) -> None:
    """Add `weight` to the coupling of two variables, up to CONFLICT. The sum is never left at 0, which means absent."""
    total = work.couplings[one, other] + weight
    if work.couplings[one, other] == 0:
        work.coupled[one, work.degrees[one]], work.coupled[other, work.degrees[other]] = other, one
        work.degrees[one] += 1
        work.degrees[other] += 1
    total = CONFLICT if weight >= CONFLICT else min(total, CONFLICT)
    work.couplings[one, other] = work.couplings[other, one] = total if total != 0 else _NEGLIGIBLE


@internal
def _joint_load(plan: PlanState, gap: np.record, other: np.record) -> float:
    """Return the penalty for excess load that two gaps on one route cause together, beyond what each causes alone."""
    if gap.load <= 0 or other.load <= 0:
        return 0.0
    together = load_charge(plan, gap.route, gap.load + other.load)
    return together - load_charge(plan, gap.route, gap.load) - load_charge(plan, gap.route, other.load)


@internal
def _joint_lateness(plan: PlanState, gap: np.record, other: np.record) -> float:
    """Estimate the penalty for the time warp that two gaps on one route cause only together.

    The earlier gap delays the vehicle, and waiting between the gaps absorbs some of that delay. Whatever then exceeds
    the later gap's slack is time warp.
    """
    first, second = (gap, other) if gap.start < other.start else (other, gap)
    absorbed = plan.visits[second.before].waited - plan.visits[first.after].waited
    return plan.penalty_weights[gap.route].time_weight * max(0.0, first.delay - absorbed - second.slack)


@internal
def _couple_on_route(problem: Problem, plan: PlanState, work: Scratch, number: int, scale: float) -> None:
    """Couple the exchange of gap `number` with those already listed for its route, and add the gap to that list."""
    gap, variable = work.gaps[number], np.uint64(number >> 1)
    route = plan.routes[gap.route]
    gap.earlier, route.last_gap = route.last_gap, number
    number = gap.earlier
    while number != NONE:
        other, rival = work.gaps[np.uint64(number)], np.uint64(number >> 1)
        if overlap(gap, other) or (gap.share + other.share > 1 and work.exchanges[variable].relieves != rival):
            weight = CONFLICT
        else:
            weight = _joint_load(plan, gap, other) * scale
            weight += _joint_lateness(plan, gap, other) * scale if problem.timed else 0.0
        if weight > _NEGLIGIBLE and rival != variable:
            _couple(work, variable, rival, weight)
        number = other.earlier


@internal
def build_qubo(search: SearchState, work: Scratch, model: Model) -> None:
    """Write the QUBO of the exchanges in `work` into `model`, and clear the couplings in `work` for the next one."""
    problem, plan, _, params = search
    variables, largest = work.cycle[0].variables, 0.0
    for exchange in work.exchanges[:variables]:
        largest = max(largest, 0.0 if exchange.overloads else exchange.gain)
    scale = 1 / largest
    for variable, exchange in enumerate(work.exchanges[:variables]):
        # Every reward is at least `least_gain`, so that a chip's noise cannot drown it.
        reward = params.qubo.least_gain + (1 - params.qubo.least_gain) * exchange.gain * scale
        model.linear[variable] = _ALONE if exchange.overloads or exchange.relieves != NONE else -reward
        if exchange.relieves != NONE:
            _couple(work, variable, exchange.relieves, -reward - 2 * _ALONE)
            for rival in range(exchange.relieves + 1, variable):
                _couple(work, variable, rival, CONFLICT)
        for number in range(2 * variable, 2 * variable + exchange.gaps):
            _couple_on_route(problem, plan, work, number, scale)
    entry = np.uint64(0)
    for variable in range(np.uint64(variables)):
        for other in work.coupled[variable, : work.degrees[variable]]:
            model.neighbours[entry], model.couplings[entry] = other, work.couplings[variable, other]
            work.couplings[variable, other] = 0
            entry += np.uint64(1)
        work.degrees[variable], model.starts[variable + np.uint64(1)] = 0, entry
