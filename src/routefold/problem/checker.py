"""The one judge of feasibility and cost."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np

from routefold.errors import InputError
from routefold.jit import compiled, inlined, kernel
from routefold.problem.fleet_checker import check_fleet
from routefold.problem.instance import DEPOT, TOLERANCE, Arrays, Instance
from routefold.problem.tours import to_tour
from routefold.problem.travel import leg
from routefold.problem.verdict import KINDS, Verdict, Violation

_MISSING, _DUPLICATE, _LATE, _LATE_RETURN, _OVERLOAD, _FLEET, _NO_ROAD = range(7)  # places in KINDS


def check(instance: Instance, routes: Sequence[Sequence[int]], vehicles: Sequence[int] | None = None) -> Verdict:
    """Judge a plan. A leg without a road is a violation, and adds neither cost nor time.

    Args:
        instance: The problem.
        routes: Lists of customers numbered from 1, without the depot. An empty route uses no vehicle.
        vehicles: For an instance with a fleet, the number of each route's vehicle, from 0. Without it, route k is
            vehicle k if a route is empty or there is one for each vehicle. Otherwise the vehicles are assigned in the
            way that breaks the fewest rules and costs least.

    Returns:
        The `cost`, whether it is `feasible`, its `violations` and its number of `vehicles`. With a fleet also
        `route_vehicles`, and the optional customers that are `skipped`.

    Raises:
        InputError: If the instance has no such customer or vehicle.
    """
    for number, route in enumerate(routes, 1):
        for customer in route:
            if not isinstance(customer, Integral) or not 1 <= customer <= instance.customers:
                raise InputError(
                    f"route {number} visits {customer!r}, but the customers of {instance.name} "
                    f"are numbered 1 to {instance.customers}"
                )
    if instance.fleet is not None:
        return check_fleet(instance, instance.fleet, routes, vehicles)
    if vehicles is not None:
        raise InputError(f"{instance.name} has one kind of vehicle, so its routes take no vehicles")
    tour = to_tour(routes)
    faults = np.empty((3 * len(tour) + instance.nodes + 1, 4))
    cost, count = _audit(instance.arrays, tour, np.empty(instance.nodes, np.int64), faults)
    violations = tuple(_describe(instance, *fault) for fault in faults[:count].tolist())
    return Verdict(cost, sum(len(route) > 0 for route in routes), violations)


def rank(instance: Instance, routes: Sequence[Sequence[int]]) -> tuple[int, float]:
    """A sort key under which the better plan comes first."""
    verdict = check(instance, routes)
    return len(verdict.violations), verdict.cost


def count_violations(instance: Instance, tours: np.ndarray) -> np.ndarray:
    """How many violations `check` finds in each row of `tours`."""
    if tours.size and not 0 <= tours.min() <= tours.max() <= instance.customers:
        raise ValueError(f"a decoded route visits a node that {instance.name} does not have")
    return _count_each(instance.arrays, np.ascontiguousarray(tours, dtype=np.int64))


def _describe(instance: Instance, kind: float, route: float, node: float, value: float) -> Violation:
    stop, vehicle, due = instance.stop_name(int(node)), f"route {int(route)}", instance.due[int(node)]
    if kind == _NO_ROAD:
        origin, destination = (
            f"customer {instance.stop_name(n)}" if n else "the depot" for n in (int(value), int(node))
        )
        return Violation("no_road", f"{vehicle} drives from {origin} to {destination}, where there is no road")
    ends = "ends" if instance.travel.open_routes else "returns"
    messages = {
        _MISSING: f"customer {stop} is not visited",
        _DUPLICATE: f"{vehicle} visits customer {stop}, who was visited before",
        _LATE: f"{vehicle} reaches customer {stop} at {value:.10g}, after its due time {due:.10g}",
        _LATE_RETURN: f"{vehicle} {ends} at {value:.10g}, after the depot closes at {due:.10g}",
        _OVERLOAD: f"{vehicle} carries {value:.10g}, above the capacity {instance.capacity:.10g}",
        _FLEET: f"{value:.0f} routes are more than the fleet of {instance.vehicles} vehicles",
    }
    return Violation(KINDS[int(kind)], messages[int(kind)])


@inlined
def _note(faults: np.ndarray, count: int, kind: int, route: int, node: int, value: float) -> int:
    if count < len(faults):
        faults[count, 0], faults[count, 1], faults[count, 2], faults[count, 3] = kind, route, node, value
    return count + 1


@kernel
def _audit(problem: Arrays, tour: np.ndarray, visits: np.ndarray, faults: np.ndarray) -> tuple[float, int]:
    """Drive the tour. Returns its cost and number of faults, and notes as many as `faults` holds."""
    visits.fill(0)
    cost, count, route, used = 0.0, 0, 1, 0
    here, time, load = DEPOT, problem.ready[DEPOT], 0.0
    for position in range(len(tour) + 1):
        there = tour[position] if position < len(tour) else DEPOT
        if here == DEPOT and there == DEPOT:
            route += 1
            continue
        duration, length = leg(problem.travel, here, there), leg(problem.cost, here, there)
        if duration + length == np.inf:
            count = _note(faults, count, _NO_ROAD, route, there, float(here))
        else:
            cost += length
            time += duration
        if time > problem.due[there] + TOLERANCE:
            count = _note(faults, count, _LATE_RETURN if there == DEPOT else _LATE, route, there, time)
        if there == DEPOT:
            if load > problem.capacity + TOLERANCE:
                count = _note(faults, count, _OVERLOAD, route, DEPOT, load)
            route, used, time, load = route + 1, used + 1, problem.ready[DEPOT], 0.0
        else:
            visits[there] += 1
            if visits[there] > 1:
                count = _note(faults, count, _DUPLICATE, route, there, 0.0)
            time = max(time, problem.ready[there]) + problem.service[there]
            load += problem.demand[there]
        here = there
    for customer in range(1, len(visits)):
        if visits[customer] == 0:
            count = _note(faults, count, _MISSING, 0, customer, 0.0)
    if used > problem.vehicles:
        count = _note(faults, count, _FLEET, 0, DEPOT, float(used))
    return cost, count


@compiled
def _count_each(problem: Arrays, tours: np.ndarray) -> np.ndarray:
    counts = np.empty(len(tours), np.int64)
    visits, faults = np.empty(len(problem.demand), np.int64), np.empty((0, 4))
    for row in range(len(tours)):
        counts[row] = _audit(problem, tours[row], visits, faults)[1]
    return counts
