"""The multilevel solver."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import dimod
import numpy as np

from routefold.coarsening.exact import TO_THE_END
from routefold.coarsening.scorer import Scorer
from routefold.data.solutions import read_solution
from routefold.errors import InputError, require_flag, require_number, require_positive, require_whole
from routefold.jit import clock
from routefold.problem.checker import check
from routefold.problem.instance import Instance, Routes
from routefold.problem.travel import from_matrix
from routefold.sampling.calls import require_reversible
from routefold.sampling.halt import DryRun, SamplingHalted
from routefold.sampling.lanes import LaneSampler
from routefold.solvers.local_search import local_search
from routefold.solvers.multilevel.budget import Budget
from routefold.solvers.multilevel.drivers import CompiledDriver, Driver, SamplerDriver
from routefold.solvers.multilevel.guide import new_guide
from routefold.solvers.multilevel.run import Run, Watch
from routefold.solvers.multilevel.tuning import Tuning
from routefold.solvers.solver import DEFAULT_SECONDS, Outcome

# Up to here, looking travel up is faster than computing it.
_MATRIX_NODES = 1200
_DESCENT_SWEEPS = 5  # of the control without annealing: as many as a read has by default


@dataclass(frozen=True)
class MultilevelSolver:
    """A first plan by folding to the end, then cycles, in which every move is a sample of a small link QUBO."""

    scorer: Scorer | None  # None starts from a route for each customer
    sampler: dimod.Sampler
    max_variables: int = 64
    reads: int = 64
    sweeps: int = 4  # each read ends with a greedy sweep, so 0 is greedy descent
    assignment: bool = False  # a control: the assignment optimum in the annealer's place
    reverse: bool = False
    start: Sequence[Sequence[int]] | str | os.PathLike[str] | None = None  # routes, or a solution file
    polish: bool = False  # classical local search at the end
    time_limit: float | None = None
    max_calls: int | None = None
    calls_per_customer: float | None = None
    threads: int = 1
    tuning: Tuning = field(default_factory=Tuning)
    watch: Watch | None = None

    def __post_init__(self) -> None:
        require_whole("solver.max_variables", self.max_variables, least=4)
        require_number("solver.max_variables", self.max_variables, least=4, most=1024)
        require_whole("solver.reads", self.reads)
        require_whole("solver.sweeps", self.sweeps, least=0)
        require_whole("threads", self.threads)
        for name in ("assignment", "reverse", "polish"):
            require_flag(f"solver.{name}", getattr(self, name))
        if self.time_limit is not None:
            require_positive("time_limit", self.time_limit)
        if self.max_calls is not None:
            require_whole("max_calls", self.max_calls, least=0)
        if self.calls_per_customer is not None:
            require_number("solver.calls_per_customer", self.calls_per_customer)
        if self.reverse:
            require_reversible(self.sampler)

    def solve(self, instance: Instance, seed: int) -> Outcome:
        budget, rng = self._budget(instance), np.random.default_rng(seed)
        if instance.nodes <= _MATRIX_NODES:
            instance = replace(instance, travel=from_matrix(instance.travel.to_matrix()))
        first, tuning = self._first_plan(instance), Tuning(*map(float, self.tuning))
        guide = new_guide(instance, self.scorer, tuning)
        run = Run(instance, guide, tuning, budget, self._drivers(rng), rng, first, self.watch)
        interrupted, halted = False, None
        try:
            run.finish()
        except KeyboardInterrupt:
            interrupted = True
        except SamplingHalted as halt:
            if isinstance(halt, DryRun):
                raise DryRun(f"{halt}\n{self._dry_run_note(budget, run)}") from None
            halted = str(halt)
        routes = run.best or run.routes
        if self.polish and not interrupted:
            routes = local_search(instance, routes)
        return Outcome(routes, partial(_measure, run), None, tuple(run.trace), interrupted, halted)

    def _budget(self, instance: Instance) -> Budget:
        limits = [] if self.max_calls is None else [self.max_calls]
        if self.calls_per_customer is not None:
            limits.append(round(self.calls_per_customer * instance.customers))
        if instance.customers == 1:
            limits.append(0)
        return Budget(self.time_limit or (None if limits else DEFAULT_SECONDS), min(limits, default=None), clock())

    def _first_plan(self, instance: Instance) -> Routes:
        if self.start is None:
            return TO_THE_END.fold(instance, self.scorer).members[1:]
        in_file = isinstance(self.start, str | os.PathLike)
        routes: Any = read_solution(self.start).routes if in_file else self.start  # type: ignore[arg-type]
        for violation in check(instance, routes).violations:
            if violation.kind in ("missing", "duplicate"):
                raise InputError(f"{self.start if in_file else 'start'}: cannot start from this plan: {violation}")
        return [list(route) for route in routes if len(route)]

    def _drivers(self, rng: np.random.Generator) -> list[Driver]:
        schedule = np.append(
            np.geomspace(self.tuning.anneal_hot, self.tuning.anneal_cold, self.sweeps),
            [0.0] * (1 if self.sweeps else _DESCENT_SWEEPS),
        )
        if self.assignment or type(self.sampler) is LaneSampler:
            reads = 0 if self.assignment else self.reads
            return [CompiledDriver(self.max_variables, reads, schedule, rng) for _ in range(self.threads)]
        return [SamplerDriver(self.sampler, self.max_variables, self.reads, schedule, self.reverse, rng)]

    def _dry_run_note(self, budget: Budget, run: Run) -> str:
        if budget.max_calls is None:
            return "The multilevel solver repeats such submissions until time_limit; max_calls would fix their number."
        submissions = -(-budget.max_calls // run.drivers[0].places)
        return f"max_calls={budget.max_calls} takes about {submissions} such submissions."


def _measure(run: Run) -> dict[str, Any]:
    calls, driver = run.total("calls"), run.drivers[0]
    return {
        "qubo_variables": max(int(status["largest"][0]) for status in run.statuses),
        "qubo_calls": calls,
        "qubo_mean_variables": run.total("variables") / calls if calls else None,
        "one_hot_rate": run.total("valid_reads") / run.total("reads") if calls else None,
        "cycles": run.total("cycles"),
        "moves": run.total("moves"),
        **(driver.usage.measures() if isinstance(driver, SamplerDriver) else {}),
    }
