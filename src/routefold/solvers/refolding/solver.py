"""The refolding solver."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, ClassVar

import dimod
import numpy as np

from routefold.coarsening.scorer import Scorer
from routefold.data.plans.solutions import Start, starting_plan
from routefold.errors import InputError, require_choice, require_number, require_positive, require_whole
from routefold.jit import clock
from routefold.problem.fleet import RULES
from routefold.problem.instance import Instance
from routefold.qubo.pool_penalties import PoolAdaptive, PoolPenalty
from routefold.qubo.posed.recording import record
from routefold.sampling.calls import arguments, columns, is_chip
from routefold.sampling.halt import DryRun, OutOfTime, SamplingHalted
from routefold.sampling.usage import QpuUsage
from routefold.sampling.waiting import Wait
from routefold.solvers.refolding.batch import Refolder, short_leg
from routefold.solvers.refolding.choice import Choice, Posed
from routefold.solvers.refolding.plan import Move
from routefold.solvers.refolding.search import Search, with_depot_roads
from routefold.solvers.solver import DEFAULT_SECONDS, Outcome, Progress, thinned

CONTROLS = (None, "no_qubo", "exact")
_VARIABLES, _CHIP_VARIABLES = 128, 48
_NOISE, _HAND_MADE_NOISE = 0.7, 0.2


@dataclass
class Tally:
    """What a run has done so far."""

    wait: Wait
    usage: QpuUsage = field(default_factory=QpuUsage)
    calls: int = 0
    submissions: int = 0
    sizes: list[int] = field(default_factory=list)  # of the QUBOs that were sampled
    sampler_gain: float = 0.0
    trace: list[Progress] = field(default_factory=list)


@dataclass(frozen=True)
class RefoldingSolver:
    """Every route is folded by the scorer, and routes of different refoldings meet only in a set-partitioning QUBO.

    A call is `proposals` refoldings and one QUBO. It counts even where the linear bound makes the QUBO needless.

    Args:
        scorer: Folds the routes. None is for training, which fills it in.
        sampler: Any dimod sampler.
        penalty: Weighs serving each customer once.
        proposals: Refoldings for each call.
        noise: Gumbel noise on the scores. None is 0.7 on a network's log-odds, else 0.2 short legs.
        max_variables: The largest QUBO that is posed. None is 128, 48 on a QPU, and 16 for QAOA.
        reads: Samples of each QUBO.
        sweeps: Of each read.
        control: In the sampler's place: `no_qubo` or `exact`.
        start: A plan to improve: routes, or a solution file.
        time_limit: In seconds. With no limit of any kind it is 10.
        max_calls: The most calls.
        max_submissions: The most submissions to a QPU.
        calls_per_submission: None is 3 on a QPU, where they fit, and else 1.
        watch: Called with the share of the budget that is spent, and the best feasible cost or None.

    Raises:
        InputError: An argument is out of its range, or the penalty has no `cover_weight`.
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
    watch: Callable[[float, float | None], None] | None = None
    rules: ClassVar[tuple[str, ...]] = RULES

    def __post_init__(self) -> None:
        if not isinstance(self.penalty, PoolPenalty):
            raise InputError(
                "solver=refolding takes penalty=pool_adaptive or penalty=pool_static; "
                f"{type(self.penalty).__name__} has no cover_weight for a set-partitioning QUBO"
            )
        for name in ("proposals", "reads", "sweeps"):
            require_whole(f"solver.{name}", getattr(self, name))
        for name, least in (("max_variables", 4), ("max_submissions", 0), ("calls_per_submission", 1)):
            if getattr(self, name) is not None:
                require_whole(f"solver.{name}", getattr(self, name), least)
        if self.noise is not None:
            require_number("solver.noise", self.noise)
        require_choice("solver.control", self.control, CONTROLS)
        if self.time_limit is not None:
            require_positive("time_limit", self.time_limit)
        if self.max_calls is not None:
            require_whole("max_calls", self.max_calls, least=0)

    def prepare(self, instance: Instance) -> None:
        """Connect to a QPU and embed, before the clock starts.

        Args:
            instance: The one to be solved.
        """
        if self.control is None and hasattr(self.sampler, "prepare"):
            self.sampler.prepare(self._variables)

    def solve(self, instance: Instance, seed: int) -> Outcome:
        """See `Solver.solve`."""
        start, rng = clock(), np.random.default_rng(seed)
        is_counted = self.max_calls is not None or self.max_submissions is not None
        seconds = self.time_limit or (None if is_counted else DEFAULT_SECONDS)
        search, tally = self._first_search(instance, rng), Tally(Wait(seconds, start))
        first_cost, interrupted, halted = search.plan.cost, False, None
        try:
            with tally.wait, suppress(OutOfTime):
                self._run(search, tally, start, seconds or np.inf, rng)
        except KeyboardInterrupt:
            interrupted = True
        except DryRun as estimate:
            raise DryRun(f"{estimate}\n{self._dry_run_note()}") from None
        except SamplingHalted as halt:
            halted = str(halt)
        trace = [*tally.trace, Progress(clock() - start, tally.calls, search.plan.cost_within_fleet)]
        measure = partial(_measure, search, tally, first_cost)
        routes, vehicles = search.plan.driven
        return Outcome(routes, measure, None, thinned(trace), interrupted, halted, vehicles)

    def _first_search(self, instance: Instance, rng: np.random.Generator) -> Search:
        if self.scorer is None:
            raise InputError("solver=refolding makes every route by folding, so it needs a scorer, not scorer=none")
        tuned = _NOISE if getattr(self.scorer, "gives_probabilities", False) else _HAND_MADE_NOISE
        noise = tuned if self.noise is None else self.noise
        refolder = Refolder(with_depot_roads(instance), self.scorer, noise, short_leg(instance))
        routes, vehicles = (None, None) if self.start is None else starting_plan(instance, self.start)
        return Search(instance, refolder, routes, rng, vehicles)

    def _run(self, search: Search, tally: Tally, start: float, seconds: float, rng: np.random.Generator) -> None:
        calls, submissions = (np.inf if limit is None else limit for limit in (self.max_calls, self.max_submissions))
        while tally.calls < calls and tally.submissions + self._gauges <= submissions and clock() - start < seconds:
            tally.trace.append(now := Progress(clock() - start, tally.calls, search.plan.cost_within_fleet))
            if self.watch is not None:
                self.watch(max(tally.calls / calls, tally.submissions / submissions, now.seconds / seconds), now.cost)
            count = int(min(self._calls_together, calls - tally.calls))
            regions = [search.next_region(self._variables) for _ in range(count)]
            for region in regions:
                search.refold(region, self.proposals, lambda: clock() - start < seconds)
            if self.control != "no_qubo" and clock() - start < seconds:
                choices = search.choices(regions, self._variables)
                for choice in choices if self.control is None else ():
                    record(partial(choice.in_plan, search.plan, self.penalty, search.unit))
                before = search.plan.cost
                search.plan.apply(self._moves(choices, search.unit, tally, rng))
                tally.sampler_gain += before - search.plan.cost
            tally.calls += count
            tally.submissions += self._gauges

    def _moves(self, choices: list[Choice], unit: float, tally: Tally, rng: np.random.Generator) -> list[Move]:
        if self.control == "exact":
            moves = [choice.exact_move() for choice in choices]
        else:
            posed = [choice.posed(self.penalty, unit) for choice in choices]
            moves = []
            for choice, (bqm, _), samples in zip(choices, posed, self._sample(posed, tally.wait, rng)):
                tally.usage.add(samples)
                moves.append(choice.best_move(columns(samples, bqm)))
        tally.sizes += [len(choice.routes) for choice in choices]
        return moves

    def _sample(self, posed: list[Posed], wait: Wait, rng: np.random.Generator) -> list[dimod.SampleSet]:
        offered = {"num_reads": self.reads, "num_sweeps": self.sweeps, "num_threads": 1}
        offered["seed"] = int(rng.integers(2**31))
        if is_chip(self.sampler) and posed:
            return self.sampler.sample_together([bqm for bqm, _ in posed], **arguments(self.sampler, offered, {}))
        answers = [self.sampler.sample(bqm, **arguments(self.sampler, offered | hints, {})) for bqm, hints in posed]
        return list(map(wait.answer, answers))

    def _dry_run_note(self) -> str:
        if self.max_submissions is not None:
            return f"solver.max_submissions={self.max_submissions} allows that many submissions."
        if self.max_calls is None:
            return "Such submissions are repeated until time_limit; solver.max_submissions would fix their number."
        return (
            f"max_calls={self.max_calls} takes at most {-(-self.max_calls // self._calls_together)} such submissions."
        )

    @property
    def _is_on_chip(self) -> bool:
        return self.control is None and is_chip(self.sampler)

    @property
    def _variables(self) -> int:
        usual = getattr(self.sampler, "preferred_variables", _VARIABLES)
        return self.max_variables or (_CHIP_VARIABLES if self._is_on_chip else usual)

    @property
    def _calls_together(self) -> int:
        wanted = self.calls_per_submission or (3 if self._is_on_chip else 1)
        return min(wanted, max(1, self.sampler.places(self._variables))) if self._is_on_chip else wanted

    @property
    def _gauges(self) -> int:
        """Each gauge is a submission."""
        return max(1, getattr(self.sampler, "gauges", 1)) if self._is_on_chip else 1


def _measure(search: Search, tally: Tally, first_cost: float) -> dict[str, Any]:
    gain = first_cost - search.plan.cost
    return {
        "reached_sampler": bool(tally.sizes),
        "qubo_calls": tally.calls,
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
