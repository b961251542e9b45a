"""A fleet in the plan: each route has a vehicle, and segments that price it on any other.

Route r always belongs to depot r modulo their number. Route 0 is the list of the customers that are left out.
"""

from typing import Any, NamedTuple

import numpy as np

from routefold.jit import Index, internal
from routefold.problem.instance import Instance
from routefold.problem.neighbours import cost_per_time
from routefold.problem.segments import Segment, at_depot, excess, fleet_arrays, joined, overrun, route_cost
from routefold.problem.spans import SLACK
from routefold.solvers.exchange.plan.links import BUSY, CAPACITY, DRIVEN, DUE, FIXED, LEG, LENGTH, RATE, column_of
from routefold.solvers.exchange.plan.problem import Problem, cost_of, drive_of, end_of, start_of
from routefold.solvers.exchange.plan.state import CHOICE, NONE, SEGMENT, Plan, Vehicles

LEFT_OUT = 0
OWN, HEAD, TAIL = range(3)  # a customer's segments: its own, that of its route up to it, and from it on


class Driven(list[int]):
    """A route with its vehicle's group in `Fleet.alike`."""

    def __init__(self, customers: Any, group: int) -> None:
        super().__init__(customers)
        self.group = group


class Stretch(NamedTuple):
    """A segment with its ends. It is empty if `first` is 0."""

    first: np.uint32
    last: np.uint32
    segment: Segment


def new_vehicles(instance: Instance, slots: int) -> Vehicles | None:
    if instance.fleet is None or (arrays := fleet_arrays(instance)) is None:
        return None
    rows, loads, nodes = instance.nodes + 2 * slots, arrays.loads.shape[1], slice(1, instance.nodes)
    segments, demand, prizes = np.zeros((3, rows), SEGMENT), np.zeros((rows, loads)), np.zeros(rows)
    own, skip = segments[OWN, nodes], instance.fleet.skip_penalty[nodes]
    own["ready"], own["due"], own["duration"] = arrays.ready[nodes], arrays.due[nodes], arrays.service[nodes]
    own["distance"], own["depot"] = arrays.inner_distance[nodes], arrays.tied_depot[nodes]
    demand[nodes], prizes[nodes] = arrays.loads[nodes], np.where(np.isfinite(skip), skip, 0.0)
    means = np.where(demand.any(axis=0), demand[nodes].mean(axis=0), 1.0)
    offers = {(kind.capacity[0], kind.fixed_cost, kind.distance_cost) for kind in instance.fleet.types}
    return Vehicles(
        groups=arrays.vehicles,
        capacity=arrays.capacity,
        spare=arrays.vehicles["count"].copy(),
        empty=np.zeros(len(instance.fleet.depots), np.int64),
        segments=segments,
        demand=demand,
        carried=np.zeros((rows, loads)),
        loads=np.zeros((slots, loads)),
        moved=np.zeros(loads),
        load_scale=means[0] / means,
        prizes=prizes,
        choices=np.zeros(2, CHOICE),
        time_per_distance=1 / cost_per_time(instance),
        is_mixed=len(offers) > 1,
        has_optional=bool(np.isfinite(skip).any()),
    )


@internal
def stored(fleet: Vehicles, row: int, node: Index) -> Segment:
    kept = fleet.segments[row, node]
    return Segment(kept.ready, kept.due, kept.duration, kept.time_warp, kept.distance, kept.depot)


@internal
def _store(fleet: Vehicles, row: int, node: Index, segment: Segment) -> None:
    kept = fleet.segments[row, node]
    kept.ready, kept.due, kept.duration, kept.time_warp, kept.distance, kept.depot = segment


@internal
def from_depot(problem: Problem, route: Index, vehicle: np.record, stretch: Stretch) -> Segment:
    """The whole route, were it that stretch on that vehicle."""
    start, end, (first, last, inner) = start_of(problem, route), end_of(problem, route), stretch
    out = joined(
        at_depot(vehicle), drive_of(problem, start, first, False), cost_of(problem, start, first, False), inner
    )
    return joined(out, drive_of(problem, end, last, True), cost_of(problem, end, last, True), at_depot(vehicle))


@internal
def overtime(fleet: Vehicles, whole: Segment, vehicle: np.record) -> float:
    """Lateness, and too long a day or way, as one time."""
    late, far = overrun(whole, vehicle)
    return late + far * fleet.time_per_distance


@internal
def overload(fleet: Vehicles, route: Index, group: Index, sign: float) -> float:
    """In the unit of the first load, with `sign` times what an exchange has `moved` added."""
    total = 0.0
    for load in range(len(fleet.load_scale)):
        carried = fleet.loads[route, load] + sign * fleet.moved[load]
        total += fleet.load_scale[load] * excess(carried, fleet.capacity[group, load])
    return total


