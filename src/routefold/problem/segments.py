"""A fleet's rules, from segments: customers in a row, summed up so that two join in constant time.

Folding and the exchange search both price routes here. The checker drives them instead, stop by stop.
"""

from typing import NamedTuple

import numpy as np

from routefold.jit import Index, inlined
from routefold.problem.fleet import FREE, MIXED
from routefold.problem.instance import Instance, writable, writable_travel
from routefold.problem.spans import SLACK, Span, join, lateness
from routefold.problem.travel import Travel, leg

# A group of vehicles that are alike. `place` is their depot's among the travel's nodes.
VEHICLE = np.dtype(
    [(name, np.float64) for name in "fixed_cost distance_cost ready due max_duration max_distance".split()]
    + [(name, np.int64) for name in "count depot place".split()]
)


class FleetArrays(NamedTuple):
    """An instance with a fleet, as compiled code takes it."""

    vehicles: np.ndarray  # a VEHICLE for each group of `Fleet.alike`
    capacity: np.ndarray  # (groups, loads)
    loads: np.ndarray  # (nodes, loads)
    tied_depot: np.ndarray
    inner_distance: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    travel: Travel  # between the nodes and the further depots
    cost: Travel


class Segment(NamedTuple):
    """Started between `ready` and `due` it takes `duration`, and is late by `time_warp`. Its loads are plain sums."""

    ready: float
    due: float
    duration: float
    time_warp: float
    distance: float
    depot: int  # that must serve it, FREE or MIXED


def fleet_arrays(instance: Instance) -> FleetArrays | None:
    if (fleet := instance.fleet) is None:
        return None
    vehicles = [
        (*kind[4:6], *fleet.shift(kind), *kind[8:10], len(numbers), kind.depot, fleet.place_of(kind.depot))
        for kind, numbers in fleet.alike.items()
    ]
    columns = fleet.loads, fleet.tied_depot, fleet.inner_distance, instance.ready, instance.due, instance.service
    groups = np.array(vehicles, VEHICLE), np.array([kind.capacity for kind in fleet.alike], np.float64)
    return FleetArrays._make((*groups, *map(writable, columns), *map(writable_travel, instance.legs_with_depots)))


@inlined
def segment_of(fleet: FleetArrays, node: Index) -> Segment:
    return Segment(
        fleet.ready[node], fleet.due[node], fleet.service[node], 0.0, fleet.inner_distance[node], fleet.tied_depot[node]
    )


@inlined
def at_depot(vehicle: np.record) -> Segment:
    return Segment(vehicle.ready, vehicle.due, 0.0, 0.0, 0.0, vehicle.depot)


@inlined
def joined(before: Segment, time: float, distance: float, after: Segment) -> Segment:
    """`before`, a leg of that time and distance, and `after`."""
    first, second = (
        Span(before.ready, before.due, before.duration, 0.0),
        Span(after.ready, after.due, after.duration, 0.0),
    )
    span, late = join(first, time, second), lateness(first, time, second)
    time_warp = before.time_warp + after.time_warp + (late if late > SLACK else 0.0)
    depot = after.depot if before.depot == FREE else before.depot if after.depot in (FREE, before.depot) else MIXED
    return Segment(span.ready, span.due, span.duration, time_warp, before.distance + distance + after.distance, depot)


@inlined
def excess(amount: float, limit: float) -> float:
    return amount - limit if amount > limit + SLACK else 0.0


@inlined
def overrun(route: Segment, vehicle: np.record) -> tuple[float, float]:
    """By how much a route from depot to depot breaks the rules of time, and that of distance."""
    return route.time_warp + excess(route.duration, vehicle.max_duration), excess(route.distance, vehicle.max_distance)


@inlined
def route_cost(route: Segment, vehicle: np.record) -> float:
    return vehicle.fixed_cost + vehicle.distance_cost * route.distance


@inlined
def cost_alone(fleet: FleetArrays, group: Index, run: Segment, loads: np.ndarray, first: int, last: int) -> float:
    """Of a route that serves only the run from `first` to `last`. Infinite if such a vehicle cannot."""
    vehicle, is_open = fleet.vehicles[group], fleet.travel.open_routes
    for load in range(len(loads)):
        if excess(loads[load], fleet.capacity[group, load]) > 0:
            return np.inf
    out = leg(fleet.travel, vehicle.place, first), leg(fleet.cost, vehicle.place, first)
    home = (0.0, 0.0) if is_open else (leg(fleet.travel, last, vehicle.place), leg(fleet.cost, last, vehicle.place))
    if not out[0] + out[1] + home[0] + home[1] + run.distance + run.time_warp < np.inf:
        return np.inf
    route = joined(joined(at_depot(vehicle), out[0], out[1], run), home[0], home[1], at_depot(vehicle))
    late, far = overrun(route, vehicle)
    return route_cost(route, vehicle) if late + far == 0 and route.depot != MIXED else np.inf
