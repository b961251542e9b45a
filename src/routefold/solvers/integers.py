"""An instance in the whole numbers that OR-Tools and PyVRP need."""

import math
from typing import NamedTuple

import numpy as np

from routefold.errors import InputError
from routefold.problem.fleet import Fleet
from routefold.problem.instance import DEPOT, SLACK, Instance, fleet_of

MAX_CUSTOMERS = 5000  # the solvers need full matrices, whose memory grows with the square of this
NOISE = 1e-6  # a scaled number within this distance of an integer counts as that integer
_ROUNDOFF = 1e-9  # the floating-point error of a decimal fraction that was scaled to an integer
# The most integer units for a unit of time. At this scale, the rounding along a long route is far within the tolerance
# of the checker.
_FINEST = 1e10
LARGEST_SUM = 4e18  # the largest total that a 64-bit integer holds with room to spare
LARGEST_LEG = 1e13  # the largest entry that PyVRP's matrices hold with room to spare
# The fewest units that a capacity is counted in. A smaller one, as of cubic metres, gets tenths or finer.
_LEAST_CAPACITY = 20
_OWN_RATE = 100  # PyVRP's own instance files pay about this much for a unit of distance, or else 1


class WholeVehicle(NamedTuple):
    """One group of identical vehicles (see `Fleet.alike`), in integers. A limit that it does not have is None."""

    number: int
    capacity: list[int]
    depot: int
    fixed_cost: int
    distance_cost: int
    duration_cost: int
    ready: int
    due: int
    max_duration: int | None
    max_distance: int | None
    max_stops: int | None


class WholeInstance(NamedTuple):
    """An instance whose times, distances, loads and costs are scaled to integers.

    Times and loads are rounded up. Limits are rounded down, after the checker's tolerance has been added. So a plan
    that is feasible here is feasible in the original instance, and the unit is so fine that the reverse holds too.

    In the matrices, any further depots come after the last customer. The other arrays have a row for each node.
    """

    fleet: Fleet
    vehicles: list[WholeVehicle]
    depots: list[int]  # the index of each depot in the matrices
    travel: np.ndarray  # a leg without a road takes `too_long`
    distance: np.ndarray
    loads: np.ndarray
    pickups: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    prizes: list[int | None]  # the penalty for skipping each node, or None if it must be served
    too_long: int  # a time that is longer than the day
    rate: float  # the cost of a unit of driving, to the nearest power of ten
    penalty: float  # the most that the solver may charge for a unit of lateness or overload
    # The factor by which the unit of distance is finer than costs need. It is 1 where other costs or limits share that
    # unit.
    fineness: float

    @property
    def coarse_distance(self) -> np.ndarray:
        return rounded_up(self.distance / self.fineness) if self.fineness > 1 else self.distance


