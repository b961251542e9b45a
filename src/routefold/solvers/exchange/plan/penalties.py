"""What a route pays beside its travel, and how those weights follow the search."""

import math

from routefold.jit import Index, internal
from routefold.solvers.exchange.params.groups import SearchParams
from routefold.solvers.exchange.plan.problem import Problem
from routefold.solvers.exchange.plan.routes import excess_load, refresh, start_of
from routefold.solvers.exchange.plan.state import NONE, Plan, Search

_PROHIBITIVE = 1e7  # while customers go unserved, no route may break a rule for their sake
_LOWEST_WEIGHT = 0.1
_MOST_PASSES = 4.0  # that one cycle counts for, so that weights do not leap where calls are few
_FADED = 1e-6


@internal
def penalty(problem: Problem, plan: Plan, route: Index) -> float:
    status, record, weights = plan.status[0], plan.routes[route], plan.penalty_weights[route]
    absences = status.absence_weight * record.absences if route == status.unserved else 0.0
    return weights.time_weight * record.time_warp + weights.load_weight * excess_load(problem, record.load) + absences


@internal
def set_weights(problem: Problem, plan: Plan, route: Index) -> None:
    """The unserved customers' route is only a list, and pays neither for time nor for load."""
    status, weights = plan.status[0], plan.penalty_weights[route]
    weights.time_weight, weights.load_weight = status.time_weight, status.load_weight
    if status.unserved != NONE:
        strictness = 0.0 if route == status.unserved else _PROHIBITIVE if status.strict else 1.0
        weights.time_weight, weights.load_weight = strictness * status.time_unit, strictness * status.load_unit
    if route < len(plan.routes):
        weights.credit = penalty(problem, plan, route)


@internal
def priced(problem: Problem, plan: Plan, route: Index) -> float:
    """The packing weight is concave in a route's size, so that long routes drain short ones."""
    record = plan.routes[route]
    return record.cost + penalty(problem, plan, route) + plan.status[0].packing_weight * math.sqrt(record.size)


@internal
def update_weights(search: Search, passes: float) -> None:
    """Set the weights for the next cycle, after one that probed each customer `passes` times."""
    problem, plan, params = search.problem, search.plan, search.params
    status, passes = plan.status[0], min(passes, _MOST_PASSES)
    if status.unserved != NONE and plan.routes[status.unserved].size == 0:
        status.unserved = NONE
    is_sound = status.late + status.overloaded == 0
    if status.unserved == NONE and status.used > status.fleet and (is_sound or not status.strict):
        status.unserved = _shortest_route(plan)
    if status.unserved != NONE:
        _count_absences(problem, plan, params, passes)
    else:
        step, is_full = params.penalties.step * passes, status.used >= status.fleet and not status.strict
        status.time_weight = _adapted(params, status.time_weight, status.time_unit, status.late, step, is_full)
        status.load_weight = _adapted(params, status.load_weight, status.load_unit, status.overloaded, step, is_full)
    status.focused = 0
    set_weights(problem, plan, len(plan.routes))
    for number, route in enumerate(plan.routes):
        set_weights(problem, plan, number)
        route.last_gap, node = NONE, plan.nodes[start_of(problem, number)].next
        while (
            plan.penalty_weights[number].credit > 0 and node <= problem.customers and status.focused < len(plan.focus)
        ):
            plan.focus[status.focused], node = node, plan.nodes[node].next
            status.focused += 1


@internal
def _adapted(params: SearchParams, weight: float, unit: float, broken: int, step: float, is_full: bool) -> float:
    """With no vehicle to spare, no weight may be enough. It then starts again, and the search tries another way."""
    weight = weight / unit * math.exp(step * (min(broken, 2) - params.penalties.tolerated_routes))
    if weight > params.penalties.max_weight:
        weight = params.penalties.reset_weight if is_full else params.penalties.max_weight
    return max(weight, _LOWEST_WEIGHT) * unit


@internal
def _shortest_route(plan: Plan) -> int:
    shortest, size = NONE, len(plan.nodes)
    for number, route in enumerate(plan.routes):
        if 0 < route.size < size:
            shortest, size = number, route.size
    return shortest


@internal
def _count_absences(problem: Problem, plan: Plan, params: SearchParams, passes: float) -> None:
    """A customer that stays unserved grows dearer, until it pays to leave others out in its place.

    Old absences fade. To spare a pass over all customers, it is their weight that falls, and new ones count more.
    """
    status = plan.status[0]
    status.absence_weight *= math.exp(-params.route_removal.absence_decay * passes)
    node = plan.nodes[start_of(problem, status.unserved)].next
    while node <= problem.customers:
        plan.visits[node].absences += params.route_removal.absence_step * passes * status.unit / status.absence_weight
        node = plan.nodes[node].next
    refresh(problem, plan, status.unserved)
    if status.absence_weight < _FADED * status.unit:
        for visit in plan.visits:
            visit.absences *= _FADED
        status.absence_weight /= _FADED
        for route in range(len(plan.routes)):
            refresh(problem, plan, route)
