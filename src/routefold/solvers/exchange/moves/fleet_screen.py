"""The screens' prices with a fleet. A route is priced on the cheapest vehicle that it could have.

These prices count wages only for the time spent driving. The module `probing` makes up for waiting and service by
raising the thresholds of some probes.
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
    """Price routes of the given lengths and loads, each on the vehicle that drives the window's link in its lane."""
    links = plan.links
    fixed, rate, capacity = window(links, FIXED, start), window(links, RATE, start), window(links, CAPACITY, start)
    return _price(lengths, loads, fixed, rate, capacity, weight)


@internal
def _on(fleet: Vehicles, group: Index, lengths: Any, loads: Any, weight: float) -> Any:
    vehicle = fleet.groups[group]
    return _price(lengths, loads, vehicle.fixed_cost, rate_of(fleet, vehicle), fleet.capacity[group, 0], weight)


@internal
def _or_spare(fleet: Vehicles, prices: Any, lengths: Any, loads: Any, weight: float) -> Any:
    """Lower each of `prices` to the price on a spare vehicle, where that is cheaper."""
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
    """Return the mask of the links at which deliveries would still precede pickups.

    These are the links whose origin may precede the node `entered`, and whose destination may follow the node `left`.
    """
    if fleet.disorder == 0:
        return ~np.uint64(0)
    is_depot = plan.nodes[left].position == 0
    inward = window(plan.links, LEAVING, start) * phases(fleet, entered, False)[1]
    return below(maximum(inward, window(plan.links, ENTERING, start) * phases(fleet, left, is_depot)[0]), 0.5)


@internal
def left_out_price(plan: PlanState, fleet: Vehicles, before: np.uint32, after: np.uint32) -> tuple[float, bool]:
    """Return the price of leaving out the customers between two nodes, and whether any of them is required."""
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
    """Return what a route saves without the string, perhaps on a smaller vehicle. Its penalties are not counted."""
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
    """Return what the route of each link in the window would pay for taking the string into that link.

    The route's distance grows by `added` plus the string's own length.
    """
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
    """Return the price of swapping tails between `origin`'s route and the route of each link in the window.

    If `reverse`, a tail is swapped for a head. `legs` holds the costs of the new legs: first those from the links'
    origins, and then those into their destinations.
    """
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
