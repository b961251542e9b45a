"""2-opt*, which swaps tails: two routes are cut, and each continues with the rest of the other."""

import numpy as np

from routefold.jit import internal
from routefold.solvers.exchange.moves.candidates import note
from routefold.solvers.exchange.plan.problem import Problem, cost_of, end_of
from routefold.solvers.exchange.plan.state import PlanState, Scratch


@internal
def note_swap_tails(problem: Problem, plan: PlanState, work: Scratch, one: np.uint32, other: np.uint32) -> None:
    """Note the exchange that swaps the customers after the node `one` with those after the node `other`."""
    nodes = plan.nodes
    delta_cost = cost_of(problem, one, nodes[other].next, False) - nodes[one].leg_out
    delta_cost += cost_of(problem, nodes[one].next, other, True) - nodes[other].leg_out
    note(
        work, (one, end_of(problem, nodes[one].route)), (other, end_of(problem, nodes[other].route)), False, delta_cost
    )


@internal
def note_split(problem: Problem, plan: PlanState, work: Scratch, customer: np.uint32, route: int) -> None:
    """Note the exchange that moves all customers after `customer` to the end of another route."""
    nodes, end = plan.nodes, end_of(problem, route)
    if nodes[customer].route != route:
        note_swap_tails(problem, plan, work, customer, nodes[end].previous)
