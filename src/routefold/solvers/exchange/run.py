"""One run, from a first plan until the budget is spent."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from routefold.jit import clock
from routefold.problem.instance import Routes
from routefold.solvers.exchange.drivers.compiled import Driver
from routefold.solvers.exchange.params.groups import SearchParams
from routefold.solvers.exchange.plan.ranking import Rank, rank
from routefold.solvers.exchange.schedule.budget import Budget
from routefold.solvers.exchange.schedule.population import Incumbent, Population
from routefold.solvers.exchange.schedule.regions import Change, around, changes
from routefold.solvers.exchange.schedule.stages import Stage, annealing
from routefold.solvers.solver import Progress

Watch = Callable[[float, float | None], None]
"""Told the share of the budget that is spent, and the cost of the best feasible plan."""

_FEWEST_EPOCHS = 4  # in a stage
_BENEFIT = 0.007  # of the doubt, which packing gets in the trials: a longer stage gains more from it
_REHEATS = (0, 1, 0.5, -0.5, 1)  # powers of acceptance.reheat, by which stages start hotter or cooler in turn
_CONTRARY = 4  # one stage in so many follows the trial that lost
_EARLY_STAGE = 0.1  # of the budget: without trials, it leaves a good plan for an early stop
_LONG_STAGE = 0.15  # later stages that are shorter do that themselves
_FIRST_ATTEMPT = 0.03  # of the budget, to fit the fleet; later attempts are longer
_REGIONS_PAY = 5000
_SIZES, _HEATS, _REGION_HEAT, _REGION_COLD, _PACKED, _BY_MEAN, _SLACK, _TOLERANCE = 1.7, 2.0, 1.0, 1.0, 0.4, 0.3, 0.0, 0.0
_CUSTOMERS_A_PIVOT = 1200


@dataclass
class Run:
    population: Population
    params: SearchParams
    budget: Budget
    driver: Driver
    routes: Routes  # today's plan, which may break rules
    fleet: int  # the vehicles that there are
    fewest_vehicles: bool
    rng: np.random.Generator
    watch: Watch | None = None
    best: Incumbent | None = None  # on time and within capacity, but perhaps not within the fleet
    trace: list[Progress] = field(default_factory=list)

    def __post_init__(self) -> None:
        fewest = self.params.stages.route_floor * len(self.routes)
        self._full_size = self.population.instance.customers / fewest if fewest else math.inf

    def finish(self) -> None:
        """However this ends, `best` and `routes` are up to date."""
        self.population.share_out(self.routes, self.fleet, 1, 1)
        self._gather()
        self.budget.search_start = clock()
        self._fit_the_fleet()
        self._improve()

    @property
    def _spent(self) -> float:
        return self.budget.spent(self.population.total("calls"))

    @property
    def _plan(self) -> Routes:
        return self.routes if self.best is None else self.best.routes

    def _fit_the_fleet(self) -> None:
        """Give up one route after another: as many as the fleet demands, and then as many as possible if asked."""
        heat, cold = self.params.route_removal.temperature, self.params.acceptance.end_temperature
        share, strict = _FIRST_ATTEMPT, True
        while not (self.best and len(self.best.routes) <= self.fleet) and (start := self._spent) < 1:
            # Vehicles that must be filled exactly are more easily filled by way of overload.
            stage = Stage(start, min(1.0, start + share), heat, heat if strict else cold, strict=strict)
            self._work(stage, self._plan, self.fleet, is_shrinking=True)
            share, strict = share * (1 if strict else 3), not strict
        if self.fewest_vehicles and len(self._plan) > self.population.fewest_by_load:
            stage = Stage(0.0, self.params.route_removal.share, heat, heat, strict=True)
            self._work(stage, self._plan, self.population.fewest_by_load, is_shrinking=True)

    def _improve(self) -> None:
        """A quick descent; if there is time, trials with and without packing or one short stage; then the rest."""
        params, stages, cold = self.params, self.params.stages, self.params.acceptance.end_temperature
        start, probes = self._spent, self.population.total("probes")
        whole, packed = 1 - start, True
        self._anneal(Stage(start, start + stages.descent_share * whole, 2 * cold, cold))
        passes = max(1e-9, self._expected_passes(self.population.total("probes") - probes, self._spent - start))
        copies = self.population.copies
        size = max(0.5, (self.population.instance.customers / 100) ** stages.size_exponent)
        longest, has_time = stages.passes * size / passes, passes * whole >= stages.trial_passes
        if has_time and stages.packing_weight and not stages.route_floor:
            share, plan = min(stages.trial_share * whole, longest), self._plan
            ends = [
                self._anneal(annealing(params, self._spent, self._spent + share, passes, packed), plan)
                for packed in (True, False)
            ]
            packed = ends[0] <= (*ends[1][:2], ends[1][2] * (1 + _BENEFIT))
        elif has_time and stages.route_floor and longest > _LONG_STAGE:
            self._anneal(annealing(params, self._spent, self._spent + _EARLY_STAGE * whole, passes, packed))
        last = 1 - stages.region_share * whole * min(1.0, passes * whole / _REGIONS_PAY)
        self._reheat(last, longest, passes, packed)
        if self.best and len(self.best.routes) <= self.fleet and last < 1:
            self._reheat_regions(self.best, passes * copies / self.driver.searches)
        self._reheat(1.0, longest, passes, packed)

    def _reheat(self, last: float, longest: float, passes: float, packed: bool) -> None:
        for number in count():
            if (start := self._spent) >= last:
                break
            left = max(1, int((last - start) / longest))
            end = start + (last - start) / left if left > 1 else last
            heat = self.params.acceptance.reheat ** _REHEATS[number % len(_REHEATS)]
            is_contrary = number % _CONTRARY == _CONTRARY - 1
            self._anneal(annealing(self.params, start, end, passes, packed != is_contrary, heat))

    def _reheat_regions(self, plan: Incumbent, passes: float) -> None:
        """Anneal a few routes at a time, and keep what gains. `passes` is one search's effort in the whole run."""
        instance, rule, stages, rng = self.population.instance, self.params.acceptance, self.params.stages, self.rng
        noted, first = self._spent, self._spent
        while (start := self._spent) < 1:
            size = stages.region_size * _SIZES ** rng.uniform(-1, 1)
            pivots = rng.integers(1, instance.nodes, (self.driver.searches, 1 + instance.customers // _CUSTOMERS_A_PIVOT))
            parts = [around(instance, plan.routes, size, own, rng.random() < _BY_MEAN) for own in pivots]
            share = stages.region_passes * sum(map(len, parts[0])) / instance.customers / passes
            hot = _REGION_HEAT * rule.start_temperature * _HEATS ** rng.uniform(-1, 1)
            packing = stages.packing_weight * (rng.random() < _PACKED)
            stage = Stage(start, start + share, hot, _REGION_COLD * rule.end_temperature, packing, stages.packing_share, slack=_SLACK)
            spare = 0 if self.fewest_vehicles else self.fleet - len(plan.routes)
            self.population.hand_out(plan.routes, parts, spare)
            until = min(1.0, stage.end)
            try:
                self._advance(stage._replace(leaves_its_start=True), until, is_shrinking=False)
            finally:
                found = [(part, new) for part, new in zip(parts, self.population.handed_back()) if new]
                allowed = _TOLERANCE * float(self.population.statuses[0]["unit"][0]) * max(0.0, 1 - (start - first) / (1 - first) / 0.8)
                for change in sorted(each for part, new in found for each in changes(instance, part, new)):
                    plan = self._changed(plan, change, allowed)
                if self._rank(plan) < self._rank(self.best):
                    self.best = plan
                if until >= min(1.0, noted + self.driver.epoch):
                    noted = until
                    self._note()
        self._note()

    def _changed(self, plan: Incumbent, change: Change, allowed: float) -> Incumbent:
        """If the change gains, and no other search has changed its routes since."""
        replaced = set(map(id, change.old))
        kept = [route for route in plan.routes if id(route) not in replaced]
        new = Incumbent(kept + change.new, plan.cost + change.added_cost)
        is_possible = len(kept) + len(replaced) == len(plan.routes)
        return new if is_possible and self._rank(new._replace(cost=new.cost - allowed)) < self._rank(plan) else plan

    def _expected_passes(self, probes: int, share: float) -> float:
        """How often the whole run will probe each customer of a plan. Expensive calls are the measure instead."""
        if self.budget.max_calls is None and not self.params.qubo.expensive_calls:
            in_all = probes / max(share, 1e-9)
        elif self.budget.max_calls is not None and self.budget.time_limit is None:
            in_all = self.params.qubo.probes_per_call * self.budget.max_calls
        else:
            in_all = self.params.qubo.probes_per_call * self.population.total("calls") / max(self._spent, 1e-9)
        return in_all / self.population.instance.customers / self.population.copies

    def _anneal(self, stage: Stage, routes: Routes | None = None) -> Rank:
        fleet = min(self.fleet, len(self._plan)) if self.fewest_vehicles and self.best else self.fleet
        return self._work(
            stage._replace(full_size=self._full_size),
            self._plan if routes is None else routes,
            fleet,
            is_shrinking=False,
        )

    def _work(self, stage: Stage, routes: Routes, fleet: int, is_shrinking: bool) -> Rank:
        """Returns the rank of the best plan of the stage's last epoch."""
        reached, start = rank(len(routes), 0, 0, math.inf), self._spent
        if start >= min(1.0, stage.end):
            return reached
        self.population.share_out(routes, fleet, self.driver.searches, 1 if is_shrinking else self.driver.regions)
        epochs = max(
            1 if self.params.qubo.expensive_calls else _FEWEST_EPOCHS, round((stage.end - start) / self.driver.epoch)
        )
        for epoch, until in enumerate(np.linspace(start, stage.end, epochs + 1)[1:]):
            if self._spent >= until:
                continue
            if epoch and not is_shrinking:
                self.population.regroup(self.routes, fleet)
            try:
                self._advance(stage, until, is_shrinking)
            finally:
                reached = self._gather()
            if is_shrinking and self.best and len(self.best.routes) <= fleet:
                break
        return reached

    def _advance(self, stage: Stage, until: float, is_shrinking: bool) -> None:
        if self.driver.advance(self.population, stage, self.budget, until, is_shrinking):
            self.budget.forfeited += max(0.0, until - self._spent) + 1e-12

    def _gather(self) -> Rank:
        self.routes, found = self.population.leading_routes(), self.population.best()
        if found and (self.best is None or self._rank(found) < self._rank(self.best)):
            self.best = found
            self.population.measure_unit(found.routes)
        self._note()
        return self._rank(found) if found else rank(len(self.routes), self.fleet, 1, math.inf)

    def _note(self) -> None:
        calls = self.population.total("calls")
        cost = self.best.cost if self.best and len(self.best.routes) <= self.fleet else None
        self.trace.append(Progress(clock() - self.budget.start, calls, cost))
        if self.watch is not None:
            self.watch(min(1.0, self._spent) if calls else 0.0, cost)

    def _rank(self, plan: Incumbent) -> Rank:
        return rank(len(plan.routes), 0 if self.fewest_vehicles else self.fleet, 0, plan.cost)
