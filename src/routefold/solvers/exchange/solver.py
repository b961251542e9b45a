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
from routefold.solvers.exchange.params.defaults import Basis, Situation, completed, expected_calls
from routefold.solvers.exchange.params.groups import SearchParams, checked
from routefold.solvers.exchange.plan.problem import spatial_order, with_slow_roads
from routefold.solvers.exchange.plan.vehicles import group_of
from routefold.solvers.exchange.run import Run
from routefold.solvers.exchange.schedule.pace import PacedBudget, patience_for, sweeps_for
from routefold.solvers.exchange.schedule.population import Population
from routefold.solvers.local_search import local_search
from routefold.solvers.solver import OBJECTIVES, Outcome

_USUAL = SearchParams()
_VARIABLES = 64  # in a QUBO, unless `max_variables` says otherwise
_DESCENT_SWEEPS = 5  # The control without annealing gets as many sweeps as a read has where calls are plenty.


@dataclass(frozen=True)
class ExchangeSolver:
    """A simulated annealing of routes, in which the samples of small QUBOs choose the exchanges to make.

    Args:
        scorer: Folds the first plan, and guides the search if it gives probabilities. With None, the search starts
            from one route for each customer.
        sampler: Any dimod sampler. A `LaneSampler` runs inside the compiled loop, but a subclass of it does not.
        max_variables: The most exchanges in one QUBO. None means 64.
        reads: The number of samples that are drawn from each QUBO.
        sweeps: The annealing sweeps of each read. None chooses them by the budget. A read ends with a greedy sweep, so
            0 gives greedy descent.
        assignment: Replaces the sampler with an exact choice, as a control. True takes the best exchanges that share no
            link, and "routes" the best that share no route.
        reverse: Whether a QPU anneals in reverse, starting from the current plan.
        start: Routes to start from, or a solution file.
        polish: Whether a classical local search improves the final plan.
        time_limit: The seconds that the search may take. A run with no limit of any kind takes 10.
        max_calls: The most QUBOs to sample. With this limit and no time limit, a run is repeatable.
        calls_per_customer: Limits the calls to this number times the instance's customers.
        threads: The number of searches that run side by side.
        watch: A function that is told the share of the budget that is spent, and the best feasible cost or None.
        objective: "distance", or "vehicles" for the fewest vehicles first.
        max_submissions: The most submissions to a QPU, each of which holds many calls.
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
            instance: The instance that will be solved.
        """
        if offers(self.sampler, Connects) and not self.assignment:
            self.sampler.prepare(self._variables)

    def solve(self, instance: Instance, seed: int) -> Outcome:
        """Search until the budget is spent.

        Args:
            instance: The problem.
            seed: The seed of every random choice.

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
        if has_fleet := instance.fleet is not None:
            self._require_fit_for(instance)
        return Situation(
            instance.customers,
            budget.max_calls,
            self._is_compiled,
            can_pace=not has_fleet and offers(self.scorer, PacesSearch) and self.scorer.paces_search,
            has_start=self.start is not None,
            has_fleet=has_fleet,
            has_matrix=instance.cost.is_explicit,
            has_windows=bool(np.isfinite(instance.due[1:]).any()),
        )

    def _require_fit_for(self, instance: Instance) -> None:
        """Refuse the options that cannot work with a fleet, where a network only folds the first plan."""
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

    @property
    def _variables(self) -> int:
        """The most variables in a QUBO. A chip gets smaller QUBOs, since it samples them better and holds more."""
        most = self.max_variables or _VARIABLES
        return min(most, int(self.params.qubo.chip_variables)) if is_chip(self.sampler) else most

    def _driver(self, run: Situation, params: SearchParams, budget: PacedBudget, rng: np.random.Generator) -> Driver:
        sweeps = sweeps_for(budget.max_calls) if self.sweeps is None else self.sweeps
        greedy = [0.0] * (1 if sweeps else _DESCENT_SWEEPS)
        schedule = np.append(np.geomspace(params.qubo.start_temperature, params.qubo.end_temperature, sweeps), greedy)
        settings = (
            self.reads,
            schedule,
            patience_for(params, expected_calls(budget.max_calls, params.qubo.expensive_calls)),
        )
        if self._is_compiled:
            return CompiledDriver(self.threads, self._variables, *settings, run.customers, rng)
        if not self.assignment:
            return SamplerDriver(self.sampler, self._variables, *settings, self.reverse, run.customers, budget, rng)
        control = assign_routes if self.assignment == "routes" else assign_links
        return ControlDriver(control, self.max_variables or _VARIABLES, *settings, False, run.customers, budget, rng)


def _renumbered(routes: Routes, numbers: np.ndarray) -> Routes:
    renumbered = [copy(route) for route in routes]  # A copy keeps the route's vehicle.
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
