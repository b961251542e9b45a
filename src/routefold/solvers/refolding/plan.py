"""The incumbent as a selection of the pool's routes, the moves that change it, and how routes get vehicles."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import islice
from math import inf, sqrt
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from routefold.problem.arrays import FleetArrays
from routefold.problem.instance import Routes
from routefold.qubo.covers import Limits
from routefold.solvers.pool import SKIPPED, Column, Cover, Pool, used
from routefold.solvers.refolding.optional import worthwhile

_POOLED_GROUPS = 3  # a route enters the pool once for each of this many vehicle groups, the cheapest for it


class Move(NamedTuple):
    """A change of the plan, which replaces the `old` routes with `new` ones for the same customers."""

    old: frozenset[Column]
    new: Cover
    allowance: float = 0.0  # the move is accepted if it raises the price by less than this

    @classmethod
    def between(cls, old: Cover, new: Cover, allowance: float = 0.0) -> "Move":
        return cls(frozenset(old).difference(new), [column for column in new if column not in old], allowance)


class Offer(NamedTuple):
    """The ways to serve a newly folded route: one for each group of vehicles, or skipping all its stops."""

    route: list[int]
    skipped: float  # the penalty for skipping all its stops
    # For each group: the price including skip penalties, the cost of driving, and the stops that are served.
    ways: list[tuple[float, float, list[int]]]


class Found(NamedTuple):
    """A snapshot of a plan. Plans are compared by their faults first, and then by their cost."""

    faults: float
    cost: float
    routes: Routes
    vehicles: list[int] | None  # each route's vehicle, if the instance has a `Fleet`

    @property
    def cost_within_fleet(self) -> float | None:
        return None if self.faults else self.cost


class PoolPlan:
    """A plan whose routes are columns of a `Pool`. It prices moves, and applies those that improve it.

    A fault is an infeasible route, or a route on a vehicle that the fleet lacks. Faults are fined so heavily that they
    outweigh any saving. A skipped stop counts as a route of its own, so that it is cut and chosen like any other.

    A route's price is its cost plus `size_price` times the square root of its number of stops. While `size_price` is
    above 0, a stop is cheaper in a long route than in a short one, so short routes lose stops until they vanish.
    """

    def __init__(self, pool: Pool, routes: Routes, vehicles: Sequence[int] | None = None) -> None:
        self.pool, fleet, demand = pool, pool.fleet, pool.instance.demand
        self._fine = 10 * _dearest_trip(pool.arrays) + pool.cost(pool.skips.values()) or 1.0
        self._bulk: list[float] = (1 + 4 * demand / (demand[1:].mean() or 1.0)).tolist()
        self.size_price = 0.0
        self.is_uniform = len(pool.counts) == 1 and not pool.skips  # one kind of vehicle, and no optional stop
        self._take([])
        if vehicles is None:
            self._take(self.instead_of([], self.offers(routes)))
        else:
            served = set().union(*routes)
            skips = [column for customer, column in pool.skips.items() if customer not in served]
            self._take([*map(pool.add, routes, fleet.groups[list(vehicles)].tolist()), *skips])

    @property
    def routes(self) -> Routes:
        return self.pool.orders(self.cover)

    @property
    def found(self) -> Found:
        cover, fleet = [column for column in self.cover if column.group != SKIPPED], self.pool.instance.fleet
        vehicles = fleet.numbered([column.group for column in cover]) if fleet else None
        return Found(self._faults_of(self.cover), self.cost, self.pool.orders(cover), vehicles)

    @property
    def cost(self) -> float:
        return self.pool.cost(self.cover)

    @property
    def cost_within_fleet(self) -> float | None:
        return self.pool.cost_within_fleet(self.cover)

    def limits(self, old: Cover, among: Cover) -> Limits:
        """For each vehicle group, the most routes `among` these that may replace the routes in `old`."""
        groups, freed = np.arange(len(self.pool.counts)), used(old)
        most = [freed[group] + max(0, count - self._used[group]) for group, count in enumerate(self.pool.counts)]
        return Limits(groups[:, None] == [column.group for column in among], np.array(most))

    def prices(self, columns: Cover) -> np.ndarray:
        """The price of each route in a QUBO.

        An infeasible route pays a fine. So does a route of any group from which the plan uses too many vehicles.
        """
        pool, lacking = self.pool, self.pool.surplus(self._used)
        fines = [(each.group in lacking) + (each in pool.broken) for each in columns] if self._faults else 0
        sizes = self.size_price * np.sqrt([len(each.customers) for each in columns])
        return np.array([pool.routes[each][0] for each in columns]) + sizes + self._fine * np.array(fines)

    def price(self, columns: Collection[Column]) -> float:
        """The total price of these routes: their cost, plus the charge for their sizes."""
        sizes = sum([sqrt(len(each.customers)) for each in columns]) if self.size_price else 0.0
        return self.pool.cost(columns) + self.size_price * sizes

    def offers(self, routes: Routes) -> list[Offer]:
        """Make an `Offer` for each route.

        Each route also joins the pool, both whole and without the optional stops that cost more than their penalty.
        """
        offers, pool = [], self.pool
        for route, costs in zip(routes, pool.costs(routes)):
            fine = 2 * self._fine * self._size(route) if inf in costs else inf
            ways, skipped = self._ways(route, costs, fine, 0.0), inf
            if pool.skips:
                skipped, fewer = pool.fleet.skip_penalty[route].sum(), worthwhile(pool.arrays, route, costs)
                if len(fewer) < len(route):
                    lost = pool.fleet.skip_penalty[list(set(route).difference(fewer))].sum()
                    ways = list(map(min, ways, self._ways(fewer, pool.costs([fewer])[0], fine, lost)))
            offers.append(Offer(route, skipped, ways))
        return offers

    def covers(self, olds: list[Cover], news: list[Routes]) -> list[Cover]:
        """Add the routes of several refoldings to the pool, and return each refolding's columns, with vehicles."""
        pool, routes = self.pool, [route for new in news for route in new]
        if self.is_uniform:
            columns = (pool.add(route, 0, cost) for route, (cost,) in zip(routes, pool.costs(routes)))
            return [list(islice(columns, len(new))) for new in news]
        offers = iter(self.offers(routes))
        return [self.instead_of(old, list(islice(offers, len(new)))) for old, new in zip(olds, news)]

    def instead_of(self, old: Cover, offers: list[Offer]) -> Cover:
        """Assign the offered routes to the vehicles that are free once `old` is removed, at the least total price.

        A route that gets no vehicle is skipped if that is cheaper. Otherwise it takes a vehicle that the fleet lacks.
        """
        groups = [ways.index(best) if (best := min(ways))[0] < skipped else SKIPPED for _, skipped, ways in offers]
        others, wanted = self._used - used(old), Counter([group for group in groups if group != SKIPPED])
        if not wanted.keys().isdisjoint(self.pool.surplus(others + wanted)):
            groups = self._assigned(offers, [count - others[group] for group, count in enumerate(self.pool.counts)])
        cover: Cover = []
        for (route, _, ways), group in zip(offers, groups):
            _, cost, order = (0.0, 0.0, []) if group == SKIPPED else ways[group]
            cover += [self.pool.add(order, group, cost)] if order else []
            cover += [] if order is route else [self.pool.skips[stop] for stop in route if stop not in order]
        return cover

    def apply(self, moves: Iterable[Move]) -> None:
        """Apply the improving moves from the best to the worst, skipping any whose routes are already replaced."""
        changes = [(self._change(move), move) for move in moves if move.old]
        for change, move in sorted(changes, key=lambda pair: pair[0]):
            if change < 0 and move.old.issubset(self.cover) and self._change(move) < -1e-12 * self._fine:
                self.force(move)
                if change + move.allowance > 0:  # the price rose, so the next QUBO would go back to the old routes
                    self.pool.drop(move.old)

    def force(self, move: Move) -> None:
        """Make the move, whatever it costs."""
        self._take(self._after(move))

    def _take(self, cover: Cover) -> None:
        self.cover, self._used, self._faults = cover, used(cover), self._faults_of(cover)

    def _after(self, move: Move) -> Cover:
        return [column for column in self.cover if column not in move.old] + move.new

    def _ways(self, order: list[int], costs: list[float], fine: float, lost: float) -> list[tuple]:
        for cost, group in sorted(zip(costs, range(len(costs))))[:_POOLED_GROUPS]:
            if cost < inf:
                self.pool.add(order, group, cost)
        return [((fine if cost == inf else cost) + lost, cost, order) for cost in costs]

    def _assigned(self, offers: list[Offer], free: list[int]) -> list[int]:
        """Choose each offer's vehicle group, or SKIPPED, by solving an assignment problem over the `free` vehicles."""
        prices = np.array([[way[0] for way in offer.ways] for offer in offers])
        stranded = prices.min(axis=1) + self._fine * np.array([self._size(offer.route) for offer in offers])
        skipped = np.array([offer.skipped for offer in offers])
        groups = np.where(stranded < skipped, prices.argmin(axis=1), SKIPPED)
        seats = np.repeat(np.arange(len(free)), np.clip(free, 0, len(offers)))
        gains = np.minimum(0, prices[:, seats] - np.minimum(stranded, skipped)[:, None])
        rows, chosen = linear_sum_assignment(gains)
        pays = gains[rows, chosen] < 0
        groups[rows[pays]] = seats[chosen[pays]]
        return groups.tolist()

    def _change(self, move: Move) -> float:
        change = self.price(move.new) - self.price(move.old) - move.allowance
        if change >= 0 and not self._faults:
            return change
        return change + self._fine * (self._faults_of(self._after(move)) - self._faults_of(self.cover))

    def _faults_of(self, cover: Cover) -> float:
        """Measure how infeasible a cover is. An infeasible route counts twice as much as one that lacks a vehicle."""
        faults = 2 * sum(self._size(column.customers) for column in self.pool.broken.intersection(cover))
        for group, surplus in self.pool.surplus(used(cover)).items():
            faults += sum(sorted(self._size(column.customers) for column in cover if column.group == group)[:surplus])
        return faults

    def _size(self, customers: Iterable[int]) -> float:
        """The weight of a faulty route. It grows with stops and load, so that emptying the route is progress."""
        return 1 + sum([self._bulk[customer] for customer in sorted(customers)])


def _dearest_trip(fleet: FleetArrays) -> float:
    """An upper bound on the cost of serving one customer alone. A missing road counts as the longest road."""
    depots, nodes, rates = np.unique(fleet.vehicles["place"])[:, None], np.arange(len(fleet.ready)), fleet.loosest[0]
    both = fleet.travel.bridged().between, fleet.cost.bridged().between
    time, length = ((between(depots, nodes) + between(nodes, depots)).max() for between in both)
    return float(
        rates["fixed_cost"] + rates["distance_cost"] * length + rates["duration_cost"] * (time + fleet.service.max())
    )
