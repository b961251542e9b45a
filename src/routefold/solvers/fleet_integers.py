"""An instance with a fleet in the whole numbers that OR-Tools and PyVRP need."""

import math
from typing import NamedTuple

import numpy as np

from routefold.problem.fleet import FREE
from routefold.problem.instance import DEPOT, SLACK, Instance
from routefold.solvers import integers
from routefold.solvers.integers import are_whole, least_scale, rounded_down, rounded_up

_FINEST = 1e6  # a scale for figures that no power of ten makes whole
_LEAST_CAPACITY = 20  # a load with a smaller one, such as cubic metres, is counted in tenths or less
_OWN_RATE = 100  # PyVRP's own files pay about this much for a unit of distance, or else 1


class WholeVehicle(NamedTuple):
    """A group of `Fleet.alike`. A limit that it does not have is None."""

    number: int
    capacity: list[int]
    depot: int
    fixed_cost: int
    distance_cost: int
    ready: int
    due: int
    max_duration: int | None
    max_distance: int | None


class WholeFleet(NamedTuple):
    """Rounded as `WholeInstance` is, so a plan that is feasible here is feasible as given.

    The matrices have the further depots after the last customer. The other arrays have a row for each node.
    """

    vehicles: list[WholeVehicle]
    depots: list[int]  # their places in the matrices
    travel: np.ndarray  # a leg without a road takes `too_long`
    distance: np.ndarray
    loads: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    service: np.ndarray
    prizes: list[int | None]  # None for a node that is required
    tied_depot: np.ndarray
    too_long: int  # longer than the day
    penalty: float  # the most that a unit of lateness or excess is charged

    def barred(self, depot: int) -> np.ndarray:
        """The customers that are tied to another depot."""
        return np.flatnonzero((self.tied_depot != FREE) & (self.tied_depot != depot))


def in_whole_fleet(instance: Instance, solver: str, penalty: float = 0.0, adapt: bool = False) -> WholeFleet:
    """`penalty` is the most by which the solver multiplies lateness or overload, in units of distance driven.

    With `adapt` it is PyVRP's default. That is then taken as PyVRP takes it from a file, against whole costs for each
    distance, and raised where a skip penalty, or a fixed cost by far, would outweigh it.
    """
    integers.require_matrix_fits(instance, solver)
    fleet = instance.fleet
    assert fleet is not None
    kinds, depots = list(fleet.alike), [fleet.place_of(depot) for depot in range(len(fleet.depots))]
    travel, distance, roads = _legs(instance, depots)
    service, shifts = np.append(0.0, instance.service[1:]), np.array([fleet.shift(kind) for kind in kinds])
    origin = min(instance.ready.min(), shifts.min())
    ready, due, shifts = instance.ready - origin, instance.due - origin, shifts - origin
    horizon = max(ready.max(), shifts[:, 0].max()) + service.sum() + instance.nodes * travel.max() + 1
    horizon = max(min(horizon, shifts[:, 1].max()), ready.max())

    # Costs for each distance are made whole first, and all other costs go by their unit.
    rates = np.array([kind.distance_cost for kind in kinds], np.float64)
    money = least_scale(rates.max(), rates)
    rates, fixed = np.rint(rates * money), money * np.array([kind.fixed_cost for kind in kinds], np.float64)
    prizes = money * fleet.skip_penalty
    # What a unit of distance costs. Times and loads are that much finer, so that a penalty weighs them against it.
    rate = 10.0 ** round(math.log10(max(rates.mean(), 1))) if penalty else 1.0
    if adapt:
        penalty /= min(rate, _OWN_RATE)
        heavy = np.append(fixed[fixed > 10 * penalty * rate], _finite(prizes))
        penalty = max(penalty, 10 * float(heavy.max()) / rate)

    capacity = np.minimum([kind.capacity for kind in kinds], fleet.loads.sum(axis=0))
    largest = np.maximum(capacity.max(axis=0), fleet.loads.max(axis=0))
    weights = 10.0 ** np.ceil(np.log10(np.maximum(1, _LEAST_CAPACITY / np.where(largest > 0, largest, np.inf))))
    durations, ranges = np.array([(kind.max_duration, kind.max_distance) for kind in kinds], np.float64).T
    figures = [travel, distance, ready, service, fixed, fleet.loads * weights, capacity * weights]
    figures += map(_finite, (due, shifts, durations, ranges, prizes))

    longest = max(rate * max(horizon, travel.max()), distance.max(), 1)
    excess = 2 * instance.nodes * longest + rate * (fleet.loads * weights).sum()
    dearest = distance.max() * rates.max() + fixed.max() + _finite(prizes).max()
    # OR-Tools has no penalty, but prices a customer that it drops at thousands of the dearest.
    total = max(penalty, 1) * excess + instance.nodes * dearest * (2 if penalty else 1e4)
    room, scale = min(_FINEST, integers.LARGEST_LEG / longest, integers.LARGEST_SUM / total), 1.0
    while 10 * scale <= room and not are_whole(scale, integers.NOISE, *figures):
        scale *= 10
    scale = min(scale, 10.0 ** math.floor(math.log10(room)))

    def limit(values: np.ndarray, unit: np.ndarray | float) -> np.ndarray:
        return rounded_down((values + SLACK) * unit)

    tick, whole_loads = scale * rate, rounded_up(fleet.loads * weights * scale * rate)
    whole_ready, starts = rounded_up(ready * tick), rounded_up(shifts[:, 0] * tick)
    whole_due = np.maximum(whole_ready, limit(np.minimum(due, horizon), tick))
    ends = np.maximum(starts, limit(np.minimum(shifts[:, 1], horizon), tick))
    rooms = np.where(capacity < fleet.loads.sum(axis=0), limit(capacity, weights * tick), whole_loads.sum(axis=0))
    too_long, farthest = int(max(whole_due.max(), ends.max())) + 1, instance.nodes * distance.max()
    vehicles = [
        WholeVehicle(
            min(len(fleet.alike[kind]), instance.customers),
            rooms[group].tolist(),
            kind.depot,
            round(fixed[group] * scale),
            int(rates[group]),
            int(starts[group]),
            int(ends[group]),
            int(limit(durations[group], tick)) if durations[group] < horizon else None,
            int(limit(ranges[group], scale)) if ranges[group] < farthest else None,
        )
        for group, kind in enumerate(kinds)
    ]
    return WholeFleet(
        vehicles,
        depots,
        np.where(roads, rounded_up(travel * tick), too_long),
        rounded_up(distance * scale),
        whole_loads,
        whole_ready,
        whole_due,
        rounded_up(service * tick),
        [round(prize * scale) if prize < math.inf else None for prize in prizes.tolist()],
        fleet.tied_depot,
        too_long,
        penalty,
    )


def _legs(instance: Instance, depots: list[int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Finite times and distances, and where there is a road. What is driven within a node counts on leaving it."""
    assert instance.fleet is not None
    travel, distance = (legs.to_matrix().copy() for legs in instance.legs_with_depots)
    if instance.travel.open_routes:
        travel[:, depots] = distance[:, depots] = 0.0
    roads = np.isfinite(travel + distance)
    travel, distance = (np.where(roads, legs, _finite(legs).max()) for legs in (travel, distance))
    distance[DEPOT + 1 : instance.nodes] += instance.fleet.inner_distance[1:, None]
    np.fill_diagonal(distance, 0.0)
    return travel, distance, roads


def _finite(values: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(values), values, 0.0)
