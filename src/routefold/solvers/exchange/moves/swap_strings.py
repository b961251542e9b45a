"""Cross-exchange, which swaps two strings of customers. A swap is found from the crossing at one of its ends.

Routes are read either forwards or backwards, so that the same code finds a swap and its mirror image.
"""

import numpy as np

from routefold.jit import internal
from routefold.problem.instance import SLACK
from routefold.solvers.exchange.moves.candidates import Gap, Probe, note
from routefold.solvers.exchange.plan.problem import Problem, cost_of
from routefold.solvers.exchange.plan.state import PlanState, Scratch


@internal
def _step(plan: PlanState, node: np.uint32, backwards: bool) -> np.uint32:
    return plan.nodes[node].previous if backwards else plan.nodes[node].next


@internal
def _leg(plan: PlanState, node: np.uint32, backwards: bool) -> float:
    return plan.nodes[node].leg_in if backwards else plan.nodes[node].leg_out


@internal
def _gap(one: np.uint32, other: np.uint32, backwards: bool) -> Gap:
    return (other, one) if backwards else (one, other)


@internal
def note_swap_strings(
    problem: Problem, plan: PlanState, work: Scratch, probe: Probe, anchor: np.uint32, partner: np.uint32, limit: float
) -> None:
    """Note the swaps of a string that starts at `partner` with one that follows `anchor`, if they may beat `limit`.

    Each string has up to `probe.length` customers. If `probe.reverse`, the partner's string runs against the direction
    of reading, and both strings are reversed.
    """
    backwards, reverse, length = probe.backwards, probe.reverse, probe.length
    nodes, along = plan.nodes, backwards != reverse
    follower, behind = _step(plan, anchor, backwards), _step(plan, partner, not along)
    route, other, longest = nodes[anchor].route, nodes[partner].route, (length, length)
    crossed = cost_of(problem, anchor, partner, backwards) + cost_of(problem, follower, behind, not along)
    crossed -= _leg(plan, anchor, backwards) + _leg(plan, partner, not along)
    prices = (
        plan.penalty_weights[route].load_weight * (route != other),
        plan.penalty_weights[other].load_weight * (route != other),
    )
    room = max(0.0, plan.routes[route].capacity - plan.routes[route].load) + SLACK
    other_room = max(0.0, plan.routes[other].capacity - plan.routes[other].load) + SLACK
    if route == other:
        ahead = int(np.int64(nodes[partner].position) - np.int64(nodes[anchor].position)) * (-1 if backwards else 1)
        longest = (length, min(length, ahead - 2)) if ahead > 0 else (min(length, -ahead), length)
    last, taken, rate = partner, 0.0, min(plan.routes[route].rate, plan.routes[other].rate)
    for _ in range(longest[0]):
        if last > problem.customers:
            break
        beyond, taken, displaced = _step(plan, last, along), taken + nodes[last].demand, follower
        opened, net = crossed - _leg(plan, last, along), taken
        for _ in range(longest[1]):
            if displaced > problem.customers:
                break
            rest, net = _step(plan, displaced, backwards), net - nodes[displaced].demand
            delta_cost = opened - _leg(plan, displaced, backwards)
            charge = prices[0] * max(0.0, net - room) + prices[1] * max(0.0, -net - other_room)
            if rate * delta_cost + charge < limit:
                delta_cost += cost_of(problem, last, rest, backwards) + cost_of(problem, beyond, displaced, not along)
                if rate * delta_cost + charge < limit:
                    note(work, _gap(anchor, rest, backwards), _gap(behind, beyond, along), reverse, delta_cost)
            displaced = rest
        last = beyond
