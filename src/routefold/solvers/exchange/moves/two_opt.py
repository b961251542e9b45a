"""2-opt, which cuts two links and joins their origins, so that the customers between them are reversed."""

import numpy as np

from routefold.jit import internal
from routefold.solvers.exchange.moves.candidates import note
from routefold.solvers.exchange.plan.problem import Problem, cost_of, end_of, start_of
from routefold.solvers.exchange.plan.state import PlanState, Scratch


@internal
def note_two_opt(problem: Problem, plan: PlanState, work: Scratch, one: np.uint32, other: np.uint32) -> None:
    """Note the 2-opt move that cuts the links that leave `one` and `other`.

    If they are on different routes, the tail of the first is swapped with the head of the second, and both are
    reversed.
    """
    nodes = plan.nodes
    if nodes[one].route == nodes[other].route and nodes[other].position < nodes[one].position:
        one, other = other, one
    other_after = nodes[other].next
    delta_cost = cost_of(problem, one, other, False) - nodes[one].leg_out
    delta_cost += cost_of(problem, nodes[one].next, other_after, False) - nodes[other].leg_out
    if nodes[one].route == nodes[other].route:
        note(work, (one, other_after), (one, other_after), True, delta_cost)
    else:
        tail, head = (one, end_of(problem, nodes[one].route)), (start_of(problem, nodes[other].route), other_after)
        note(work, tail, head, True, delta_cost)
