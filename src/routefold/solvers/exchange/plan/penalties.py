"""The penalties that a route pays on top of its travel cost, and how their weights adapt during the search."""

import math

from routefold.jit import Index, internal
from routefold.solvers.exchange.params.groups import SearchParams
from routefold.solvers.exchange.plan.problem import Problem, end_of, start_of
from routefold.solvers.exchange.plan.routes import link, refresh, take_stock
from routefold.solvers.exchange.plan.state import NONE, PlanState, SearchState, Vehicles
from routefold.solvers.exchange.plan.vehicles import LEFT_OUT

# In a strict stage, the weights of time warp and excess load are this many times their units while a route is being
# removed, so that no route breaks a rule in order to take an unserved customer.
_PROHIBITIVE = 1e7
_LOWEST_WEIGHT = 0.1  # as a multiple of a weight's unit. The floor lets a weight recover quickly
_MOST_PASSES = 4.0  # the most passes that one cycle counts for, so that weights do not leap where calls are few
_FADED = 1e-6  # in typical links. Below this absence weight, it and the counters are rescaled to stay in range
_PASSES_TO_OPEN = 20  # after about this many passes, an unserved customer outweighs the dearest vehicle's fixed cost


@internal
def penalty(plan: PlanState, route: Index) -> float:
    """Return what a route pays for time warp and excess load, and for absences if it holds unserved customers."""
    status, record, weights = plan.status[0], plan.routes[route], plan.penalty_weights[route]
    absences = status.absence_weight * record.absences if route == status.unserved else 0.0
    return weights.time_weight * record.time_warp + weights.load_weight * record.excess + absences


@internal
def set_weights(plan: PlanState, fleet: Vehicles | None, route: Index) -> None:
    """Set a route's penalty weights for this cycle. The index after the last route sets the ordinary weights.

    The route of the unserved customers is only a list, so it pays neither for time warp nor for excess load.

    Excess load also pays in proportion to the route's own cost per unit of capacity. Otherwise routes far from the
    depot, whose capacity is worth the most, could gain by staying overloaded.
    """
    status, weights = plan.status[0], plan.penalty_weights[route]
    weights.time_weight, weights.load_weight = status.time_weight, status.load_weight
    if route < len(plan.routes) and plan.routes[route].capacity > 0:
        weights.load_weight += status.load_price * plan.routes[route].cost / plan.routes[route].capacity
    if status.unserved != NONE and (fleet is None or status.strict or route == status.unserved):
        strictness = 0.0 if route == status.unserved else _PROHIBITIVE if status.strict else 1.0
        weights.time_weight, weights.load_weight = strictness * status.time_unit, strictness * status.load_unit
    if route < len(plan.routes):
        weights.credit = penalty(plan, route)


@internal
def priced(plan: PlanState, route: Index) -> float:
    """Return a route's price, which is the sum of its cost, its penalties and its packing charge.

    The packing charge is concave in the route's size, so that long routes drain short ones.
    """
    record = plan.routes[route]
    return record.cost + penalty(plan, route) + plan.status[0].packing_weight * record.bulk


