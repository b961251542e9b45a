"""When a vehicle is where."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from routefold.problem.instance import DEPOT, Instance


class Visit(NamedTuple):
    node: int
    arrival: float
    wait: float
    start: float
    load: float  # demand served so far, this stop's included


def schedule(instance: Instance, route: Sequence[int]) -> Iterator[Visit]:
    """The visits of a vehicle that leaves when the depot opens, ending with its return if it makes one."""
    here, time, load = DEPOT, float(instance.ready[DEPOT]), 0.0
    for node in route if instance.travel.open_routes else (*route, DEPOT):
        arrival = time + _driving(instance, here, node)
        start = max(arrival, float(instance.ready[node]))
        load += float(instance.demand[node])
        yield Visit(node, arrival, start - arrival, start, load)
        here, time = node, start + float(instance.service[node])


def latest_departure(instance: Instance, route: Sequence[int]) -> float:
    """The last moment to leave the depot and keep every deadline. Infinite where there is none."""
    there, latest = DEPOT, float(instance.due[DEPOT])
    for node in (*reversed(route), DEPOT):
        latest -= _driving(instance, node, there) + float(instance.service[node])
        there, latest = node, min(latest, float(instance.due[node]))
    return latest


def _driving(instance: Instance, origin: int, destination: int) -> float:
    """As for the checker, a leg without a road takes no time."""
    time = float(instance.travel.between(origin, destination))
    return time if math.isfinite(time) else 0.0
