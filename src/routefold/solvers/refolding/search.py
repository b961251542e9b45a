"""One run's state: a plan, its pool, and the refoldings that feed both."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from itertools import islice
from math import isclose
from typing import Any

import numpy as np

from routefold.coarsening.exact import TO_THE_END
from routefold.problem.instance import DEPOT, Instance, Routes
from routefold.solvers.pool import SKIPPED, Cover, Pool
from routefold.solvers.refolding.batch import Refolder
from routefold.solvers.refolding.choice import Choice
from routefold.solvers.refolding.cuts import Cut, Cutter, cut_sizes, nearest_to
from routefold.solvers.refolding.optional import set_aside
from routefold.solvers.refolding.plan import Move, Plan

_HOTTEST = 8.0
_WAVES, _WAVES_WHILE_FALLING, _FALLING = 4, 8, 0.01  # in a call, and after one that saved this share
_CUT_SIZES = 10, 80
_SOME_GROUPS = 0.5  # the share of waves that are folded for only some kinds of vehicle, and not to fill the largest
_PARTED = 0.25  # the share of foldings in which one fold is undone, since two other vehicles may be cheaper than one
_KICK_SIZES, _KICK_NOISE, _MENDING_SIZES = (30, 60), 2.0, (10, 30)
_POOL_ROUTES, _POOL_ROUTES_A_CUSTOMER = 3000, 15  # beyond which the oldest are forgotten


class Search:
    def __init__(
        self,
        instance: Instance,
        refolder: Refolder,
        start: Routes | None,
        rng: np.random.Generator,
        vehicles: list[int] | None = None,
    ) -> None:
        self.instance, self._refolder, self._rng = instance, refolder, rng
        if start is None:
            start = TO_THE_END.fold(refolder.instance, refolder.scorer).members[1:]
        self.plan, self.refoldings = Plan(Pool(instance), start, vehicles), 0
        self.unit = refolder.unit * (float(self.plan.pool.arrays.vehicles["distance_cost"].mean()) or 1.0)
        self._visits = np.zeros(instance.nodes)
        self._visits[DEPOT] = np.inf
        self._last_cost = np.inf
        self._heat = 1.0  # multiplies the noise while no plan fits the fleet

    def next_region(self, size: int) -> np.ndarray:
        """The customers around one that has been in the fewest regions."""
        region = nearest_to(self.instance, int(np.argmin(self._visits + self._rng.random(len(self._visits)))), size)
        self._visits[region] += 1
        return region

    def choices(self, regions: list[np.ndarray], max_variables: int) -> list[Choice]:
        """A QUBO's worth of routes for each region in which something may be saved."""
        posed = (Choice.among(self.plan, self._routes_in(each, max_variables // 3), max_variables) for each in regions)
        choices = [choice for choice in posed if choice is not None]
        for choice in choices[:-1]:  # a later region may have dropped these
            for column, route in zip(choice.served, choice.routes):
                if column not in self.plan.pool.routes:
                    self.plan.pool.add(route, column.group)
        return choices

    def _routes_in(self, region: np.ndarray, most: int) -> Cover:
        """The plan's routes through the region, from its centre outwards."""
        route_of = {customer: column for column in self.plan.cover for customer in column.customers}
        return list(dict.fromkeys(route_of[customer] for customer in region.tolist()))[:most]

    def refold(self, region: np.ndarray, proposals: int, has_time: Callable[[], bool]) -> None:
        """After a call that gained nothing, a worse plan is refolded instead, whose routes are new to the pool."""
        cost, before, self._last_cost = self.plan.cost, self._last_cost, self.plan.cost
        is_stalled, regions = isclose(cost, before), self.instance.customers / len(region)
        is_falling = cost < (1 - _FALLING / regions**2) * before
        waves = round(_WAVES_WHILE_FALLING * regions**0.5) if is_falling else _WAVES
        self._heat = min(_HOTTEST, self._heat * (1 + is_stalled)) if self.plan.cost_within_fleet is None else 1.0
        if is_stalled and proposals > 1:
            kicked = self._kicked(int(region[0]))
            mending = self._waves(region[: _KICK_SIZES[1]], proposals - 1, _WAVES_WHILE_FALLING)
            self._improve(kicked, mending, _MENDING_SIZES, has_time)
            self.plan.apply([Move.between(self.plan.cover, kicked.cover)])
        else:
            self._improve(self.plan, self._waves(region, proposals, waves), _CUT_SIZES, has_time)
        self._forget()

    def _kicked(self, centre: int) -> Plan:
        kicked = copy(self.plan)
        cut = Cutter(self.instance, kicked.routes).around(centre, int(self._rng.integers(*_KICK_SIZES)))
        kicked.force(self._moves(kicked, [cut], _KICK_NOISE)[0])
        return kicked

    def _waves(self, region: np.ndarray, proposals: int, count: int) -> list[np.ndarray]:
        """The centres of the cuts. Each wave builds on the improvements of those before it, but costs time."""
        return np.array_split(np.resize(self._rng.permutation(region), proposals), min(count, proposals))

    def _improve(
        self, plan: Plan, waves: list[np.ndarray], sizes: tuple[int, int], has_time: Callable[[], bool]
    ) -> None:
        for wave in waves:
            if not has_time():
                return
            cutter = Cutter(self.instance, plan.routes)
            cuts = list(map(cutter.around, wave.tolist(), cut_sizes(*sizes, len(wave), self._rng)))
            plan.apply(self._moves(plan, cuts))

    def _moves(self, plan: Plan, cuts: list[Cut], noise: float = 1.0) -> list[Move]:
        self.refoldings += len(cuts)
        refolder, rng = replace(self._refolder, noise=self._refolder.noise * self._heat * noise), self._rng
        kinds, parts, aside = list(plan.pool.fleet.alike), [cut.runs for cut in cuts], [Routes() for _ in cuts]
        if len(kinds) > 1 and rng.random() < _SOME_GROUPS and (fleet := refolder.instance.fleet):
            some = tuple(kinds[k] for k in np.unique(rng.integers(len(kinds), size=rng.integers(1, len(kinds)))))
            refolder = replace(refolder, instance=replace(refolder.instance, fleet=replace(fleet, types=some)))
        if plan.pool.skips:
            skipped = [min(column.customers) for column in plan.cover if column.group == SKIPPED]
            parts, aside = set_aside(parts, plan.pool.fleet.skip_penalty, skipped, rng)
        moves = []
        for cut, routes, others in zip(cuts, refolder.refold(parts, rng), aside):
            if len(kinds) > 1 and routes and rng.random() < _PARTED and len(routes[k := rng.integers(len(routes))]) > 1:
                routes[k : k + 1] = routes[k][: (place := rng.integers(1, len(routes[k])))], routes[k][place:]
            old = [plan.cover[number] for number in cut.routes]
            moves.append(Move.between(old, plan.instead_of(old, plan.offers(routes + others))))
        return moves

    def _forget(self) -> None:
        pool = self.plan.pool
        surplus = len(pool.routes) - _POOL_ROUTES - _POOL_ROUTES_A_CUSTOMER * self.instance.customers
        if surplus > 0:
            today = set(self.plan.cover)
            pool.drop([served for served in islice(pool.routes, surplus) if served not in today])


def with_depot_roads(instance: Instance) -> Instance:
    """For folding: a run that no road joins to the depot may still end up inside a route."""
    if not instance.legs_with_depots[0].missing_roads():
        return instance
    fleet = instance.fleet and replace(instance.fleet, **_depot_roads(instance.fleet, instance.nodes))
    return replace(instance, fleet=fleet, **_depot_roads(instance, instance.nodes))


def _depot_roads(owner: object, nodes: int) -> dict[str, Any]:
    patched = {}
    for name in ("travel", "distances"):
        if (legs := getattr(owner, name)) is not None and legs.is_explicit:
            matrix = legs.matrix.copy()
            for ends in (matrix[DEPOT], matrix[:, DEPOT], matrix[nodes:], matrix[:, nodes:]):
                ends[np.isinf(ends)] = legs.longest()
            patched[name] = legs._replace(matrix=matrix)
    return patched
