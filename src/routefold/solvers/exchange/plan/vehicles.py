"""The fleet's part of a plan. Each route has a vehicle, and keeps segments that price it on any other vehicle.

Route r always belongs to depot r modulo the number of depots. Route 0 is not driven: it is the list of the customers
that are left out.
"""

from typing import Any, NamedTuple

import numpy as np

from routefold.jit import Index, internal
from routefold.problem.arrays import DELIVERS, DELIVERY, PEAK, PICKS_UP, PICKUP, Loads, fleet_arrays
from routefold.problem.instance import DEPOT, SLACK, Instance
from routefold.problem.neighbours import cost_per_time
from routefold.problem.segments import (
    Segment,
    at_depot,
    copy_loads,
    excess,
    is_out_of_order,
    join_loads,
    joined,
    overrun,
    route_cost,
    row_of,
)
from routefold.solvers.exchange.plan.links import (
    BUSY,
    CAPACITY,
    DRIVEN,
    DUE,
    ENTERING,
    FIXED,
    LEAVING,
    LEG,
    LENGTH,
    RATE,
    column_of,
)
from routefold.solvers.exchange.plan.problem import Problem, cost_of, drive_of, end_of, start_of
from routefold.solvers.exchange.plan.rng import index
from routefold.solvers.exchange.plan.state import CHOICE, NONE, SEGMENT, PlanState, Vehicles

LEFT_OUT = 0  # the number of the route that lists the customers that are left out
# Each customer has three segments: that of the customer alone, that of its route up to it, and that from it on.
OWN, HEAD, TAIL = range(3)
_MOST_SCREENED = 12  # the most groups that a screen tries. Each takes as much time as the route's own vehicle does
# Deliveries and pickups in the wrong order count as a lateness of this many times the mean travel time from the depot.
# Even at the lowest penalty weight, that outweighs the cost of a route.
_DISORDER = 20


class Driven(list[int]):
    """A route together with the group of its vehicle, which is an index into `Fleet.alike`."""

    def __init__(self, customers: Any, group: int) -> None:
        super().__init__(customers)
        self.group = group


def group_of(route: list[int]) -> int:
    return route.group if isinstance(route, Driven) else 0


class Stretch(NamedTuple):
    """A segment together with its first and last customer. It is empty if `first` is 0."""

    first: np.uint32
    last: np.uint32
    segment: Segment


def new_vehicles(instance: Instance, slots: int) -> Vehicles | None:
    if (fleet := instance.fleet) is None:
        return None
    arrays, rows, nodes = fleet_arrays(instance), instance.nodes + 2 * slots, slice(1, instance.nodes)
    (amounts, able), segments, prizes = arrays.loads, np.zeros((3, rows), SEGMENT), np.zeros(rows)
    own, skip = segments[OWN, nodes], fleet.skip_penalty[nodes]
    own["ready"], own["due"], own["duration"] = arrays.ready[nodes], arrays.due[nodes], arrays.service[nodes]
    own["distance"], own["order"] = arrays.inner_distance[nodes], arrays.order[nodes]
    prizes[nodes] = np.where(np.isfinite(skip), skip, 0.0)
    # All deliveries are on board at the start of a route, and all pickups at its end. Each of these sums is therefore
    # treated as a load with a capacity.
    returned, means = np.flatnonzero(fleet.pickups.any(axis=0)), amounts[nodes, :, PEAK].mean(axis=0)
    kinds, means = np.append(np.arange(len(means)), returned), np.where(means > 0, means, 1.0)
    demand = np.zeros((rows, len(kinds)))
    demand[: instance.nodes] = np.hstack([amounts[:, :, DELIVERY], amounts[:, returned, PICKUP]])
    # Between its ends, a route can be fuller than at either end only if it may pick up before it has delivered.
    peaked = len(fleet.load_names) if len(returned) and not fleet.deliveries_first else 0
    cargo = Loads(np.zeros((3 * rows + 1, peaked, 3)), np.zeros((3 * rows + 1, able.shape[1]), np.uint64))
    cargo.amounts[: instance.nodes], cargo.able[: instance.nodes] = amounts[:, :peaked], able
    offers = {(kind.capacity[0], kind.fixed_cost, kind.distance_cost, kind.duration_cost) for kind in fleet.types}
    ways = arrays.travel.between(DEPOT, np.arange(1, instance.nodes))
    way = float(ways.mean()) or 1.0
    return Vehicles(
        groups=arrays.vehicles,
        capacity=np.ascontiguousarray(arrays.capacity[:, kinds]),
        spare=arrays.vehicles["count"].copy(),
        screened=np.arange(min(len(arrays.vehicles), _MOST_SCREENED)),
        empty=np.zeros(len(fleet.depots), np.int64),
        segments=segments,
        cargo=cargo,
        demand=demand,
        carried=np.zeros_like(demand),
        loads=np.zeros((slots, len(kinds))),
        moved=np.zeros(len(kinds)),
        load_scale=means[0] / means[kinds],
        prizes=prizes,
        choices=np.zeros(2, CHOICE),
        time_per_distance=1 / cost_per_time(instance),
        time_per_load=way / np.sqrt(instance.customers) / means[0],
        disorder=_DISORDER * way if arrays.order.any() else 0.0,
        wage=float(arrays.vehicles["duration_cost"].max()),
        pickups_alone=arrays.pickups_alone,
        has_cargo=bool(peaked or able.size),
        is_mixed=len(offers) > 1,
        has_optional=bool(np.isfinite(skip).any()),
    )


