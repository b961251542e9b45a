"""The pool of routes from which set-partitioning QUBOs choose."""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import fsum, inf
from typing import NamedTuple

import numpy as np

from routefold.problem.arrays import fleet_arrays
from routefold.problem.instance import Instance, Routes, fleet_of
from routefold.problem.segments import route_costs
from routefold.problem.tours import to_tour
from routefold.qubo.covers import Route
from routefold.qubo.posed.fleets import SKIPPED
from routefold.qubo.set_partition import route_cost


class Column(NamedTuple):
    """A variable of the set-partitioning problem: a set of customers, and the vehicle group that serves them.

    `group` is an index into `Fleet.alike`. It is SKIPPED for a column that leaves one optional customer unserved.
    """

    customers: frozenset[int]
    group: int


Cover = list[Column]


class Pool:
    """The routes found so far. For each column it keeps the cheapest feasible order of the customers.

    The column that skips an optional stop is always in the pool, and costs that stop's penalty.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, self.fleet, self.arrays = instance, fleet_of(instance), fleet_arrays(instance)
        self.bridged, self.counts = instance.bridged(), [len(vehicles) for vehicles in self.fleet.alike.values()]
        optional = np.flatnonzero(np.isfinite(self.fleet.skip_penalty)).tolist()
        self.skips = {customer: Column(frozenset([customer]), SKIPPED) for customer in optional}
        self.routes: dict[Column, tuple[float, Route]] = {
            column: (float(self.fleet.skip_penalty[customer]), (customer,)) for customer, column in self.skips.items()
        }
        self.broken: set[Column] = set()  # columns with no known feasible order, as where roads are missing

    def costs(self, routes: Sequence[Sequence[int]]) -> list[list[float]]:
        """The cost of each route with each group of vehicles. It is infinite if the group cannot drive the route."""
        return route_costs(self.arrays, to_tour(routes)).tolist()

    def add(self, route: Sequence[int], group: int = 0, cost: float | None = None) -> Column:
        """Add a route, unless a better order of its customers is known, and return its column.

        A caller that has the route's `cost` with this group may pass it. An infeasible route is priced by its length.
        """
        column, cost = Column(frozenset(route), group), self.costs([route])[0][group] if cost is None else cost
        known = self.routes.get(column)
        if cost == inf:
            if known is not None and column not in self.broken:
                return column
            self.broken.add(column)
            cost = route_cost(self.bridged, route) * float(self.arrays.vehicles[group]["distance_cost"])
        elif column in self.broken:
            self.broken.remove(column)
            known = None
        if known is None or cost < known[0]:
            self.routes[column] = cost, tuple(route)
        return column

    def drop(self, columns: Iterable[Column]) -> None:
        for column in columns:
            if column.group != SKIPPED:
                del self.routes[column]
                self.broken.discard(column)

    def within(self, cover: Cover) -> Cover:
        """The columns of `cover`, followed by all other columns that serve only customers of `cover`."""
        customers, known = frozenset().union(*(column.customers for column in cover)), set(cover)
        return cover + [column for column in self.routes if column.customers <= customers and column not in known]

    def orders(self, cover: Iterable[Column]) -> Routes:
        return [list(self.routes[column][1]) for column in cover]

    def cost(self, cover: Iterable[Column]) -> float:
        return fsum([self.routes[column][0] for column in cover])

    def cost_within_fleet(self, cover: Cover) -> float | None:
        return self.cost(cover) if not self.surplus(used(cover)) and self.broken.isdisjoint(cover) else None

    def surplus(self, vehicles: Counter[int]) -> dict[int, int]:
        """For each group that has fewer vehicles than `vehicles` asks for, the number that it lacks."""
        return {group: count - self.counts[group] for group, count in vehicles.items() if count > self.counts[group]}


def used(cover: Iterable[Column]) -> Counter[int]:
    """Count the vehicles of each group that these columns need."""
    return Counter([group for _, group in cover if group != SKIPPED])
