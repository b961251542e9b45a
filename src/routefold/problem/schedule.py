"""When a vehicle is where, and what it has on board."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routefold.problem.arrays import fleet_arrays
from routefold.problem.driving import audit
from routefold.problem.instance import DEPOT, Instance, fleet_of
from routefold.problem.tours import to_tour


class Visit(NamedTuple):
    node: int
    arrival: float
    wait: float
    start: float
    load: float  # demand served so far, this stop's included


class Trip(NamedTuple):
    """A route as a vehicle drives it. A leg without a road takes neither time nor distance."""

    departure: float
    latest_departure: float  # that keeps every deadline; infinite where there is none
    visits: list[Visit]  # the last is its end at the depot, which on an open route is where its last service ends
    distance: float
    cost: float
    loads: tuple[float, ...]  # delivered, of each kind
    pickups: tuple[float, ...]
    on_board: np.ndarray  # (1 + stops, loads): on leaving the depot, and each stop

    @property
    def duration(self) -> float:
        return self.visits[-1].arrival - self.departure


def trips(
    instance: Instance, routes: Sequence[Sequence[int]], groups: Sequence[int] | None = None, at_opening: bool = False
) -> list[Trip]:
    """Of the routes that are not empty, each with a vehicle of its group in `Fleet.alike`, by default the first.

    A vehicle leaves as early as it can without lengthening its day, or with `at_opening` when its shift starts.
    """
    fleet, arrays, found = fleet_of(instance), fleet_arrays(instance), []
    numbers = np.zeros(len(routes), np.int64) if groups is None else np.array(groups, np.int64)
    days = audit(arrays, to_tour(routes), numbers, np.empty((0, 5)))[0].tolist()
    driven = [(list(route), arrays.vehicles[group]) for route, group in zip(routes, numbers) if len(route)]
    for (route, vehicle), (departure, latest, distance, cost) in zip(driven, days):
        places = np.array([vehicle["place"], *route, vehicle["place"]])
        times, lengths = (legs.between(places[:-1], places[1:]) for legs in instance.legs_with_depots)
        times[np.isinf(times + lengths)] = 0.0
        times[-1] *= not instance.travel.open_routes
        departure = float(vehicle["ready"]) if at_opening else departure
        delivered, picked = (np.cumsum(amounts[[DEPOT, *route]], axis=0) for amounts in (fleet.loads, fleet.pickups))
        totals = tuple(delivered[-1].tolist()), tuple(picked[-1].tolist())
        visits = _visits(instance, route, times.tolist(), departure)
        found.append(Trip(departure, latest, visits, distance, cost, *totals, delivered[-1] - delivered + picked))
    return found


def _visits(instance: Instance, route: Sequence[int], times: list[float], time: float) -> list[Visit]:
    visits, load = [], 0.0
    for node, driving in zip((*route, DEPOT), times):
        arrival = time + driving
        start = max(arrival, float(instance.ready[node]))
        load += float(instance.demand[node])
        visits.append(Visit(node, arrival, start - arrival, start, load))
        time = start + float(instance.service[node])
    return visits
