"""Today's routes for an instance with a fleet, and the vehicles of the routes that a refolding makes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from routefold.problem.instance import Routes
from routefold.qubo.covers import Limits
from routefold.solvers.pool import Cover
from routefold.solvers.refolding.fleet_pool import SKIPPED, FleetPool, groups_of
from routefold.solvers.refolding.plan import Plan

_POOLED_GROUPS = 3  # the cheapest for a route, with each of which it enters the pool


class _Offer(NamedTuple):
    """A folded route, whole and without the stops that do not pay, and what each costs with each group."""

    orders: list[list[int]]
    costs: np.ndarray  # (orders, groups), of driving
    prices: np.ndarray  # the same with the skip penalties, and with a fine where it breaks a rule


class PlanWithFleet(Plan):
    """A skipped stop counts as a route of its own, so that it is cut and chosen like any other."""

    pool: FleetPool

    def __init__(self, pool: FleetPool, routes: Routes, vehicles: Sequence[int] | None) -> None:
        super().__init__(pool, [])
        fleet, kinds = pool.fleet, list(pool.fleet.alike)
        rate, fixed = (max(getattr(kind, name) for kind in kinds) for name in ("distance_cost", "fixed_cost"))
        self._fine = self._fine * rate + 10 * fixed + float(fleet.skip_penalty[list(pool.skips)].sum()) or 1.0
        if vehicles is None:
            self.cover = self.instead_of([], routes)
        else:
            groups = [kinds.index(fleet.type_of(vehicle).traits) for vehicle in vehicles]
            self.cover = [pool.add_for(route, k, pool.costs(route)[k]) for route, k in zip(routes, groups)]
            served = set().union(*routes)
            self.cover += [column for customer, column in pool.skips.items() if customer not in served]

    @property
    def driven(self) -> tuple[Routes, list[int]]:
        cover = [column for column, group in zip(self.cover, groups_of(self.cover)) if group != SKIPPED]
        return self.pool.orders(cover), self.pool.fleet.numbered(groups_of(cover).tolist())

    def limits(self, today: Cover, among: Cover) -> Limits:
        most = self.pool.used(today) + np.maximum(0, self._spare)
        return Limits(groups_of(among) == np.arange(len(most))[:, None], most)

    def instead_of(self, old: Cover, routes: Routes) -> Cover:
        """The free vehicles go to the routes in the cheapest way. A route without one is skipped, or else stranded."""
        offers, pool = [self._offer(route) for route in routes], self.pool
        prices = np.array([offer.prices.min(axis=0) for offer in offers])
        groups, free = prices.argmin(axis=1), np.clip(self._spare + pool.used(old), 0, len(routes))
        stranded = prices.min(axis=1) + self._fine * np.array([1 + self._bulk[route].sum() for route in routes])
        skipped = np.array([pool.fleet.skip_penalty[route].sum() for route in routes])
        has_vehicle = prices.min(axis=1) < skipped
        if (np.bincount(groups[has_vehicle], minlength=len(free)) > free).any():
            seats = np.repeat(np.arange(len(free)), free)
            gains = np.minimum(0, prices[:, seats] - np.minimum(stranded, skipped)[:, None])
            rows, chosen = linear_sum_assignment(gains)
            pays = gains[rows, chosen] < 0
            groups[rows[pays]], has_vehicle = seats[chosen[pays]], stranded < skipped
            has_vehicle[rows[pays]] = True
        cover: Cover = []
        for (orders, costs, each), group, is_driven in zip(offers, groups.tolist(), has_vehicle):
            best = int(each[:, group].argmin())
            order = orders[best] if is_driven else []
            cover += [pool.add_for(order, group, costs[best, group])] if order else []
            cover += [pool.skips[customer] for customer in orders[0] if customer not in order]
        return cover

    def _offer(self, route: list[int]) -> _Offer:
        pool, orders = self.pool, [route]
        costs = [pool.costs(route)]
        if pool.skips and len(route) > 1 and len(fewer := pool.worthwhile(route, int(costs[0].argmin()))) < len(route):
            orders.append(fewer)
            costs.append(pool.costs(fewer))
        for order, row in zip(orders, costs):
            for group in np.argsort(row, kind="stable")[:_POOLED_GROUPS].tolist():
                if row[group] < np.inf:
                    pool.add_for(order, group, row[group])
        lost = [[pool.fleet.skip_penalty[list(set(route).difference(order))].sum()] for order in orders]
        fine = 2 * self._fine * (1 + self._bulk[route].sum())
        return _Offer(orders, np.array(costs), np.minimum(costs, fine) + lost)

    @property
    def _spare(self) -> np.ndarray:
        return self.pool.counts - self.pool.used(self.cover)

    def _over_fleet(self, routes: Cover) -> np.ndarray:
        return np.append(self._spare < 0, False)[groups_of(routes)]  # SKIPPED is the last

    def _faults(self, cover: Cover) -> float:
        """A route that its vehicle cannot drive is worse than one that waits for a vehicle."""
        faults = sum(2 * (1 + self._bulk[list(column)].sum()) for column in self.pool.broken.intersection(cover))
        groups, surplus = groups_of(cover), self.pool.used(cover) - self.pool.counts
        for group in np.flatnonzero(surplus > 0):
            faults += self._stranded([cover[k] for k in np.flatnonzero(groups == group)], surplus[group])
        return faults
