"""2-opt: two links are cut, and their origins are joined, which reverses what lies between."""

import numpy as np

from routefold.jit import internal
from routefold.solvers.exchange.moves.candidates import note
from routefold.solvers.exchange.plan.problem import Problem, cost_of, end_of, start_of
from routefold.solvers.exchange.plan.state import PlanState, Scratch


@internal
def note_two_opt(problem: Problem, plan: PlanState, work: Scratch, one: np.uint32, other: np.uint32) -> None:
    """The links leave the two nodes. Between two routes, one's tail changes places with the other's head."""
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
