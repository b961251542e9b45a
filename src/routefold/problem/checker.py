"""The one judge of feasibility and cost."""

from collections import Counter
from collections.abc import Sequence
from numbers import Integral

import numpy as np

from routefold.errors import InputError
from routefold.problem import driving
from routefold.problem.arrays import fleet_arrays
from routefold.problem.fleet import FREE, Fleet
from routefold.problem.instance import DEPOT, Instance, fleet_of
from routefold.problem.tours import to_tour
from routefold.problem.verdict import Verdict, Violation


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
    fleet, is_plain = fleet_of(instance), instance.fleet is None
    if is_plain and vehicles is not None:
        raise InputError(f"{instance.name} has one kind of vehicle, so its routes take no vehicles")
    vehicles = [0] * len(routes) if is_plain else _vehicles(instance, fleet, routes, vehicles)
    tour, used = to_tour(routes), tuple(vehicle for route, vehicle in zip(routes, vehicles) if len(route))
    faults = np.empty((5 * len(tour) + len(routes) * len(fleet.load_names) + instance.nodes, 5))
    days, count = driving.audit(fleet_arrays(instance), tour, fleet.groups[vehicles], faults)
    violations = [_described(instance, fleet, vehicles, *fault) for fault in faults[:count].tolist()]
    skipped = np.setdiff1d(np.flatnonzero(fleet.skip_penalty < np.inf), tour).tolist()
    cost = sum(days["cost"].tolist()) + float(fleet.skip_penalty[skipped].sum())
    if is_plain:
        if len(used) > (instance.vehicles or len(used)):
            text = f"{len(used)} routes are more than the fleet of {instance.vehicles} vehicles"
            violations.append(Violation("fleet", text))
        return Verdict(cost, len(used), tuple(violations))
    for vehicle, driven in Counter(used).items():
        if driven > 1:
            violations.append(Violation("fleet", f"vehicle {fleet.vehicle_name(vehicle)} drives {driven} routes"))
    return Verdict(cost, len(used), tuple(violations), used, tuple(skipped))


def rank(instance: Instance, routes: Sequence[Sequence[int]]) -> tuple[int, float]:
    """A sort key under which the better plan comes first."""
    verdict = check(instance, routes)
    return len(verdict.violations), verdict.cost


def count_violations(instance: Instance, tours: np.ndarray) -> np.ndarray:
    """How many violations `check` finds in each row of `tours`, for an instance with one kind of vehicle."""
    if tours.size and not 0 <= tours.min() <= tours.max() <= instance.customers:
        raise ValueError(f"a decoded route visits a node that {instance.name} does not have")
    tours = np.ascontiguousarray(tours, dtype=np.int64)
    return driving.count_faults(fleet_arrays(instance), tours, instance.arrays.vehicles)


def _vehicles(
    instance: Instance, fleet: Fleet, routes: Sequence[Sequence[int]], given: Sequence[int] | None
) -> list[int]:
    """One for each route, as `check` says. An empty route gets the first, and does not use it."""
    if given is None:
        is_listed = len(routes) == fleet.size or not all(map(len, routes))
        given = range(len(routes)) if is_listed else _cheapest_vehicles(instance, fleet, routes)
    if len(given) != len(routes):
        raise InputError(f"there are {len(routes)} routes, and vehicles for {len(given)}")
    for number, (route, vehicle) in enumerate(zip(routes, given), 1):
        if len(route) and not (isinstance(vehicle, Integral) and 0 <= vehicle < fleet.size):
            raise InputError(f"route {number} needs vehicle {vehicle!r}, but the fleet's are 0 to {fleet.size - 1}")
    return [int(vehicle) if len(route) else 0 for route, vehicle in zip(routes, given)]


def _cheapest_vehicles(instance: Instance, fleet: Fleet, routes: Sequence[Sequence[int]]) -> list[int]:
    """For each route, so that the fewest rules are broken and the cost is least. Too few are used again."""
    costs, broken = driving.with_each_group(fleet_arrays(instance), to_tour(routes))
    prices = costs + broken * (1 + costs.max(axis=1).sum())
    groups, (rows, chosen) = prices.argmin(axis=1), fleet.assigned(prices)
    groups[rows] = chosen
    return fleet.numbered(groups.tolist())


def _described(instance: Instance, fleet: Fleet, vehicles: list[int], *fault: float) -> Violation:
    kind, number, node, value, load = int(fault[0]), int(fault[1]), int(fault[2]), fault[3], int(fault[4])

    def stop(node: int) -> str:
        return "the depot" if node == DEPOT else f"customer {instance.stop_name(node)}"

    if kind == driving.MISSING:
        return Violation("missing", f"{stop(node)} is not visited")
    vehicle, is_named = fleet.type_of(vehicles[number - 1]), instance.fleet is not None
    match kind:
        case driving.DUPLICATE:
            rule, text = "duplicate", f"visits {stop(node)}, who was visited before"
        case driving.NO_ROAD:
            rule, text = "no_road", f"drives from {stop(int(value))} to {stop(node)}, where there is no road"
        case driving.LATE:
            rule, text = "late", f"reaches {stop(node)} at {value:.10g}, after its due time {instance.due[node]:.10g}"
        case driving.LATE_RETURN:
            ends = "ends" if instance.travel.open_routes else "returns"
            limit = f"{'its shift ends' if is_named else 'the depot closes'} at {fleet.shift(vehicle)[1]:.10g}"
            rule, text = "late_return", f"{ends} at {value:.10g}, after {limit}"
        case driving.OVERLOAD if load == len(fleet.load_names):
            rule, text = "stops", f"makes {value:.0f} stops, above the max_stops {vehicle.max_stops:.0f}"
        case driving.OVERLOAD:
            what = f" of {fleet.load_names[load]}" * is_named + f" on leaving {stop(node)}" * (node != DEPOT)
            rule, text = "overload", f"carries {value:.10g}{what}, above the capacity {vehicle.capacity[load]:.10g}"
        case driving.DURATION:
            rule, text = "duration", f"takes {value:.10g}, above the max_duration {vehicle.max_duration:.10g}"
        case driving.DISTANCE:
            rule, text = "distance", f"drives {value:.10g}, above the max_distance {vehicle.max_distance:.10g}"
        case driving.BARRED if (depot := fleet.tied_depot[node]) not in (FREE, vehicle.depot):
            start, own = fleet.depots[vehicle.depot].name, fleet.depots[max(depot, 0)].name
            rule, text = "depot", f"starts at depot {start}, but {stop(node)} is tied to depot {own}"
        case driving.BARRED:
            needed = (name for name, need in zip(fleet.skill_names, fleet.needs[node]) if need)
            lacking = " and ".join(name for name in needed if name not in vehicle.skills)
            rule, text = "skills", f"serves {stop(node)}, who needs {lacking}, which this vehicle lacks"
        case driving.AFTER_PICKUP:
            rule, text = "order", f"delivers to {stop(node)} after a pickup"
        case _:
            rule, text = "order", "has pickups and no delivery"
    name = f" (vehicle {fleet.vehicle_name(vehicles[number - 1])})" if is_named else ""
    return Violation(rule, f"route {number}{name} {text}")
