"""The paper's solver: fold once, anneal one QUBO, repair, inflate."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import dimod
import numpy as np

from routefold.coarsening.folding import Coarsening, Folding
from routefold.coarsening.scorer import Scorer
from routefold.errors import InputError, require_flag, require_positive, require_whole
from routefold.jit import clock
from routefold.problem.checker import count_violations, rank
from routefold.problem.instance import Instance, Routes
from routefold.qubo.conditioning import conditioning
from routefold.qubo.encoding import Encoding, Qubo
from routefold.sampling.calls import accepted, arguments, columns, require_reversible, sampler_seed
from routefold.sampling.halt import SamplingHalted
from routefold.sampling.usage import QpuUsage
from routefold.solvers.local_search import local_search
from routefold.solvers.repair import repair
from routefold.solvers.solver import Outcome


@dataclass(frozen=True)
class PipelineSolver:
    scorer: Scorer | None
    coarsening: Coarsening
    encoding: Encoding
    sampler: dimod.Sampler
    reads: int = 200
    sweeps: int = 200
    sample_options: dict[str, Any] = field(default_factory=dict)
    reverse: bool = False  # anneal a second time, backwards from the repaired routes
    final_repair: bool = False  # repair again after inflating
    local_search: bool = False
    time_limit: float | None = None  # takes no further reads after this
    threads: int = 1

    def __post_init__(self) -> None:
        for name in ("reverse", "final_repair", "local_search"):
            require_flag(f"solver.{name}", getattr(self, name))
        require_whole("solver.reads", self.reads)
        require_whole("solver.sweeps", self.sweeps)
        require_whole("threads", self.threads)
        arguments(self.sampler, {}, self.sample_options)
        if self.reverse:
            require_reversible(self.sampler)
        if self.time_limit is not None:
            require_positive("time_limit", self.time_limit)
            if "interrupt_function" not in accepted(self.sampler):
                raise InputError(f"time_limit has no effect: {type(self.sampler).__name__} cannot stop early")

    def solve(self, instance: Instance, seed: int) -> Outcome:
        start = clock()
        return self.solve_folded(instance, self.coarsening.fold(instance, self.scorer), seed, start)

    def solve_folded(self, instance: Instance, folding: Folding, seed: int, start: float) -> Outcome:
        """The stages after folding. `start` is the time on `clock` from which the time limit counts."""
        qubo = self.encoding.encode(folding.coarse, seed)
        offered = {"num_reads": self.reads, "num_sweeps": self.sweeps, "num_threads": self.threads}
        if (limit := self.time_limit) is not None:
            offered["interrupt_function"] = lambda: clock() - start > limit  # type: ignore[assignment]
        calls: list[dimod.SampleSet] = []
        routes, halted = self._sample(qubo, folding.coarse, offered | {"seed": sampler_seed(seed)}, calls)
        if self.reverse and not halted:
            state = dict(zip(qubo.bqm.variables, qubo.sample_of(routes).tolist()))
            offered |= {"seed": sampler_seed(seed, 1), "initial_state": state}  # type: ignore[dict-item]
            refined, halted = self._sample(qubo, folding.coarse, offered, calls)
            routes = min(routes, refined, key=partial(rank, folding.coarse))
        routes = folding.inflate(routes)
        if self.final_repair:
            routes = repair(instance, routes)
        if self.local_search:
            routes = local_search(instance, routes)
        return Outcome(routes, partial(_measure, qubo, folding.coarse, calls), folding, halted=halted)

    def _sample(
        self, qubo: Qubo, coarse: Instance, offered: dict[str, Any], calls: list[dimod.SampleSet]
    ) -> tuple[Routes, str | None]:
        """The repaired routes of the last call's best sample, and why the sampler halted if it did."""
        halted = None
        try:
            calls.append(self.sampler.sample(qubo.bqm, **arguments(self.sampler, offered, self.sample_options)))
        except SamplingHalted as halt:
            if halt.samples is not None and len(halt.samples):
                calls.append(halt.samples)
            if not calls:
                raise
            halted = str(halt)
        best = columns(calls[-1], qubo.bqm)[np.argmin(calls[-1].record.energy)]
        return repair(coarse, qubo.decode(best)), halted


def _measure(qubo: Qubo, coarse: Instance, calls: list[dimod.SampleSet]) -> dict[str, Any]:
    """Raw figures are those of the last call, on the graph that was encoded."""
    samples, usage = calls[-1], QpuUsage()
    for call in calls:
        usage.add(call)
    values, best = columns(samples, qubo.bqm), np.argmin(samples.record.energy)
    violations = count_violations(coarse, qubo.decode_all(values))
    of_best, counts = int(violations[best]), samples.record.num_occurrences
    return {
        "raw_feasible": of_best == 0,
        "raw_violations": of_best,
        "raw_feasible_rate": float(np.average(violations == 0, weights=counts)),
        "raw_mean_violations": float(np.average(violations, weights=counts)),
        "qubo_variables": qubo.bqm.num_variables,
        "qubo_calls": len(calls),
        "coarse_nodes": coarse.customers,
        **conditioning(qubo.bqm),
        **qubo.measures(values[best]),
        **usage.measures(),
    }
