"""Features of nodes and directed links, from travel, windows and loads. All are ratios, so units do not matter."""

import numpy as np

from routefold.jit import compiled, internal, kernel
from routefold.problem.arrays import DELIVERY, FleetArrays
from routefold.problem.instance import DEPOT, Instance
from routefold.problem.travel import leg
from routefold.solvers.refolding.levels import Level, as_scored

NODE_FEATURES = 15
PAIR_FEATURES = 18
_CLOSE = 4  # a node's own scale is the mean length of this many of its shortest links
# Bit masks of the columns that hold lengths. Those are unbounded, so `_as_table` compresses them.
_NODE_LENGTHS = sum(1 << column for column in range(5, 11))
_PAIR_LENGTHS = sum(1 << column for column in (0, 1, 2, 3, 4, 9, 10))
_OUT, _IN = range(2)  # the two sides of a link: the node that it leaves, and the node that it enters
# Intermediate values for each node. `ready` and `due` are narrowed to the times that a vehicle can achieve.
_NODE = np.dtype(
    [(name, np.float64) for name in "out back time_out time_back ready due load out_scale in_scale".split()]
)


def link_features(instance: Instance, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    fleet = as_scored(instance)
    return level_features(fleet, Level.whole(fleet, pairs))


@compiled
def level_features(fleet: FleetArrays, level: Level) -> tuple[np.ndarray, np.ndarray]:
    """Compute the features of a level's nodes and links. Each part is scaled as if it were the whole graph.

    A length is the cost of a leg, converted to units of time. Features of time windows use the leg's travel time.
    """
    runs, pairs = level.runs, level.pairs
    costs, times = np.empty(len(pairs)), np.empty(len(pairs))
    for link in range(len(pairs)):
        last, first = runs[pairs[link, 0]].last, runs[pairs[link, 1]].first
        costs[link], times[link] = leg(fleet.cost, last, first), leg(fleet.travel, last, first)
    # These tables have a row for each feature, so that `_as_table` can transform contiguous rows.
    of_nodes = np.empty((NODE_FEATURES, len(runs)), np.float32)
    of_pairs = np.empty((PAIR_FEATURES, len(pairs)), np.float32)
    _fill(fleet, level, costs, times, _ranked(pairs, costs, len(runs)), np.empty(len(runs), _NODE), of_nodes, of_pairs)
    return _as_table(of_nodes, _NODE_LENGTHS), _as_table(of_pairs, _PAIR_LENGTHS)


@kernel
def _fill(
    fleet: FleetArrays,
    level: Level,
    costs: np.ndarray,
    times: np.ndarray,
    ranked: tuple[np.ndarray, ...],
    nodes: np.ndarray,
    of_nodes: np.ndarray,
    of_pairs: np.ndarray,
) -> None:
    runs, pairs, (ranks, degrees, close, has_reverse) = level.runs, level.pairs, ranked
    for node in range(len(runs)):
        own, first, last = nodes[node], runs[node].first, runs[node].last
        own.out, own.time_out = leg(fleet.cost, DEPOT, first), leg(fleet.travel, DEPOT, first)
        own.back, own.time_back = leg(fleet.cost, last, DEPOT), leg(fleet.travel, last, DEPOT)
        own.load = level.loads.amounts[node, 0, DELIVERY] / fleet.largest[0]
    for part in range(len(level.node_starts) - 1):
        start, end = level.node_starts[part], level.node_starts[part + 1]
        rate, unit, closes, mean_load = _scales(runs, nodes, degrees, close, start, end)
        opens, horizon = runs[DEPOT].ready, max(closes - runs[DEPOT].ready, unit)
        for node in range(start if part else DEPOT, end):
            own, service = nodes[node], runs[node].duration
            own.out, own.back, own.ready = own.out / rate, own.back / rate, max(runs[node].ready, opens + own.time_out)
            own.due = max(own.ready, min(runs[node].due, closes - own.time_back - service))
            own.out_scale = _mean(close[_OUT, node] / rate, degrees[_OUT, node], unit) + 0.1 * unit
            own.in_scale = _mean(close[_IN, node] / rate, degrees[_IN, node], unit) + 0.1 * unit
            row, width, round_trip = of_nodes[:, node], own.due - own.ready, own.time_out + own.time_back
            _put(row, 0, (own.ready - opens, own.due - opens, width, service, round_trip), horizon)
            _put(row, 5, (own.out, own.back, service, width, own.out_scale), unit)
            _put(row, 10, (own.in_scale / unit, own.load, np.sqrt(mean_load), 0.0, 0.0), 1.0)
            for side in (_OUT, _IN):
                row[13 + side] = np.log(np.float32(1 + degrees[side, node])) / 3
        for link in range(level.pair_starts[part], level.pair_starts[part + 1]):
            one, other, row = nodes[pairs[link, 0]], nodes[pairs[link, 1]], of_pairs[:, link]
            length, offset = costs[link] / rate, runs[pairs[link, 0]].duration + times[link]
            wait, slack = max(0.0, other.ready - one.due - offset), other.due - one.ready - offset
            drift = (other.ready + other.due) / 2 - (one.ready + one.due) / 2 - offset
            width = min(one.due, other.due - offset) - max(one.ready, other.ready - offset)
            savings = one.back + other.out - length
            _put(row, 0, (length, wait, slack, drift, savings), unit)
            _put(row, 5, (wait, slack, drift, width, 0.0), horizon)
            row[9], row[10] = length / one.out_scale, length / other.in_scale
            row[11], row[12] = 1 / (1 + ranks[_OUT, link]), 1 / (1 + ranks[_IN, link])
            row[13] = (other.out - one.out) / (length + 0.1 * unit)
            row[14] = savings / (one.back + other.out + 0.1 * unit)
            row[15], row[16], row[17] = one.load + other.load, has_reverse[link], length / unit / 4


@compiled
def _ranked(pairs: np.ndarray, costs: np.ndarray, nodes: int) -> tuple[np.ndarray, ...]:
    """Rank the links at each node by their cost.

    The first three results have a row for each side, `_OUT` and `_IN`. They are each link's rank among the links that
    share that end, each node's number of links, and the total cost of each node's `_CLOSE` cheapest links. The fourth
    says whether each link's reverse is a candidate too.
    """
    ranks, degrees, close = np.empty((2, len(pairs)), np.int64), np.zeros((2, nodes), np.int64), np.zeros((2, nodes))
    starts, links, own_costs = np.zeros(nodes + 1, np.int64), np.empty(len(pairs), np.int64), np.empty(len(pairs))
    for side in (_IN, _OUT):
        for link in range(len(pairs)):
            ranks[side, link] = degrees[side, pairs[link, side]]
            degrees[side, pairs[link, side]] += 1
        for node in range(nodes):
            starts[node + 1] = starts[node] + degrees[side, node]
        for link in range(len(pairs)):
            place = starts[pairs[link, side]] + ranks[side, link]
            links[place], own_costs[place] = link, costs[link]
        for node in range(nodes):
            for place in range(starts[node], starts[node + 1]):
                rank, cost = 0, own_costs[place]
                for rival in range(starts[node], starts[node + 1]):
                    rank += (own_costs[np.uint64(rival)] < cost) | (own_costs[np.uint64(rival)] == cost) & (
                        rival < place
                    )
                ranks[side, links[place]] = rank
                close[side, node] += cost if rank < _CLOSE else 0.0
    has_reverse = np.zeros(len(pairs), np.bool_)
    for link in range(len(pairs)):
        for place in range(starts[pairs[link, 1]], starts[pairs[link, 1] + 1]):
            has_reverse[link] |= pairs[np.uint64(links[np.uint64(place)]), 1] == pairs[link, 0]
    return ranks, degrees, close, has_reverse


@internal
def _scales(
    runs: np.ndarray, nodes: np.ndarray, degrees: np.ndarray, close: np.ndarray, start: int, end: int
) -> tuple[float, float, float, float]:
    """The scales of one part: the cost of a unit of time, a short link's length, the day's end, and the mean load.

    If the day has no end, it is given one well beyond the end of any route that matters.
    """
    cost = time = farthest = round_trip = lengths = service = load = 0.0
    links, latest = 0, runs[DEPOT].ready
    for node in range(start, end):
        own, run = nodes[node], runs[node]
        cost, time, service, load = cost + own.out, time + own.time_out, service + run.duration, load + own.load
        farthest, round_trip = max(farthest, own.out), max(round_trip, own.time_out + own.time_back)
        lengths, links, latest = (
            lengths + close[_OUT, node],
            links + min(degrees[_OUT, node], _CLOSE),
            max(latest, run.ready),
        )
    rate = cost / time if cost and time else 1.0
    unit = lengths / links / rate if lengths else farthest / rate if farthest else 1.0
    endless = latest + 2 * round_trip + 100 * (unit + service / (end - start))
    return rate, unit, runs[DEPOT].due if runs[DEPOT].due < np.inf else endless, load / (end - start)


@internal
def _mean(close: float, degree: int, unit: float) -> float:
    return close / min(degree, _CLOSE) if degree else unit


@internal
def _put(row: np.ndarray, column: int, values: tuple[float, ...], scale: float) -> None:
    share = 1 / scale
    for place in range(len(values)):
        row[column + place] = values[place] * share


@compiled
def _as_table(features: np.ndarray, lengths: int) -> np.ndarray:
    """Transpose the features into a table with a column for each, and clip them to the range from -5 to 5.

    A feature whose bit is set in `lengths` is first replaced with half its arcsinh.
    """
    table = np.empty((features.shape[1], len(features)), np.float32)
    for column in range(len(features)):
        values = features[column]
        for row in range(len(values) if lengths >> column & 1 else 0):
            size = min(abs(values[row]), np.float32(1e6))
            values[row] = np.copysign(_log(size + np.sqrt(size * size + np.float32(1))), values[row]) / np.float32(2)
        for row in range(len(values)):
            table[row, column] = min(max(values[row], np.float32(-5)), np.float32(5))
    return table


@internal
def _log(number: np.float32) -> np.float32:
    """The logarithm of a number of at least 1, from its exponent and a series, which the compiler can vectorise."""
    bits, one = np.float32(number).view(np.int32), np.float32(1)
    rest = np.int32(bits & 0x7FFFFF | 0x3F800000).view(np.float32)
    ratio, series = (rest - one) / (rest + one), np.float32(0)
    for order in (11, 9, 7, 5, 3, 1):
        series = series * ratio * ratio + np.float32(2 / order)
    return np.float32(np.int32((bits >> 23) - 127)) * np.float32(np.log(2)) + ratio * series
