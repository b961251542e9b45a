"""The exchange search as a solver."""

import warnings
from contextlib import closing
from copy import copy
from dataclasses import KW_ONLY, dataclass, replace
from functools import partial
from typing import Any, ClassVar

import dimod
import numpy as np

from routefold.coarsening.scorer import Scorer
from routefold.coarsening.scorers import SavingsScorer
from routefold.errors import InputError, require_choice, require_flag, require_number, require_whole
from routefold.problem.fleet import OPTIONAL, RULES
from routefold.problem.instance import Instance, Routes
from routefold.protocols import offers
from routefold.sampling.abilities import Connects
from routefold.sampling.calls import is_chip, require_reversible
from routefold.sampling.lanes import LaneSampler
from routefold.solvers.budget import Watch, require_limits
from routefold.solvers.exchange.drivers.compiled import CompiledDriver, Driver
from routefold.solvers.exchange.drivers.controls import ControlDriver, assign_links, assign_routes
from routefold.solvers.exchange.drivers.sampler import SamplerDriver
from routefold.solvers.exchange.first_plan import ScoredOnce, Start, folded_plan, given_plan
from routefold.solvers.exchange.guidance.guide import PacesSearch, new_guide
from routefold.solvers.exchange.params.defaults import (
    VARIABLES,
    Basis,
    Situation,
    completed,
    expected_calls,
    usual_variables,
)
from routefold.solvers.exchange.params.groups import SearchParams, checked
from routefold.solvers.exchange.plan.problem import spatial_order, with_slow_roads
from routefold.solvers.exchange.plan.vehicles import group_of
from routefold.solvers.exchange.run import Run
from routefold.solvers.exchange.schedule.pace import PacedBudget, patience_for, sweeps_for
from routefold.solvers.exchange.schedule.population import Population, fewest_by_load
from routefold.solvers.local_search import local_search
from routefold.solvers.solver import OBJECTIVES, Outcome

_USUAL = SearchParams()
_DESCENT_SWEEPS = 5  # of the control without annealing: as many as a read has where calls are plenty


