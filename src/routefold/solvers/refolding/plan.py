"""A plan of the pool's routes, how a refolding's routes get their vehicles, and how the plan changes."""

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

_POOLED_GROUPS = 3  # the cheapest for a route, with each of which it enters the pool


class Move(NamedTuple):
    """Routes of the plan, and others for the same customers."""

    old: frozenset[Column]
    new: Cover
    allowance: float = 0.0  # by which it may raise the price, and still be made

    @classmethod
    def between(cls, old: Cover, new: Cover, allowance: float = 0.0) -> "Move":
        return cls(frozenset(old).difference(new), [column for column in new if column not in old], allowance)


class Offer(NamedTuple):
    """What a folded route would cost with each group of vehicles, and in which order of its stops."""

    route: list[int]
    skipped: float  # the price of serving none of it
    ways: list[tuple[float, float, list[int]]]  # for each group: the price with skip penalties, the cost, and the order


class Found(NamedTuple):
    """A plan as it was at one time. Fewer faults count before a lower cost."""

    faults: float
    cost: float
    routes: Routes
    vehicles: list[int] | None  # if the instance has a fleet of its own

    @property
    def cost_within_fleet(self) -> float | None:
        return None if self.faults else self.cost


class Plan:
    """A broken route, or a customer on a vehicle that the fleet lacks, outweighs any saving of a move.

    A skipped stop counts as a route of its own, so that it is cut and chosen like any other.

    While `size_price` is above 0, moves and QUBOs also pay that much for the square root of each route's number of
    stops. A stop is then cheaper in a long route than in a short one, so short routes drain until they vanish.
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
        """How many routes of each group, `among` these, may take the place of `old`."""
        groups, freed = np.arange(len(self.pool.counts)), used(old)
        most = [freed[group] + max(0, count - self._used[group]) for group, count in enumerate(self.pool.counts)]
        return Limits(groups[:, None] == [column.group for column in among], np.array(most))

    def prices(self, columns: Cover) -> np.ndarray:
        """What a QUBO pays for each route. While the plan has too many of a group, such a vehicle has a price too."""
        pool, lacking = self.pool, self.pool.surplus(self._used)
        fines = [(each.group in lacking) + (each in pool.broken) for each in columns] if self._faults else 0
        sizes = self.size_price * np.sqrt([len(each.customers) for each in columns])
        return np.array([pool.routes[each][0] for each in columns]) + sizes + self._fine * np.array(fines)

    def price(self, columns: Collection[Column]) -> float:
        """Their cost, and the price of their sizes."""
        sizes = sum([sqrt(len(each.customers)) for each in columns]) if self.size_price else 0.0
        return self.pool.cost(columns) + self.size_price * sizes

    def offers(self, routes: Routes) -> list[Offer]:
        """Adds the routes to the pool, whole and without the optional stops that do not pay."""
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
        """Adds the routes of several refoldings to the pool, and gives those of each their vehicles."""
        pool, routes = self.pool, [route for new in news for route in new]
        if self.is_uniform:
            columns = (pool.add(route, 0, cost) for route, (cost,) in zip(routes, pool.costs(routes)))
            return [list(islice(columns, len(new))) for new in news]
        offers = iter(self.offers(routes))
        return [self.instead_of(old, list(islice(offers, len(new)))) for old, new in zip(olds, news)]

    def instead_of(self, old: Cover, offers: list[Offer]) -> Cover:
        """The free vehicles go to the routes in the cheapest way. A route without one is skipped, or else stranded."""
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
        """The best of the moves that pay, then the best of those that share no route with it, and so on."""
        changes = [(self._change(move), move) for move in moves if move.old]
        for change, move in sorted(changes, key=lambda pair: pair[0]):
            if change < 0 and move.old.issubset(self.cover) and self._change(move) < -1e-12 * self._fine:
                self.force(move)
                if change + move.allowance > 0:  # it raised the price, so the next QUBO would undo it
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
        """A route that its vehicle cannot drive is worse than one that waits for a vehicle."""
        faults = 2 * sum(self._size(column.customers) for column in self.pool.broken.intersection(cover))
        for group, surplus in self.pool.surplus(used(cover)).items():
            faults += sum(sorted(self._size(column.customers) for column in cover if column.group == group)[:surplus])
        return faults

    def _size(self, customers: Iterable[int]) -> float:
        """A faulty route counts by its stops and its load, so that emptying it is progress."""
        return 1 + sum([self._bulk[customer] for customer in sorted(customers)])


def _dearest_trip(fleet: FleetArrays) -> float:
    """At least what any vehicle would cost to serve one customer. A missing road counts as the longest."""
    depots, nodes, rates = np.unique(fleet.vehicles["place"])[:, None], np.arange(len(fleet.ready)), fleet.loosest[0]
    both = fleet.travel.bridged().between, fleet.cost.bridged().between
    time, length = ((between(depots, nodes) + between(nodes, depots)).max() for between in both)
    return float(
        rates["fixed_cost"] + rates["distance_cost"] * length + rates["duration_cost"] * (time + fleet.service.max())
    )
