"""Ejection chains, in which one exchange overloads a route and a second one takes load out of it.

The first exchange is pending while probes look for others that relieve the route, and each that they find gets a
variable too. Such a pair can also swap two customers and put each into a new place on the other's route.
"""

import numpy as np

from routefold.jit import internal
from routefold.solvers.exchange.plan.penalties import set_weights
from routefold.solvers.exchange.plan.problem import Problem, end_of, start_of
from routefold.solvers.exchange.plan.routes import excess_load
from routefold.solvers.exchange.plan.state import NONE, PlanState, Scratch, Vehicles
from routefold.solvers.exchange.plan.vehicles import LEFT_OUT, overload


@internal
def may_wait(work: Scratch) -> bool:
    """Return whether a chain can start: none is pending, and the QUBO has room for two more variables."""
    return work.cycle[0].pending == NONE and work.cycle[0].variables + 2 <= len(work.exchanges)


@internal
def begin_pending(plan: PlanState, fleet: Vehicles | None, work: Scratch, budget: float, tries: int) -> None:
    """Make the latest variable pending, and pretend that its loads have moved.

    Up to `tries` of the next probes then take customers of the overloaded route, with `budget` as their threshold.
    """
    cycle = work.cycle[0]
    cycle.pending, cycle.budget = cycle.variables - 1, budget
    for side, gap in enumerate(work.gaps[2 * cycle.pending : 2 * cycle.pending + 2]):
        route, is_overloaded = plan.routes[gap.route], gap.load > 0
        route.load += gap.load
        if fleet is None:
            route.excess = excess_load(route, route.load)
        elif gap.route != LEFT_OUT:
            before, route.excess = route.excess, overload(fleet, gap.route, route.group, 1.0 - 2 * side)
            for load in range(len(fleet.load_scale)):
                fleet.loads[gap.route, load] += (1.0 - 2 * side) * fleet.moved[load]
            is_overloaded = route.excess > before
        set_weights(plan, fleet, gap.route)
        if is_overloaded and (fleet is None or gap.route != LEFT_OUT):
            cycle.tries, cycle.ejected = min(tries, route.size), gap.before


@internal
def next_to_eject(problem: Problem, plan: PlanState, cycle: np.record) -> np.uint32:
    """Return the next customer of the overloaded route, going back to its first after its last, and count a try."""
    node = plan.nodes[cycle.ejected].next
    if node > problem.customers:
        node = plan.nodes[start_of(problem, plan.nodes[cycle.ejected].route)].next
    cycle.ejected, cycle.tries = node, cycle.tries - 1
    return node


@internal
def end_pending(problem: Problem, plan: PlanState, fleet: Vehicles | None, work: Scratch) -> None:
    """Restore the loads that `begin_pending` changed."""
    cycle = work.cycle[0]
    for gap in work.gaps[2 * cycle.pending : 2 * cycle.pending + 2]:
        route, end = plan.routes[gap.route], end_of(problem, gap.route)
        route.load = plan.nodes[end].carried
        if fleet is None:
            route.excess = excess_load(route, route.load)
        elif gap.route != LEFT_OUT:
            for load in range(len(fleet.load_scale)):
                fleet.loads[gap.route, load] = fleet.carried[end, load]
            route.excess = overload(fleet, gap.route, route.group, 0.0)
        set_weights(plan, fleet, gap.route)
    cycle.variables -= cycle.variables == cycle.pending + 1  # The exchange is dropped if nothing relieves it.
    cycle.pending = NONE
