"""One run of cycles, from a first plan until the budget is spent."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from routefold.jit import clock
from routefold.problem.instance import Instance, Routes
from routefold.solvers.multilevel.budget import Budget, temperature
from routefold.solvers.multilevel.drivers import Driver
from routefold.solvers.multilevel.guide import Guide
from routefold.solvers.multilevel.plan import new_plan, new_status, routes_of, standing
from routefold.solvers.multilevel.state import Search
from routefold.solvers.multilevel.team import fleets, regions
from routefold.solvers.multilevel.tuning import Tuning
from routefold.solvers.solver import Progress

Watch = Callable[[float, float | None], None]
"""Told the share of the budget that is spent, and the cost of the best feasible plan."""

_EPOCHS = 50  # between them the threads' plans are put together and shared out again
_IDLE_CYCLES = 20_000  # without a QUBO, after which a run that counts calls gives up


@dataclass
class Run:
    instance: Instance
    guide: Guide
    tuning: Tuning
    budget: Budget
    drivers: list[Driver]  # one for each thread
    rng: np.random.Generator
    routes: Routes  # today's plan, which may break rules
    watch: Watch | None = None
    best: Routes | None = None  # on time and within capacity, but perhaps not within the fleet
    trace: list[Progress] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._problem = self.instance.arrays
        self.statuses = [
            new_status(self.instance, self.routes, self.tuning.first_price, self.rng) for _ in self.drivers
        ]
        self._best_rank = (math.inf, math.inf)
        self._searches: list[Search] = []
        self._shared_out = False
        self._stopped = threading.Event()

    def total(self, counter: str) -> int:
        return sum(int(status[counter][0]) for status in self.statuses)

    def finish(self) -> None:
        """However this ends, `best` and `routes` are up to date."""
        self._share_out()
        self._note_progress()
        self.budget.search_start = clock()
        for epoch in range(1, _EPOCHS + 1):
            if epoch > 1 and len(self.drivers) > 1:
                self._share_out()
            try:
                idle = self._work_together(until=epoch / _EPOCHS)
            finally:
                self._gather()
                self._note_progress()
            if idle or self.budget.spent(self.total("calls")) >= 1:
                break

    def _work_together(self, until: float) -> bool:
        """Returns whether every thread has run out of QUBOs to pose."""
        work = partial(self._work, until=until, calls_before=self.total("calls"))
        with ThreadPoolExecutor(len(self._searches)) as pool:
            try:
                others = pool.map(work, range(1, len(self._searches)))
                return all([work(0), *others])
            except BaseException:
                self._stopped.set()
                raise

    def _share_out(self) -> None:
        """Regions where there are routes enough; else each thread searches a copy of the whole plan."""
        parts = regions(self.instance, self.routes, len(self.drivers), self.rng)
        self._shared_out = len(parts) > 1
        vehicles = fleets(parts, self._problem.vehicles, self.rng)
        copies = 1 if self._shared_out else len(self.drivers)
        self._searches = [
            Search(self._problem, new_plan(self._problem, part, fleet, status), self.guide, self.tuning)
            for part, fleet, status in zip(parts * copies, vehicles * copies, self.statuses)
        ]
        self._gather()

    def _work(self, thread: int, until: float, calls_before: int) -> bool:
        """A thread assumes that the others keep pace with it, so that it never depends on their timing."""
        search, driver, threads, budget = (
            self._searches[thread],
            self.drivers[thread],
            len(self._searches),
            self.budget,
        )
        status = search.plan.status[0]
        first_call, idle_since = int(status["calls"]), int(status["cycles"])
        share = budget.share(calls_before, thread, threads)
        while not self._stopped.is_set():
            made = int(status["calls"]) - first_call
            calls = calls_before + made * threads
            if (spent := budget.spent(calls)) >= until or made >= share:
                break
            status["temperature"] = temperature(
                self.tuning, spent, budget.expected_calls(calls) / self.instance.customers
            )
            driver.advance(search, int(min(share - made, max(driver.places, budget.step_calls))), budget.step_cycles)
            if int(status["calls"]) - first_call > made:
                idle_since = int(status["cycles"])
            elif budget.time_limit is None and status["cycles"] - idle_since >= _IDLE_CYCLES:
                return True
        return False

    def _gather(self) -> None:
        plans = [search.plan for search in self._searches]
        teams = [plans] if self._shared_out else [[plan] for plan in plans]
        for team in teams:
            bests = [plan.status[0] for plan in team]
            used = max(sum(int(status["best_used"]) for status in bests), self._problem.vehicles)
            rank = (used, sum(float(status["best"]) for status in bests))
            if rank[1] < math.inf and rank < self._best_rank:
                self._best_rank, self.best = (
                    rank,
                    [route for plan in team for route in routes_of(plan, best=True)],
                )
        leading = min(teams, key=lambda team: standing(team[0]))
        self.routes = [route for plan in leading for route in routes_of(plan)]

    def _note_progress(self) -> None:
        used, cost = self._best_rank
        calls, feasible_cost = self.total("calls"), cost if used <= self._problem.vehicles else None
        self.trace.append(Progress(clock() - self.budget.start, calls, feasible_cost))
        if self.watch is not None:
            self.watch(min(1.0, self.budget.spent(calls)) if calls else 0.0, feasible_cost)
