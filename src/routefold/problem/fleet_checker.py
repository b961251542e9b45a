"""The checker's part for an instance with a fleet. It shares no arithmetic with the solvers' `segments`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from numbers import Integral

import numpy as np

from routefold.errors import InputError
from routefold.problem.fleet import FREE, Fleet, VehicleType
from routefold.problem.instance import DEPOT, TOLERANCE, Instance
from routefold.problem.schedule import Trip, trip
from routefold.problem.verdict import Verdict, Violation


def check_fleet(
    instance: Instance, fleet: Fleet, routes: Sequence[Sequence[int]], vehicles: Sequence[int] | None
) -> Verdict:
    if vehicles is None:
        is_listed = len(routes) == fleet.size or not all(map(len, routes))
        vehicles = range(len(routes)) if is_listed else cheapest_vehicles(instance, fleet, routes)
    if len(vehicles) != len(routes):
        raise InputError(f"there are {len(routes)} routes, and vehicles for {len(vehicles)}")
    driven = [
        (number, route, vehicle) for number, (route, vehicle) in enumerate(zip(routes, vehicles), 1) if len(route)
    ]
    cost, violations, served = 0.0, list[Violation](), set[int]()
    for number, route, vehicle in driven:
        if not isinstance(vehicle, Integral) or not 0 <= vehicle < fleet.size:
            raise InputError(f"route {number} needs vehicle {vehicle!r}, but the fleet's are 0 to {fleet.size - 1}")
        kind, name = fleet.type_of(vehicle), f"route {number} (vehicle {fleet.vehicle_name(vehicle)})"
        cost += (day := trip(instance, route, kind)).cost
        violations += (Violation(rule, f"{name} {text}") for rule, text in faults(instance, fleet, kind, day))
        for customer in route:
            if customer in served:
                text = f"{name} visits customer {instance.stop_name(customer)}, who was visited before"
                violations.append(Violation("duplicate", text))
            served.add(customer)
    absent = [customer for customer in range(1, instance.nodes) if customer not in served]
    skipped = [customer for customer in absent if fleet.skip_penalty[customer] < np.inf]
    for customer in sorted(set(absent).difference(skipped)):
        violations.append(Violation("missing", f"customer {instance.stop_name(customer)} is not visited"))
    used = tuple(int(vehicle) for _, _, vehicle in driven)
    for vehicle, count in Counter(used).items():
        if count > 1:
            violations.append(Violation("fleet", f"vehicle {fleet.vehicle_name(vehicle)} drives {count} routes"))
    return Verdict(cost + float(fleet.skip_penalty[skipped].sum()), len(used), tuple(violations), used, tuple(skipped))


def cheapest_vehicles(instance: Instance, fleet: Fleet, routes: Sequence[Sequence[int]]) -> list[int]:
    """For each route, so that the fewest rules are broken and the cost is least. Too few are used again."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    if not len(routes):
        return []
    days = [[(kind, trip(instance, route, kind)) for kind in fleet.alike] for route in routes]
    costs = np.array([[day.cost for _, day in row] for row in days])
    broken = np.array([[len([*faults(instance, fleet, *each)]) for each in row] for row in days])
    prices = costs + broken * (1 + costs.max(axis=1).sum())
    columns = np.repeat(np.arange(len(fleet.alike)), [min(len(each), len(routes)) for each in fleet.alike.values()])
    groups, (rows, chosen) = prices.argmin(axis=1), linear_sum_assignment(prices[:, columns])
    groups[rows] = columns[chosen]
    return fleet.numbered(groups.tolist())


def faults(instance: Instance, fleet: Fleet, kind: VehicleType, day: Trip) -> Iterator[tuple[str, str]]:
    def stop(place: int) -> str:
        node = day.visits[place].node
        return "the depot" if node == DEPOT else f"customer {instance.stop_name(node)}"

    for place in day.missing_roads:
        yield "no_road", f"drives from {stop(place - 1)} to {stop(place)}, where there is no road"
    for place, visit in enumerate(day.visits[:-1]):
        if visit.arrival > (due := instance.due[visit.node]) + TOLERANCE:
            yield "late", f"reaches {stop(place)} at {visit.arrival:.10g}, after its due time {due:.10g}"
        if (depot := fleet.tied_depot[visit.node]) not in (FREE, kind.depot):
            start, own = fleet.depots[kind.depot].name, fleet.depots[depot].name
            yield "depot", f"starts at depot {start}, but {stop(place)} is tied to depot {own}"
    if (back := day.visits[-1].arrival) > (end := fleet.shift(kind)[1]) + TOLERANCE:
        ends = "ends" if instance.travel.open_routes else "returns"
        yield "late_return", f"{ends} at {back:.10g}, after its shift ends at {end:.10g}"
    for name, load, room in zip(fleet.load_names, day.loads, kind.capacity):
        if load > room + TOLERANCE:
            yield "overload", f"carries {load:.10g} of {name}, above the capacity {room:.10g}"
    if day.duration > kind.max_duration + TOLERANCE:
        yield "duration", f"takes {day.duration:.10g}, above the max_duration {kind.max_duration:.10g}"
    if day.distance > kind.max_distance + TOLERANCE:
        yield "distance", f"drives {day.distance:.10g}, above the max_distance {kind.max_distance:.10g}"
