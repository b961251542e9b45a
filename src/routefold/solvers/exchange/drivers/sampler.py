"""The driver that calls any dimod sampler from Python.

On a QPU, it packs several QUBOs into one submission, and keeps several submissions in flight.
"""

import math
from collections import deque
from collections.abc import Iterator
from concurrent import futures
from concurrent.futures import Future
from typing import Any, NamedTuple

import dimod
import numpy as np

from routefold.protocols import offers
from routefold.qubo.posed.recording import current_recorder
from routefold.sampling.abilities import FillsBatches, SubmitsAhead
from routefold.sampling.calls import accepted, arguments, columns, is_chip, submissions_a_call
from routefold.sampling.halt import OutOfTime, SamplingHalted
from routefold.sampling.usage import QpuUsage
from routefold.sampling.vectors import LANES
from routefold.solvers.exchange.drivers.compiled import IDLE_PASSES, has_shrunk
from routefold.solvers.exchange.drivers.recording import as_bqm, offer
from routefold.solvers.exchange.plan.state import Annealing, Scratch, SearchState, new_annealing, new_scratch
from routefold.solvers.exchange.qubo.cycle import lock, pose, settle
from routefold.solvers.exchange.schedule.pace import PacedBudget
from routefold.solvers.exchange.schedule.population import Population
from routefold.solvers.exchange.schedule.stages import Stage

# A sampler that takes a number of sweeps, but not our schedule of temperatures, makes this many in a read.
_PLAIN_SWEEPS = 64
_GREEDY_BETA = 1e9  # the inverse temperature that stands for a temperature of 0, since a schedule must be finite
_MOST_SAMPLES = 1024  # only this many samples of a call, the lowest in energy, are judged
_MOST_COPIES = 16  # the most copies of the plan that share one submission
_CUSTOMERS_A_VARIABLE = 1.5  # a plan's QUBOs that share no link have in all about one variable for this many customers


class Posed(NamedTuple):
    """A QUBO that awaits its samples, with the search and the arrays that are needed to apply them."""

    search: SearchState
    work: Scratch
    annealing: Annealing
    bqm: dimod.BinaryQuadraticModel

    @property
    def todays_state(self) -> dict[int, int]:
        """The state that stands for the current plan, in which no exchange is made."""
        return dict.fromkeys(self.bqm.variables, 0)


class _PlainBatch:
    """A batch for a sampler that has no batches of its own. It holds one QUBO, or as many as a chip has `places`."""

    def __init__(self, sampler: dimod.Sampler, places: int) -> None:
        self._sampler, self._places = sampler, places
        self._bqms: list[dimod.BinaryQuadraticModel] = []
        self._states: list[dict[int, int] | None] = []

    def add(self, bqm: dimod.BinaryQuadraticModel, initial_state: dict[int, int] | None = None) -> bool:
        if len(self._bqms) == self._places:
            return False
        self._bqms.append(bqm)
        self._states.append(initial_state)
        return True

    def submit(self, **options: Any) -> Future[list[dimod.SampleSet]]:
        future: Future[list[dimod.SampleSet]] = Future()
        states = None if self._states[0] is None else self._states
        if is_chip(self._sampler):
            future.set_result(self._sampler.sample_together(self._bqms, initial_states=states, **options))
        else:
            state = {"initial_state": states[0]} if states else {}
            future.set_result([self._sampler.sample(self._bqms[0], **options, **state)])
        return future


class Flight(NamedTuple):
    """A submission whose samples have not been applied yet."""

    qubos: list[Posed]
    answer: Future[list[dimod.SampleSet]]


