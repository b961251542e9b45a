"""Regions, which are sets of neighbouring routes: to share a plan out between threads, and to reheat a part of it."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from routefold.problem.instance import DEPOT, Instance, Routes
from routefold.problem.tours import to_tour

# With fewer routes than this to a thread, too many good moves would cross the borders.
_ROUTES_A_REGION = 8
_FEWEST_ROUTES = 3  # that are reheated together
_SIZES = 1.7  # such a region is up to so many times larger or smaller than asked
_BY_MEAN = 0.3


class Change(NamedTuple):
    """Other routes for the same customers."""

    added_cost: float
    old: Routes
    new: Routes

    def applied(self, routes: Routes) -> Routes | None:
        """None if another change has taken one of the old routes."""
        firsts = {route[0]: route for route in self.old}
        kept = [route for route in routes if firsts.get(route[0]) != route]
        return kept + self.new if len(kept) + len(self.old) == len(routes) else None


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


def drawn(instance: Instance, routes: Routes, size: float, rng: np.random.Generator) -> Routes:
    """The routes nearest to a random customer, with about `size` customers: by their nearest one, or on average."""
    sizes = np.fromiter(map(len, routes), np.int64)
    customers, starts = np.fromiter(chain.from_iterable(routes), np.int64), np.cumsum(sizes) - sizes
    legs = instance.cost.between(int(rng.integers(1, instance.nodes)), customers)
    by_mean = rng.random() < _BY_MEAN
    ranked = np.argsort(np.add.reduceat(legs, starts) / sizes if by_mean else np.minimum.reduceat(legs, starts))
    count = 1 + int(np.searchsorted(np.cumsum(sizes[ranked]), size * _SIZES ** rng.uniform(-1, 1)))
    return [routes[number] for number in ranked[: max(_FEWEST_ROUTES, count)]]


def changes(instance: Instance, old: Routes, new: Routes) -> list[Change]:
    """The smallest steps from one plan to another of the same customers. Each can be taken without the others."""
    owner = {customer: number for number, route in enumerate(old) for customer in route}
    groups: list[tuple[set[int], Routes]] = []
    for route in new:
        if route != old[owner[route[0]]]:
            sources, routes = {owner[customer] for customer in route}, [route]
            for group in [group for group in groups if group[0] & sources]:
                groups.remove(group)
                sources, routes = sources | group[0], routes + group[1]
            groups.append((sources, routes))
    pairs = [([old[number] for number in sorted(sources)], routes) for sources, routes in groups]
    return [Change(_cost(instance, after) - _cost(instance, before), before, after) for before, after in pairs]


def _cost(instance: Instance, routes: Routes) -> float:
    tour = to_tour(routes)
    return float(instance.cost.between(np.append(DEPOT, tour[:-1]), tour).sum())
