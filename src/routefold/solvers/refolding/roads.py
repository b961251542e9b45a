"""Adjusted legs to and from the depots, so that missing or slow roads do not rule out good folds.

A run that no vehicle could reach directly from its depot may still fit in the middle of a route.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from routefold.jit import compiled
from routefold.problem.arrays import FleetArrays
from routefold.problem.instance import DEPOT, SLACK, Instance
from routefold.problem.travel import Travel


def with_shortcuts(fleet: FleetArrays) -> FleetArrays:
    """Replace each leg to or from a depot with the shortest path, which may pass through other customers.

    Every run of a feasible route is then feasible on its own. This changes something only where a matrix lacks roads or
    breaks the triangle inequality.
    """
    depots = np.unique(fleet.vehicles["place"]).tolist()
    travel = _shortened(fleet.travel, depots, fleet.service)
    return fleet._replace(travel=travel, cost=_shortened(fleet.cost, depots, fleet.inner_distance))


def with_depot_roads(instance: Instance) -> Instance:
    """The instance for the first folding, in which each missing road to or from a depot equals the longest leg.

    Such a leg is then allowed, but so long that the scorer avoids it.
    """
    if not instance.legs_with_depots[0].missing_roads():
        return instance
    fleet = instance.fleet and replace(instance.fleet, **_depot_roads(instance.fleet, instance.nodes))
    return replace(instance, fleet=fleet, **_depot_roads(instance, instance.nodes))


def _depot_roads(owner: object, nodes: int) -> dict[str, Any]:
    patched = {}
    for name in ("travel", "distances"):
        if (legs := getattr(owner, name)) is not None and legs.is_explicit:
            matrix = legs.matrix.copy()
            for ends in (matrix[DEPOT], matrix[:, DEPOT], matrix[nodes:], matrix[:, nodes:]):
                ends[np.isinf(ends)] = legs.longest()
            patched[name] = legs._replace(matrix=matrix)
    return patched


def _shortened(legs: Travel, depots: list[int], stays: np.ndarray) -> Travel:
    matrix = legs.matrix
    for depot in depots if legs.is_explicit else ():
        out, home = (_shortest(legs.matrix, depot, stays, is_home) for is_home in (False, True))
        if (out < matrix[depot, : len(out)]).any() or (home < matrix[: len(out), depot]).any():
            matrix = matrix.copy() if matrix is legs.matrix else matrix
            matrix[depot, : len(out)], matrix[: len(out), depot] = out, home
    return legs._replace(matrix=matrix)


@compiled
def _shortest(matrix: np.ndarray, depot: int, stays: np.ndarray, is_home: bool) -> np.ndarray:
    """Dijkstra's algorithm from the depot to each node, or with `is_home` from each node to the depot.

    Passing through a customer adds that customer's entry in `stays`.
    """
    ways, is_settled = np.empty(len(stays)), np.zeros(len(stays), np.bool_)
    via, there = depot, 0.0
    ways[:], is_settled[DEPOT] = np.inf, True
    ways[DEPOT] = matrix[DEPOT, depot] if is_home else matrix[depot, DEPOT]
    for _ in range(1, len(stays)):
        nearest = -1
        for node in range(len(stays)):
            if not is_settled[node]:
                way = there + (matrix[node, via] if is_home else matrix[via, node])
                ways[node] = way if way < ways[node] - SLACK else ways[node]
                nearest = node if nearest < 0 or ways[node] + stays[node] < ways[nearest] + stays[nearest] else nearest
        via, there, is_settled[nearest] = nearest, ways[nearest] + stays[nearest], True
    return ways
