"""The paper's solver: fold once, anneal one QUBO, repair, inflate."""

import math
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
from routefold.protocols import offers
from routefold.qubo.conditioning import conditioning
from routefold.qubo.encoding import Encoding, Qubo
from routefold.qubo.posed.qubo import PosedQubo
from routefold.qubo.posed.recording import record
from routefold.sampling.abilities import KeepsWait
from routefold.sampling.calls import accepted, arguments, columns, connect, require_reversible, sampler_seed
from routefold.sampling.halt import OutOfTime, SamplingHalted
from routefold.sampling.usage import QpuUsage
from routefold.sampling.waiting import Wait
from routefold.solvers.local_search import local_search
from routefold.solvers.repair import repair
from routefold.solvers.solver import Outcome


@dataclass(frozen=True)
class PipelineSolver:
    """The paper's solver. It folds the instance once, samples one QUBO, repairs the sample and unfolds its routes.

    Args:
        scorer: Ranks the candidate folds. With None, nothing is folded.
        coarsening: The merge rule, and how deep to fold.
        encoding: Writes the folded instance as a QUBO.
        sampler: Any dimod sampler.
        reads: The number of samples drawn from the QUBO.
        sweeps: The number of annealing sweeps in each read.
        sample_options: Further arguments of the sampler's `sample`.
        repairs: How many of the lowest-energy samples are repaired. None repairs only the lowest, or all of them if the
            QUBO is a relaxation.
        reverse: Whether a reverse anneal follows, which starts from the repaired routes.
        final_repair: Whether the routes are repaired again after they are unfolded.
        local_search: Whether 2-opt and relocate moves improve the routes at the end.
        time_limit: The seconds after which the sampler starts no further reads, and a QPU is no longer waited for.
        threads: The number of threads that the sampler may use.

    Raises:
        InputError: An argument is out of its range, or asks what the sampler cannot do.
    """

    scorer: Scorer | None
    coarsening: Coarsening
    encoding: Encoding
    sampler: dimod.Sampler
    reads: int = 200
    sweeps: int = 200
    sample_options: dict[str, Any] = field(default_factory=dict)
    repairs: int | None = None
    reverse: bool = False
    final_repair: bool = False
    local_search: bool = False
    time_limit: float | None = None
    threads: int = 1

    def __post_init__(self) -> None:
        for name in ("reverse", "final_repair", "local_search"):
            require_flag(f"solver.{name}", getattr(self, name))
        require_whole("solver.reads", self.reads)
        require_whole("solver.sweeps", self.sweeps)
        if self.repairs is not None:
            require_whole("solver.repairs", self.repairs)
        require_whole("threads", self.threads)
        arguments(self.sampler, {}, self.sample_options)
        if self.reverse:
            require_reversible(self.sampler)
        if self.time_limit is not None:
            require_positive("time_limit", self.time_limit)
            if "interrupt_function" not in accepted(self.sampler) and not offers(self.sampler, KeepsWait):
                raise InputError(f"time_limit has no effect: {type(self.sampler).__name__} cannot stop early")

    def prepare(self, instance: Instance) -> None:
        """Connect to a QPU, before the clock starts.

        Args:
            instance: The instance that will be solved.
        """
        connect(self.sampler)

    def solve(self, instance: Instance, seed: int) -> Outcome:
        """See `Solver.solve`."""
        start = clock()
        return self.solve_folded(instance, self.coarsening.fold(instance, self.scorer), seed, start)

    def solve_folded(self, instance: Instance, folding: Folding, seed: int, start: float) -> Outcome:
        """Run the stages that follow folding: encode, sample, repair and unfold.

        Args:
            instance: The unfolded instance.
            folding: A folding of that instance.
            seed: The seed of the encoding and of the sampler.
            start: The time on `clock` from which the time limit counts.

        Returns:
            The `Outcome`, with routes of the unfolded instance.
        """
        coarse, deadline = folding.coarse, start + (self.time_limit or math.inf)
        qubo, calls = self.encoding.encode(coarse, seed), list[dimod.SampleSet]()
        record(partial(PosedQubo, qubo, folding.members))
        offered: dict[str, Any] = {"num_reads": self.reads, "num_sweeps": self.sweeps, "num_threads": self.threads}
        if self.time_limit is not None:
            offered["interrupt_function"] = lambda: clock() > deadline
        with Wait(self.time_limit, start) as wait:
            halted = self._sample(qubo, offered | {"seed": sampler_seed(seed)}, calls, wait)
            routes = self._repaired(qubo, coarse, calls[-1], deadline)
            if self.reverse and not halted:
                state = dict(zip(qubo.bqm.variables, qubo.sample_of(routes).tolist()))
                backwards = {"seed": sampler_seed(seed, 1), "initial_state": state}
                halted = self._sample(qubo, offered | backwards, calls, wait)
                routes = min(routes, self._repaired(qubo, coarse, calls[-1], deadline), key=partial(rank, coarse))
        routes = folding.inflate(routes)
        if self.final_repair:
            routes = repair(instance, routes)
        if self.local_search:
            routes = local_search(instance, routes)
        return Outcome(routes, partial(_measure, qubo, coarse, calls, wait), folding, halted=halted)

    def _sample(self, qubo: Qubo, offered: dict[str, Any], calls: list[dimod.SampleSet], wait: Wait) -> str | None:
        """Sample the QUBO, and append the samples to `calls`.

        If the sampler halts before the time limit but there are samples to go on with, this returns the reason.
        """
        options = arguments(self.sampler, offered, self.sample_options)
        try:
            calls.append(wait.answer(self.sampler.sample(qubo.bqm, **options)))
        except SamplingHalted as halt:
            if halt.samples is not None and len(halt.samples):
                calls.append(halt.samples)
            if not calls:
                raise
            return None if isinstance(halt, OutOfTime) else str(halt)
        return None

    def _repaired(self, qubo: Qubo, coarse: Instance, samples: dimod.SampleSet, deadline: float) -> Routes:
        """Repair the samples of least energy, and return the best plan among them."""
        count = self.repairs or (self.reads if qubo.is_relaxation else 1)
        lowest = columns(samples, qubo.bqm)[np.argsort(samples.record.energy, kind="stable")[:count]]
        plans = []
        for sample in {sample.tobytes(): sample for sample in lowest}.values():
            plans.append(repair(coarse, qubo.decode(sample)))
            if clock() > deadline:
                break
        return min(plans, key=partial(rank, coarse))


def _measure(qubo: Qubo, coarse: Instance, calls: list[dimod.SampleSet], wait: Wait) -> dict[str, Any]:
    """Compute the result's measures. The `raw_` ones describe the last call's samples, on the folded instance."""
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
        **wait.measures(),
    }
