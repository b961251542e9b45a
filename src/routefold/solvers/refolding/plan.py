"""Today's routes, and the one way in which they change."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from routefold.problem.instance import DEPOT, Routes
from routefold.qubo.covers import Limits
from routefold.solvers.pool import Cover, Pool, Served


class Move(NamedTuple):
    """Routes of the plan, and others for the same customers."""

    old: frozenset[Served]
    new: Cover

    @classmethod
    def between(cls, old: Cover, new: Cover) -> "Move":
        return cls(frozenset(old).difference(new), [served for served in new if served not in old])


class Plan:
    """A broken route, or a customer on a vehicle that the fleet lacks, outweighs any saving of a move."""

    def __init__(self, pool: Pool, routes: Routes) -> None:
        self.pool, self.cover = pool, [pool.add(route) for route in routes]
        legs, nodes = pool.instance.bridged().cost.between, np.arange(pool.instance.nodes)
        self._fine = 10 * float((legs(DEPOT, nodes) + legs(nodes, DEPOT)).max()) or 1.0
        self._bulk = 1 + 4 * pool.instance.demand / (pool.instance.demand[1:].mean() or 1.0)

    @property
    def routes(self) -> Routes:
        return self.pool.orders(self.cover)

    @property
    def driven(self) -> tuple[Routes, list[int] | None]:
        """The routes of an `Outcome`, and their vehicles."""
        return self.routes, None

    @property
    def cost(self) -> float:
        return self.pool.cost(self.cover)

    @property
    def cost_within_fleet(self) -> float | None:
        return self.pool.cost_within_fleet(self.cover)

    @property
    def spare_vehicles(self) -> int | None:
        return None if (fleet := self.pool.instance.vehicles) is None else fleet - len(self.cover)

    def limits(self, today: Cover, among: Cover) -> Limits | None:
        """How many routes of `among` may take the place of `today`."""
        spare = self.spare_vehicles
        return None if spare is None or spare < 0 else Limits.of(len(today) + spare, len(among))

    def instead_of(self, old: Cover, routes: Routes) -> Cover:
        """Adds to the pool the `routes` that were folded from the plan's `old`."""
        return list(map(self.pool.add, routes))

    def prices(self, routes: Cover) -> np.ndarray:
        """What a QUBO pays for each route. While the plan is over the fleet, a vehicle has a price too."""
        fines = self._over_fleet(routes).astype(int) + [k in self.pool.broken for k in routes]
        return np.array([self.pool.routes[k][0] for k in routes]) + self._fine * fines

    def _over_fleet(self, routes: Cover) -> np.ndarray:
        return np.full(len(routes), (self.spare_vehicles or 0) < 0)

    def apply(self, moves: Iterable[Move]) -> None:
        """The best of the improving moves, then the best of those that share no route with it, and so on."""
        changes = [(self._change(move), move) for move in moves if move.old]
        for change, move in sorted(changes, key=lambda pair: pair[0]):
            if change < 0 and move.old.issubset(self.cover) and self._change(move) < -1e-12 * self._fine:
                self.cover = self._after(move)

    def _after(self, move: Move) -> Cover:
        return [served for served in self.cover if served not in move.old] + move.new

    def _change(self, move: Move) -> float:
        faults = self._faults(self._after(move)) - self._faults(self.cover)
        return self.pool.cost(move.new) - self.pool.cost(sorted(move.old, key=min)) + self._fine * faults

    def _faults(self, cover: Cover) -> float:
        surplus = len(cover) - (self.pool.instance.vehicles or len(cover))
        stranded = self._stranded(cover, surplus) if surplus > 0 else 0
        return stranded + (len(self.pool.broken.intersection(cover)) if self.pool.broken else 0)

    def _stranded(self, cover: Cover, surplus: int) -> float:
        """Routes beyond the fleet count by their stops and their load, so that emptying one is progress."""
        return sum(sorted(self._bulk[list(served)].sum() for served in cover)[:surplus]) + surplus
