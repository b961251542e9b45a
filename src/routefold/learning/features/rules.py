"""The features of `links`, extended by the effects of the routing rules on each run and link.

They show how much load, distance and time is left, and whether routes return to the depot. A rule is shown by its
effect and not by its name, so that a network can handle a rule that it was not trained on.
"""

import numpy as np

from routefold.jit import compiled, internal, kernel
from routefold.learning.features import links
from routefold.problem.arrays import DELIVERY, PEAK, PICKS_UP, PICKUP, FleetArrays
from routefold.problem.instance import DEPOT, Instance
from routefold.problem.travel import leg
from routefold.solvers.refolding.levels import Level, as_scored

NODE_FEATURES = links.NODE_FEATURES + 19
PAIR_FEATURES = links.PAIR_FEATURES + 11
# Loads are shares of the largest vehicle. Points are relative to the depot, and 0 where travel is a matrix.
_NODE = np.dtype(
    [(name, np.float64) for name in "delivery pickup out back time_out time_back x y radius".split()]
    + [(name, np.float64) for name in ("exit_x", "exit_y", "exit_radius")]
    + [("component", np.int64)]
)
# Totals over each connected component of the graph. Unlike totals over the level, they do not depend on the batch.
_COMPONENT = np.dtype([(name, np.float64) for name in "runs delivery pickup links length farthest".split()])
_TINY = 1e-9  # added to a divisor that may be 0