@internal
def cargo_of(fleet: Vehicles, row: int, node: Index) -> Loads:
    """Return a view of the loads of a node's OWN, HEAD or TAIL segment."""
    return row_of(fleet.cargo, row * len(fleet.prizes) + np.int64(node))


@internal
def priced_cargo(fleet: Vehicles) -> Loads:
    """Return a view of the row in which the loads of the route that is being priced are joined."""
    return row_of(fleet.cargo, 3 * len(fleet.prizes))


@internal
def rate_of(fleet: Vehicles, vehicle: np.record) -> float:
    """Return a vehicle's cost for a unit of distance, including the wage for driving it. The screens use this rate."""
    return vehicle.distance_cost + vehicle.duration_cost * fleet.time_per_distance


@internal
def phases(fleet: Vehicles, node: Index, is_depot: bool) -> tuple[float, float]:
    """Return a node's phase on leaving it and on entering it, for the rule that deliveries precede pickups.

    A link breaks the rule if its origin's leaving phase times its destination's entering phase is positive.
    """
    order = fleet.segments[OWN, node].order
    leaving = -1.0 * (not fleet.pickups_alone) if is_depot else 1.0 * (order & PICKS_UP != 0)
    return leaving, 1.0 if order & DELIVERS else -1.0 * (order == PICKS_UP)


@internal
def stored(fleet: Vehicles, row: int, node: Index) -> Segment:
    kept = fleet.segments[row, node]
    return Segment(kept.ready, kept.due, kept.duration, kept.time_warp, kept.distance, kept.order)


@internal
def _store(fleet: Vehicles, row: int, node: Index, segment: Segment) -> None:
    kept = fleet.segments[row, node]
    kept.ready, kept.due, kept.duration, kept.time_warp, kept.distance, kept.order = segment


@internal
def from_depot(problem: Problem, route: Index, vehicle: np.record, stretch: Stretch) -> Segment:
    """Return the segment of the whole route, from depot to depot, if `vehicle` served just `stretch`."""
    start, end, (first, last, inner) = start_of(problem, route), end_of(problem, route), stretch
    out = joined(
        at_depot(vehicle), drive_of(problem, start, first, False), cost_of(problem, start, first, False), inner
    )
    return joined(out, drive_of(problem, end, last, True), cost_of(problem, end, last, True), at_depot(vehicle))


@internal
def overtime(fleet: Vehicles, whole: Segment, cargo: Loads, group: Index) -> float:
    """Return the sum of all violations that depend on the order of a route's stops, expressed as a time.

    These are time warp, excess duration, excess distance, a delivery after a pickup, and an overload between the
    route's ends.
    """
    late, far = overrun(whole, fleet.groups[group])
    late += far * fleet.time_per_distance + fleet.disorder * is_out_of_order(whole, fleet.pickups_alone)
    for kind in range(len(cargo.amounts)):
        room, at_ends = fleet.capacity[group, kind], max(cargo.amounts[kind, DELIVERY], cargo.amounts[kind, PICKUP])
        over = excess(cargo.amounts[kind, PEAK], at_ends if at_ends > room + SLACK else room)
        late += over * fleet.load_scale[kind] * fleet.time_per_load
    return late


@internal
def overload(fleet: Vehicles, route: Index, group: Index, sign: float) -> float:
    """Return a route's excess load on a vehicle of `group`, summed over all loads in the unit of the first.

    The route is taken to carry `sign` times `fleet.moved` on top of its present loads.
    """
    total = 0.0
    for load in range(len(fleet.load_scale)):
        carried = fleet.loads[route, load] + sign * fleet.moved[load]
        total += fleet.load_scale[load] * excess(carried, fleet.capacity[group, load])
    return total


