"""One run, from a first plan until the budget is spent."""

import math
from dataclasses import dataclass
from itertools import count

import numpy as np

from routefold.jit import clock
from routefold.problem.instance import Routes
from routefold.solvers.exchange.drivers.compiled import Driver
from routefold.solvers.exchange.params.groups import SearchParams
from routefold.solvers.exchange.plan.ranking import Rank, rank
from routefold.solvers.exchange.schedule.floors import best_floor, favoured
from routefold.solvers.exchange.schedule.pace import PacedBudget
from routefold.solvers.exchange.schedule.population import Incumbent, Population
from routefold.solvers.exchange.schedule.regions import changes, drawn
from routefold.solvers.exchange.schedule.stages import Packing, Stage, annealing, of_a_region

Ways = tuple[Packing, Packing]
"""The packing that most stages use, and the packing that the others try."""

_UNPACKED = Packing(strength=0.0)
_FEWEST_EPOCHS = 4  # A stage is divided into at least this many epochs, after each of which the threads meet.
_REHEATS = (0, 1, 0.5, -0.5, 1)  # Later stages take turns at starting `acceptance.reheat` to these powers hotter.
_CONTRARY = 4  # One stage in this many follows the trial that lost.
_FLOORS_PAY = 20  # In a run shorter than this many times `stages.trial_passes`, trials are too noisy to fit a floor.
_LONGEST_TRIAL = 4000  # A trial that serves to fit the floor makes at most this many passes.
_FLOORED_PACKING = 1.6  # Packing is this many times as strong where a fitted floor keeps it from going too far.
_REGIONS_PAY = 5000  # A run with fewer passes gives the regions less of its budget.
# These three are shares of the budget.
_FIRST_ATTEMPT = 0.03  # The first attempt to fit the fleet takes this much, and later ones take longer.
_EARLY_STAGE = 0.1  # Where there are no trials, a first stage of this length leaves a good plan for an early stop.
_LONG_STAGE = 0.15  # That stage is needed only if the later ones are longer than this.


