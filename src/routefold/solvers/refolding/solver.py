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
from routefold.solvers.refolding.search import RefoldingSearch
from routefold.solvers.solver import Outcome

CONTROLS = (None, "no_qubo", "lp", "exact")
_VARIABLES = 128  # the default limit on the routes in a QUBO, and on the customers in a region
_CHIP_VARIABLES = 48  # the same on a QPU, where the QUBO must be embedded in the chip


@dataclass
class Tally:
    """What a run's QUBOs have done so far."""

    wait: Wait
    usage: QpuUsage = field(default_factory=QpuUsage)
    sizes: list[int] = field(default_factory=list)  # the variables of each QUBO that was sampled
    sampler_gain: float = 0.0


@dataclass(frozen=True)
class RefoldingSolver:
    """A ruin-and-recreate search in which the scorer makes every route, and a set-partitioning QUBO combines them.

    A call consists of `proposals` refoldings and one QUBO. It counts as a call even if the linear relaxation shows that
    the QUBO could save nothing, and the QUBO is therefore not sampled.

    Args:
        scorer: Scores the links from which routes are folded. Training passes None, and fills it in later.
        sampler: Any dimod sampler.
        penalty: Sets the weight of the QUBO's constraint that each customer is served once.
        proposals: The number of refoldings in a call. A map of over 300 customers gets three times as many, of smaller
            cuts.
        noise: The scale of the Gumbel noise on the scores. None is 0.7 on a network's log-odds, and 0.2 short legs on a
            hand-made scorer's scores. A short leg is the mean cost from a customer to its nearest successor.
        max_variables: The most routes in one QUBO. None is 128, or 48 on a QPU and 16 for QAOA.
        reads: The number of samples drawn from each QUBO.
        sweeps: The number of annealing sweeps in each read.
        control: A baseline that replaces the sampler: `no_qubo` (nothing), `lp` (a dive on the linear relaxation) or
            `exact` (the optimum over the same routes).
        start: A plan to improve: routes, or a solution file.
        time_limit: The most seconds. With no limit of any kind it is 10.
        max_calls: The most calls that the search makes.
        max_submissions: The most submissions to a QPU.
        calls_per_submission: How many calls have their QUBOs sampled together. None is 3 on a QPU, or as many of those
            as fit on the chip, and 1 otherwise.
        watch: Called with the share of the budget that is spent, and the best feasible cost or None.
        cuts: The rule that chooses where the incumbent is cut. None is `cuts=mixed`.
        threads: The number of threads for the sampler, and for refolding with a `successor` network. With `max_calls`,
            every number gives the same plan.
        warm_start: Whether the sampler's reads start at or near the incumbent. The sampler must take `initial_states`.

    Raises:
        InputError: An argument is out of its range, or the penalty, sampler or cut rule lacks something that is needed.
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
        """Connect to a QPU and find an embedding, before the clock starts.

        Args:
            instance: The instance that will be solved.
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

    def _first_search(
        self, instance: Instance, rng: np.random.Generator, helpers: Sequence[Executor]
    ) -> RefoldingSearch:
        if self.scorer is None:
            raise InputError("solver=refolding makes every route by folding, so it needs a scorer, not scorer=none")
        routes, vehicles = (None, None) if self.start is None else starting_plan(instance, self.start)
        return RefoldingSearch(
            Refolder(instance, self.scorer, self.noise), self.cuts or DEFAULT, routes, vehicles, rng, helpers
        )

    def _run(self, search: RefoldingSearch, budget: Budget, tally: Tally, rng: np.random.Generator) -> None:
        submissions = submissions_a_call(self.sampler) if self._is_on_chip else 1
        while budget.is_left and budget.submissions_left >= submissions:
            search.set_temperature(budget.share)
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


def _measure(search: RefoldingSearch, tally: Tally, calls: int, gain: float) -> dict[str, Any]:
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
