"""Features of directed links, from travel, windows and loads alone. All are ratios, so units do not matter."""

import numpy as np

from routefold.problem.instance import DEPOT, Instance

NODE_FEATURES, PAIR_FEATURES = 15, 18
_CLOSE = 4  # a node's own scale is the mean travel on this many of its shortest links


def link_features(instance: Instance, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    first, second = pairs.T
    nodes, between, service = np.arange(instance.nodes), instance.travel.between, instance.service
    travel, out, back = between(first, second), between(DEPOT, nodes), between(nodes, DEPOT)
    out_rank, out_scale = _ranks(first, travel, instance.nodes)
    in_rank, in_scale = _ranks(second, travel, instance.nodes)
    close = travel[out_rank < _CLOSE]
    unit = float(close.mean()) if close.any() else float(out.max()) or 1.0
    out_scale, in_scale = (np.where(np.isnan(scale), unit, scale) + 0.1 * unit for scale in (out_scale, in_scale))

    # Windows are cut to what a vehicle can reach, and an open end to well beyond any route that matters.
    opens = instance.ready[DEPOT]
    endless = instance.ready.max() + 2 * (out + back).max() + 100 * (unit + service[1:].mean())
    closes = instance.due[DEPOT] if np.isfinite(instance.due[DEPOT]) else endless
    ready = np.maximum(instance.ready, opens + out)
    due = np.maximum(ready, np.minimum(instance.due, closes - back - service))
    horizon, load = max(closes - opens, unit), instance.demand / instance.capacity

    def lengths(values: np.ndarray, scale: np.ndarray | float = unit) -> np.ndarray:
        return np.arcsinh(values / scale) / 2

    node_features = [
        *(times / horizon for times in (ready - opens, due - opens, due - ready, service, out + back)),
        *map(lengths, (out, back, service, due - ready, out_scale, in_scale)),
        load,
        np.full(instance.nodes, np.sqrt(load[1:].mean())),
        *(np.log1p(np.bincount(ends, minlength=instance.nodes)) / 3 for ends in (first, second)),
    ]
    offset = service[first] + travel
    wait = np.maximum(0, ready[second] - due[first] - offset)
    slack = due[second] - ready[first] - offset
    drift = (ready + due)[second] / 2 - (ready + due)[first] / 2 - offset
    width = np.minimum(due[first], due[second] - offset) - np.maximum(ready[first], ready[second] - offset)
    savings = back[first] + out[second] - travel
    keys = first * instance.nodes + second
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
        np.isin(second * instance.nodes + first, keys),
        travel / unit / 4,
    ]
    return _as_table(node_features), _as_table(pair_features)


def _as_table(columns: list[np.ndarray]) -> np.ndarray:
    return np.clip(np.array(columns, np.float32).T, -5, 5, order="C")


def _ranks(ends: np.ndarray, travel: np.ndarray, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """Each link's rank by travel among those that share its end, and each node's scale (NaN with no links)."""
    order, rank = np.lexsort((travel, ends)), np.empty(len(ends), np.int64)
    rank[order] = np.arange(len(ends)) - np.searchsorted(ends[order], ends[order])
    close = rank < _CLOSE
    with np.errstate(invalid="ignore"):
        return rank, np.bincount(ends[close], travel[close], nodes) / np.bincount(ends[close], minlength=nodes)
