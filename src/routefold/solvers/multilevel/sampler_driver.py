"""The driver for any dimod sampler, from Python. On a QPU it packs QUBOs, and keeps several submissions in flight."""

import math
from collections.abc import Iterator
from concurrent.futures import Future
from typing import Any, NamedTuple

import dimod
import numpy as np

from routefold.sampling.calls import accepted, arguments, columns
from routefold.sampling.metropolis import Model
from routefold.sampling.usage import QpuUsage
from routefold.sampling.vectors import LANES
from routefold.solvers.multilevel.budget import Budget
from routefold.solvers.multilevel.cycle import lock, pose, settle
from routefold.solvers.multilevel.drivers import IDLE_SWEEPS, has_shrunk
from routefold.solvers.multilevel.stages import Stage
from routefold.solvers.multilevel.state import Annealing, Scratch, Search, new_annealing, new_scratch
from routefold.solvers.multilevel.team import Team

# For samplers that take a number of sweeps but not our schedule.
_PLAIN_SWEEPS = 64
_GREEDY_BETA = 1e9
_MOST_SAMPLES = 1024
_MOST_COPIES = 64
_CUSTOMERS_A_VARIABLE = 1.5  # about, once a plan has as many QUBOs as keep clear of each other


class Posed(NamedTuple):
    search: Search
    work: Scratch
    annealing: Annealing
    bqm: dimod.BinaryQuadraticModel

    def settle(self, samples: dimod.SampleSet) -> None:
        settle(self.search, self.work, self.annealing, *_as_blocks(samples, self.bqm))


class _PlainBatch:
    """The batch of a sampler that has none of its own: one QUBO, or as many as it has `places`."""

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
        if hasattr(self._sampler, "sample_together"):
            future.set_result(self._sampler.sample_together(self._bqms, initial_states=states, **options))
        else:
            state = {"initial_state": states[0]} if states else {}
            future.set_result([self._sampler.sample(self._bqms[0], **options, **state)])
        return future


