"""One run's ruin and recreate: the incumbent, its pool, and the refoldings that feed both."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from copy import copy
from functools import partial
from itertools import compress, islice, pairwise
from math import isclose

import numpy as np

from routefold.coarsening.exact import TO_THE_END
from routefold.problem.instance import DEPOT, Routes
from routefold.problem.segments import route_costs
from routefold.solvers.pool import SKIPPED, Cover, Pool
from routefold.solvers.refolding.choice import Choice
from routefold.solvers.refolding.cuts import Cut, Cuts, Incumbent, nearest_to
from routefold.solvers.refolding.optional import set_aside
from routefold.solvers.refolding.plan import Found, Move, PoolPlan
from routefold.solvers.refolding.refolder import Refolder
from routefold.solvers.refolding.regimes import regime_of, temperature_share
from routefold.solvers.refolding.roads import with_depot_roads
from routefold.solvers.refolding.sizes import Sizes

_MENDING_SIZE = 30  # the largest cut, in links, while a perturbed plan is being improved
# The share of waves that fold for only some kinds of vehicle. Otherwise every route would fill the largest kind.
_SOME_GROUPS = 0.5
_KICK_SIZES = 30, 60  # the range of sizes, in links, of the cut that perturbs a stalled plan
_KICK_NOISE = 2.0  # the factor on the noise when that cut is refolded
_MOST_NOISE = 8.0  # the largest factor on the noise while the plan does not fit the fleet
# The largest factor on the noise while new routes are rare. The scores hardly matter at this noise.
_MOST_NOISE_WHEN_EXHAUSTED = 64.0
_FEW_NEW_ROUTES = 0.1  # new routes for each refolding of a call. With fewer, the scorer is repeating itself
_POOL_ROUTES = 3000  # the pool's base capacity, in routes. The oldest routes are dropped from a full pool
_POOL_ROUTES_A_CUSTOMER = 15  # routes of further capacity for each customer
_ONE_RUN_REVERSED = 0.1  # the share of cuts in which one run is reversed, if some vehicle could then serve it


class RefoldingSearch:
    """The state of one refolding run: the incumbent `plan`, its pool of routes, and the adaptive settings.

    The incumbent can get worse only while the temperature is above 0, as it is early in a run on a large map. The plan
    that `best` returns never gets worse.
    """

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
        self._regime, is_given = regime_of(self.instance.customers), start is not None
        if start is None:
            start = TO_THE_END.fold(with_depot_roads(self.instance), refolder.scorer).members[1:]
        self.plan, self.refoldings = PoolPlan(Pool(self.instance), start, vehicles), 0
        self.unit = refolder.unit * (float(self.plan.pool.arrays.vehicles["distance_cost"].mean()) or 1.0)
        self._visits = np.zeros(self.instance.nodes)
        self._visits[DEPOT] = np.inf
        self._last_cost, self._sizes = np.inf, Sizes(self.unit, *self._regime.sizes)
        self._noise = 1.0  # the adaptive factor on the usual noise
        self._anneals = self._regime.temperature > 0 and self.plan.is_uniform and not is_given
        self._best, self._temperature = self.plan.found, 0.0

    def best(self) -> Found:
        """Return the best plan among the first one, the incumbent, and the incumbents at earlier calls of this."""
        self._best = min(self.plan.found, self._best, key=lambda found: (found.faults, found.cost))
        return self._best

    def set_temperature(self, spent: float) -> None:
        """Set the temperature and the price on route sizes from the share of the budget that is `spent`.

        While the temperature is above 0, this also empties the pool of all but the incumbent's routes. Otherwise the
        next QUBO would undo the worsening moves that were accepted.
        """
        share = temperature_share(spent, self.refoldings / self.instance.customers) if self._anneals else 0.0
        self._temperature = share * self._regime.temperature * self.unit
        self.plan.size_price = share * self._regime.size_price * self.unit
        if share:
            self._forget(0)

    def next_region(self, size: int) -> np.ndarray:
        """Choose the next region: the `size` customers around one that has been in the fewest regions so far."""
        region = nearest_to(self.instance, int(np.argmin(self._visits + self._rng.random(len(self._visits)))), size)
        self._visits[region] += 1
        return region

    def choices(self, regions: list[np.ndarray], max_variables: int) -> list[Choice]:
        """Select the routes of one QUBO for each region, leaving out the regions in which nothing can be saved."""
        posed = (Choice.among(self.plan, self._routes_in(each, max_variables // 3), max_variables) for each in regions)
        choices = [choice for choice in posed if choice is not None]
        for choice in choices[:-1]:  # selecting for a later region may have dropped these routes from the pool
            for column, route in zip(choice.served, choice.routes):
                if column not in self.plan.pool.routes:
                    self.plan.pool.add(route, column.group)
        return choices

    def _routes_in(self, region: np.ndarray, most: int) -> Cover:
        """The incumbent's routes through the region, from its centre outwards."""
        route_of = {customer: column for column in self.plan.cover for customer in column.customers}
        return list(dict.fromkeys(route_of[customer] for customer in region.tolist()))[:most]

    def refold(self, region: np.ndarray, proposals: int, has_time: Callable[[], bool]) -> None:
        """Make one call's refoldings in a region, and apply those that are accepted.

        If the last call gained nothing and the temperature is 0, a copy of the plan is first perturbed by one large,
        noisy refolding (a kick). The call then improves that copy, which brings new routes to the pool. The copy
        replaces the incumbent only if it ends up better.
        """
        cost, before, self._last_cost = self.plan.cost, self._last_cost, self.plan.cost
        is_stalled, known = isclose(cost, before), len(self.plan.pool.routes)
        proposals *= self._regime.effort
        if is_stalled and proposals > 1 and not self._temperature:
            kicked, size = copy(self.plan), int(self._rng.integers(*_KICK_SIZES))
            kicked.force(self._moves(kicked, [int(region[0])], [size], 1, _KICK_NOISE)[0])
            self._improve(kicked, region[: _KICK_SIZES[1]], proposals - 1, _MENDING_SIZE, has_time)
            self.plan.apply([Move.between(self.plan.cover, kicked.cover)])
        else:
            around = nearest_to(self.instance, int(region[0]), max(len(region), self._regime.spread))
            self._improve(self.plan, around, proposals, self.instance.customers, has_time)
        self._adapt_noise(len(self.plan.pool.routes) - known < _FEW_NEW_ROUTES * proposals, is_stalled)
        self._forget(_POOL_ROUTES + _POOL_ROUTES_A_CUSTOMER * self.instance.customers)

    def _adapt_noise(self, is_exhausted: bool, is_stalled: bool) -> None:
        """Raise the noise while the scorer repeats itself or the plan does not fit the fleet, and else lower it."""
        if is_exhausted:
            self._noise = 2 * self._noise if self._noise < _MOST_NOISE_WHEN_EXHAUSTED else 1.0
        elif self.plan.cost_within_fleet is None:
            self._noise = min(_MOST_NOISE, self._noise * (1 + is_stalled))
        else:
            self._noise = max(1.0, self._noise / 2)

    def _improve(
        self, plan: PoolPlan, region: np.ndarray, proposals: int, largest: int, has_time: Callable[[], bool]
    ) -> None:
        """Make `proposals` refoldings of `plan` in waves. Each wave starts from the plan that the last one left."""
        centres, wave = np.resize(self._rng.permutation(region), proposals).tolist(), self._regime.after_a_gain
        while centres and has_time():
            count, before = min(len(centres), wave.refoldings), plan.cost
            own, centres = centres[: count : wave.repeats], centres[count:]
            sizes = [min(size, largest) for size in self._sizes.draw(len(own), self._rng)]
            plan.apply(self._moves(plan, own, sizes, count, wave.noise))
            wave = self._regime.after_a_gain if plan.cost < before else self._regime.after_none

    def _moves(self, plan: PoolPlan, centres: list[int], sizes: list[int], count: int, noise: float) -> list[Move]:
        """Cut the plan around these centres, make `count` refoldings of the cuts, and return them as moves.

        Each move gets an exponentially distributed allowance whose mean is the temperature, which is the Metropolis
        rule.
        """
        self.refoldings += count
        incumbent, rng, pool = Incumbent(self.instance, plan.routes, self._refolder.scorer), self._rng, plan.pool
        cuts = self._cut(plan, incumbent, centres, sizes)
        parts, aside, groups = [cut.runs for cut in cuts], [Routes() for _ in cuts], None
        if (kinds := len(pool.counts)) > 1 and rng.random() < _SOME_GROUPS:
            groups = np.bincount(rng.integers(kinds, size=rng.integers(1, kinds)), minlength=kinds) > 0
        if pool.skips:
            skipped = [min(column.customers) for column in plan.cover if column.group == SKIPPED]
            parts, aside = set_aside(parts, pool.fleet.skip_penalty, skipped, rng)
        which = [number * len(cuts) // count for number in range(count)]
        folded = self._refolder.refold([parts[k] for k in which], rng, self._noise * noise, groups, self._helpers)
        plans = [routes + aside[k] for routes, k in zip(folded, which)]
        olds = [cuts[k].routes for k in which]
        if plan.is_uniform:  # with a mixed fleet or optional stops, an unchanged route may still change its vehicle
            olds, plans = map(list, zip(*map(partial(_changed, incumbent.routes), olds, plans)))
        covers = [[plan.cover[number] for number in old] for old in olds]
        prices, news = list(map(plan.price, covers)), plan.covers(covers, plans)
        self._sizes.credit([sizes[k] for k in which], [price - plan.price(new) for price, new in zip(prices, news)])
        allowances = rng.exponential(self._temperature, count).tolist() if self._temperature else [0.0] * count
        return list(map(Move.between, covers, news, allowances))

    def _cut(self, plan: PoolPlan, incumbent: Incumbent, centres: list[int], sizes: list[int]) -> list[Cut]:
        """Make a cut for each centre and size.

        A route that costs no more backwards is reversed in half of the cuts, so that its runs can join either way.
        """
        rng, pool = self._rng, plan.pool
        costs = zip(plan.cover, route_costs(pool.arrays, np.append(incumbent.tour[-2::-1], DEPOT)).tolist()[::-1])
        is_reversible = [each[column.group] <= pool.routes[column][0] * (1 + 1e-9) for column, each in costs]
        backwards = (rng.random((len(centres), len(plan.cover))) < 0.5) & is_reversible
        behind = [self._cuts.choose(incumbent, centre, size, rng) for centre, size in zip(centres, sizes)]
        cuts = list(map(incumbent.cut, behind, backwards))
        for cut in compress(cuts, rng.random(len(cuts)) < _ONE_RUN_REVERSED):
            ends = pairwise([-1, *np.flatnonzero(cut.runs == DEPOT).tolist()])
            runs = [cut.runs[before + 1 : end] for before, end in ends if end - before > 2]
            run = runs[rng.integers(len(runs))] if runs else None
            if run is not None and min(pool.costs([run[::-1].tolist()])[0]) < np.inf:
                run[:] = run[::-1].copy()
        return cuts

    def _forget(self, most: int) -> None:
        """Drop the pool's oldest routes beyond a count of `most`, except for those of the incumbent."""
        pool = self.plan.pool
        surplus = len(pool.routes) - most
        if surplus > 0:
            kept = set(self.plan.cover)
            pool.drop([column for column in islice(pool.routes, surplus) if column not in kept])


def _changed(routes: Routes, old: list[int], new: Routes) -> tuple[list[int], Routes]:
    """Return the numbers of the `old` routes, and the `new` routes, both without the routes that did not change."""
    before = [routes[number] for number in old]
    return [number for number in old if routes[number] not in new], [route for route in new if route not in before]