def in_whole_numbers(instance: Instance, solver: str, penalty: float = 0.0, adapt: bool = False) -> WholeInstance:
    """Scale an instance to integers, as finely as 64 bits allow.

    `penalty` is the most that the solver charges for a unit of lateness or overload, in units of distance driven. It
    bounds the totals that must fit in 64 bits.

    With `adapt`, `penalty` is PyVRP's default. It is then applied as PyVRP applies it to its own files, whose costs for
    each distance are integers. It is also raised where a skip penalty would outweigh it, or where a fixed cost would do
    so by far.
    """
    if instance.customers > MAX_CUSTOMERS:
        raise InputError(f"{solver} needs a full matrix, and takes at most {MAX_CUSTOMERS:,} customers here")
    fleet = fleet_of(instance)
    kinds, depots = list(fleet.alike), [fleet.place_of(depot) for depot in range(len(fleet.depots))]
    travel, distance, roads = _legs(instance, fleet, depots)
    service, shifts = np.append(0.0, instance.service[1:]), np.array([fleet.shift(kind) for kind in kinds])
    origin = min(instance.ready.min(), shifts.min())
    ready, due, shifts = instance.ready - origin, instance.due - origin, shifts - origin
    last_start = max(ready.max(), shifts[:, 0].max())
    horizon = max(min(last_start + service.sum() + instance.nodes * travel.max() + 1, shifts.max()), last_start)
    durations, ranges = np.array([(kind.max_duration, kind.max_distance) for kind in kinds], np.float64).T
    most = fleet.peaks.sum(axis=0)
    capacity = np.minimum([kind.capacity for kind in kinds], most)

    # The costs for each unit of distance and time are made integers first. All other costs then use the same unit.
    rates = np.array([(kind.distance_cost, kind.duration_cost) for kind in kinds], np.float64)
    money = least_scale(rates.max(), rates)
    rates, fixed = np.rint(rates * money), money * np.array([kind.fixed_cost for kind in kinds], np.float64)
    prizes, rate = money * fleet.skip_penalty, 10.0 ** round(math.log10(max(rates.sum(axis=1).mean(), 1)))
    penalty *= max(1, rate / _OWN_RATE) if adapt else rate
    if adapt:
        penalty = max(penalty, 10 * float(np.append(fixed[fixed > 10 * penalty], _finite(prizes)).max()))

    # First find the coarsest units that are fine enough for costs. PyVRP's penalties weigh them against each other.
    times = [travel, ready, service, *map(_finite, (due, shifts, durations))]
    time_scale = least_scale(travel.max(), *times)
    scale = time_scale if instance.distances is None else least_scale(distance.max(), distance)
    least_load_scale = np.full(len(most), time_scale)
    if fleet.rules:
        scale = time_scale = max(scale, time_scale)
        times += distance, fixed, _finite(ranges), _finite(prizes)
        largest = np.where(most > 0, np.maximum(capacity.max(axis=0), fleet.peaks.max(axis=0)), np.inf)
        least_load_scale = scale * 10 ** np.ceil(np.log10(np.maximum(1, _LEAST_CAPACITY / largest)))
    amounts = np.vstack([fleet.loads, fleet.pickups, capacity])
    load_scale = np.maximum(least_load_scale, [*map(least_scale, capacity.max(axis=0), amounts.T)])

    # Then, unless every number is already an integer, make all units as much finer as 64 bits allow.
    slowest = travel.max() if roads.all() and not fleet.rules else max(horizon, travel.max())
    longest = max(time_scale * slowest, scale * distance.max(), 1)
    excess = instance.nodes * (longest + time_scale * (last_start + service.max())) + load_scale @ most
    total = max(penalty, 1) * excess
    if fleet.rules:
        # PyVRP also charges for distance, stops and skills, each at most `longest` for a node.
        total *= 4
        # OR-Tools has no penalty, but dropping a customer costs thousands of times the most expensive visit.
        dearest = scale * ((rates @ [distance.max(), horizon]).max() + fixed.max() + _finite(prizes).max())
        total += instance.nodes * dearest * (2 if penalty else 1e4)
    is_whole = are_whole(time_scale, _ROUNDOFF, *times) and are_whole(1, _ROUNDOFF, amounts * load_scale)
    room = min(1 if is_whole else _FINEST / time_scale, LARGEST_LEG / longest, LARGEST_SUM / total)
    fineness = 10.0 ** math.floor(math.log10(room))
    scale, time_scale, load_scale = scale * fineness, time_scale * fineness, load_scale * fineness

    def limit(values: np.ndarray, unit: np.ndarray | float) -> np.ndarray:
        return rounded_down((values + SLACK) * unit)

    loads, pickups = rounded_up(fleet.loads * load_scale), rounded_up(fleet.pickups * load_scale)
    rooms = np.where(capacity + SLACK < most, limit(capacity, load_scale), np.maximum(loads, pickups).sum(axis=0))
    opens, starts = rounded_up(ready * time_scale), rounded_up(shifts[:, 0] * time_scale)
    closes = np.maximum(opens, limit(np.minimum(due, horizon), time_scale))
    ends = np.maximum(starts, limit(np.minimum(shifts[:, 1], horizon), time_scale))
    too_long = int(max(closes.max(), ends.max())) + 1
    vehicles = [
        WholeVehicle(
            min(len(fleet.alike[kind]), instance.customers),
            rooms[group].tolist(),
            kind.depot,
            round(fixed[group] * scale),
            int(rates[group, 0]),
            int(rates[group, 1]),
            int(starts[group]),
            int(ends[group]),
            int(limit(durations[group], time_scale)) if durations[group] < horizon else None,
            int(limit(ranges[group], scale)) if ranges[group] < instance.nodes * distance.max() else None,
            int(kind.max_stops) if kind.max_stops < fleet.stops.sum() else None,
        )
        for group, kind in enumerate(kinds)
    ]
    return WholeInstance(
        fleet,
        vehicles,
        depots,
        np.where(roads, rounded_up(travel * time_scale), too_long),
        rounded_up(distance * scale),
        loads,
        pickups,
        opens,
        closes,
        rounded_up(service * time_scale),
        [round(prize * scale) if prize < math.inf else None for prize in prizes.tolist()],
        too_long,
        rate,
        penalty,
        1 if fleet.rules else fineness,
    )


def _legs(instance: Instance, fleet: Fleet, depots: list[int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return finite matrices of time and distance, and a mask of the legs that have a road.

    The distance driven within a folded node is added to the legs that leave it.
    """
    travel, distance = (legs.to_matrix().copy() for legs in instance.legs_with_depots)
    if instance.travel.open_routes:
        travel[:, depots] = distance[:, depots] = 0.0
    roads = np.isfinite(travel) & np.isfinite(distance)
    for legs in (travel, distance):
        legs[~roads] = legs.max(where=roads, initial=0.0)
    distance[DEPOT + 1 : instance.nodes] += fleet.inner_distance[1:, None]
    np.fill_diagonal(distance, 0.0)
    return travel, distance, roads


def _finite(values: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(values), values, 0.0)


def least_scale(largest: np.ndarray, *quantities: np.ndarray) -> float:
    """The least power of ten that makes all quantities integers, or else that gives `largest` five or six digits."""
    scale = 1.0
    while 0 < largest * scale < 5e4 and not are_whole(scale, NOISE, *quantities):
        scale *= 10
    return scale


def are_whole(scale: float, noise: float, *quantities: np.ndarray) -> bool:
    return all(np.abs(values * scale - np.rint(values * scale)).max() <= noise for values in quantities)


def rounded_up(values: np.ndarray) -> np.ndarray:
    return np.ceil(values - NOISE).astype(np.int64)


def rounded_down(values: np.ndarray) -> np.ndarray:
    return np.floor(values + _ROUNDOFF).astype(np.int64)
