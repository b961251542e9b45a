"""Regions, which are sets of neighbouring routes. They divide a plan between threads, or select a part to reheat."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from routefold.problem.instance import DEPOT, Instance, Routes
from routefold.problem.tours import to_tour

# A thread's region has at least this many routes on average. With fewer, too many good moves would cross its border.
_ROUTES_A_REGION = 8
_FEWEST_ROUTES = 3  # the fewest routes that are reheated together, however long they are
_SIZES = 1.7  # a reheated region is larger or smaller than asked by a random factor of up to this
_BY_MEAN = 0.3  # the share of reheated regions that rank routes by their mean distance, which varies their shape


class Change(NamedTuple):
    """A replacement of some routes by others that serve the same customers."""

    added_cost: float
    old: Routes
    new: Routes

    def applied(self, routes: Routes) -> Routes | None:
        """Return `routes` with this change made, or None if another change has already replaced one of its routes."""
        firsts = {route[0]: route for route in self.old}
        kept = [route for route in routes if firsts.get(route[0]) != route]
        return kept + self.new if len(kept) + len(self.old) == len(routes) else None


def regions(instance: Instance, routes: Routes, threads: int, rng: np.random.Generator) -> list[Routes]:
    """Divide the routes into sets of neighbours with about equal numbers of customers, or one set if routes are few.

    The routes are ranked by how much nearer they are to a random customer than to the depot, and the ranking is cut
    into consecutive parts.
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
    """Return each region's number of vehicles: one for each route, and an even share of the surplus or shortage."""
    even, extra = divmod(vehicles - sum(map(len, parts)), len(parts))
    return [max(1, len(part) + even + int(turn < extra)) for part, turn in zip(parts, rng.permutation(len(parts)))]


def drawn(instance: Instance, routes: Routes, size: float, rng: np.random.Generator) -> Routes:
    """Return the routes that are nearest to a random customer, and that together serve about `size` customers.

    A route's distance is that of its nearest customer or, in some draws, the mean over its customers.
    """
    sizes = np.fromiter(map(len, routes), np.int64)
    customers, starts = np.fromiter(chain.from_iterable(routes), np.int64), np.cumsum(sizes) - sizes
    legs = instance.cost.between(int(rng.integers(1, instance.nodes)), customers)
    by_mean = rng.random() < _BY_MEAN
    ranked = np.argsort(np.add.reduceat(legs, starts) / sizes if by_mean else np.minimum.reduceat(legs, starts))
    count = 1 + int(np.searchsorted(np.cumsum(sizes[ranked]), size * _SIZES ** rng.uniform(-1, 1)))
    return [routes[number] for number in ranked[: max(_FEWEST_ROUTES, count)]]


def changes(instance: Instance, old: Routes, new: Routes) -> list[Change]:
    """Split the difference between two plans for the same customers into the smallest independent changes."""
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