@internal
def take_shift(problem: Problem, plan: Plan, fleet: Vehicles, route: int) -> None:
    """Give the route's ends its vehicle's hours."""
    record, start, end = plan.routes[route], start_of(problem, route), end_of(problem, route)
    vehicle = fleet.groups[record.group]
    plan.nodes[start].finish = plan.visits[start].ready = plan.visits[end].ready = vehicle.ready
    plan.nodes[end].latest = plan.visits[start].due = plan.visits[end].due = vehicle.due + SLACK
    plan.links[DUE, column_of(problem, plan.nodes[end].previous)] = plan.visits[end].due
    record.capacity, record.rate = fleet.capacity[record.group, 0], vehicle.distance_cost


@internal
def refresh_loads(problem: Problem, plan: Plan, fleet: Vehicles, route: int) -> None:
    node, end = start_of(problem, route), end_of(problem, route)
    while node != end:
        previous, node = node, plan.nodes[node].next
        for load in range(len(fleet.load_scale)):
            fleet.carried[node, load] = fleet.carried[previous, load] + fleet.demand[node, load]
    for load in range(len(fleet.load_scale)):
        fleet.loads[route, load] = fleet.carried[end, load]


@internal
def refresh_left_out(problem: Problem, plan: Plan, fleet: Vehicles) -> None:
    """The list costs its prizes. Each required customer in it counts as a unit of time warp, which has no weight."""
    record, node = plan.routes[LEFT_OUT], start_of(problem, LEFT_OUT)
    position, prizes, absences, missing = 0, 0.0, 0.0, 0
    while True:
        plan.nodes[node].route, plan.nodes[node].position = LEFT_OUT, position
        if node == end_of(problem, LEFT_OUT):
            break
        plan.links[LEG, column_of(problem, node)] = -np.inf
        prizes, absences = prizes + fleet.prizes[node], absences + plan.visits[node].absences
        node, position, missing = plan.nodes[node].next, position + 1, missing + (plan.visits[node].absences > 0)
    record.cost, record.absences, record.time_warp, record.size = prizes, absences, missing, position - 1
    record.bulk = record.pull * record.size


@internal
def refresh_segments(problem: Problem, plan: Plan, fleet: Vehicles, route: int) -> None:
    """After the sums that every plan has. The route's cost and violations become those on its vehicle."""
    nodes, visits, links, record = plan.nodes, plan.visits, plan.links, plan.routes[route]
    start, end, vehicle = start_of(problem, route), end_of(problem, route), fleet.groups[record.group]
    if record.size == 0:
        record.cost = record.time_warp = record.excess = record.distance = record.duration = 0.0
        return
    first, last = nodes[start].next, nodes[end].previous
    node, head, busy = first, stored(fleet, OWN, first), visits[start].drive
    while True:
        _store(fleet, HEAD, node, head)
        links[DRIVEN, column_of(problem, node)] = nodes[start].leg_out + head.distance
        busy += visits[node].service + visits[node].drive
        if node == last:
            break
        head = joined(head, visits[node].drive, nodes[node].leg_out, stored(fleet, OWN, nodes[node].next))
        node = nodes[node].next
    whole, tail = from_depot(problem, route, vehicle, Stretch(first, last, head)), stored(fleet, OWN, last)
    record.cost, record.time_warp = route_cost(whole, vehicle), overtime(fleet, whole, vehicle)
    record.excess, record.distance, record.duration = (
        overload(fleet, route, record.group, 0.0),
        whole.distance,
        whole.duration,
    )
    while True:
        column = column_of(problem, node)
        links[LEG, column], links[LENGTH, column] = nodes[node].leg_out, whole.distance
        links[FIXED, column], links[RATE, column] = vehicle.fixed_cost, vehicle.distance_cost
        links[CAPACITY, column], links[BUSY, column] = (
            record.capacity,
            min(max(busy - vehicle.max_duration, -1e30), 0.0),
        )
        if node == start:
            break
        _store(fleet, TAIL, node, tail)
        node = nodes[node].previous
        tail = joined(stored(fleet, OWN, node), visits[node].drive, nodes[node].leg_out, tail)


@internal
def count_vehicles(plan: Plan, fleet: Vehicles) -> None:
    """Those of each group that are spare, and an empty route of each depot."""
    for group in range(len(fleet.groups)):
        fleet.spare[group] = fleet.groups[group].count
    for depot in range(len(fleet.empty)):
        fleet.empty[depot] = NONE
    for route in range(len(plan.routes) - 1, LEFT_OUT, -1):
        if plan.routes[route].size > 0:
            fleet.spare[plan.routes[route].group] -= 1
        else:
            fleet.empty[route % len(fleet.empty)] = route