def rule_features(instance: Instance, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    fleet = as_scored(instance)
    return level_features(fleet, Level.whole(fleet, pairs))


@compiled
def level_features(fleet: FleetArrays, level: Level) -> tuple[np.ndarray, np.ndarray]:
    of_nodes = np.zeros((len(level.runs), NODE_FEATURES), np.float32)
    of_pairs = np.zeros((len(level.pairs), PAIR_FEATURES), np.float32)
    nodes, components = np.zeros(len(level.runs), _NODE), np.zeros(len(level.runs), _COMPONENT)
    _fill(fleet, level, links.level_features(fleet, level), nodes, components, of_nodes, of_pairs)
    return of_nodes, of_pairs


@kernel
def _fill(
    fleet: FleetArrays,
    level: Level,
    of_links: tuple[np.ndarray, np.ndarray],
    nodes: np.ndarray,
    components: np.ndarray,
    of_nodes: np.ndarray,
    of_pairs: np.ndarray,
) -> None:
    _copy(of_nodes, of_links[0])
    _copy(of_pairs, of_links[1])
    _measure(fleet, level, nodes)
    _connect(fleet, level, nodes, components)
    _describe_runs(fleet, level, nodes, components, of_nodes)
    _describe_links(fleet, level, nodes, components, of_pairs)


@internal
def _copy(table: np.ndarray, first_columns: np.ndarray) -> None:
    for row in range(len(table)):
        for column in range(first_columns.shape[1]):
            table[row, column] = first_columns[row, column]


@internal
def _measure(fleet: FleetArrays, level: Level, nodes: np.ndarray) -> None:
    entries, exits = fleet.cost.entries, fleet.cost.exits
    # A degree of longitude is shorter than one of latitude.
    stretch = np.cos(np.radians(exits[DEPOT, 1])) if fleet.cost.minutes_per_radian else 1.0
    for node in range(1, len(nodes)):
        own, first, last = nodes[node], level.runs[node].first, level.runs[node].last
        own.delivery, own.pickup = _share(fleet, level, node, DELIVERY), _share(fleet, level, node, PICKUP)
        own.out, own.time_out = leg(fleet.cost, DEPOT, first), leg(fleet.travel, DEPOT, first)
        own.back, own.time_back = leg(fleet.cost, last, DEPOT), leg(fleet.travel, last, DEPOT)
        own.component = node
        if len(exits):
            own.x, own.y = stretch * (entries[first, 0] - exits[DEPOT, 0]), entries[first, 1] - exits[DEPOT, 1]
            own.exit_x, own.exit_y = stretch * (exits[last, 0] - exits[DEPOT, 0]), exits[last, 1] - exits[DEPOT, 1]
            own.radius, own.exit_radius = np.sqrt(own.x**2 + own.y**2), np.sqrt(own.exit_x**2 + own.exit_y**2)


@internal
def _share(fleet: FleetArrays, level: Level, node: int, part: int) -> float:
    """A run's load as a share of the largest vehicle, in the load dimension where that share is highest."""
    most = 0.0
    for kind in range(len(fleet.largest)):
        most = max(most, level.loads.amounts[node, kind, part] / (fleet.largest[kind] + _TINY))
    return most


@internal
def _connect(fleet: FleetArrays, level: Level, nodes: np.ndarray, components: np.ndarray) -> None:
    """Find the connected components by union-find, and store each component's totals at its root."""
    runs, pairs = level.runs, level.pairs
    for link in range(len(pairs)):
        one, other = _root(nodes, pairs[link, 0]), _root(nodes, pairs[link, 1])
        nodes[max(one, other)].component = min(one, other)
    for node in range(1, len(nodes)):
        own = nodes[node]
        own.component = _root(nodes, node)
        total = components[own.component]
        total.runs, total.farthest = total.runs + 1, max(total.farthest, own.out)
        total.delivery, total.pickup = total.delivery + own.delivery, total.pickup + own.pickup
    for link in range(len(pairs)):
        total = components[nodes[pairs[link, 0]].component]
        total.links += 1
        total.length += leg(fleet.cost, runs[pairs[link, 0]].last, runs[pairs[link, 1]].first)


@internal
def _root(nodes: np.ndarray, node: int) -> int:
    while nodes[node].component != node:
        nodes[node].component = nodes[nodes[node].component].component
        node = nodes[node].component
    return node


@internal
def _describe_runs(
    fleet: FleetArrays, level: Level, nodes: np.ndarray, components: np.ndarray, table: np.ndarray
) -> None:
    vehicle, fixed_cost = fleet.loosest[0], fleet.loosest[0].fixed_cost / (fleet.loosest[0].distance_cost + _TINY)
    for node in range(1, len(nodes)):
        own, run, row = nodes[node], level.runs[node], table[node, links.NODE_FEATURES :]
        total = components[own.component]
        unit, length = total.length / max(total.links, 1.0) + _TINY, own.out + run.distance + own.back
        # The capacity that the run denies to a delivery before it, a pickup after it, and a delivery after it.
        row[0], row[1] = 2 * own.delivery, 2 * own.pickup
        row[2] = 2.0 if run.order & PICKS_UP else 2 * _share(fleet, level, node, PEAK)
        row[3], row[4] = length / vehicle.max_distance, _tightness(vehicle.max_distance - length, unit)
        row[5] = (own.time_out + run.duration + own.time_back) / vehicle.max_duration
        row[6], row[7] = fleet.travel.open_routes, fixed_cost / (fixed_cost + total.farthest + _TINY)
        # How many vehicles the component fills, and how much room is left in the last one.
        row[8], row[9] = np.log1p(total.delivery) / 2, np.ceil(total.delivery - 1e-6) - total.delivery
        row[10], row[11] = np.log1p(total.pickup) / 2, np.log(total.runs) / 3
        row[12], row[13] = own.out / (total.farthest + _TINY), unit / (unit + total.farthest)
        # Where the run ends, seen from the depot and relative to where it begins.
        area, span = own.radius * own.exit_radius + _TINY**2, np.hypot(own.exit_x - own.x, own.exit_y - own.y)
        sine, reach = (own.x * own.exit_y - own.y * own.exit_x) / area, own.radius + own.exit_radius + _TINY
        row[14], row[15] = sine / (abs(sine) + 0.2), 2 * (own.exit_radius - own.radius) / reach
        row[16], row[17], row[18] = 2 * span / reach, span > 0, len(fleet.cost.exits) == 0


@internal
def _describe_links(
    fleet: FleetArrays, level: Level, nodes: np.ndarray, components: np.ndarray, table: np.ndarray
) -> None:
    """Write the features of each link. Most of them describe the run that folding the link would make."""
    vehicle, amounts = fleet.loosest[0], level.loads.amounts
    for link in range(len(table)):
        first, second, row = level.pairs[link, 0], level.pairs[link, 1], table[link, links.PAIR_FEATURES :]
        one, other, before, after = nodes[first], nodes[second], level.runs[first], level.runs[second]
        total, cost, peak = components[one.component], leg(fleet.cost, before.last, after.first), 0.0
        for kind in range(len(fleet.largest)):
            early = amounts[first, kind, PEAK] + amounts[second, kind, DELIVERY]
            late = amounts[first, kind, PICKUP] + amounts[second, kind, PEAK]
            peak = max(peak, max(early, late) / (fleet.largest[kind] + _TINY))
        row[0], row[1], row[2] = 2 * peak, _tightness(1 - peak, 0.1), 2 * (one.pickup + other.pickup)
        length = one.out + before.distance + cost + after.distance + other.back
        row[3] = length / vehicle.max_distance
        row[4] = _tightness(vehicle.max_distance - length, total.length / total.links + _TINY)
        time = before.duration + leg(fleet.travel, before.last, after.first) + after.duration
        row[5] = (one.time_out + time + other.time_back) / vehicle.max_duration
        row[6] = max(-2.0, (one.back + other.out - cost) / (total.farthest + _TINY))
        # The link's radial and tangential direction around the depot. The second tells a route from its reverse.
        east, north = other.x - one.exit_x, other.y - one.exit_y
        size, x, y = np.sqrt(east**2 + north**2) + _TINY, other.x + one.exit_x, other.y + one.exit_y
        away = np.sqrt(x**2 + y**2) + _TINY
        row[7], row[8] = (x * east + y * north) / (size * away), (x * north - y * east) / (size * away)
        # How well the link's direction agrees with that of each of its two runs.
        row[9] = _cosine(one.exit_x - one.x, one.exit_y - one.y, east / size, north / size)
        row[10] = _cosine(other.exit_x - other.x, other.exit_y - other.y, east / size, north / size)


@internal
def _tightness(left: float, unit: float) -> float:
    """How tight a limit is: 1 if nothing is `left`, 1/2 if one `unit` is left, and 0 if there is no limit."""
    return unit / (unit + max(left, 0.0))


@internal
def _cosine(x: float, y: float, east: float, north: float) -> float:
    return (x * east + y * north) / (np.sqrt(x**2 + y**2) + _TINY)
