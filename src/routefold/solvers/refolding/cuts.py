"""Unfolding: the customers nearest to one of them are freed, and the rest of their routes stays folded."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routefold.jit import compiled
from routefold.problem.instance import DEPOT, Instance
from routefold.problem.tours import to_tour
from routefold.problem.travel import Travel, leg


class Cut(NamedTuple):
    routes: list[int]  # the numbers of the plan's routes that are unfolded
    runs: np.ndarray  # what is left of them, as a tour


class Cutter:
    """Cuts one plan, any number of times."""

    def __init__(self, instance: Instance, routes: Sequence[Sequence[int]]) -> None:
        self._instance, self._tour = instance, to_tour(routes)

    def around(self, centre: int, size: int) -> Cut:
        routes, runs = _cut(self._tour, nearest_to(self._instance, centre, size))
        return Cut(routes.tolist(), runs)


def cut_sizes(least: int, most: int, count: int, rng: np.random.Generator) -> list[int]:
    """Log-uniform: small cuts polish the plan, and large ones fill the pool with other kinds of routes."""
    return np.rint(least * (most / least) ** rng.random(count)).astype(int).tolist()


def nearest_to(instance: Instance, centre: int, count: int) -> np.ndarray:
    """The nearest first, which is the centre itself."""
    away = _distances(instance.cost, centre, instance.nodes)
    nearest = np.flatnonzero(away <= np.partition(away, min(count, len(away)) - 1)[min(count, len(away)) - 1])
    return 1 + nearest[np.argsort(away[nearest], kind="stable")[:count]]


@compiled
def _distances(cost: Travel, centre: int, nodes: int) -> np.ndarray:
    """Of each customer, by the shorter direction."""
    away = np.empty(nodes - 1)
    for customer in range(1, nodes):
        away[customer - 1] = (
            -1.0 if customer == centre else min(leg(cost, centre, customer), leg(cost, customer, centre))
        )
    return away


@compiled
def _cut(tour: np.ndarray, freed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    is_free, is_opened = np.zeros(len(tour), np.bool_), np.zeros(len(tour), np.bool_)
    for customer in freed:
        is_free[customer] = True
    runs, length, start, route = np.zeros(2 * len(tour), np.int64), 0, 0, 0
    for place in range(len(tour)):
        if tour[place] == DEPOT:
            length = length if is_opened[route] else start
            start, route = length, route + 1
            continue
        is_opened[route] |= is_free[tour[place]]
        is_last = tour[place + 1] == DEPOT or is_free[tour[place]] or is_free[tour[place + 1]]
        runs[length], runs[length + 1] = tour[place], DEPOT
        length += 1 + is_last
    return np.flatnonzero(is_opened), runs[:length]
