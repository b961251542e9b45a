"""The paper's 11 node and 8 edge features, scaled within each graph."""

import numpy as np

from routefold.coarsening.scorers import central_times
from routefold.jit import compiled
from routefold.problem.instance import DEPOT, Instance

NODE_FEATURES = 11
PAIR_FEATURES = 8


def edges_of(pairs: np.ndarray, nodes: int) -> np.ndarray:
    """The edges along which messages pass, as (2, edges): every pair in both directions, sorted, without repeats."""
    if pairs.size and not 0 <= pairs.min() <= pairs.max() < nodes:  # the kernel checks no bounds
        raise IndexError(f"pairs must hold nodes from 0 to {nodes - 1}")
    return _both_ways(np.array(pairs, np.int64, order="C"), nodes)


@compiled
def _both_ways(pairs: np.ndarray, nodes: int) -> np.ndarray:
    starts = np.zeros(nodes + 1, np.int64)
    for node in pairs.ravel():
        starts[node + 1] += 1
    starts = np.cumsum(starts)
    others, free = np.empty(pairs.size, np.int64), starts.copy()
    for pair in range(len(pairs)):
        for side in range(2):
            others[free[pairs[pair, side]]] = pairs[pair, 1 - side]
            free[pairs[pair, side]] += 1
    # Appending each node to its neighbours' lists, in order of the nodes, leaves every list sorted.
    ordered, free = np.empty(pairs.size, np.int64), starts.copy()
    for node in range(nodes):
        for other in others[starts[node] : starts[node + 1]]:
            if free[other] == starts[other] or ordered[free[other] - 1] != node:
                ordered[free[other]] = node
                free[other] += 1
    edges, count = np.empty((2, (free - starts).sum()), np.int64), 0
    for node in range(nodes):
        for place in range(starts[node], free[node]):
            edges[0, count], edges[1, count] = node, ordered[place]
            count += 1
    return edges


def merge_features(instance: Instance, pairs: np.ndarray, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Compute the features of the nodes and of the pairs.

    Lengths are divided by the map's diagonal, times by the latest due time, and demands by the largest demand.
    """
    nodes, (first, second) = np.arange(instance.nodes), pairs.T
    ready, due, service, centre = (
        instance.ready,
        instance.finite_due(),
        instance.service,
        central_times(instance),
    )
    from_depot = instance.travel.between(DEPOT, nodes)
    place, diagonal = _places(instance, from_depot)
    horizon, demand = np.abs(due).max() or 1.0, instance.demand / (instance.demand.max() or 1.0)
    node_features = [
        *place.T,
        demand,
        *(times / horizon for times in (service, ready, due, centre, due - ready)),
        np.bincount(edges[0], minlength=instance.nodes) / instance.customers,
        np.zeros(instance.nodes) if instance.sizes is None else instance.sizes > 1,
        from_depot / diagonal,
    ]
    there, back = instance.travel.between(pairs, pairs[:, ::-1]).T
    ways = ((first, second, there + service[first]), (second, first, back + service[second]))
    pair_features = [
        there / diagonal,
        *(np.maximum(0, ready[to] - centre[origin] - offset) / horizon for origin, to, offset in ways),
        np.maximum(0, np.minimum(due[first], due[second]) - np.maximum(ready[first], ready[second])) / horizon,
        *(ready[origin] + offset <= due[to] for origin, to, offset in ways),
        demand[first] + demand[second],
        np.abs(centre[first] - centre[second]) / horizon,
    ]
    return np.array(node_features, np.float32).T.copy(), np.array(pair_features, np.float32).T.copy()


def _places(instance: Instance, from_depot: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the scaled coordinates, and the map's diagonal in units of travel.

    Where travel is not measured in the plane, twice the longest leg from the depot stands in for the diagonal.
    """
    points = np.zeros((instance.nodes, 2)) if instance.coordinates is None else instance.coordinates
    diagonal = float(np.hypot(*np.ptp(points, axis=0))) or 1.0
    in_the_plane = not instance.travel.is_explicit and not instance.travel.minutes_per_radian
    return (points - points.min(axis=0)) / diagonal, diagonal if in_the_plane else 2 * from_depot.max() or 1.0
