"""Sharing a plan out between threads."""

import numpy as np

from routefold.problem.instance import DEPOT, Instance, Routes

# With fewer routes than this to a thread, too many good moves would cross the borders.
_ROUTES_A_REGION = 8


def regions(instance: Instance, routes: Routes, threads: int, rng: np.random.Generator) -> list[Routes]:
    """Disjoint sets of neighbouring routes with about equal numbers of customers, or one set if routes are few.

    Routes are ranked by how much nearer they are to a random customer than to the depot.
    """
    count = min(threads, len(routes) // _ROUTES_A_REGION)
    if count < 2:
        return [routes]
    nodes, pivot = np.arange(instance.nodes), int(rng.integers(1, instance.nodes))
    lead = instance.cost.between(pivot, nodes) - instance.cost.between(DEPOT, nodes)
    ranked = sorted(routes, key=lambda route: lead[route].mean())
    served_before = np.cumsum([0, *map(len, ranked[:-1])])
    region_of = served_before * count // instance.customers
    return [[ranked[k] for k in np.flatnonzero(region_of == region)] for region in np.unique(region_of)]


def fleets(parts: list[Routes], vehicles: int, rng: np.random.Generator) -> list[int]:
    """Each region's vehicles: its routes, and an even share of those that are spare or too many."""
    even, extra = divmod(vehicles - sum(map(len, parts)), len(parts))
    return [max(1, len(part) + even + int(turn < extra)) for part, turn in zip(parts, rng.permutation(len(parts)))]