class SamplerDriver:
    """Poses several QUBOs that share no link from each plan, which then waits until all their samples are back.

    A small plan has too few such QUBOs to fill one chip, let alone several submissions. Unless calls are counted, the
    remaining room goes to copies of the plan. From time to time, the leading copies replace the worst.
    """

    regions = 1

    def __init__(
        self,
        sampler: dimod.Sampler,
        variables: int,
        reads: int,
        schedule: np.ndarray,
        patience: float,
        reverse: bool,
        customers: int,
        budget: PacedBudget,
        rng: np.random.Generator,
    ) -> None:
        self._sampler, self._variables, self._schedule = sampler, variables, schedule
        self._patience, self._reverse, self._rng = patience, reverse, rng
        self.usage, self._wait = QpuUsage(), budget.wait
        self.places = max(1, sampler.places(variables)) if is_chip(sampler) else 1
        # Without a time limit, waiting costs nothing, so each submission builds on the result of the one before.
        self._in_flight = sampler.in_flight if budget.time_limit and offers(sampler, SubmitsAhead) else 1
        plans = self.places // math.ceil(customers / _CUSTOMERS_A_VARIABLE / variables)
        self._copies = 1 if budget.max_calls is not None else max(1, min(plans, _MOST_COPIES))
        self.searches = self._copies * self._in_flight if budget.max_calls is None else 1
        # An epoch ends by waiting for all submissions, so it should be long enough for several round trips.
        self.epoch = 0.02 if self._in_flight == 1 else 0.25
        self._spare: list[tuple[Scratch, Annealing]] = []
        self._flights: deque[Flight] = deque()
        self._turn, self._gauges = 0, submissions_a_call(sampler)
        if budget.max_submissions is not None:
            budget.max_submissions -= budget.max_submissions % self._gauges  # Each gauge is a submission of its own.
        offered: dict[str, Any] = {"num_reads": reads, "num_sweeps": _PLAIN_SWEEPS, "seed": 0}
        if "beta_schedule" in accepted(sampler):
            betas = 1 / np.maximum(schedule, 1 / _GREEDY_BETA)
            offered |= {"num_sweeps": len(betas), "beta_schedule_type": "custom", "beta_schedule": betas}
        self._arguments = arguments(sampler, offered, {})

    def advance(
        self, population: Population, stage: Stage, budget: PacedBudget, until: float, is_shrinking: bool
    ) -> bool:
        """Run cycles as `Driver` says. Even after a failure or Ctrl-C, paid samples are used if they come in time."""
        idle_passes, failures = 0.0, []
        try:
            while (spent := budget.spent(self._calls(population))) < until:
                if is_shrinking and any(has_shrunk(search.plan.status) for search in population.searches):
                    break
                numbers = [(self._turn + k) % len(population.searches) for k in range(self._copies)]
                searches = [population.searches[number] for number in numbers]
                busy = {id(qubo.search) for flight in self._flights for qubo in flight.qubos}
                if not busy.isdisjoint(map(id, searches)):
                    self._land()
                    continue
                for number in numbers:
                    population.set_pace(number, stage, spent)
                self._turn += self._copies
                qubos = self._qubos(searches, budget.calls_after(self._calls(population)))
                idle_passes = 0.0 if self.submit(qubos, budget) else idle_passes + self._patience
                if not budget.time_limit and idle_passes >= IDLE_PASSES:
                    break
        except BaseException as failure:
            failures.append(failure)
        self._land_all(failures)
        return not budget.time_limit and idle_passes >= IDLE_PASSES

    def close(self) -> None:
        """Do nothing, since the sampler manages its own connections."""

    def submit(self, qubos: Iterator[Posed], budget: PacedBudget) -> bool:
        """Submit the QUBOs in as few batches as will hold them, and return whether there were any."""
        qubo = next(qubos, None)
        if qubo is None:
            return False
        while qubo is not None and budget.submissions_left > 0:
            while len(self._flights) >= self._in_flight:
                self._land()
            batch, packed = self._new_batch(), []
            while qubo is not None and batch.add(qubo.bqm, qubo.todays_state if self._reverse else None):
                packed.append(qubo)
                qubo = next(qubos, None) if self.places > 1 else None
            budget.calls_per_submission = len(packed)
            seed = {"seed": int(self._rng.integers(2**31))} if "seed" in self._arguments else {}
            self._flights.append(Flight(packed, batch.submit(**self._arguments | seed)))
            budget.submissions += self._gauges
        return True

    def finish(self, qubo: Posed, samples: dimod.SampleSet) -> None:
        """Make the moves that a QUBO's samples choose, and free its arrays for another QUBO."""
        self.usage.add(samples)
        settle(qubo.search, qubo.work, qubo.annealing, *_as_blocks(samples, qubo.bqm))
        self._spare.append((qubo.work, qubo.annealing))

    def _calls(self, population: Population) -> int:
        """Return the number of calls so far, including those in flight."""
        return population.total("calls") + sum(len(flight.qubos) for flight in self._flights)

    def _land(self) -> None:
        """Wait for the oldest submission, and make its moves."""
        qubos, answer = self._flights[0]
        while not answer.done():
            futures.wait([answer], 0.1)  # On some systems Ctrl-C cannot break into a long wait.
        failure = answer.exception()
        self._flights.popleft()
        # A submission that was halted may have brought some samples.
        brought = failure.sample_sets if isinstance(failure, SamplingHalted) else () if failure else answer.result()
        for qubo, samples in zip(qubos, brought):
            if samples is not None:
                self.finish(qubo, self._wait.answer(samples))
        if failure is not None:
            raise failure

    def _land_all(self, failures: list[BaseException]) -> None:
        """Wait for all submissions, and then raise the gravest failure, if any. A second Ctrl-C ends the wait.

        An interrupt is graver than an error, and running out of time is the least grave.
        """
        while self._flights and sum(not isinstance(each, Exception) for each in failures) < 2:
            if not all(isinstance(each, SamplingHalted) for each in failures):
                self._wait.stop()
            try:
                self._land()
            except BaseException as failure:
                failures.append(failure)
        if failures:
            raise min(failures, key=lambda each: (isinstance(each, Exception), isinstance(each, OutOfTime)))

    def _new_batch(self) -> Any:
        if offers(self._sampler, FillsBatches):
            return self._sampler.batch(self._variables)
        return _PlainBatch(self._sampler, self.places)

    def _qubos(self, searches: list[SearchState], most: float) -> Iterator[Posed]:
        """Yield up to `most` QUBOs. Each plan gives QUBOs until one of them is less than half full."""
        for search in searches:
            search.plan.visits["locked"], variables = 0, self._variables
            while most > 0 and variables >= self._variables / 2:
                work, annealing = self._spare.pop() if self._spare else self._new_scratch()
                if not pose(search, work, annealing.model, self._patience):
                    self._spare.append((work, annealing))
                    break
                lock(search, work)
                if recorder := current_recorder():
                    offer(recorder, search, work, annealing, search.plan.nodes["next"], [])
                most, variables = most - 1, int(work.cycle["variables"][0])
                yield Posed(search, work, annealing, as_bqm(annealing.model, variables))

    def _new_scratch(self) -> tuple[Scratch, Annealing]:
        work = new_scratch(self._variables)
        work.cycle["apart"] = 1
        return work, new_annealing(self._variables, self._schedule, self._rng)


def _as_blocks(samples: dimod.SampleSet, bqm: dimod.BinaryQuadraticModel) -> tuple[np.ndarray, int]:
    """Pack the lowest samples into words of 64 reads, with shape (blocks, variables), and also return their number."""
    values = columns(samples, bqm)[np.argsort(samples.record.energy, kind="stable")[:_MOST_SAMPLES]]
    padded = np.pad(values > 0, ((0, -len(values) % LANES), (0, 0)))
    packed = np.packbits(padded.T, axis=1, bitorder="little")
    return np.ascontiguousarray(packed).view(np.uint64).T.copy(), len(values)
