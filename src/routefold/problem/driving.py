"""The checker's arithmetic: routes are driven stop by stop. It shares none with the solvers' `segments`."""

import numpy as np

from routefold.jit import compiled, inlined, kernel
from routefold.problem.arrays import DELIVERS, DELIVERY, PEAK, PICKS_UP, PICKUP, FleetArrays
from routefold.problem.instance import DEPOT, TOLERANCE
from routefold.problem.travel import leg

# A fault is noted as a row: its kind, its route from 1, its node, a figure, and for an overload the kind of load.
MISSING, DUPLICATE, LATE, LATE_RETURN, OVERLOAD, NO_ROAD, DURATION, DISTANCE, BARRED, AFTER_PICKUP, ALONE = range(11)
# The figures of a route. Its vehicle leaves as early as it can without lengthening its day.
DAY = np.dtype([(name, np.float64) for name in ("departure", "latest_departure", "distance", "cost")])


@inlined
def _note(faults: np.ndarray, count: int, kind: int, route: int, node: int, value: float, load: int) -> int:
    if count < len(faults):
        faults[count, 0], faults[count, 1], faults[count, 2] = kind, route, node
        faults[count, 3], faults[count, 4] = value, load
    return count + 1


@kernel
def _drive(
    fleet: FleetArrays, route: np.ndarray, group: int, day: np.record, faults: np.ndarray, count: int, number: int
) -> int:
    """Fill in the route's `day`, and note its faults after the first `count`. Returns the new count."""
    vehicle, amounts, able = fleet.vehicles[group], fleet.loads.amounts, fleet.loads.able
    here, time, busy, latest, distance, so_far = vehicle.place, vehicle.ready, 0.0, vehicle.due, 0.0, 0
    for position in range(len(route) + 1):
        node = route[position] if position < len(route) else DEPOT
        there, due = (vehicle.place, vehicle.due) if node == DEPOT else (node, fleet.due[node])
        if node != DEPOT or not fleet.travel.open_routes:
            drive, length = leg(fleet.travel, here, there), leg(fleet.cost, here, there)
            if drive + length == np.inf:
                count = _note(faults, count, NO_ROAD, number, node, float(here if position else DEPOT), 0)
            else:
                time, busy, distance = time + drive, busy + drive, distance + length
        here, latest = there, min(latest, due - busy)
        if time > due + TOLERANCE:
            count = _note(faults, count, LATE_RETURN if node == DEPOT else LATE, number, node, time, 0)
        if node == DEPOT:
            break
        if able.shape[1] and not (able[node, group // 64] >> np.uint64(group % 64)) & np.uint64(1):
            count = _note(faults, count, BARRED, number, node, 0.0, 0)
        if so_far & PICKS_UP and fleet.order[node] & DELIVERS:
            count = _note(faults, count, AFTER_PICKUP, number, node, 0.0, 0)
        time, busy = max(time, fleet.ready[node]) + fleet.service[node], busy + fleet.service[node]
        distance, so_far = distance + fleet.inner_distance[node], so_far | fleet.order[node]
    if so_far == PICKS_UP and not fleet.pickups_alone:
        count = _note(faults, count, ALONE, number, DEPOT, 0.0, 0)
    for kind in range(amounts.shape[1]):
        on_board = 0.0
        for node in route:
            on_board += amounts[node, kind, DELIVERY]
        most, fullest = on_board, DEPOT
        for node in route:
            on_board -= amounts[node, kind, DELIVERY]
            if amounts[node, kind, PICKUP] > 0 and on_board + amounts[node, kind, PEAK] > most:
                most, fullest = on_board + amounts[node, kind, PEAK], node
            on_board += amounts[node, kind, PICKUP]
        if most > fleet.capacity[group, kind] + TOLERANCE:
            count = _note(faults, count, OVERLOAD, number, fullest, most, kind)
    day.departure, day.latest_departure = max(vehicle.ready, min(latest, time - busy)), latest
    duration, day.distance = time - day.departure, distance
    day.cost = vehicle.fixed_cost + vehicle.distance_cost * distance + vehicle.duration_cost * duration
    if duration > vehicle.max_duration + TOLERANCE:
        count = _note(faults, count, DURATION, number, DEPOT, duration, 0)
    if distance > vehicle.max_distance + TOLERANCE:
        count = _note(faults, count, DISTANCE, number, DEPOT, distance, 0)
    return count


@compiled
def audit(fleet: FleetArrays, tour: np.ndarray, groups: np.ndarray, faults: np.ndarray) -> tuple[np.ndarray, int]:
    """The DAY of each route that is not empty, and the number of faults, of which as many are noted as `faults` holds.

    `groups` has the group of each route's vehicle. The tour's last route need not end with the depot.
    """
    days, is_visited = np.zeros(len(tour), DAY), np.zeros(len(fleet.order), np.bool_)
    count = start = used = number = 0
    for end in range(len(tour) + 1):
        if end < len(tour) and tour[end] != DEPOT:
            if is_visited[tour[end]]:
                count = _note(faults, count, DUPLICATE, number + 1, tour[end], 0.0, 0)
            is_visited[tour[end]] = True
            continue
        if end > start:
            count = _drive(fleet, tour[start:end], groups[number], days[used], faults, count, number + 1)
            used += 1
        start, number = end + 1, number + 1
    for customer in range(1, len(is_visited)):
        if not is_visited[customer] and fleet.skip_penalty[customer] == np.inf:
            count = _note(faults, count, MISSING, 0, customer, 0.0, 0)
    return days[:used], count


@compiled
def count_faults(fleet: FleetArrays, tours: np.ndarray, most_routes: int) -> np.ndarray:
    """Of each tour, with vehicles that are all alike."""
    counts, groups = np.empty(len(tours), np.int64), np.zeros(tours.shape[1] + 1, np.int64)
    for row in range(len(tours)):
        days, count = audit(fleet, tours[row], groups, np.empty((0, 5)))
        counts[row] = count + (len(days) > most_routes)
    return counts


@compiled
def with_each_group(fleet: FleetArrays, tour: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(routes, groups) twice: what each route of the tour costs with each group, and how many faults it then has."""
    ends, day, faults, start = np.flatnonzero(tour == DEPOT), np.zeros(1, DAY), np.empty((0, 5)), 0
    costs, broken = np.empty((len(ends), len(fleet.vehicles))), np.empty((len(ends), len(fleet.vehicles)), np.int64)
    for number, end in enumerate(ends):
        for group in range(len(fleet.vehicles)):
            broken[number, group] = _drive(fleet, tour[start:end], group, day[0], faults, 0, number)
            costs[number, group] = day[0].cost
        start = int(end) + 1
    return costs, broken
