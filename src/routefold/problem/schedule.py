"""When a vehicle is where."""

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
    """The visits of a vehicle that leaves when the depot opens, ending with its return."""
    here, time, load = DEPOT, float(instance.ready[DEPOT]), 0.0
    for node in (*route, DEPOT):
        arrival = time + float(instance.travel.between(here, node))
        start = max(arrival, float(instance.ready[node]))
        load += float(instance.demand[node])
        yield Visit(node, arrival, start - arrival, start, load)
        here, time = node, start + float(instance.service[node])
