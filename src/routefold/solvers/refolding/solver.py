"""The refolding solver."""

from collections.abc import Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar

import dimod
import numpy as np

from routefold.coarsening.scorer import Scorer
from routefold.data.plans.solutions import Start, starting_plan
from routefold.errors import InputError, require_choice, require_flag, require_number, require_whole
from routefold.problem.fleet import RULES
from routefold.problem.instance import Instance
from routefold.protocols import offers
from routefold.qubo.pool_penalties import PoolAdaptive, PoolPenalty
from routefold.qubo.posed.recording import record
from routefold.sampling.abilities import Connects, PrefersSize
from routefold.sampling.calls import accepted, arguments, columns, is_chip, submissions_a_call
from routefold.sampling.usage import QpuUsage
from routefold.sampling.waiting import Wait
from routefold.solvers.budget import Budget, Watch, require_limits
from routefold.solvers.refolding.choice import Choice
from routefold.solvers.refolding.cuts import DEFAULT, Cuts, require_cuts
from routefold.solvers.refolding.plan import Move
from routefold.solvers.refolding.refolder import Refolder
from routefold.solvers.refolding.search import Search
from routefold.solvers.solver import Outcome

CONTROLS = (None, "no_qubo", "lp", "exact")
_VARIABLES, _CHIP_VARIABLES = 128, 48


@dataclass
class Tally:
    """What a run's QUBOs have done so far."""

    wait: Wait
    usage: QpuUsage = field(default_factory=QpuUsage)
    sizes: list[int] = field(default_factory=list)  # of the QUBOs that were sampled
    sampler_gain: float = 0.0