@dataclass(frozen=True)
class ExchangeSolver:
    """A first plan by folding to the end, then cycles, in which every move is a sample of a small QUBO.

    Args:
        scorer: Folds the first plan, and guides the search if it gives probabilities. None starts from a route for
            each customer.
        sampler: Any dimod sampler. A `LaneSampler` itself, not a subclass, runs inside the compiled loop.
        max_variables: Exchanges in one QUBO. None, as in the config, takes 20 in most timed runs, and else 64.
        reads: Samples of each QUBO.
        sweeps: Of each read; None follows the budget. A read ends with a greedy sweep, so 0 is greedy descent.
        assignment: A control in the sampler's place: True for the assignment optimum, or "routes".
        reverse: Anneal backwards from today's plan, on a QPU.
        start: Routes to start from, or a solution file.
        polish: Classical local search at the end.
        time_limit: In seconds; 10 if no limit is given.
        max_calls: QUBOs to sample. Without a time limit, a run is then repeatable.
        calls_per_customer: `max_calls` as a multiple of the instance's size.
        threads: Searches side by side.
        watch: Called with the share of the budget that is spent, and the best feasible cost or None.
        objective: "distance", or "vehicles" for the fewest vehicles first.
        max_submissions: To a QPU, each of which holds many calls.
        acceptance, moves, probing, penalties, qubo, stages, route_removal, guidance: The search's parameters, each a
            mapping with any of the keys that docs/reference/keys.md lists, such as `moves={"swap_length": 5}`.

    Raises:
        InputError: If an argument is out of range, or a group has no such key.
    """

    scorer: Scorer | None
    sampler: dimod.Sampler
    max_variables: int | None = 64
    reads: int = 64
    sweeps: int | None = None
    assignment: bool | str = False
    reverse: bool = False
    start: Start | None = None
    polish: bool = False
    time_limit: float | None = None
    max_calls: int | None = None
    calls_per_customer: float | None = None
    threads: int = 1
    _: KW_ONLY
    watch: Watch | None = None
    objective: str = "distance"
    max_submissions: int | None = None
    acceptance: Any = _USUAL.acceptance
    moves: Any = _USUAL.moves
    probing: Any = _USUAL.probing
    penalties: Any = _USUAL.penalties
    qubo: Any = _USUAL.qubo
    stages: Any = _USUAL.stages
    route_removal: Any = _USUAL.route_removal
    guidance: Any = _USUAL.guidance

    rules: ClassVar[tuple[str, ...]] = RULES

    def __post_init__(self) -> None:
        if self.max_variables is not None:
            require_whole("solver.max_variables", self.max_variables, least=4)
            require_number("solver.max_variables", self.max_variables, least=4, most=1024)
        require_whole("solver.reads", self.reads)
        if self.sweeps is not None:
            require_whole("solver.sweeps", self.sweeps, least=0)
        require_whole("threads", self.threads)
        for name in ("reverse", "polish"):
            require_flag(f"solver.{name}", getattr(self, name))
        if self.assignment != "routes":
            require_flag("solver.assignment", self.assignment)
        require_limits(self.time_limit, self.max_calls, self.max_submissions)
        if self.calls_per_customer is not None:
            require_number("solver.calls_per_customer", self.calls_per_customer)
        require_choice("objective", self.objective, OBJECTIVES)
        if self.reverse:
            require_reversible(self.sampler)
        for name, usual in _USUAL._asdict().items():
            object.__setattr__(self, name, checked(name, getattr(self, name), usual))

    @property
    def params(self) -> SearchParams:
        """The groups as they were given."""
        return SearchParams._make(getattr(self, name) for name in _USUAL._fields)

    def prepare(self, instance: Instance) -> None:
        """Connect to a QPU and embed, before the clock starts.

        Args:
            instance: The one to be solved.
        """
        if offers(self.sampler, Connects) and not self.assignment:
            self.sampler.prepare(self._variables(VARIABLES))

    def solve(self, instance: Instance, seed: int) -> Outcome:
        """Search until the budget is spent.

        Args:
            instance: The problem.
            seed: Of every random choice.

        Returns:
            The best plan that broke no rule, or else the last one. Ctrl-C ends the search, and is not raised.

        Raises:
            InputError: If `start` is no plan of the instance.
        """
        budget, rng = self._budget(instance), np.random.default_rng(seed)
        order, situation = spatial_order(instance), self._situation(instance, budget)
        params = completed(self.params, self._basis, situation)
        chosen = SavingsScorer() if params.guidance.fall_back else self.scorer
        scorer = None if chosen is None else ScoredOnce(chosen, instance)
        first = folded_plan(instance, scorer, params) if self.start is None else given_plan(instance, self.start)
        first = _renumbered(first, np.argsort(order))
        guide = new_guide(instance, None if instance.fleet else scorer, params, order)
        population = Population(with_slow_roads(instance.only(order)), guide, params, first, rng)
        driver, fleet = self._driver(situation, params, budget, rng), instance.arrays.vehicles
        run = Run(population, params, budget, driver, first, fleet, self.objective == "vehicles", rng)
        with budget, closing(driver):
            run.finish()
        routes = _renumbered(run.best.routes if run.best else run.routes, order)
        if self.polish and not budget.interrupted:
            routes = local_search(instance, routes)
        measure = partial(_measure, run, self.objective)
        vehicles = None if instance.fleet is None else instance.fleet.numbered(list(map(group_of, routes)))
        return replace(budget.outcome(routes, measure, vehicles), trace=tuple(budget.trace))

    def solve_and_sample(self, instance: Instance, seed: int, count: int) -> tuple[Outcome, np.ndarray]:
        """Retired, since the search no longer has a learned policy for which to sample exchanges. It warns.

        Args:
            instance, seed: As for `solve`.
            count: Has no effect.

        Returns:
            What `solve` returns, and an empty sample with the fields `features` and `links`.
        """
        warnings.warn("solve_and_sample is retired, and its sample is empty; use solve", stacklevel=2)
        return self.solve(instance, seed), np.zeros(0, [("features", np.float32, 48), ("links", np.uint32, (2, 4, 2))])

    def _budget(self, instance: Instance) -> PacedBudget:
        limits = [] if self.max_calls is None else [self.max_calls]
        if self.calls_per_customer is not None:
            limits.append(round(self.calls_per_customer * instance.customers))
        if instance.customers == 1 and instance.fleet is None:
            limits.append(0)
        if self.max_submissions is not None and (self.assignment or not is_chip(self.sampler)):
            limits.append(self.max_submissions)  # each call is a submission
        return PacedBudget(self.time_limit, min(limits, default=None), self.max_submissions, self.watch)

    def _situation(self, instance: Instance, budget: PacedBudget) -> Situation:
        has_policy = policy_of(self.scorer) is not None
        can_pace, has_start = offers(self.scorer, PacesSearch) and self.scorer.paces_search, self.start is not None
        if instance.fleet is not None:
            self._require_fit_for(instance)
            has_policy = can_pace = False
        kind = instance.fleet is not None, instance.cost.is_explicit, bool(np.isfinite(instance.due[1:]).any())
        scoring, route_size = (has_policy, can_pace), instance.customers / fewest_by_load(instance)
        return Situation(
            instance.customers, budget.max_calls, self._is_compiled, *scoring, has_start, *kind, route_size
        )

    def _require_fit_for(self, instance: Instance) -> None:
        """Of an instance with a fleet. A network knows nothing of its rules, and only folds the first plan."""
        rules = instance.fleet.rules if instance.fleet else ()
        guidance = [
            key for key, value in self.params.guidance._asdict().items() if value != getattr(_USUAL.guidance, key)
        ]
        others = ["polish"] * self.polish + ["stages.region_share"] * bool(self.params.stages.region_share)
        for key in [f"guidance.{key}" for key in guidance if key not in ("fold_share", "fall_back")] + others:
            raise InputError(f"solver.{key} cannot be used with {' or '.join(rules)}, which {instance.name} has")
        if self.objective == "vehicles" and OPTIONAL in rules:
            raise InputError("objective=vehicles would leave every optional stop out; give the vehicles a fixed_cost")

    @property
    def _basis(self) -> Basis:
        return Basis()

    @property
    def _is_compiled(self) -> bool:
        return type(self.sampler) is LaneSampler and not self.assignment

    def _variables(self, usual: int) -> int:
        """A chip samples small QUBOs better, and holds more of their variables."""
        most = self.max_variables or usual
        return min(most, int(self.params.qubo.chip_variables)) if is_chip(self.sampler) else most

    def _driver(self, run: Situation, params: SearchParams, budget: PacedBudget, rng: np.random.Generator) -> Driver:
        usual = usual_variables(self.params, self._basis, run)
        sweeps = sweeps_for(budget.max_calls) if self.sweeps is None else self.sweeps
        greedy = [0.0] * (1 if sweeps else _DESCENT_SWEEPS)
        schedule = np.append(np.geomspace(params.qubo.start_temperature, params.qubo.end_temperature, sweeps), greedy)
        settings = (
            self.reads,
            schedule,
            patience_for(params, expected_calls(budget.max_calls, params.qubo.expensive_calls)),
        )
        if self._is_compiled:
            return CompiledDriver(self.threads, self._variables(usual), *settings, run.customers, rng)
        if not self.assignment:
            return SamplerDriver(
                self.sampler, self._variables(usual), *settings, self.reverse, run.customers, budget, rng
            )
        control = assign_routes if self.assignment == "routes" else assign_links
        return ControlDriver(control, self.max_variables or usual, *settings, False, run.customers, budget, rng)


def _renumbered(routes: Routes, numbers: np.ndarray) -> Routes:
    renumbered = [copy(route) for route in routes]  # with their vehicles
    for route in renumbered:
        route[:] = numbers[route].tolist()
    return renumbered


def _measure(run: Run, objective: str) -> dict[str, Any]:
    total, driver = run.population.total, run.driver
    calls = total("calls")
    return {
        "objective": objective,
        "reached_sampler": calls > 0,
        "qubo_variables": max(int(status["largest"][0]) for status in run.population.statuses),
        "qubo_calls": calls,
        "qubo_mean_variables": total("variables") / calls if calls else None,
        "one_hot_rate": total("valid_reads") / total("reads") if calls else None,
        "expensive_calls": bool(run.params.qubo.expensive_calls),
        "pacing": bool(run.params.guidance.pacing),
        "fell_back": bool(run.params.guidance.fall_back),
        "policy": bool(run.params.guidance.policy),
        "cycles": total("cycles"),
        "moves": total("moves"),
        "undone": total("undone"),
        "probes": total("probes"),
        **(driver.usage.measures() if isinstance(driver, SamplerDriver) else {}),
        **run.budget.wait.measures(),
    }
