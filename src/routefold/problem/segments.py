"""The rules of a route, from segments: customers in a row, summed up so that two join in constant time.

Every solver prices routes here. The checker drives them instead, stop by stop. The joins are those of Vidal, Crainic,
Gendreau and Prins: for times from "A hybrid genetic algorithm with adaptive diversity management for a large class of
vehicle routing problems with time-windows" (2013), and for loads from "A unified solution framework for
multi-attribute vehicle routing problems" (2014).
"""

from typing import NamedTuple

import numpy as np

from routefold.jit import Index, compiled, inlined, viewing
from routefold.problem.arrays import (
    ANYWHERE,
    DELIVERS,
    DELIVERY,
    MISORDERED,
    PEAK,
    PICKS_UP,
    PICKUP,
    FleetArrays,
    Loads,
)
from routefold.problem.instance import DEPOT, SLACK
from routefold.problem.travel import leg

_NEVER = 1e300  # later than any time, but before an arrival by a missing road


class Segment(NamedTuple):
    """Started between `ready` and `due`, a run takes `duration`: travel, service and forced waiting.

    `time_warp` is its lateness. Its loads are arrays, and so are kept beside it, as `Loads`.
    """

    ready: float
    due: float
    duration: float
    time_warp: float
    distance: float
    order: int  # whether it DELIVERS, PICKS_UP, and is MISORDERED by doing the first after the second


@inlined
def segment_of(fleet: FleetArrays, node: Index) -> Segment:
    return Segment(
        fleet.ready[node], fleet.due[node], fleet.service[node], 0.0, fleet.inner_distance[node], fleet.order[node]
    )


@inlined
def at_depot(vehicle: np.record) -> Segment:
    return Segment(vehicle.ready, vehicle.due, 0.0, 0.0, 0.0, 0)


@inlined
def lateness(before: Segment, time: float, after: Segment) -> float:
    """By how much `after` is reached too late, even when `before` starts as early as it can.

    Without a road it is infinite, also where `after` has no deadline.
    """
    return max(0.0, before.ready + before.duration + time - min(after.due, _NEVER))


@inlined
def joined(before: Segment, time: float, distance: float, after: Segment) -> Segment:
    """`before`, a leg of that time and distance, and `after`. Lateness is taken off the clock, to be counted once.

    Lateness within `SLACK` stays on the clock, as it does for the checker, so that it cannot add up unseen. The
    result may then be `ready` that little after it is `due`. Without a road, only its infinite time warp has a meaning.
    """
    offset = before.duration + time
    wait, late = after.ready - offset - before.due, lateness(before, time, after)
    wait, late = wait if wait > SLACK else 0.0, late if late > SLACK else 0.0
    is_misordered = (before.order & PICKS_UP != 0) & (after.order & DELIVERS != 0)
    return Segment(
        max(before.ready, after.ready - offset) - wait,
        min(before.due, after.due - offset) + late,
        offset + wait - late + after.duration,
        before.time_warp + after.time_warp + late,
        before.distance + distance + after.distance,
        before.order | after.order | MISORDERED * is_misordered,
    )


@inlined
def linked(fleet: FleetArrays, before: Segment, last: Index, first: Index, after: Segment) -> Segment:
    """`joined`, by the leg from the `last` node of one run to the `first` of the other."""
    return joined(before, leg(fleet.travel, int(last), int(first)), leg(fleet.cost, int(last), int(first)), after)


@viewing
def row_of(table: Loads, row: Index) -> Loads:
    return Loads(table.amounts[row], table.able[row])


@compiled
def new_loads(fleet: FleetArrays, rows: int) -> Loads:
    """A table to join loads in."""
    return Loads(np.zeros((rows, len(fleet.largest), 3)), np.zeros((rows, fleet.loads.able.shape[1]), np.uint64))


@compiled
def spare_loads(fleet: FleetArrays) -> Loads:
    """Room for the loads of one run."""
    return Loads(np.zeros((len(fleet.largest), 3)), np.zeros(fleet.loads.able.shape[1], np.uint64))


@inlined
def copy_loads(out: Loads, loads: Loads) -> None:
    for kind in range(len(out.amounts)):
        for part in range(3):
            out.amounts[kind, part] = loads.amounts[kind, part]
    for word in range(len(out.able)):
        out.able[word] = loads.able[word]


@inlined
def join_loads(out: Loads, before: Loads, after: Loads) -> None:
    """Write into `out`, which may be one of the two. Deliveries ride from the depot, and pickups ride back to it."""
    one, other = before.amounts, after.amounts
    for kind in range(len(out.amounts)):
        out.amounts[kind, PEAK] = max(one[kind, PEAK] + other[kind, DELIVERY], one[kind, PICKUP] + other[kind, PEAK])
        out.amounts[kind, DELIVERY] = one[kind, DELIVERY] + other[kind, DELIVERY]
        out.amounts[kind, PICKUP] = one[kind, PICKUP] + other[kind, PICKUP]
    for word in range(len(out.able)):
        out.able[word] = before.able[word] & after.able[word]


