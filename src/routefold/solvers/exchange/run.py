"""One run, from a first plan until the budget is spent."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count

import numpy as np

from routefold.jit import clock
from routefold.problem.instance import Routes
from routefold.solvers.exchange.drivers.compiled import Driver
from routefold.solvers.exchange.params.groups import Tuning
from routefold.solvers.exchange.schedule.budget import Budget
from routefold.solvers.exchange.schedule.population import Standing, Team
from routefold.solvers.exchange.schedule.stages import Stage, annealing
from routefold.solvers.solver import Progress

Watch = Callable[[float, float | None], None]
"""Told the share of the budget that is spent, and the cost of the best feasible plan."""

_FEWEST_EPOCHS = 4  # in a stage
_BENEFIT = 0.007  # of the doubt, which packing gets in the trials: a longer stage gains more from it
_REHEATS = (0, 1, 0.5, -0.5, 1)  # powers of tuning.reheat, by which stages start hotter or cooler in turn
_CONTRARY = 4  # one stage in so many follows the trial that lost
_EARLY_STAGE = 0.1  # of the budget: without trials, it leaves a good plan for an early stop
_LONG_STAGE = 0.15  # later stages that are shorter do that themselves
_FIRST_ATTEMPT = 0.03  # of the budget, to fit the fleet; later attempts are longer


@dataclass
class Run:
    team: Team
    tuning: Tuning
    budget: Budget
    driver: Driver
    routes: Routes  # today's plan, which may break rules
    fleet: int  # the vehicles that there are
    fewest_vehicles: bool
    watch: Watch | None = None
    best: Standing | None = None  # on time and within capacity, but perhaps not within the fleet
    trace: list[Progress] = field(default_factory=list)

    def __post_init__(self) -> None:
        fewest = self.tuning.route_floor * len(self.routes)
        self._full_size = self.team.instance.customers / fewest if fewest else math.inf

    def finish(self) -> None:
        """However this ends, `best` and `routes` are up to date."""
        self.team.share_out(self.routes, self.fleet, 1, 1)
        self._gather()
        self.budget.search_start = clock()
        self._fit_the_fleet()
        self._improve()

    @property
    def _spent(self) -> float:
        return self.budget.spent(self.team.total("calls"))

    @property
    def _plan(self) -> Routes:
        return self.routes if self.best is None else self.best.routes

    def _fit_the_fleet(self) -> None:
        """Give up one route after another: as many as the fleet demands, and then as many as possible if asked."""
        heat, share, strict = self.tuning.shrinking_heat, _FIRST_ATTEMPT, True
        while not (self.best and len(self.best.routes) <= self.fleet) and (start := self._spent) < 1:
            # Vehicles that must be filled exactly are more easily filled by way of overload.
            stage = Stage(start, min(1.0, start + share), heat, heat if strict else self.tuning.cold, strict=strict)
            self._work(stage, self._plan, self.fleet, is_shrinking=True)
            share, strict = share * (1 if strict else 3), not strict
        if self.fewest_vehicles and len(self._plan) > self.team.fewest_by_load:
            stage = Stage(0.0, self.tuning.shrinking_share, heat, heat, strict=True)
            self._work(stage, self._plan, self.team.fewest_by_load, is_shrinking=True)

    def _improve(self) -> None:
        """A quick descent; if there is time, trials with and without packing or one short stage; then the rest."""
        tuning, start, probes = self.tuning, self._spent, self.team.total("probes")
        whole, packed = 1 - start, True
        self._anneal(Stage(start, start + tuning.descent_share * whole, 2 * tuning.cold, tuning.cold))
        sweeps = max(1e-9, self._expected_sweeps(self.team.total("probes") - probes, self._spent - start))
        longest = tuning.stage_sweeps * max(0.5, (self.team.instance.customers / 100) ** tuning.stage_growth) / sweeps
        has_time = sweeps * whole >= tuning.trial_sweeps
        if has_time and tuning.packing and not tuning.route_floor:
            share, plan = min(tuning.trial_share * whole, longest), self._plan
            ends = [
                self._anneal(annealing(tuning, self._spent, self._spent + share, sweeps, packed), plan)
                for packed in (True, False)
            ]
            packed = ends[0] <= (ends[1][0], ends[1][1] * (1 + _BENEFIT))
        elif has_time and tuning.route_floor and longest > _LONG_STAGE:
            self._anneal(annealing(tuning, self._spent, self._spent + _EARLY_STAGE * whole, sweeps, packed))
        for number in count():
            if (start := self._spent) >= 1:
                break
            left = max(1, int((1 - start) / longest))
            end, heat = (
                start + (1 - start) / left if left > 1 else 1.0,
                tuning.reheat ** _REHEATS[number % len(_REHEATS)],
            )
            is_contrary = number % _CONTRARY == _CONTRARY - 1
            self._anneal(annealing(tuning, start, end, sweeps, packed != is_contrary, heat))

    def _expected_sweeps(self, probes: int, share: float) -> float:
        """How often the whole run will probe each customer of a plan. Where calls are dear, they are the measure."""
        if self.budget.max_calls is None and not self.driver.is_dear:
            in_all = probes / max(share, 1e-9)
        elif self.budget.max_calls is not None and self.budget.time_limit is None:
            in_all = self.tuning.call_sweeps * self.budget.max_calls
        else:
            in_all = self.tuning.call_sweeps * self.team.total("calls") / max(self._spent, 1e-9)
        return in_all / self.team.instance.customers / self.team.copies

    def _anneal(self, stage: Stage, routes: Routes | None = None) -> tuple[int, float]:
        fleet = min(self.fleet, len(self._plan)) if self.fewest_vehicles and self.best else self.fleet
        return self._work(stage._replace(full_size=self._full_size), routes or self._plan, fleet, is_shrinking=False)

    def _work(self, stage: Stage, routes: Routes, fleet: int, is_shrinking: bool) -> tuple[int, float]:
        """Returns the rank of the best plan of the stage's last epoch."""
        rank, start = (len(routes), math.inf), self._spent
        if start >= min(1.0, stage.end):
            return rank
        self.team.share_out(routes, fleet, self.driver.searches, 1 if is_shrinking else self.driver.regions)
        epochs = max(1 if self.driver.is_dear else _FEWEST_EPOCHS, round((stage.end - start) / self.driver.epoch))
        for epoch, until in enumerate(np.linspace(start, stage.end, epochs + 1)[1:]):
            if self._spent >= until:
                continue
            if epoch and not is_shrinking:
                self.team.regroup(self.routes, fleet)
            try:
                is_idle = self.driver.advance(self.team, stage, self.budget, until, is_shrinking)
            finally:
                rank = self._gather()
            if is_idle:
                self.budget.forfeited += max(0.0, until - self._spent) + 1e-12
            if is_shrinking and self.best and len(self.best.routes) <= fleet:
                break
        return rank

    def _gather(self) -> tuple[int, float]:
        self.routes, found = self.team.leading_routes(), self.team.best()
        if found and (self.best is None or self._rank(found) < self._rank(self.best)):
            self.best = found
            self.team.measure_unit(found.routes)
        calls = self.team.total("calls")
        cost = self.best.cost if self.best and len(self.best.routes) <= self.fleet else None
        self.trace.append(Progress(clock() - self.budget.start, calls, cost))
        if self.watch is not None:
            self.watch(min(1.0, self._spent) if calls else 0.0, cost)
        return self._rank(found) if found else (len(self.routes), math.inf)

    def _rank(self, plan: Standing) -> tuple[int, float]:
        return len(plan.routes) if self.fewest_vehicles else max(len(plan.routes), self.fleet), plan.cost
