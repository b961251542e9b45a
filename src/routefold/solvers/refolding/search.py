"""One run's state: a plan, its pool, and the refoldings that feed both."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice

import numpy as np

from routefold.coarsening.exact import TO_THE_END
from routefold.problem.instance import DEPOT, Instance, Routes
from routefold.solvers.pool import Cover, Pool
from routefold.solvers.refolding.batch import Refolder
from routefold.solvers.refolding.choice import Choice
from routefold.solvers.refolding.cuts import Cutter, cut_sizes, nearest_to
from routefold.solvers.refolding.plan import Move, Plan

K = dict(waves=8, lo=10, hi=80, stall=99, kick=(30, 60), side=1, shi=40)
_POOL_ROUTES, _POOL_ROUTES_A_CUSTOMER = 3000, 15  # beyond which the oldest are forgotten


class Search:
    def __init__(self, instance: Instance, refolder: Refolder, start: Routes | None, rng: np.random.Generator) -> None:
        self.instance, self._refolder, self._rng = instance, refolder, rng
        if start is None:
            start = TO_THE_END.fold(refolder.instance, refolder.scorer).members[1:]
        self.plan = Plan(Pool(instance), start)
        self.unit, self.refoldings = refolder.unit, 0
        self._visits = np.zeros(instance.nodes)
        self._visits[DEPOT] = np.inf
        self.side = None; self.stalled = 0; self.last = np.inf; self.left = 0

    def next_region(self, size: int) -> np.ndarray:
        """The customers around one that has been in the fewest regions."""
        region = nearest_to(self.instance, int(np.argmin(self._visits + self._rng.random(len(self._visits)))), size)
        self._visits[region] += 1
        return region

    def choices(self, regions: list[np.ndarray], max_variables: int) -> list[Choice]:
        """A QUBO's worth of routes for each region in which something may be saved."""
        posed = (Choice.among(self.plan, self._routes_in(region, max_variables // 3), max_variables) for region in regions)
        return [choice for choice in posed if choice is not None]

    def _routes_in(self, region: np.ndarray, most: int) -> Cover:
        """The plan's routes through the region, from its centre outwards."""
        route_of = {customer: served for served in self.plan.cover for customer in served}
        return list(dict.fromkeys(route_of[customer] for customer in region.tolist()))[:most]

    def refold(self, region: np.ndarray, proposals: int, has_time: Callable[[], bool]) -> None:
        """In waves, so that each builds on the improvements of those before it."""
        pool, rng = self.plan.pool, self._rng
        centres = np.resize(rng.permutation(region), proposals)
        self.stalled = 0 if self.plan.cost < self.last - 1e-6 else self.stalled + 1
        self.last = self.plan.cost
        plan, hi = self.plan, K['hi']
        if self.left > 0:
            self.left -= 1; plan, hi = self.side, K['shi']
        elif self.stalled >= K['stall']:
            cut = Cutter(self.instance, plan.routes).around(int(region[0]), int(rng.integers(*K['kick'])))
            new = replace(self._refolder, noise=self._refolder.noise*K.get('kn',1)).refold([cut.runs], rng)[0]
            self.side = plan = Plan(pool, [r for k, r in enumerate(plan.routes) if k not in cut.routes] + new)
            self.left, hi = K['side'] - 1, K['shi']
            if K.get('local'): centres = np.resize(rng.permutation(region[:K['kick'][1]]), proposals)
        for wave in np.array_split(centres, min(K['waves'], proposals)):
            if not has_time():
                break
            cutter, sizes = Cutter(self.instance, plan.routes), cut_sizes(K['lo'], hi, len(wave), rng)
            cuts = [cutter.around(centre, size) for centre, size in zip(wave.tolist(), sizes)]
            folded = self._refolder.refold([cut.runs for cut in cuts], rng)
            plan.apply(
                [
                    Move.between([plan.cover[number] for number in cut.routes], list(map(pool.add, routes)))
                    for cut, routes in zip(cuts, folded)
                ]
            )
            self.refoldings += len(cuts)
        if plan is not self.plan:
            self.plan.apply([Move.between(self.plan.cover, plan.cover)])
        surplus = len(pool.routes) - _POOL_ROUTES - _POOL_ROUTES_A_CUSTOMER * self.instance.customers
        if surplus > 0:
            today = set(self.plan.cover)
            pool.drop([served for served in islice(pool.routes, surplus) if served not in today])


def with_depot_roads(instance: Instance) -> Instance:
    """For folding: a run that no road joins to the depot may still end up inside a route."""
    if not instance.travel.missing_roads():
        return instance
    patched = {}
    for name in ("travel", "distances"):
        if (legs := getattr(instance, name)) is not None:
            matrix = legs.matrix.copy()
            for ends in (matrix[DEPOT], matrix[:, DEPOT]):
                ends[np.isinf(ends)] = legs.longest()
            patched[name] = legs._replace(matrix=matrix)
    return replace(instance, **patched)
