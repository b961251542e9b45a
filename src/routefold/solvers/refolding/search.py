"""One run's ruin and recreate: the incumbent, its pool, and the refoldings that feed both."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from copy import copy
from dataclasses import replace
from itertools import compress, islice
from math import isclose
from typing import NamedTuple

import numpy as np

from routefold.coarsening.exact import TO_THE_END, ExactCoarsening
from routefold.problem.instance import DEPOT, Routes
from routefold.solvers.pool import SKIPPED, Cover, Pool
from routefold.solvers.refolding.choice import Choice
from routefold.solvers.refolding.cuts import Cut, Cuts, Incumbent, nearest_to
from routefold.solvers.refolding.optional import set_aside
from routefold.solvers.refolding.plan import Move, Plan
from routefold.solvers.refolding.refolder import Refolder
from routefold.solvers.refolding.roads import with_depot_roads
from routefold.solvers.refolding.sizes import Sizes


class _Wave(NamedTuple):
    refoldings: int
    repeats: int  # refoldings of each cut, which share their first level
    noise: float  # times the usual


# Improvements of one wave often share a route, and then only one is made. So waves are short while they improve.
_AFTER_A_GAIN = _Wave(refoldings=8, repeats=1, noise=0.8)
_AFTER_NONE = _Wave(refoldings=16, repeats=2, noise=1.0)


class _Regime(NamedTuple):
    first_folding: ExactCoarsening
    least_size: int  # of a cut
    even_share: float  # of the cuts, whose size is drawn without regard to what has paid
    noise: float  # times the usual


# A small map soon reaches a local optimum, and needs variety. On a large one each place is cut only a few times, so
# small cuts with little noise pay most. A first folding among fewer neighbours leaves it with fewer routes, and later
# cuts mend long links far more easily than they remove a route.
_SMALL = _Regime(TO_THE_END, least_size=9, even_share=0.6, noise=1.0)
_LARGE = _Regime(replace(TO_THE_END, neighbours=8), least_size=5, even_share=0.2, noise=0.6)
_MOST_OF_A_SMALL_MAP = 300  # customers
_MENDING_SIZE = 30  # at most, of the cuts that follow a kick
_SOME_GROUPS = 0.5  # the share of waves that are folded for only some kinds of vehicle, and not to fill the largest
_KICK_SIZES = 30, 60  # links
_KICK_NOISE = 2.0  # times the usual
_MOST_NOISE = 8.0  # times the usual, while no plan fits the fleet
_MOST_NOISE_WHEN_EXHAUSTED = 64.0  # times the usual, at which the scorer hardly matters
_FEW_NEW_ROUTES = 0.1  # for each refolding of a call. With fewer, the scorer is repeating itself
_POOL_ROUTES = 3000  # beyond these and 15 for each customer, the oldest routes are forgotten
_POOL_ROUTES_A_CUSTOMER = 15
_ONE_RUN_REVERSED = 0.1  # the share of cuts in which one run is reversed, if some vehicle could then serve it


class Search:
    def __init__(
        self,
        refolder: Refolder,
        cuts: Cuts,
        start: Routes | None,
        vehicles: list[int] | None,
        rng: np.random.Generator,
        helpers: Sequence[Executor] = (),
    ) -> None:
        self.instance, self._refolder, self._cuts = refolder.instance, refolder, cuts
        self._rng, self._helpers = rng, helpers
        self._regime = regime = _SMALL if self.instance.customers <= _MOST_OF_A_SMALL_MAP else _LARGE
        if start is None:
            start = regime.first_folding.fold(with_depot_roads(self.instance), refolder.scorer).members[1:]
        self.plan, self.refoldings = Plan(Pool(self.instance), start, vehicles), 0
        self.unit = refolder.unit * (float(self.plan.pool.arrays.vehicles["distance_cost"].mean()) or 1.0)
        self._visits = np.zeros(self.instance.nodes)
        self._visits[DEPOT] = np.inf
        self._last_cost, self._sizes = np.inf, Sizes(self.unit, regime.least_size, regime.even_share)
        self._noise = 1.0  # times the usual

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
        """The incumbent's routes through the region, from its centre outwards."""
        route_of = {customer: column for column in self.plan.cover for customer in column.customers}
        return list(dict.fromkeys(route_of[customer] for customer in region.tolist()))[:most]

    def refold(self, region: np.ndarray, proposals: int, has_time: Callable[[], bool]) -> None:
        """After a call that gained nothing, a worse plan is refolded instead, whose routes are new to the pool."""
        cost, before, self._last_cost = self.plan.cost, self._last_cost, self.plan.cost
        is_stalled, known = isclose(cost, before), len(self.plan.pool.routes)
        if is_stalled and proposals > 1:
            kicked, size = copy(self.plan), int(self._rng.integers(*_KICK_SIZES))
            kicked.force(self._moves(kicked, [int(region[0])], [size], 1, _KICK_NOISE)[0])
            self._improve(kicked, region[: _KICK_SIZES[1]], proposals - 1, _MENDING_SIZE, has_time)
            self.plan.apply([Move.between(self.plan.cover, kicked.cover)])
        else:
            self._improve(self.plan, region, proposals, self.instance.customers, has_time)
        self._adapt_noise(len(self.plan.pool.routes) - known < _FEW_NEW_ROUTES * proposals, is_stalled)
        self._forget()

    def _adapt_noise(self, is_exhausted: bool, is_stalled: bool) -> None:
        """More noise brings other routes, which are needed where the scorer repeats itself or none fit the fleet."""
        if is_exhausted:
            self._noise = 2 * self._noise if self._noise < _MOST_NOISE_WHEN_EXHAUSTED else 1.0
        elif self.plan.cost_within_fleet is None:
            self._noise = min(_MOST_NOISE, self._noise * (1 + is_stalled))
        else:
            self._noise = max(1.0, self._noise / 2)

    def _improve(
        self, plan: Plan, region: np.ndarray, proposals: int, largest: int, has_time: Callable[[], bool]
    ) -> None:
        """Each wave of cuts builds on the improvements of those before it."""
        centres, wave = np.resize(self._rng.permutation(region), proposals).tolist(), _AFTER_A_GAIN
        while centres and has_time():
            count, before = min(len(centres), wave.refoldings), plan.cost
            own, centres = centres[: count : wave.repeats], centres[count:]
            sizes = [min(size, largest) for size in self._sizes.draw(len(own), self._rng)]
            plan.apply(self._moves(plan, own, sizes, count, wave.noise * self._regime.noise))
            wave = _AFTER_A_GAIN if plan.cost < before else _AFTER_NONE

    def _moves(self, plan: Plan, centres: list[int], sizes: list[int], count: int, noise: float = 1.0) -> list[Move]:
        """`count` refoldings, of cuts with these centres and sizes."""
        self.refoldings += count
        cuts, rng, pool = self._cut(plan, centres, sizes), self._rng, plan.pool
        parts, aside, groups = [cut.runs for cut in cuts], [Routes() for _ in cuts], None
        if (kinds := len(pool.counts)) > 1 and rng.random() < _SOME_GROUPS:
            groups = np.bincount(rng.integers(kinds, size=rng.integers(1, kinds)), minlength=kinds) > 0
        if pool.skips:
            skipped = [min(column.customers) for column in plan.cover if column.group == SKIPPED]
            parts, aside = set_aside(parts, pool.fleet.skip_penalty, skipped, rng)
        which = [number * len(cuts) // count for number in range(count)]
        folded = self._refolder.refold([parts[k] for k in which], rng, self._noise * noise, groups, self._helpers)
        plans = [routes + aside[k] for routes, k in zip(folded, which)]
        olds = [[plan.cover[number] for number in cuts[k].routes] for k in which]
        costs, offers = list(map(pool.cost, olds)), iter(plan.offers([route for routes in plans for route in routes]))
        news = [plan.instead_of(old, list(islice(offers, len(routes)))) for old, routes in zip(olds, plans)]
        saved = [cost - pool.cost(new) for cost, new in zip(costs, news)]
        self._sizes.credit([sizes[k] for k in which], saved)
        return list(map(Move.between, olds, news))

    def _cut(self, plan: Plan, centres: list[int], sizes: list[int]) -> list[Cut]:
        """A route that is no dearer backwards is reversed in half of the cuts, so that its runs can join either way."""
        incumbent, rng, pool = Incumbent(self.instance, plan.routes, self._refolder.scorer), self._rng, plan.pool
        costs = zip(plan.cover, pool.costs([route[::-1] for route in incumbent.routes]))
        is_reversible = [each[column.group] <= pool.routes[column][0] * (1 + 1e-9) for column, each in costs]
        backwards = (rng.random((len(centres), len(plan.cover))) < 0.5) & is_reversible
        behind = [self._cuts.choose(incumbent, centre, size, rng) for centre, size in zip(centres, sizes)]
        cuts = list(map(incumbent.cut, behind, backwards))
        for cut in compress(cuts, rng.random(len(cuts)) < _ONE_RUN_REVERSED):
            runs = [run[:-1] for run in np.split(cut.runs, np.flatnonzero(cut.runs == DEPOT) + 1) if len(run) > 2]
            run = runs[rng.integers(len(runs))] if runs else None
            if run is not None and min(pool.costs([run[::-1].tolist()])[0]) < np.inf:
                run[:] = run[::-1].copy()
        return cuts

    def _forget(self) -> None:
        pool = self.plan.pool
        surplus = len(pool.routes) - _POOL_ROUTES - _POOL_ROUTES_A_CUSTOMER * self.instance.customers
        if surplus > 0:
            kept = set(self.plan.cover)
            pool.drop([column for column in islice(pool.routes, surplus) if column not in kept])
