"""One level of many refoldings, as arrays for compiled code: their runs, and the links that could join them.

A run is a sequence of customers that is folded into one node. A level is one round of scoring and folding.
"""

from typing import NamedTuple

import numpy as np

from routefold.coarsening.exact import merged
from routefold.jit import compiled, inlined, internal, kernel
from routefold.problem.arrays import FleetArrays, Loads, fleet_arrays
from routefold.problem.instance import DEPOT, SLACK, Instance
from routefold.problem.segments import (
    Segment,
    cost_alone,
    join_loads,
    lateness,
    linked,
    new_loads,
    row_of,
    spare_loads,
    summed,
)
from routefold.problem.travel import leg

NEIGHBOURS = 10  # the most candidate successors that are scored for each run
# The record of a run: its first and last customer, and the fields of its `Segment`.
RUN = np.dtype([("first", np.int64), ("last", np.int64), *Segment.__annotations__.items()])


class Level(NamedTuple):
    """A graph whose node 0 is the depot, and whose other nodes are runs.

    It holds the graphs of many refoldings side by side. Each is called a part, and no link joins two parts.
    """

    tour: np.ndarray  # the customers of each run, followed by a 0
    ends: np.ndarray  # the position in `tour` of the 0 that ends each node; -1 for the depot
    runs: np.ndarray  # a RUN for each node
    loads: Loads
    pairs: np.ndarray  # (links, 2): the second node could follow the first
    node_starts: np.ndarray  # the first node of each part, followed by the number of nodes
    pair_starts: np.ndarray  # the first link of each part, followed by the number of links

    @classmethod
    def whole(cls, fleet: FleetArrays, pairs: np.ndarray) -> "Level":
        """The level with a single part, in which each node of the instance is a run of its own."""
        nodes = np.arange(len(fleet.ready))
        columns = nodes, nodes, fleet.ready, fleet.due, fleet.service, 0.0, fleet.inner_distance, fleet.order
        runs, tour = np.empty(len(nodes), RUN), np.column_stack([nodes[1:], 0 * nodes[1:]]).ravel()
        for name, column in zip(RUN.names or (), columns):
            runs[name] = column
        starts = np.array([1, len(nodes)]), np.array([0, len(pairs)])
        return cls(tour, 2 * nodes - 1, runs, fleet.loads, np.array(pairs, np.int64, order="C"), *starts)

    def graph(self, instance: Instance, part: int | None = None) -> tuple[Instance, np.ndarray]:
        """Convert the level, or one part, to a `Scorer`'s input: an instance with a node for each run, and pairs."""
        parts = [0, -1] if part is None else [part, part + 1]
        (first, last), links = self.node_starts[parts], slice(*self.pair_starts[parts])
        ends = self.ends[first - 1 : last]
        coarse = merged(instance, self.tour[ends[0] + 1 : ends[-1] + 1], np.append(1, np.diff(ends) - 1))
        return coarse, self.pairs[links] - (first - 1)


def as_scored(instance: Instance) -> FleetArrays:
    """The instance's `FleetArrays` as a scorer sees them, with only the legs between the instance's own nodes."""
    legs = instance.arrays
    return fleet_arrays(instance)._replace(travel=legs.travel, cost=legs.cost)


@internal
def segment_in(run: np.record) -> Segment:
    return Segment(run.ready, run.due, run.duration, run.time_warp, run.distance, run.order)


@internal
def put_run(run: np.record, segment: Segment, first: int, last: int) -> None:
    run.first, run.last, run.order = first, last, segment.order
    run.ready, run.due, run.duration = segment.ready, segment.due, segment.duration
    run.time_warp, run.distance = segment.time_warp, segment.distance


@inlined
def may_join(fleet: FleetArrays, runs: np.ndarray, loads: Loads, one: int, other: int, together: Loads) -> bool:
    """Whether some vehicle could serve one run and then the other. Their loads are written into `together`."""
    before, after = runs[one], runs[other]
    run = linked(fleet, segment_in(before), before.last, after.first, segment_in(after))
    join_loads(together, row_of(loads, one), row_of(loads, other))
    for group in range(0 if run.time_warp else len(fleet.vehicles)):
        if cost_alone(fleet, group, run, together, before.first, after.last) < np.inf:
            return True
    return False