@internal
def update_weights(search: SearchState, fleet: Vehicles | None, passes: float) -> None:
    """Set the penalty weights for the next cycle, after a cycle that probed each customer `passes` times.

    If the plan has too many routes, this also starts to remove the shortest one, whose customers become unserved.
    Finally it lists the customers of penalised routes in `plan.focus`, so that they are probed more often.
    """
    problem, plan, params = search.problem, search.plan, search.params
    status, passes = plan.status[0], min(passes, _MOST_PASSES)
    is_sound, is_full = status.late + status.overloaded == 0, status.used >= status.fleet
    if fleet is None:
        if status.unserved != NONE and plan.routes[status.unserved].size == 0:
            status.unserved = NONE
        if status.unserved == NONE and status.used > status.fleet and (is_sound or not status.strict):
            status.unserved = _shortest_route(plan)
        is_missing, unit = status.unserved != NONE, status.unit
        adapts = not is_missing
    else:
        if status.used > status.fleet and is_sound:
            _leave_out(problem, plan, _shortest_route(plan))
        is_missing, unit, adapts = plan.routes[LEFT_OUT].time_warp > 0, status.unit, not status.strict
        for group in range(len(fleet.groups)):
            unit, is_full = (
                max(unit, fleet.groups[group].fixed_cost / _PASSES_TO_OPEN),
                is_full or not fleet.spare[group],
            )
    if is_missing:
        _count_absences(problem, plan, params, passes, unit)
    if adapts:
        step, late, is_full = params.penalties.step * passes, status.late - is_missing, is_full and not status.strict
        for_time = step * _surplus(late, params.penalties.tolerated_routes)
        for_load = step * _surplus(status.overloaded, status.tolerated_overloaded)
        status.time_weight = _adapted(params, status.time_weight, status.time_unit, for_time, is_full)
        status.load_weight = _adapted(params, status.load_weight, status.load_unit, for_load, is_full)
    status.focused = 0
    set_weights(plan, fleet, len(plan.routes))
    for number, route in enumerate(plan.routes):
        set_weights(plan, fleet, number)
        route.last_gap, node = NONE, plan.nodes[start_of(problem, number)].next
        is_charged = plan.penalty_weights[number].credit > 0
        while is_charged and node <= problem.customers and status.focused < len(plan.focus):
            plan.focus[status.focused] = node
            status.focused += number != status.unserved or plan.visits[node].absences > 0
            node = plan.nodes[node].next


@internal
def _leave_out(problem: Problem, plan: PlanState, route: int) -> None:
    """Move all customers of a route to the head of the list of those that are left out."""
    start, end, head = start_of(problem, route), end_of(problem, route), start_of(problem, LEFT_OUT)
    first, last = plan.nodes[start].next, plan.nodes[end].previous
    for origin, destination in ((last, plan.nodes[head].next), (head, first), (start, end)):
        link(problem, plan, origin, destination)
    for changed in (route, int(LEFT_OUT)):
        refresh(problem, plan, changed)
    take_stock(problem, plan)


@internal
def _surplus(broken: int, tolerated: float) -> float:
    """Return how far the number of routes that break a rule exceeds the tolerated number, on a scale of -1 to 2."""
    scale = max(1.0, tolerated)
    return min(broken / scale, 2.0) - tolerated / scale


@internal
def _adapted(params: SearchParams, weight: float, unit: float, step: float, is_full: bool) -> float:
    """Return a penalty weight multiplied by exp(`step`), and kept within its limits.

    If no vehicle is spare (`is_full`), even the largest weight may fail to repair the plan. The weight is then reset,
    so that the search can try another way.
    """
    weight = weight / unit * math.exp(step)
    if weight > params.penalties.max_weight:
        weight = params.penalties.reset_weight if is_full else params.penalties.max_weight
    return max(weight, _LOWEST_WEIGHT) * unit


@internal
def _shortest_route(plan: PlanState) -> int:
    shortest, size = NONE, len(plan.nodes)
    for number, route in enumerate(plan.routes):
        if 0 < route.size < size and number != plan.status[0].unserved:
            shortest, size = number, route.size
    return shortest


@internal
def _count_absences(problem: Problem, plan: PlanState, params: SearchParams, passes: float, unit: float) -> None:
    """Raise the absence counter of each unserved customer, so that it eventually pays to leave out others instead.

    Old absences fade. To avoid a loop over all customers, their common weight falls and new absences count for more.
    """
    status = plan.status[0]
    status.absence_weight *= math.exp(-params.route_removal.absence_decay * passes)
    node = plan.nodes[start_of(problem, status.unserved)].next
    while node <= problem.customers:
        if plan.visits[node].absences > 0:  # An optional customer has no absence counter.
            plan.visits[node].absences += params.route_removal.absence_step * passes * unit / status.absence_weight
        node = plan.nodes[node].next
    refresh(problem, plan, status.unserved)
    if status.absence_weight < _FADED * status.unit:
        for visit in plan.visits:
            visit.absences *= _FADED
        status.absence_weight /= _FADED
        for route in range(len(plan.routes)):
            refresh(problem, plan, route)
