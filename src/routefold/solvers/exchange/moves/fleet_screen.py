"""The screens' prices with a fleet: a route costs what the cheapest vehicle that it could have would charge.

Of a wage, they count what is paid for driving. `probing` makes up for the rest.
"""

from typing import Any

import numpy as np

from routefold.jit import Index, internal
from routefold.sampling.vectors import below, maximum, select, window
from routefold.solvers.exchange.moves.candidates import String
from routefold.solvers.exchange.plan.links import (
    CAPACITY,
    CARRIED,
    DRIVEN,
    ENTERING,
    FIXED,
    LEAVING,
    LEG,
    LENGTH,
    LOAD,
    LOAD_ERROR,
    RATE,
    column_of,
)
from routefold.solvers.exchange.plan.problem import Problem
from routefold.solvers.exchange.plan.state import PlanState, Vehicles
from routefold.solvers.exchange.plan.vehicles import LEFT_OUT, phases, rate_of


@internal
def _lesser(one: Any, other: Any) -> Any:
    return select(below(one, other), one, other)


@internal
def _price(lengths: Any, loads: Any, fixed: Any, rate: Any, capacity: Any, weight: float) -> Any:
    return lengths * rate + fixed + maximum(loads - capacity * LOAD_ERROR, 0.0) * weight


@internal
def _on_own(plan: PlanState, start: int, lengths: Any, loads: Any, weight: float) -> Any:
    """On the vehicle of each link's route."""
    links = plan.links
    fixed, rate, capacity = window(links, FIXED, start), window(links, RATE, start), window(links, CAPACITY, start)
    return _price(lengths, loads, fixed, rate, capacity, weight)


@internal
def _on(fleet: Vehicles, group: Index, lengths: Any, loads: Any, weight: float) -> Any:
    vehicle = fleet.groups[group]
    return _price(lengths, loads, vehicle.fixed_cost, rate_of(fleet, vehicle), fleet.capacity[group, 0], weight)


@internal
def _or_spare(fleet: Vehicles, prices: Any, lengths: Any, loads: Any, weight: float) -> Any:
    for place in range(len(fleet.screened) if fleet.is_mixed else 0):
        group = fleet.screened[place]
        if fleet.spare[group] > 0:
            prices = _lesser(prices, _on(fleet, group, lengths, loads, weight))
    return prices


@internal
def _for_driving(fleet: Vehicles, route: np.record) -> float:
    return fleet.groups[route.group].fixed_cost + route.rate * route.distance


@internal
def in_order(plan: PlanState, fleet: Vehicles, start: int, entered: np.uint32, left: np.uint32) -> np.uint64:
    """The mask of the links whose origin may precede the node `entered`, and whose destination may follow `left`."""
    if fleet.disorder == 0:
        return ~np.uint64(0)
    is_depot = plan.nodes[left].position == 0
    inward = window(plan.links, LEAVING, start) * phases(fleet, entered, False)[1]
    return below(maximum(inward, window(plan.links, ENTERING, start) * phases(fleet, left, is_depot)[0]), 0.5)


@internal
def left_out_price(plan: PlanState, fleet: Vehicles, before: np.uint32, after: np.uint32) -> tuple[float, bool]:
    """What the customers between two nodes cost in the list, and whether any of them is required."""
    node, prizes, absences = plan.nodes[before].next, 0.0, 0.0
    while node != after:
        prizes, absences, node = (
            prizes + fleet.prizes[node],
            absences + plan.visits[node].absences,
            plan.nodes[node].next,
        )
    return prizes + plan.status[0].absence_weight * absences, absences > 0


@internal
def removal_gain(plan: PlanState, fleet: Vehicles, string: String) -> float:
    """What a route saves without the string, if need be on a smaller vehicle. Its penalties are left aside."""
    number = plan.nodes[string.first].route
    route = plan.routes[number]
    if number == LEFT_OUT:
        return left_out_price(plan, fleet, string.gap[0], string.gap[1])[0]
    if route.size == string.size:
        return route.cost
    shorter, load = string.saving + string.length, route.load - string.load
    gain, today = route.rate * shorter, _for_driving(fleet, route)
    for place in range(len(fleet.screened) if fleet.is_mixed else 0):
        group = fleet.screened[place]
        vehicle = fleet.groups[group]
        if fleet.spare[group] > 0 and load <= fleet.capacity[group, 0] * LOAD_ERROR:
            gain = max(gain, today - vehicle.fixed_cost - rate_of(fleet, vehicle) * (route.distance - shorter))
    return gain


@internal
def insertion_prices(
    plan: PlanState, fleet: Vehicles, start: int, added: Any, loads: Any, string: String, may_overload: bool
) -> Any:
    """What each link's route pays for taking the string, by which it grows `added` longer than the string is."""
    lengths, weight = window(plan.links, LENGTH, start), plan.penalty_weights[-1].load_weight
    longer, fuller, own_weight = (
        lengths + added + string.length,
        loads + string.load,
        0.0 if may_overload else weight,
    )
    then = _or_spare(fleet, _on_own(plan, start, longer, fuller, own_weight), longer, fuller, weight)
    return then - _on_own(plan, start, lengths, loads, own_weight)


@internal
def tail_prices(
    problem: Problem,
    plan: PlanState,
    fleet: Vehicles,
    start: int,
    origin: np.uint32,
    legs: tuple[Any, Any],
    reverse: bool,
) -> Any:
    """What two routes pay more for swapping tails, or a tail for a head. The new `legs` lead in, and out."""
    links, node, weight = plan.links, plan.nodes[origin], plan.penalty_weights[-1].load_weight
    route, head = plan.routes[node.route], links[DRIVEN, column_of(problem, origin)]
    lengths, heads = window(links, LENGTH, start), window(links, DRIVEN, start)
    loads, carried = window(links, LOAD, start), window(links, CARRIED, start)
    tails, tail = lengths - heads - window(links, LEG, start), route.distance - head - node.leg_out
    kept = heads + legs[0] + head if reverse else tails + legs[1] + head
    given = tails + legs[1] + tail if reverse else heads + legs[0] + tail
    kept_load = (carried if reverse else loads - carried) + node.carried
    given_load = loads + route.load - kept_load
    kept_price, given_price = (
        _on(fleet, route.group, kept, kept_load, weight),
        _on_own(plan, start, given, given_load, weight),
    )
    prices = kept_price + given_price
    if fleet.is_mixed:
        on_other, on_this = (
            _on_own(plan, start, kept, kept_load, weight),
            _on(fleet, route.group, given, given_load, weight),
        )
        on_spare = _or_spare(fleet, kept_price, kept, kept_load, weight)
        prices = on_spare + _or_spare(fleet, given_price, given, given_load, weight)
        swapped = _or_spare(fleet, on_other, kept, kept_load, weight) + _or_spare(
            fleet, on_this, given, given_load, weight
        )
        prices = _lesser(prices, swapped)
    return prices - _on_own(plan, start, lengths, loads, weight) - _for_driving(fleet, route)
