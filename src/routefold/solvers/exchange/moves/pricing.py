"""The exact price of one exchange, on the assumption that nothing else in the plan changes."""

import math

import numpy as np

from routefold.jit import Index, internal
from routefold.solvers.exchange.plan.problem import Problem, cost_of
from routefold.solvers.exchange.plan.routes import WARP_NOISE, excess_load
from routefold.solvers.exchange.plan.state import PlanState
from routefold.solvers.exchange.plan.timing import drive_on, leaving, refill


@internal
def locate(plan: PlanState, gap: np.record, before: np.uint32, after: np.uint32) -> None:
    gap.before, gap.after, gap.route = before, after, plan.nodes[before].route
    gap.start, gap.end, gap.load = plan.nodes[before].position, plan.nodes[after].position, 0.0


@internal
def overlap(gap: np.record, other: np.record) -> bool:
    """Return whether two gaps share a link."""
    return (gap.route == other.route) & (gap.start < other.end) & (other.start < gap.end)


@internal
def _contents(plan: PlanState, gap: np.record) -> tuple[np.int64, float, float]:
    """Return the size, the load and the absences of the string in a gap."""
    nodes, visits, last = plan.nodes, plan.visits, plan.nodes[gap.after].previous
    size = np.int64(gap.end) - np.int64(gap.start) - 1
    load = nodes[last].carried - nodes[gap.before].carried
    return size, load, visits[last].absences_before - visits[gap.before].absences_before


@internal
def load_charge(plan: PlanState, route: Index, added: float) -> float:
    """Return by how much a route's penalty for excess load changes if it carries `added` more."""
    record = plan.routes[route]
    return plan.penalty_weights[route].load_weight * (
        excess_load(record, record.load + added) - excess_load(record, record.load)
    )


@internal
def transfer_charges(plan: PlanState, gap: np.record, other: np.record) -> tuple[float, float]:
    """Return what two routes pay for swapping strings: first for excess load, and then for packing and absences.

    This also stores in each gap the load that its route gains.
    """
    status = plan.status[0]
    (size, load, absences), (other_size, other_load, other_absences) = _contents(plan, gap), _contents(plan, other)
    gap.load, other.load = other_load - load, load - other_load
    for_load = load_charge(plan, gap.route, gap.load) + load_charge(plan, other.route, other.load)
    side = np.int64(gap.route == status.unserved) - np.int64(other.route == status.unserved)
    rest = status.absence_weight * side * (other_absences - absences)
    sizes = plan.routes[gap.route].size, plan.routes[other.route].size
    if (size, other_size) == sizes:
        return 0.0, np.inf  # Swapping two whole routes would only renumber them.
    if status.packing_weight > 0:
        roots = math.sqrt(sizes[0] + other_size - size) + math.sqrt(sizes[1] + size - other_size)
        rest += status.packing_weight * (roots - math.sqrt(sizes[0]) - math.sqrt(sizes[1]))
    return for_load, rest


@internal
def reversal_cost(problem: Problem, plan: PlanState, gap: np.record) -> float:
    """Return how much more the links inside a gap's string cost when it is driven backwards."""
    node, added = plan.nodes[gap.before].next, 0.0
    while node != gap.after and plan.nodes[node].next != gap.after:
        added += cost_of(problem, plan.nodes[node].next, node, False) - plan.nodes[node].leg_out
        node = plan.nodes[node].next
    return added


@internal
def time_charge(
    problem: Problem, plan: PlanState, first: np.record, second: np.record, reverse: bool, limit: float
) -> float:
    """Return the change in the penalty for time warp, or infinity as soon as it is sure to exceed `limit`.

    If both gaps are on one route, `first` must be the earlier.
    """
    is_one_route, charge = first.route == second.route, 0.0
    clock = leaving(plan, first.before)
    for is_second in (False, True):
        gap, source = (second, first) if is_second else (first, second)
        price, today = plan.penalty_weights[gap.route].time_weight, plan.routes[gap.route].time_warp
        may_save = 0.0 if is_second or is_one_route else plan.penalty_weights[second.route].credit
        most = today + (limit - charge + may_save) / price + WARP_NOISE if price > 0 else np.inf
        if is_second and is_one_route:
            clock = drive_on(problem, plan, clock, first.after, second.before, most)
        elif is_second:
            clock = leaving(plan, second.before)
        clock, warp = refill(problem, plan, clock, gap, source, reverse, most)
        is_complete = is_second or not is_one_route or first.before == second.before
        if (warp if is_complete else clock.warp) > most:
            return np.inf
        if is_complete:
            charge += price * ((warp if warp > WARP_NOISE else 0.0) - today)
        if first.before == second.before:
            break
    return charge