class SamplerDriver:
    """Works in rounds: QUBOs that share no link are posed, submitted together, and settled when all are back.

    A small plan cannot fill a chip. Unless calls are counted, the room that is left goes to copies of the plan.
    """

    regions, is_dear = 1, True

    def __init__(
        self,
        sampler: dimod.Sampler,
        variables: int,
        reads: int,
        schedule: np.ndarray,
        patience: float,
        reverse: bool,
        customers: int,
        budget: Budget,
        rng: np.random.Generator,
    ) -> None:
        self._sampler, self._variables, self._schedule = sampler, variables, schedule
        self._patience, self._reverse, self._rng = patience, reverse, rng
        self.usage = QpuUsage()
        self.places = max(1, sampler.places(variables)) if hasattr(sampler, "sample_together") else 1
        # Where submissions are counted and time is not, each should build on the one before.
        self._in_flight = getattr(sampler, "in_flight", 1) if budget.time_limit else 1
        plans = self.places * self._in_flight / math.ceil(customers / _CUSTOMERS_A_VARIABLE / variables)
        self.searches = 1 if budget.max_calls is not None else int(np.clip(plans, 1, _MOST_COPIES))
        self._scratch: list[tuple[Scratch, Annealing]] = []
        self._first_served, self._gauges = 0, max(1, getattr(sampler, "gauges", 1))
        offered: dict[str, Any] = {"num_reads": reads, "num_sweeps": _PLAIN_SWEEPS, "seed": 0}
        if "beta_schedule" in accepted(sampler):
            betas = 1 / np.maximum(schedule, 1 / _GREEDY_BETA)
            offered |= {"num_sweeps": len(betas), "beta_schedule_type": "custom", "beta_schedule": betas}
        self._arguments = arguments(sampler, offered, {})

    def advance(self, team: Team, stage: Stage, budget: Budget, until: float, is_shrinking: bool) -> bool:
        idle_sweeps = 0.0
        while (spent := budget.spent(team.total("calls"))) < until:
            if is_shrinking and any(has_shrunk(search.plan.status) for search in team.searches):
                break
            for search in team.searches:
                stage.set_pace(search.plan.status, spent, team.route_size)
            idle_sweeps = 0.0 if self.round(team, budget) else idle_sweeps + self._patience
            if not budget.time_limit and idle_sweeps >= IDLE_SWEEPS:
                return True
        return False

    def round(self, team: Team, budget: Budget) -> bool:
        """Whatever fails or interrupts, the samples that were paid for are waited for and used."""
        flights: list[tuple[list[Posed], Future[list[dimod.SampleSet]]]] = []
        failure: BaseException | None = None
        try:
            for batch, posed in self._batches(team, budget):
                seed = {"seed": int(self._rng.integers(2**31))} if "seed" in self._arguments else {}
                flights.append((posed, batch.submit(**self._arguments | seed)))
                budget.submissions += self._gauges
        except BaseException as error:
            failure = error
        for posed, future in flights:
            try:
                for qubo, samples in zip(posed, future.result()):
                    self.usage.add(samples)
                    qubo.settle(samples)
            except Exception as error:
                failure = failure or error
        if failure is not None:
            raise failure
        return bool(flights)

    def _batches(self, team: Team, budget: Budget) -> Iterator[tuple[Any, list[Posed]]]:
        """As many full batches as may be in flight."""
        room, posed = min(self._in_flight, max(1, budget.submissions_left / self._gauges)), list[Posed]()
        batch = self._new_batch()
        for qubo in self.qubos(team, budget.calls_left(team.total("calls"))):
            state = dict.fromkeys(qubo.bqm.variables, 0) if self._reverse else None
            if not batch.add(qubo.bqm, state):
                yield batch, posed
                batch, posed, room = self._new_batch(), [], room - 1
                if room < 1 or not batch.add(qubo.bqm, state):
                    return
            posed.append(qubo)
            if self.places == 1 and room == 1:
                break
        if posed:
            yield batch, posed

    def _new_batch(self) -> Any:
        if hasattr(self._sampler, "batch"):
            return self._sampler.batch(self._variables)
        return _PlainBatch(self._sampler, self.places)

    def qubos(self, team: Team, most: float) -> Iterator[Posed]:
        """Each plan's QUBOs until it has no more to give, starting where the last round ran out of room."""
        count = 0
        for _ in team.searches:
            self._first_served = (self._first_served + 1) % len(team.searches)
            search = team.searches[self._first_served]
            search.plan.visits["locked"] = 0
            while count < most:
                if count == len(self._scratch):
                    annealing = new_annealing(self._variables, self._schedule, self._rng)
                    self._scratch.append((new_scratch(self._variables), annealing))
                work, annealing = self._scratch[count]
                work.cycle["apart"] = 1
                if not pose(search, work, annealing.model, self._patience):
                    break
                lock(search, work)
                count += 1
                yield Posed(search, work, annealing, as_bqm(annealing.model, int(work.cycle["variables"][0])))
                if work.cycle["variables"][0] < self._variables / 2:
                    break


def as_bqm(model: Model, variables: int) -> dimod.BinaryQuadraticModel:
    rows = np.repeat(np.arange(variables), np.diff(model.starts[: variables + 1]))
    neighbours, couplings = model.neighbours[: len(rows)].astype(np.int64), model.couplings[: len(rows)]
    once = rows < neighbours
    quadratic = rows[once], neighbours[once], couplings[once].astype(float)
    return dimod.BinaryQuadraticModel.from_numpy_vectors(model.linear[:variables].astype(float), quadratic, 0, "BINARY")


def _as_blocks(samples: dimod.SampleSet, bqm: dimod.BinaryQuadraticModel) -> tuple[np.ndarray, int]:
    """The lowest samples as the kernel's states, (blocks, variables), and how many they are."""
    values = columns(samples, bqm)[np.argsort(samples.record.energy, kind="stable")[:_MOST_SAMPLES]]
    padded = np.pad(values > 0, ((0, -len(values) % LANES), (0, 0)))
    packed = np.packbits(padded.T, axis=1, bitorder="little")
    return np.ascontiguousarray(packed).view(np.uint64).T.copy(), len(values)
