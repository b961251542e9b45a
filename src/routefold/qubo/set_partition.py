"""The paper's set-partitioning encoding: one variable for each route of a pool of feasible routes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from routefold.errors import InputError, require_positive, require_whole
from routefold.jit import compiled
from routefold.problem.arrays import FleetArrays, fleet_arrays
from routefold.problem.instance import DEPOT, Instance, Routes
from routefold.problem.keeping import posed_to
from routefold.problem.segments import can_be_served, spare_loads, summed
from routefold.problem.tours import to_routes
from routefold.qubo.covers import Route, pool_measures
from routefold.qubo.encoding import Qubo
from routefold.qubo.terms import Terms, require_small


@dataclass(frozen=True)
class PoolQubo(Qubo):
    pool: Sequence[Route]
    costs: np.ndarray

    def decode(self, sample: np.ndarray) -> Routes:
        return [list(self.pool[variable]) for variable in np.flatnonzero(sample).tolist()]

    def measures(self, best: np.ndarray) -> dict[str, Any]:
        """`pool_gap` is how far the sample is above the pool's exact optimum, if it is an exact cover."""
        served = sorted(customer for route in self.decode(best) for customer in route)
        is_cover = served == sorted({customer for route in self.pool for customer in route})
        return pool_measures(self.pool, self.costs, float(self.costs @ best) if is_cover else None)

    def sample_of(self, routes: Routes) -> np.ndarray:
        """A route that the pool lacks is made up of the longest pool routes that lie inside it."""
        sample = np.zeros(len(self.pool), np.int8)
        for open_customers in map(set, routes):
            for variable in sorted(range(len(self.pool)), key=lambda variable: -len(self.pool[variable])):
                if open_customers.issuperset(self.pool[variable]):
                    open_customers.difference_update(self.pool[variable])
                    sample[variable] = 1
        return sample


def route_cost(instance: Instance, route: Sequence[int]) -> float:
    return float(instance.cost.between(np.array([DEPOT, *route]), np.array([*route, DEPOT])).sum())


def cover_qubo(pool: Sequence[Route], costs: np.ndarray, weight: float, grouped: bool = False) -> PoolQubo:
    """The routes' costs, and a one-hot penalty for each customer that they serve.

    If `grouped`, customers that go together in every route share one penalty, which keeps the barriers low.
    """
    serving = defaultdict(list)
    for variable, route in enumerate(pool):
        for customer in route:
            serving[customer].append(variable)
    rows = list(map(tuple, serving.values()))
    rows = list(dict.fromkeys(rows)) if grouped else rows
    require_small(sum(len(variables) ** 2 // 2 for variables in rows), len(serving))
    starts = np.cumsum([0, *map(len, rows)])
    serves = sparse.csr_array((np.ones(starts[-1]), np.concatenate(rows), starts), (len(rows), len(pool)))
    shared = (serves.T @ serves).tocoo()  # for each two routes, the penalties that they share
    terms, is_upper = Terms(costs - weight * shared.diagonal()), shared.row < shared.col
    terms.couple(shared.row[is_upper], shared.col[is_upper], 2 * weight * shared.data[is_upper])
    terms.offset = weight * len(rows)
    return PoolQubo(terms.to_bqm(), pool, costs)


@dataclass(frozen=True)
class SetPartitionEncoding:
    """A variable for each route of a pool.

    The pool always holds an exact cover, even where that takes more than `max_routes`, unless roads to or from the
    depot are missing.

    Args:
        orders: Random orders of the customers, each cut into feasible routes.
        max_routes: The size of the pool.
        cover_weight: The weight of serving each customer once, as a multiple of the dearest route.

    Raises:
        InputError: An argument is out of its range.
    """

    orders: int = 60
    max_routes: int = 250
    cover_weight: float = 10.0

    def __post_init__(self) -> None:
        require_whole("encoding.orders", self.orders)
        require_whole("encoding.max_routes", self.max_routes)
        require_positive("encoding.cover_weight", self.cover_weight)

    def encode(self, instance: Instance, seed: int = 0) -> PoolQubo:
        """See `Encoding.encode`."""
        instance = posed_to(self, instance)
        rng, customers = np.random.default_rng(seed), range(1, instance.nodes)
        tours = (_cut_greedily(fleet_arrays(instance), rng.permutation(customers)) for _ in range(self.orders))
        covers = [[tuple(route) for route in to_routes(tour)] for tour in tours]
        covers.insert(0 if instance.customers <= self.max_routes else 1, [(customer,) for customer in customers])
        pool = list(dict.fromkeys(route for cover in covers for route in cover))
        if instance.cost.missing_roads():
            pool = [route for route in pool if route_cost(instance, route) < np.inf]
            if not pool:
                raise InputError(
                    f"{instance.name}: too many roads are missing for encoding=set_partition to find a route"
                )
        pool = pool[: max(self.max_routes, len(covers[0]))]
        costs = np.array([route_cost(instance, route) for route in pool])
        return cover_qubo(pool, costs, self.cover_weight * (costs.max() or 1.0))


@compiled
def _cut_greedily(fleet: FleetArrays, order: np.ndarray) -> np.ndarray:
    """A tour that starts a new route whenever the next customer does not fit."""
    tour, length, start, loads = np.zeros(2 * len(order), np.int64), 0, 0, spare_loads(fleet)
    for end, customer in enumerate(order):
        run = summed(fleet, order[start : end + 1], loads)
        if end > start and not can_be_served(fleet, run, loads, order[start], customer):
            start, length = end, length + 1
        tour[length] = customer
        length += 1
    return tour
