"""The pool of routes from which set-partitioning QUBOs choose."""

from collections.abc import Iterable, Sequence

import numpy as np

from routefold.problem.instance import Instance, Routes
from routefold.qubo.covers import Route
from routefold.qubo.set_partition import route_cost
from routefold.solvers.insertion import first_fault

Served = frozenset[int]
"""The customers of a route, by which the pool knows it."""

Cover = list[Served]


class Pool:
    """For each set of customers, the cheapest feasible order seen."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self._priced, self._problem = instance, instance.bridged(), instance.arrays
        self.routes: dict[Served, tuple[float, Route]] = {}
        self.broken: set[Served] = set()  # known in no feasible order, as where roads are missing

    def add(self, route: Sequence[int]) -> Served:
        served, order = frozenset(route), tuple(route)
        if (known := self.routes.get(served)) is not None and known[1] == order:
            return served
        self._keep(served, (route_cost(self._priced, order), order), first_fault(self._problem, np.array(order)) >= 0)
        return served

    def restore(self, served: Served, route: Sequence[int]) -> None:
        """Add again what may have been dropped."""
        self.add(route)

    def _keep(self, served: Served, entry: tuple[float, Route], is_broken: bool) -> None:
        known = self.routes.get(served)
        if is_broken:
            if known is not None and served not in self.broken:
                return
            self.broken.add(served)
        elif served in self.broken:
            self.broken.remove(served)
            known = None
        self.routes[served] = min(entry, known or entry)

    def drop(self, routes: Iterable[Served]) -> None:
        for served in routes:
            del self.routes[served]
            self.broken.discard(served)

    def orders(self, plan: Iterable[Served]) -> Routes:
        return [list(self.routes[served][1]) for served in plan]

    def cost(self, plan: Iterable[Served]) -> float:
        return sum(self.routes[served][0] for served in plan)

    def cost_within_fleet(self, plan: Cover) -> float | None:
        return self.cost(plan) if self.fits(plan) and self.broken.isdisjoint(plan) else None

    def fits(self, plan: Sequence[Served]) -> bool:
        return len(plan) <= self._problem.vehicles
