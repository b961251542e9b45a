"""The paper's 11 node and 8 edge features, scaled within each graph."""

import numpy as np

from routefold.coarsening.scorers import central_times
from routefold.problem.instance import DEPOT, Instance

NODE_FEATURES, PAIR_FEATURES = 11, 8


def merge_graph(instance: Instance, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Node features, edges and pair features. Messages pass both ways along every candidate pair."""
    both_ways = np.concatenate([pairs, pairs[:, ::-1]])
    edges = np.array(np.divmod(np.unique(both_ways @ [instance.nodes, 1]), instance.nodes))
    node_features, pair_features = merge_features(instance, pairs, edges)
    return node_features, edges, pair_features


def merge_features(instance: Instance, pairs: np.ndarray, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Lengths are divided by the map's diagonal, times by the latest due time, demands by the largest."""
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
    """Scaled coordinates, and the diagonal in units of travel. A matrix's units are not those of the map."""
    points = np.zeros((instance.nodes, 2)) if instance.coordinates is None else instance.coordinates
    diagonal = float(np.hypot(*np.ptp(points, axis=0))) or 1.0
    in_the_plane = not instance.travel.is_explicit and not instance.travel.minutes_per_radian
    return (points - points.min(axis=0)) / diagonal, diagonal if in_the_plane else 2 * from_depot.max() or 1.0