@dataclass(frozen=True)
class RefoldingSolver:
    """Ruin and recreate, where the scorer recreates every route, and only a set-partitioning QUBO combines them.

    A call is `proposals` refoldings and one QUBO. It counts even where the linear bound makes the QUBO needless.

    Args:
        scorer: Folds the routes. None is for training, which fills it in.
        sampler: Any dimod sampler.
        penalty: Weighs serving each customer once.
        proposals: Refoldings for each call. A map of over 300 customers gets three times as many, of smaller cuts.
        noise: Gumbel noise on the scores. None is 0.7 on a network's log-odds, else 0.2 short legs.
        max_variables: The largest QUBO that is posed. None is 128, 48 on a QPU, and 16 for QAOA.
        reads: Samples of each QUBO.
        sweeps: Of each read.
        control: In the sampler's place: `no_qubo`, `lp` (a dive on the linear relaxation) or `exact`.
        start: A plan to improve: routes, or a solution file.
        time_limit: In seconds. With no limit of any kind it is 10.
        max_calls: The most calls.
        max_submissions: The most submissions to a QPU.
        calls_per_submission: None is 3 on a QPU, where they fit, and else 1.
        watch: Called with the share of the budget that is spent, and the best feasible cost or None.
        cuts: Where the incumbent is cut. None is `cuts=mixed`.
        threads: For the sampler, and for refolding with a `successor` network. Every number gives the same plan.
        warm_start: The sampler's reads start at the incumbent or near it, as its `initial_states`.

    Raises:
        InputError: An argument is out of its range, or a part lacks what is asked of it.
    """

    scorer: Scorer | None
    sampler: dimod.Sampler
    penalty: PoolPenalty = field(default_factory=PoolAdaptive)
    proposals: int = 64
    noise: float | None = None
    max_variables: int | None = None
    reads: int = 256
    sweeps: int = 400
    control: str | None = None
    start: Start | None = None
    time_limit: float | None = None
    max_calls: int | None = None
    max_submissions: int | None = None
    calls_per_submission: int | None = None
    watch: Watch | None = None
    cuts: Cuts | None = None
    threads: int = 1
    warm_start: bool = False
    rules: ClassVar[tuple[str, ...]] = RULES

    def __post_init__(self) -> None:
        if not isinstance(self.penalty, PoolPenalty):
            raise InputError(
                "solver=refolding takes penalty=pool_adaptive or penalty=pool_static; "
                f"{type(self.penalty).__name__} has no cover_weight for a set-partitioning QUBO"
            )
        for name in ("proposals", "reads", "sweeps"):
            require_whole(f"solver.{name}", getattr(self, name))
        for name, least in (("max_variables", 4), ("calls_per_submission", 1)):
            if getattr(self, name) is not None:
                require_whole(f"solver.{name}", getattr(self, name), least)
        if self.noise is not None:
            require_number("solver.noise", self.noise)
        require_choice("solver.control", self.control, CONTROLS)
        require_limits(self.time_limit, self.max_calls, self.max_submissions)
        require_whole("threads", self.threads)
        if self.cuts is not None:
            require_cuts("cuts", self.cuts)
        require_flag("solver.warm_start", self.warm_start)
        if self.warm_start and self.control is None and "initial_states" not in accepted(self.sampler):
            raise InputError(
                f"solver.warm_start needs a sampler that takes initial_states, which {type(self.sampler).__name__} "
                "does not; use sampler=descent, tabu, neal or lanes"
            )

    def prepare(self, instance: Instance) -> None:
        """Connect to a QPU and embed, before the clock starts.

        Args:
            instance: The one to be solved.
        """
        if self.control is None and offers(self.sampler, Connects):
            self.sampler.prepare(self._variables)

    def solve(self, instance: Instance, seed: int) -> Outcome:
        """See `Solver.solve`."""
        budget = Budget(self.time_limit, self.max_calls, self.max_submissions, self.watch)
        rng, tally = np.random.default_rng(seed), Tally(budget.wait)
        budget.calls_per_submission = self._calls_together
        with ThreadPoolExecutor(self.threads) as threads:
            search = self._first_search(instance, rng, [threads] * (self.threads - 1))
            first_cost = search.plan.cost
            budget.note(search.plan.cost_within_fleet)
            with budget:
                self._run(search, budget, tally, rng)
        best = search.best()
        if budget.trace[-1].cost != best.cost_within_fleet:  # the last call was cut short
            budget.note(best.cost_within_fleet)
        measure = partial(_measure, search, tally, budget.calls, first_cost - best.cost)
        return budget.outcome(best.routes, measure, best.vehicles)

    def _first_search(self, instance: Instance, rng: np.random.Generator, helpers: Sequence[Executor]) -> Search:
        if self.scorer is None:
            raise InputError("solver=refolding makes every route by folding, so it needs a scorer, not scorer=none")
        routes, vehicles = (None, None) if self.start is None else starting_plan(instance, self.start)
        return Search(Refolder(instance, self.scorer, self.noise), self.cuts or DEFAULT, routes, vehicles, rng, helpers)

    def _run(self, search: Search, budget: Budget, tally: Tally, rng: np.random.Generator) -> None:
        submissions = submissions_a_call(self.sampler) if self._is_on_chip else 1
        while budget.is_left and budget.submissions_left >= submissions:
            search.set_heat(budget.share)
            count = int(min(self._calls_together, budget.calls_left))
            regions = [search.next_region(self._variables) for _ in range(count)]
            for region in regions:
                search.refold(region, self.proposals, lambda: budget.has_time)
            if self.control != "no_qubo" and budget.has_time:
                choices = search.choices(regions, self._variables)
                for choice in choices if self.control is None else ():
                    record(partial(choice.in_plan, search.plan, self.penalty, search.unit))
                before = search.plan.price(search.plan.cover)
                search.plan.apply(self._moves(choices, search.unit, tally, rng))
                tally.sampler_gain += before - search.plan.price(search.plan.cover)
            budget.calls += count
            budget.submissions += submissions
            budget.note(search.best().cost_within_fleet)

    def _moves(self, choices: list[Choice], unit: float, tally: Tally, rng: np.random.Generator) -> list[Move]:
        if self.control is not None:
            moves = [choice.exact_move() if self.control == "exact" else choice.dived_move() for choice in choices]
        else:
            moves = []
            for choice, (bqm, samples) in zip(choices, self._sample(choices, unit, tally.wait, rng)):
                tally.usage.add(samples)
                moves.append(choice.best_move(columns(samples, bqm)))
        tally.sizes += [len(choice.routes) for choice in choices]
        return moves

    def _sample(
        self, choices: list[Choice], unit: float, wait: Wait, rng: np.random.Generator
    ) -> list[tuple[dimod.BinaryQuadraticModel, dimod.SampleSet]]:
        offered = {"num_reads": self.reads, "num_sweeps": self.sweeps, "num_threads": self.threads}
        offered["seed"] = int(rng.integers(2**31))
        posed = [choice.posed(self.penalty, unit) for choice in choices]
        bqms, answers = [bqm for bqm, _ in posed], []
        if is_chip(self.sampler) and posed:
            return list(zip(bqms, self.sampler.sample_together(bqms, **arguments(self.sampler, offered, {}))))
        for choice, (bqm, hints) in zip(choices, posed):
            warm = {"initial_states": choice.warm_states(self.reads, offered["seed"])} if self.warm_start else {}
            answers.append(self.sampler.sample(bqm, **arguments(self.sampler, offered | hints, warm)))
        return list(zip(bqms, map(wait.answer, answers)))

    @property
    def _is_on_chip(self) -> bool:
        return self.control is None and is_chip(self.sampler)

    @property
    def _variables(self) -> int:
        usual = self.sampler.preferred_variables if offers(self.sampler, PrefersSize) else _VARIABLES
        return self.max_variables or (_CHIP_VARIABLES if self._is_on_chip else usual)

    @property
    def _calls_together(self) -> int:
        wanted = self.calls_per_submission or (3 if self._is_on_chip else 1)
        return min(wanted, max(1, self.sampler.places(self._variables))) if self._is_on_chip else wanted


def _measure(search: Search, tally: Tally, calls: int, gain: float) -> dict[str, Any]:
    return {
        "reached_sampler": bool(tally.sizes),
        "qubo_calls": calls,
        "qubos_sampled": len(tally.sizes),
        "qubo_variables": max(tally.sizes, default=0),
        "qubo_mean_variables": float(np.mean(tally.sizes)) if tally.sizes else None,
        "refoldings": search.refoldings,
        "pool_routes": len(search.plan.pool.routes),
        "sampler_gain": tally.sampler_gain,
        "sampler_share": tally.sampler_gain / gain if gain > 0 else None,
        **tally.usage.measures(),
        **tally.wait.measures(),
    }
