"""Unfolding: the customers nearest to one of them are freed, and the rest of their routes stays folded."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routefold.problem.instance import DEPOT, Instance
from routefold.problem.tours import to_tour


class Cut(NamedTuple):
    routes: list[int]  # the numbers of the plan's routes that are unfolded
    runs: np.ndarray  # what is left of them, as a tour


class Cutter:
    """Cuts one plan, any number of times."""

    def __init__(self, instance: Instance, routes: Sequence[Sequence[int]]) -> None:
        self._instance, self._tour = instance, to_tour(routes)
        self._route = np.cumsum(self._tour == DEPOT) - (self._tour == DEPOT)  # of each place in the tour

    def around(self, centre: int, size: int) -> Cut:
        is_free = np.zeros(self._instance.nodes, np.bool_)
        is_free[nearest_to(self._instance, centre, size)] = True
        routes = np.unique(self._route[is_free[self._tour]])
        tour = self._tour[np.isin(self._route, routes, kind="table")]
        is_link = (tour[:-1] != DEPOT) & (tour[1:] != DEPOT)
        cuts = np.flatnonzero(is_link & (is_free[tour[:-1]] | is_free[tour[1:]]))
        return Cut(routes.tolist(), np.insert(tour, cuts + 1, DEPOT))


def cut_sizes(least: int, most: int, count: int, rng: np.random.Generator) -> list[int]:
    """Log-uniform: small cuts polish the plan, and large ones fill the pool with other kinds of routes."""
    return np.rint(least * (most / least) ** rng.random(count)).astype(int).tolist()


def nearest_to(instance: Instance, centre: int, count: int) -> np.ndarray:
    """The nearest first, which is the centre itself."""
    customers = np.arange(1, instance.nodes)
    away = np.minimum(instance.cost.between(centre, customers), instance.cost.between(customers, centre))
    away[centre - 1] = -1.0
    nearest = np.argpartition(away, min(count, len(away)) - 1)[:count]
    return customers[nearest[np.lexsort((nearest, away[nearest]))]]
