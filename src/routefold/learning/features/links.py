"""Features of directed links, from travel, windows and loads alone. All are ratios, so units do not matter."""

import numpy as np

from routefold.jit import compiled
from routefold.problem.instance import DEPOT, Instance
from routefold.problem.neighbours import cost_per_time

NODE_FEATURES, PAIR_FEATURES = 15, 18
_CLOSE = 4  # a node's own scale is the mean travel on this many of its shortest links


def link_features(instance: Instance, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Lengths are what a leg costs, in units of time. Windows go by how long it takes."""
    (first, second), service = np.array(pairs.T, np.int64, order="C"), instance.service
    legs = (first, second), (DEPOT, np.arange(instance.nodes)), (np.arange(instance.nodes), DEPOT)
    time, time_out, time_back = travel, out, back = [instance.travel.between(*ends) for ends in legs]
    if instance.distances is not None:
        travel, out, back = (instance.cost.between(*ends) / cost_per_time(instance) for ends in legs)
    shortest_first = np.argsort(travel, kind="stable")
    out_rank, out_scale = _ranks(first, travel, shortest_first, instance.nodes)
    in_rank, in_scale = _ranks(second, travel, shortest_first, instance.nodes)
    close = travel[out_rank < _CLOSE]
    unit = float(close.mean()) if close.any() else float(out.max()) or 1.0
    out_scale, in_scale = (np.where(np.isnan(scale), unit, scale) + 0.1 * unit for scale in (out_scale, in_scale))

    # Windows are cut to what a vehicle can reach, and an open end to well beyond any route that matters.
    opens = instance.ready[DEPOT]
    endless = instance.ready.max() + 2 * (time_out + time_back).max() + 100 * (unit + service[1:].mean())
    closes = instance.due[DEPOT] if np.isfinite(instance.due[DEPOT]) else endless
    ready = np.maximum(instance.ready, opens + time_out)
    due = np.maximum(ready, np.minimum(instance.due, closes - time_back - service))
    horizon, load = max(closes - opens, unit), instance.demand / instance.capacity

    def lengths(values: np.ndarray, scale: np.ndarray | float = unit) -> np.ndarray:
        return np.arcsinh(values / scale) / 2

    node_features = [
        *(times / horizon for times in (ready - opens, due - opens, due - ready, service, time_out + time_back)),
        *map(lengths, (out, back, service, due - ready, out_scale, in_scale)),
        load,
        np.full(instance.nodes, np.sqrt(load[1:].mean())),
        *(np.log1p(np.bincount(ends, minlength=instance.nodes)) / 3 for ends in (first, second)),
    ]
    offset = service[first] + time
    wait = np.maximum(0, ready[second] - due[first] - offset)
    slack = due[second] - ready[first] - offset
    drift = (ready + due)[second] / 2 - (ready + due)[first] / 2 - offset
    width = np.minimum(due[first], due[second] - offset) - np.maximum(ready[first], ready[second] - offset)
    savings = back[first] + out[second] - travel
    pair_features = [
        *map(lengths, (travel, wait, slack, drift, savings)),
        *(times / horizon for times in (wait, slack, drift, width)),
        lengths(travel, out_scale[first]),
        lengths(travel, in_scale[second]),
        1 / (1 + out_rank),
        1 / (1 + in_rank),
        (out[second] - out[first]) / (travel + 0.1 * unit),
        savings / (back[first] + out[second] + 0.1 * unit),
        load[first] + load[second],
        _has_reverse(first, second, np.argsort(first, kind="stable"), instance.nodes),
        travel / unit / 4,
    ]
    return _as_table(node_features), _as_table(pair_features)


def _as_table(columns: list[np.ndarray]) -> np.ndarray:
    return np.clip(np.array(columns, np.float32).T, -5, 5, order="C")


@compiled
def _ranks(ends: np.ndarray, travel: np.ndarray, order: np.ndarray, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """Each link's rank by travel among those that share its end, and each node's scale (NaN with no links)."""
    rank, seen, scale = np.empty(len(ends), np.int64), np.zeros(nodes, np.int64), np.zeros(nodes)
    for link in order:
        rank[link] = seen[ends[link]]
        seen[ends[link]] += 1
    for link in range(len(ends)):
        if rank[link] < _CLOSE:
            scale[ends[link]] += travel[link]
    for node in range(nodes):
        scale[node] /= min(seen[node], _CLOSE)
    return rank, scale


@compiled
def _has_reverse(first: np.ndarray, second: np.ndarray, by_first: np.ndarray, nodes: int) -> np.ndarray:
    starts, found = np.zeros(nodes + 1, np.int64), np.zeros(len(first), np.bool_)
    for node in first:
        starts[node + 1] += 1
    for node in range(nodes):
        starts[node + 1] += starts[node]
    for link in range(len(first)):
        for place in range(starts[second[link]], starts[second[link] + 1]):
            found[link] |= second[by_first[place]] == first[link]
    return found