@compiled
def level_of(
    fleet: FleetArrays, tours: np.ndarray, rows: np.ndarray, neighbours: int, wait_weight: float
) -> tuple[Level, np.ndarray]:
    """Build the level of some `rows` of `tours`, and return it with the number of each row's part.

    The rows are padded with zeros. A row that equals the one before it shares that row's part. A row in which nothing
    can be folded gets the part -1.
    """
    size, parts = len(rows) * tours.shape[1] // 2 + 1, np.empty(len(rows), np.int64)
    tour, ends, runs = np.empty(2 * size, np.int64), np.empty(size, np.int64), np.empty(size, RUN)
    loads, pairs = new_loads(fleet, size), np.empty((size * neighbours, 2), np.int64)
    node_starts, pair_starts = np.empty(len(rows) + 1, np.int64), np.empty(len(rows) + 1, np.int64)
    level = Level(tour, ends, runs, loads, pairs, node_starts, pair_starts)
    room = spare_loads(fleet), np.empty(tours.shape[1]), np.empty(neighbours, np.int64)
    count = _fill(fleet, tours, rows, wait_weight, level, parts, room)
    nodes, links = node_starts[count], pair_starts[count]
    starts = node_starts[: count + 1], pair_starts[: count + 1]
    return Level(tour[: ends[nodes - 1] + 1], ends[:nodes], runs[:nodes], loads, pairs[:links], *starts), parts


@kernel
def _fill(
    fleet: FleetArrays,
    tours: np.ndarray,
    rows: np.ndarray,
    wait_weight: float,
    level: Level,
    parts: np.ndarray,
    room: tuple[Loads, np.ndarray, np.ndarray],
) -> int:
    """Write the runs and candidate links of each row into `level`, and return the number of parts."""
    tour, ends, runs, loads, pairs, node_starts, pair_starts = level
    (together, nearness, nearest), width = room, tours.shape[1]
    put_run(runs[DEPOT], Segment(fleet.ready[DEPOT], fleet.due[DEPOT], 0.0, 0.0, 0.0, 0), DEPOT, DEPOT)
    ends[DEPOT], node_starts[0], pair_starts[0], count = -1, 1, 0, 0
    for number in range(len(rows)):
        own, is_same = tours[rows[number]], number > 0
        for place in range(width if is_same else 0):
            is_same &= own[place] == tours[rows[number - 1], place]
        if is_same:
            parts[number] = parts[number - 1]
            continue
        first = nodes = node_starts[count]
        offset, start, links = ends[first - 1] + 1, 0, pair_starts[count]
        for place in range(width):
            tour[offset + place] = own[place]
            if own[place] == DEPOT:
                if place == start:
                    break
                put_run(runs[nodes], summed(fleet, own[start:place], row_of(loads, nodes)), own[start], own[place - 1])
                ends[nodes], nodes, start = offset + place, nodes + 1, place + 1
        for node in range(first, nodes):
            _measure(fleet, runs[first:nodes], node - first, wait_weight, nearness)
            wanted, has_more = len(nearest), True
            while wanted and has_more:
                found = least_places(nearness[: nodes - first], nearest[:wanted])
                has_more = found == wanted
                for other in nearest[:found]:
                    nearness[other] = np.inf
                    if may_join(fleet, runs, loads, node, first + other, together):
                        pairs[links, 0], pairs[links, 1], links, wanted = node, first + other, links + 1, wanted - 1
        parts[number] = count if links > pair_starts[count] else -1
        if parts[number] >= 0:
            count += 1
            node_starts[count], pair_starts[count] = nodes, links
    return count


@internal
def _measure(fleet: FleetArrays, runs: np.ndarray, node: int, wait_weight: float, nearness: np.ndarray) -> None:
    """Write into `nearness` how close each run is as a successor of `node`.

    That is the cost of the leg plus the weighted waiting time that no schedule avoids. It is infinite for a run that
    would be reached too late.
    """
    before, last = segment_in(runs[node]), runs[node].last
    for other in range(len(runs)):
        after, first = segment_in(runs[other]), runs[other].first
        time = leg(fleet.travel, last, first)
        near = leg(fleet.cost, last, first) + wait_weight * max(0.0, after.ready - before.due - before.duration - time)
        nearness[other] = np.inf if lateness(before, time, after) > SLACK else near
    nearness[node] = np.inf


@internal
def least_places(nearness: np.ndarray, nearest: np.ndarray) -> int:
    """Fill `nearest` with the indices of the least finite numbers in rising order, and return how many it found."""
    found, limit = 0, np.inf
    for other in range(len(nearness)):
        near = nearness[other]
        if near < limit:
            place, found = min(found, len(nearest) - 1), min(found + 1, len(nearest))
            while place > 0 and nearness[np.uint64(nearest[place - 1])] > near:
                nearest[place], place = nearest[place - 1], place - 1
            nearest[place] = other
            limit = nearness[np.uint64(nearest[found - 1])] if found == len(nearest) else limit
    return found
