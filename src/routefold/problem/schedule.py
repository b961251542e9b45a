"""When a vehicle is where."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from routefold.problem.fleet import VehicleType
from routefold.problem.instance import DEPOT, Instance


class Visit(NamedTuple):
    node: int
    arrival: float
    wait: float
    start: float
    load: float  # demand served so far, this stop's included


class Trip(NamedTuple):
    """A route as one of a fleet's vehicles drives it. It leaves as early as it can without lengthening its day."""

    departure: float
    latest_departure: float
    visits: list[Visit]  # the last is its end at the depot, which on an open route is where its last service ends
    distance: float
    loads: tuple[float, ...]
    cost: float
    missing_roads: list[int]  # places in `visits` that no road leads to

    @property
    def duration(self) -> float:
        return self.visits[-1].arrival - self.departure


def schedule(instance: Instance, route: Sequence[int]) -> Iterator[Visit]:
    """The visits of a vehicle that leaves when the depot opens, ending with its return if it makes one."""
    visits = _visits(instance, route, _driving(instance, route), float(instance.ready[DEPOT]))
    return iter(visits[:-1] if instance.travel.open_routes else visits)


def latest_departure(instance: Instance, route: Sequence[int]) -> float:
    """The last moment to leave the depot and keep every deadline. Infinite where there is none."""
    return _latest(instance, route, _driving(instance, route), float(instance.due[DEPOT]))


def trip(instance: Instance, route: Sequence[int], kind: VehicleType) -> Trip:
    """For an instance with a fleet. A leg without a road takes neither time nor distance."""
    fleet, customers = instance.fleet, list(route)
    assert fleet is not None
    places, (start, end) = np.array([fleet.place_of(kind.depot), *route, fleet.place_of(kind.depot)]), fleet.shift(kind)
    legs = np.array([travel.between(places[:-1], places[1:]) for travel in instance.legs_with_depots])
    if instance.travel.open_routes:
        legs[:, -1] = 0.0
    has_road = np.isfinite(legs).all(axis=0)
    times, lengths = np.where(has_road, legs, 0.0).tolist()
    latest, waited = _latest(instance, route, times, end), sum(v.wait for v in _visits(instance, route, times, start))
    departure = max(start, min(latest, start + waited))
    distance = sum(lengths) + float(fleet.inner_distance[customers].sum())
    return Trip(
        departure,
        latest,
        _visits(instance, route, times, departure),
        distance,
        tuple(fleet.loads[customers].sum(axis=0).tolist()),
        kind.fixed_cost + kind.distance_cost * distance,
        np.flatnonzero(~has_road).tolist(),
    )


def _visits(instance: Instance, route: Sequence[int], times: list[float], time: float) -> list[Visit]:
    visits, load = [], 0.0
    for node, driving in zip((*route, DEPOT), times):
        arrival = time + driving
        start = max(arrival, float(instance.ready[node]))
        load += float(instance.demand[node])
        visits.append(Visit(node, arrival, start - arrival, start, load))
        time = start + float(instance.service[node])
    return visits


def _latest(instance: Instance, route: Sequence[int], times: list[float], end: float) -> float:
    latest = end
    for node, driving in zip(reversed(route), reversed(times)):
        latest = min(latest - (driving + float(instance.service[node])), float(instance.due[node]))
    return min(latest - times[0], end)


def _driving(instance: Instance, route: Sequence[int]) -> list[float]:
    """As for the checker, a leg without a road takes no time."""
    times = instance.travel.between(np.array([DEPOT, *route]), np.array([*route, DEPOT])).tolist()
    return [time if math.isfinite(time) else 0.0 for time in times]