@internal
def take_shift(problem: Problem, plan: PlanState, fleet: Vehicles, route: int) -> None:
    """Give a route the working hours, the capacity and the rate of its vehicle."""
    record, start, end = plan.routes[route], start_of(problem, route), end_of(problem, route)
    vehicle = fleet.groups[record.group]
    plan.nodes[start].finish = plan.visits[start].ready = plan.visits[end].ready = vehicle.ready
    plan.nodes[end].latest = plan.visits[start].due = plan.visits[end].due = vehicle.due + SLACK
    plan.links[DUE, column_of(problem, plan.nodes[end].previous)] = plan.visits[end].due
    record.capacity, record.rate = fleet.capacity[record.group, 0], rate_of(fleet, vehicle)


@internal
def refresh_loads(problem: Problem, plan: PlanState, fleet: Vehicles, route: int) -> None:
    node, end = start_of(problem, route), end_of(problem, route)
    while node != end:
        previous, node = node, plan.nodes[node].next
        for load in range(len(fleet.load_scale)):
            fleet.carried[node, load] = fleet.carried[previous, load] + fleet.demand[node, load]
    for load in range(len(fleet.load_scale)):
        fleet.loads[route, load] = fleet.carried[end, load]


@internal
def refresh_left_out(problem: Problem, plan: PlanState, fleet: Vehicles) -> None:
    """Update the list of the customers that are left out, whose cost is the sum of their prizes.

    Each required customer in the list counts as one unit of time warp. That marks the plan as infeasible, but costs
    nothing, since the list's time warp has no weight.
    """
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
def refresh_segments(problem: Problem, plan: PlanState, fleet: Vehicles, route: int) -> None:
    """Rebuild a route's segments, and replace its cost and violations by those on its vehicle.

    The sums that every plan has, with or without a fleet, must already be up to date.
    """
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
    if fleet.has_cargo:
        _refresh_cargo(plan, fleet, first, last)
    record.cost = route_cost(whole, vehicle)
    record.time_warp = overtime(fleet, whole, cargo_of(fleet, HEAD, last), record.group)
    record.excess, record.distance, record.duration = (
        overload(fleet, route, record.group, 0.0),
        whole.distance,
        whole.duration,
    )
    while True:
        column = column_of(problem, node)
        links[LEG, column], links[LENGTH, column] = nodes[node].leg_out, whole.distance
        links[FIXED, column], links[RATE, column] = vehicle.fixed_cost, record.rate
        if fleet.disorder > 0:
            links[LEAVING, column] = phases(fleet, node, node == start)[0]
            links[ENTERING, column] = phases(fleet, nodes[node].next, False)[1]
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
def _refresh_cargo(plan: PlanState, fleet: Vehicles, first: np.uint32, last: np.uint32) -> None:
    forward, backward = first, last
    copy_loads(cargo_of(fleet, HEAD, first), cargo_of(fleet, OWN, first))
    copy_loads(cargo_of(fleet, TAIL, last), cargo_of(fleet, OWN, last))
    while forward != last:
        head, tail = cargo_of(fleet, HEAD, forward), cargo_of(fleet, TAIL, backward)
        forward, backward = plan.nodes[forward].next, plan.nodes[backward].previous
        join_loads(cargo_of(fleet, HEAD, forward), head, cargo_of(fleet, OWN, forward))
        join_loads(cargo_of(fleet, TAIL, backward), cargo_of(fleet, OWN, backward), tail)


@internal
def count_vehicles(plan: PlanState, fleet: Vehicles) -> None:
    """Count each group's spare vehicles, and find an empty route for each depot.

    If there are too many groups to screen them all, this also draws a new sample of them.
    """
    for group in range(len(fleet.groups)):
        fleet.spare[group] = fleet.groups[group].count
    for place in range(len(fleet.screened) if len(fleet.screened) < len(fleet.groups) else 0):
        fleet.screened[place] = index(plan.status[0], len(fleet.groups))
    for depot in range(len(fleet.empty)):
        fleet.empty[depot] = NONE
    for route in range(len(plan.routes) - 1, LEFT_OUT, -1):
        if plan.routes[route].size > 0:
            fleet.spare[plan.routes[route].group] -= 1
        else:
            fleet.empty[route % len(fleet.empty)] = route
