"""What a route pays beside its travel, and how those prices follow the search."""

import math

from routefold.jit import Index, internal
from routefold.solvers.exchange.params.groups import Tuning
from routefold.solvers.exchange.plan.problem import Problem
from routefold.solvers.exchange.plan.routes import excess_load, refresh, start_of
from routefold.solvers.exchange.plan.state import NONE, Plan, Search

_PROHIBITIVE = 1e7  # while customers go unserved, no route may break a rule for their sake
_LOWEST_PRICE = 0.1
_MOST_SWEEPS = 4.0  # that one cycle counts for, so that prices do not leap where calls are few
_FADED = 1e-6


@internal
def penalty(problem: Problem, plan: Plan, route: Index) -> float:
    status, record, tariff = plan.status[0], plan.routes[route], plan.tariffs[route]
    absences = status.absence_price * record.absences if route == status.unserved else 0.0
    return tariff.time_price * record.time_warp + tariff.load_price * excess_load(problem, record.load) + absences


@internal
def set_tariff(problem: Problem, plan: Plan, route: Index) -> None:
    """The unserved customers' route is only a list, and pays neither for time nor for load."""
    status, tariff = plan.status[0], plan.tariffs[route]
    tariff.time_price, tariff.load_price = status.time_price, status.load_price
    if status.unserved != NONE:
        strictness = 0.0 if route == status.unserved else _PROHIBITIVE if status.strict else 1.0
        tariff.time_price, tariff.load_price = strictness * status.time_unit, strictness * status.load_unit
    if route < len(plan.routes):
        tariff.credit = penalty(problem, plan, route)


@internal
def priced(problem: Problem, plan: Plan, route: Index) -> float:
    """The packing price is concave in a route's size, so that long routes drain short ones."""
    record = plan.routes[route]
    return record.cost + penalty(problem, plan, route) + plan.status[0].packing_price * math.sqrt(record.size)


@internal
def steer(search: Search, sweeps: float) -> None:
    """Set the prices for the next cycle, after one that probed each customer `sweeps` times."""
    problem, plan, tuning = search.problem, search.plan, search.tuning
    status, sweeps = plan.status[0], min(sweeps, _MOST_SWEEPS)
    if status.unserved != NONE and plan.routes[status.unserved].size == 0:
        status.unserved = NONE
    is_sound = status.late + status.overloaded == 0
    if status.unserved == NONE and status.used > status.fleet and (is_sound or not status.strict):
        status.unserved = _shortest_route(plan)
    if status.unserved != NONE:
        _count_absences(problem, plan, tuning, sweeps)
    else:
        step, is_full = tuning.price_step * sweeps, status.used >= status.fleet and not status.strict
        status.time_price = _adapted(tuning, status.time_price, status.time_unit, status.late, step, is_full)
        status.load_price = _adapted(tuning, status.load_price, status.load_unit, status.overloaded, step, is_full)
    status.focused = 0
    set_tariff(problem, plan, len(plan.routes))
    for number, route in enumerate(plan.routes):
        set_tariff(problem, plan, number)
        route.last_gap, node = NONE, plan.nodes[start_of(problem, number)].next
        while plan.tariffs[number].credit > 0 and node <= problem.customers and status.focused < len(plan.focus):
            plan.focus[status.focused], node = node, plan.nodes[node].next
            status.focused += 1


@internal
def _adapted(tuning: Tuning, price: float, unit: float, broken: int, step: float, is_full: bool) -> float:
    """With no vehicle to spare, no price may be enough. It then starts again, and the search tries another way."""
    price = price / unit * math.exp(step * (min(broken, 2) - tuning.tolerated))
    if price > tuning.top_price:
        price = tuning.relief if is_full else tuning.top_price
    return max(price, _LOWEST_PRICE) * unit


@internal
def _shortest_route(plan: Plan) -> int:
    shortest, size = NONE, len(plan.nodes)
    for number, route in enumerate(plan.routes):
        if 0 < route.size < size:
            shortest, size = number, route.size
    return shortest


@internal
def _count_absences(problem: Problem, plan: Plan, tuning: Tuning, sweeps: float) -> None:
    """A customer that stays unserved grows dearer, until it pays to leave others out in its place.

    Old absences fade. To spare a pass over all customers, it is their price that falls, and new ones count more.
    """
    status = plan.status[0]
    status.absence_price *= math.exp(-tuning.absence_decay * sweeps)
    node = plan.nodes[start_of(problem, status.unserved)].next
    while node <= problem.customers:
        plan.visits[node].absences += tuning.absence_step * sweeps * status.unit / status.absence_price
        node = plan.nodes[node].next
    refresh(problem, plan, status.unserved)
    if status.absence_price < _FADED * status.unit:
        for visit in plan.visits:
            visit.absences *= _FADED
        status.absence_price /= _FADED
        for route in range(len(plan.routes)):
            refresh(problem, plan, route)