@dataclass
class Run:
    """Divides the budget into stages, has the driver run them, and keeps the best plan."""

    population: Population
    params: SearchParams
    budget: PacedBudget
    driver: Driver
    routes: Routes  # the current plan, which may break rules
    fleet: int  # the number of vehicles
    fewest_vehicles: bool
    rng: np.random.Generator
    best: Incumbent | None = None  # on time and within capacity, but perhaps not within the fleet

    def finish(self) -> None:
        """Search until the budget is spent. Even after an interruption, `best` and `routes` are up to date."""
        floor = self.params.stages.route_floor * len(self.routes)
        self.population.share_out(self.routes, self.fleet, 1, 1)
        self._gather()
        self.budget.search_start = clock()
        self._fit_the_fleet()
        self._improve(Packing.down_to(floor, self.population.instance.customers))

    @property
    def _spent(self) -> float:
        return self.budget.spent(self.population.total("calls"))

    @property
    def _plan(self) -> Routes:
        return self.routes if self.best is None else self.best.routes

    @property
    def _feasible(self) -> Incumbent | None:
        """The best plan, if it is within the fleet too."""
        return self.best if self.best and len(self.best.routes) <= self.fleet else None

    def _fit_the_fleet(self) -> None:
        """Remove routes until the plan fits the fleet. If vehicles are the objective, remove as many as possible."""
        heat, cold = self.params.route_removal.temperature, self.params.acceptance.end_temperature
        share, strict = _FIRST_ATTEMPT, True
        while not self._feasible and (start := self._spent) < 1:
            # Every second attempt allows overload, which helps where the vehicles must be filled exactly.
            stage = Stage(start, min(1.0, start + share), heat, heat if strict else cold, strict=strict)
            self._work(stage, self._plan, self.fleet, is_shrinking=True)
            share, strict = share * (1 if strict else 3), not strict
        if self.fewest_vehicles and len(self._plan) > self.population.fewest_by_load:
            stage = Stage(0.0, self.params.route_removal.share, heat, heat, strict=True)
            self._work(stage, self._plan, self.population.fewest_by_load, is_shrinking=True)

    def _improve(self, packing: Packing) -> None:
        """Descend, hold the trials if there is time, anneal the whole plan again and again, and then its regions."""
        stages, cold = self.params.stages, self.params.acceptance.end_temperature
        start, probes = self._spent, self.population.total("probes")
        whole = 1 - start
        self._anneal(Stage(start, start + stages.descent_share * whole, 2 * cold, cold))
        passes = max(1e-9, self._expected_passes(self.population.total("probes") - probes, self._spent - start))
        of_one_search = passes * self.population.copies / self.driver.searches
        longest = stages.passes * max(0.5, (self.population.instance.customers / 100) ** stages.size_exponent) / passes
        ways = packing, _UNPACKED
        if passes * whole >= stages.trial_passes:
            ways = self._try_packing(packing, whole, longest, passes)
        last = 1 - stages.region_share * whole * min(1.0, passes * whole / _REGIONS_PAY)
        self._reheat(last, longest, passes, ways)
        if last < 1 and (plan := self._feasible):
            self._reheat_regions(plan, of_one_search)
        self._reheat(1.0, longest, passes, ways)

    def _try_packing(self, packing: Packing, whole: float, longest: float, passes: float) -> Ways:
        """Anneal once with route packing and once without, and put the better way first.

        A long run also fits a floor on the number of routes. A shorter run that was given such a floor has nothing to
        decide. If its later stages are long, it makes one short stage instead, so that an early stop finds a good plan.
        """
        stages, plan = self.params.stages, self._plan
        share, is_long = min(stages.trial_share * whole, longest), longest > _LONG_STAGE
        if stages.further_trials and stages.packing_weight and passes * whole >= _FLOORS_PAY * stages.trial_passes:
            packing = Packing()
            if is_long and not self.fewest_vehicles:
                return self._fit_floor(min(share, _LONGEST_TRIAL / passes), passes)
        elif stages.route_floor or not stages.packing_weight:
            if stages.route_floor and is_long:
                self._trial(plan, _EARLY_STAGE * whole, passes, packing)
            return packing, _UNPACKED
        packs = favoured(self._trial(plan, share, passes, packing)) <= self._trial(plan, share, passes, _UNPACKED)
        return (packing, _UNPACKED) if packs else (_UNPACKED, packing)

    def _fit_floor(self, share: float, passes: float) -> Ways:
        """Hold a trial that packs freely, one that does not pack, and further ones at the floor that they suggest."""
        plan, customers, fewest = self._plan, self.population.instance.customers, self.population.fewest_by_load
        packed, few = favoured(self._trial(plan, share, passes, Packing())), len(self.routes)
        unpacked, plan = self._trial(plan, share, passes, _UNPACKED), self.routes
        trials = [(few, packed[-1]), (len(plan), unpacked[-1])]
        for _ in range(int(self.params.stages.further_trials)):
            packing = Packing.down_to(best_floor(trials, fewest), customers, _FLOORED_PACKING)
            end = self._trial(plan, share, passes, packing)
            trials.append((len(self.routes), (favoured(end) if len(self.routes) < len(plan) else end)[-1]))
        return Packing.down_to(best_floor(trials, fewest), customers, _FLOORED_PACKING), _UNPACKED

    def _trial(self, plan: Routes, share: float, passes: float, packing: Packing) -> Rank:
        start = self._spent
        return self._anneal(annealing(self.params, start, start + share, passes, packing), plan)

    def _reheat(self, last: float, longest: float, passes: float, ways: Ways) -> None:
        """Anneal the best plan in equal stages, until the share `last` of the budget is spent."""
        for number in count():
            if (start := self._spent) >= last:
                break
            left = max(1, int((last - start) / longest))
            end = start + (last - start) / left if left > 1 else last
            heat = self.params.acceptance.reheat ** _REHEATS[number % len(_REHEATS)]
            is_contrary = number % _CONTRARY == _CONTRARY - 1
            self._anneal(annealing(self.params, start, end, passes, ways[is_contrary], heat))

    def _reheat_regions(self, plan: Incumbent, passes: float) -> None:
        """Let each thread anneal a few routes at a time, and keep the changes that gain.

        `passes` is the number of passes that one thread makes in the whole run.
        """
        instance, stages, noted = self.population.instance, self.params.stages, self._spent
        while (start := self._spent) < 1:
            parts = [drawn(instance, plan.routes, stages.region_size, self.rng) for _ in range(self.driver.searches)]
            end = start + stages.region_passes * sum(map(len, parts[0])) / instance.customers / passes
            self.population.hand_out(plan.routes, parts, 0 if self.fewest_vehicles else self.fleet - len(plan.routes))
            try:
                self._advance(of_a_region(self.params, start, end, self.rng), min(1.0, end), is_shrinking=False)
            finally:
                found = [(part, new) for part, new in zip(parts, self.population.handed_back()) if new]
                for change in sorted(each for part, new in found for each in changes(instance, part, new)):
                    if (routes := change.applied(plan.routes)) is not None:
                        plan = min(plan, Incumbent(routes, plan.cost + change.added_cost), key=self._rank)
                self.best = plan
            if self._spent >= min(1.0, noted + self.driver.epoch):
                noted = self._spent
                self._note()

    def _expected_passes(self, probes: int, share: float) -> float:
        """Estimate the passes of the whole run from the `probes` that took this `share` of the budget.

        Where calls are limited or expensive, each call counts as a fixed number of probes instead.
        """
        if self.budget.max_calls is None and not self.params.qubo.expensive_calls:
            in_all = probes / max(share, 1e-9)
        elif self.budget.max_calls is not None and self.budget.time_limit is None:
            in_all = self.params.qubo.probes_per_call * self.budget.max_calls
        else:
            in_all = self.params.qubo.probes_per_call * self.population.total("calls") / max(self._spent, 1e-9)
        return in_all / self.population.instance.customers / self.population.copies

    def _anneal(self, stage: Stage, routes: Routes | None = None) -> Rank:
        fleet = min(self.fleet, len(self._plan)) if self.fewest_vehicles and self.best else self.fleet
        return self._work(stage, self._plan if routes is None else routes, fleet, is_shrinking=False)

    def _work(self, stage: Stage, routes: Routes, fleet: int, is_shrinking: bool) -> Rank:
        """Run a stage, and return the rank of the best plan of its last epoch."""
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
        self.budget.calls = self.population.total("calls")
        self.budget.note(plan.cost if (plan := self._feasible) else None)

    def _rank(self, plan: Incumbent) -> Rank:
        return rank(len(plan.routes), 0 if self.fewest_vehicles else self.fleet, 0, plan.cost)
