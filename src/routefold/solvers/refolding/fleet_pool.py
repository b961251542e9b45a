"""The pool for an instance with a fleet. A route is in it once for each kind of vehicle, and a skipped stop is too."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from routefold.jit import compiled
from routefold.problem.arrays import FleetArrays, fleet_arrays
from routefold.problem.fleet import Fleet
from routefold.problem.instance import Instance
from routefold.problem.schedule import trips
from routefold.problem.segments import route_costs
from routefold.problem.travel import leg
from routefold.solvers.pool import Pool, Served

SKIPPED = -1  # in a group's place


class Column(frozenset[int]):
    """The customers of a route and its vehicle's `group` in `Fleet.alike`, or one customer that is SKIPPED."""

    __slots__ = ("group",)
    group: int

    def __new__(cls, customers: Iterable[int], group: int) -> "Column":
        column = super().__new__(cls, customers)
        column.group = group
        return column

    def __hash__(self) -> int:
        return super().__hash__() + self.group

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Column) and self.group == other.group and super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other


def groups_of(columns: Iterable[Any]) -> np.ndarray:
    return np.array([column.group for column in columns], np.int64)


class FleetPool(Pool):
    def __init__(self, instance: Instance, fleet: Fleet) -> None:
        super().__init__(instance)
        self.fleet, self._kinds = fleet, list(fleet.alike)
        self._arrays: Any = fleet_arrays(instance)
        self.counts = np.array([len(vehicles) for vehicles in fleet.alike.values()])
        optional = np.flatnonzero(np.isfinite(fleet.skip_penalty)).tolist()
        self.skips = {customer: Column([customer], SKIPPED) for customer in optional}
        self.routes |= {column: (float(fleet.skip_penalty[c]), (c,)) for c, column in self.skips.items()}

    def costs(self, route: Sequence[int]) -> np.ndarray:
        """For each group of vehicles, and infinite for one that cannot drive it."""
        return route_costs(self._arrays, np.array([*route, 0]))[0]

    def worthwhile(self, route: Sequence[int], group: int) -> list[int]:
        """Without the optional stops whose detour costs more than skipping them."""
        return _worthwhile(self._arrays, self.fleet.skip_penalty, np.array(route), group).tolist()

    def add_for(self, route: Sequence[int], group: int, cost: float) -> Column:
        """`cost` is the group's in `costs`."""
        column, is_broken = Column(route, group), cost == np.inf
        if is_broken:
            cost = trips(self.instance, [route], [group])[0].cost
        self._keep(column, (float(cost), tuple(route)), is_broken)
        return column

    def restore(self, served: Any, route: Sequence[int]) -> None:
        if served not in self.routes:
            self.add_for(route, served.group, self.costs(route)[served.group])

    def drop(self, routes: Iterable[Any]) -> None:
        super().drop(column for column in routes if column.group != SKIPPED)

    def used(self, plan: Iterable[Served]) -> np.ndarray:
        """How many vehicles of each group."""
        return np.bincount(groups_of(plan) - SKIPPED, minlength=len(self.counts) + 1)[1:]

    def fits(self, plan: Sequence[Served]) -> bool:
        return bool((self.used(plan) <= self.counts).all())


@compiled
def _worthwhile(fleet: FleetArrays, prizes: np.ndarray, route: np.ndarray, group: int) -> np.ndarray:
    home, rate, gains = fleet.vehicles[group].place, fleet.vehicles[group].distance_cost, np.empty(len(route))
    for length in range(len(route), 1, -1):
        for place in range(length):
            stop, is_last = route[place], place + 1 == length
            before, after = route[place - 1] if place else home, home if is_last else route[place + 1]
            onward = leg(fleet.cost, stop, after) - leg(fleet.cost, before, after)
            detour = leg(fleet.cost, before, stop) + (0.0 if is_last and fleet.travel.open_routes else onward)
            gains[place] = rate * detour - prizes[stop] if np.isfinite(detour) else 0.0
        dearest = gains[:length].argmax()
        if gains[dearest] <= 0:
            return route[:length]
        for place in range(dearest, length - 1):
            route[place] = route[place + 1]
    return route[:1]