@inlined
def is_able(loads: Loads, group: Index) -> bool:
    """Whether the group has the skills for these customers, and starts at the depot that they are tied to."""
    return len(loads.able) == 0 or (loads.able[group >> 6] >> np.uint64(group & 63)) & np.uint64(1) != 0


@inlined
def fits(loads: Loads, capacity: np.ndarray) -> bool:
    has_room = True
    for kind in range(len(capacity)):
        has_room &= loads.amounts[kind, PEAK] <= capacity[kind] + SLACK
    return has_room


@inlined
def excess(amount: float, limit: float) -> float:
    return amount - limit if amount > limit + SLACK else 0.0


@inlined
def overrun(route: Segment, vehicle: np.record) -> tuple[float, float]:
    """By how much a route from depot to depot breaks the rules of time, and that of distance."""
    return route.time_warp + excess(route.duration, vehicle.max_duration), excess(route.distance, vehicle.max_distance)


@inlined
def _is_within(route: Segment, vehicle: np.record) -> bool:
    late, far = overrun(route, vehicle)
    return (late + far == 0) & (route.distance < np.inf)


@inlined
def is_out_of_order(route: Segment, pickups_alone: bool) -> bool:
    """Whether a whole route delivers after a pickup, or has pickups alone where it may not."""
    return (route.order & MISORDERED != 0) | ((route.order == PICKS_UP) & (not pickups_alone))


@inlined
def route_cost(route: Segment, vehicle: np.record) -> float:
    return vehicle.fixed_cost + vehicle.distance_cost * route.distance + vehicle.duration_cost * route.duration


@inlined
def _round_trip(fleet: FleetArrays, vehicle: np.record, run: Segment, first: int, last: int) -> Segment:
    out = linked(fleet, at_depot(vehicle), vehicle.place, first, run)
    if fleet.travel.open_routes:
        return joined(out, 0.0, 0.0, at_depot(vehicle))
    return linked(fleet, out, last, vehicle.place, at_depot(vehicle))


@inlined
def cost_alone(fleet: FleetArrays, group: Index, run: Segment, loads: Loads, first: int, last: int) -> float:
    """Of a route that serves only the run from `first` to `last`. Infinite if such a vehicle cannot.

    A run of pickups passes, since a delivery may yet be put before it. `route_costs` judges finished routes.
    """
    if run.order & MISORDERED or not (is_able(loads, group) and fits(loads, fleet.capacity[group])):
        return np.inf
    vehicle = fleet.vehicles[group]
    route = _round_trip(fleet, vehicle, run, first, last)
    return route_cost(route, vehicle) if _is_within(route, vehicle) else np.inf


@inlined
def may_be_served(fleet: FleetArrays, run: Segment, loads: Loads, first: int, last: int) -> bool:
    """A quick test, whatever the size of the fleet: whether its loosest vehicle could have the run in a route."""
    vehicle, is_wanted = fleet.loosest[0], len(loads.able) == 0
    for word in loads.able:
        is_wanted |= word != 0
    if run.order & MISORDERED or not (is_wanted and fits(loads, fleet.largest)) or not _is_within(run, vehicle):
        return False
    # A run with no road from or to the depot may still lie inside a route.
    if vehicle.place == ANYWHERE or leg(fleet.travel, DEPOT, first) + leg(fleet.travel, last, DEPOT) == np.inf:
        return True
    return _is_within(_round_trip(fleet, vehicle, run, first, last), vehicle)


@inlined
def can_be_served(fleet: FleetArrays, run: Segment, loads: Loads, first: int, last: int) -> bool:
    """Whether some vehicle could serve the run alone."""
    for group in range(len(fleet.vehicles) if may_be_served(fleet, run, loads, first, last) else 0):
        if cost_alone(fleet, group, run, loads, first, last) < np.inf:
            return True
    return False


@inlined
def summed(fleet: FleetArrays, run: np.ndarray, loads: Loads) -> Segment:
    """The segment of some nodes in a row. Their loads are written into `loads`."""
    segment = segment_of(fleet, run[0])
    copy_loads(loads, row_of(fleet.loads, run[0]))
    for place in range(1, len(run)):
        segment = linked(fleet, segment, run[place - 1], run[place], segment_of(fleet, run[place]))
        join_loads(loads, loads, row_of(fleet.loads, run[place]))
    return segment


@compiled
def route_costs(fleet: FleetArrays, tour: np.ndarray) -> np.ndarray:
    """(routes, groups): what each route of the tour costs with each group, or infinity if it cannot. None is empty."""
    ends, loads, start = np.flatnonzero(tour == DEPOT), spare_loads(fleet), 0
    costs = np.full((len(ends), len(fleet.vehicles)), np.inf)
    for number, end in enumerate(ends):
        run = summed(fleet, tour[start:end], loads)
        for group in range(0 if is_out_of_order(run, fleet.pickups_alone) else len(fleet.vehicles)):
            costs[number, group] = cost_alone(fleet, group, run, loads, tour[start], tour[end - 1])
        start = int(end) + 1
    return costs
