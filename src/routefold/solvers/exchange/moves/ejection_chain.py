"""An exchange that would overload a route is pending while probes seek others that take load out of that route.

Each that they find gets a variable too. With it, the QUBO holds ejection chains, and swaps into new places.
"""

import numpy as np

from routefold.jit import internal
from routefold.solvers.exchange.plan.penalties import set_weights
from routefold.solvers.exchange.plan.problem import Problem
from routefold.solvers.exchange.plan.routes import end_of, start_of
from routefold.solvers.exchange.plan.state import NONE, Plan, Scratch


@internal
def may_wait(work: Scratch) -> bool:
    return work.cycle[0].pending == NONE and work.cycle[0].variables + 2 <= len(work.exchanges)


@internal
def begin_pending(problem: Problem, plan: Plan, work: Scratch, budget: float, tries: int) -> None:
    """Pretend that the last variable's loads have moved, and probe the route that it overloads."""
    cycle = work.cycle[0]
    cycle.pending, cycle.budget = cycle.variables - 1, budget
    for gap in work.gaps[2 * cycle.pending : 2 * cycle.pending + 2]:
        route = plan.routes[gap.route]
        route.load += gap.load
        set_weights(problem, plan, gap.route)
        if gap.load > 0:
            cycle.tries, cycle.ejected = min(tries, route.size), gap.before


@internal
def next_to_eject(problem: Problem, plan: Plan, cycle: np.record) -> np.uint32:
    """The next customer of the overloaded route, round and round."""
    node = plan.nodes[cycle.ejected].next
    if node > problem.customers:
        node = plan.nodes[start_of(problem, plan.nodes[cycle.ejected].route)].next
    cycle.ejected, cycle.tries = node, cycle.tries - 1
    return node


@internal
def end_pending(problem: Problem, plan: Plan, work: Scratch) -> None:
    cycle = work.cycle[0]
    for gap in work.gaps[2 * cycle.pending : 2 * cycle.pending + 2]:
        plan.routes[gap.route].load = plan.nodes[end_of(problem, gap.route)].carried
        set_weights(problem, plan, gap.route)
    cycle.variables -= cycle.variables == cycle.pending + 1  # nothing relieves it
    cycle.pending = NONE
