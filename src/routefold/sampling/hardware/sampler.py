"""The one path from a model to a structured sampler and back, shared by the QPU and its simulation."""

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import dimod
import numpy as np

from routefold.errors import InputError, require_whole
from routefold.sampling.halt import DryRun, SamplingHalted
from routefold.sampling.hardware.call import Call
from routefold.sampling.hardware.device import Device
from routefold.sampling.hardware.embedder import Embedder
from routefold.sampling.hardware.plan import describe, plan_rounds
from routefold.sampling.hardware.program import Program
from routefold.sampling.hardware.settings import Settings
from routefold.sampling.hardware.task import Task

State = Mapping[Hashable, int]
DEFAULT_READS = 100


@dataclass(kw_only=True, eq=False)
class HardwareSampler(Settings, dimod.Sampler):
    """Embeds, scales, splits and pays for problems. A subclass supplies the device."""

    simulated: ClassVar[bool]

    @abstractmethod
    def _open(self) -> Device: ...

    @abstractmethod
    def _send(self, bqm: dimod.BinaryQuadraticModel, parameters: dict[str, Any]) -> dimod.SampleSet:
        """One submission, waited for. `parameters` includes a `seed`."""

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {"num_reads": [], "seed": [], "initial_state": []}

    @property
    def properties(self) -> dict[str, Any]:
        return {"simulated": self.simulated}

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        num_reads: int = DEFAULT_READS,
        seed: int | None = None,
        initial_state: State | None = None,
    ) -> dimod.SampleSet:
        """Sample a model on chains found for it. With `initial_state`, each read anneals in reverse."""
        (task,) = _tasks([bqm], [initial_state], num_reads, seed)
        if not task.problem.size:
            return self._run([task], [], num_reads, seed)[0]
        task.layout = self._embedder.layout(task.problem)
        return self._run([task], [[task]], num_reads, seed)[0]

    def sample_together(
        self,
        bqms: Iterable[dimod.BinaryQuadraticModel],
        num_reads: int = DEFAULT_READS,
        seed: int | None = None,
        initial_states: Iterable[State] | None = None,
    ) -> list[dimod.SampleSet]:
        """Sample small models side by side, `places` of the largest to a submission, with no search."""
        models = list(bqms)
        states: list[State | None] = [None] * len(models)
        if initial_states is not None:
            states = list(initial_states)
            if len(states) != len(models) or any(state is None for state in states):
                raise InputError("initial_states must hold one state for each model")
        tasks = _tasks(models, states, num_reads, seed)
        waiting = [task for task in tasks if task.problem.size]
        batches = []
        if waiting:
            largest = max(task.problem.size for task in waiting)
            places = self._embedder.places(largest)
            if not places:
                raise SamplingHalted(
                    f"{self._device.solver_id} has no place for a packed problem of {largest} variables: "
                    "lower solver.max_variables"
                )
            for index, task in enumerate(waiting):
                task.layout = places[index % len(places)].fit(task.problem)
            batches = [waiting[start : start + len(places)] for start in range(0, len(waiting), len(places))]
        return self._run(tasks, batches, num_reads, seed)

    def places(self, variables: int) -> int:
        """How many models of this size `sample_together` fits in one submission: 0 if they are too large."""
        require_whole("variables", variables)
        return len(self._embedder.places(variables))

    def __getstate__(self) -> dict[str, Any]:
        """A copy opens its own device: a connection holds threads and the token."""
        return {name: value for name, value in vars(self).items() if name not in ("_device", "_embedder")}

    @cached_property
    def _device(self) -> Device:
        return self._open()

    @cached_property
    def _embedder(self) -> Embedder:
        return Embedder(self._device, self.embedding_timeout)

    def _run(self, tasks: list[Task], batches: list[list[Task]], reads: int, seed: int | None) -> list[dimod.SampleSet]:
        device = self._device
        reverse = any(task.start is not None for task in tasks)
        anneal = self._schedule.reverse(device) if reverse else self._schedule.forward(device)
        rounds = plan_rounds(batches, int(reads), self.gauges, device, anneal)
        if self.dry_run and rounds:
            raise DryRun(f"dry run, nothing submitted: {describe(rounds, device)}; {self._budget.describe()}")

        rng = np.random.default_rng(seed)
        origin = {"solver_id": device.solver_id, "simulated": self.simulated}
        call = Call(tasks, origin, self._send, self._budget, self._archive)
        try:
            for each in rounds:
                program = Program(each.tasks, device, self._strength, rng if self.gauges else None)
                # auto_scale would apply one factor to all that share the chip.
                fixed = anneal | program.start() | {"auto_scale": False, "answer_mode": "raw"}
                for count, estimate in zip(each.reads, each.seconds):
                    call.submit(program, fixed | {"num_reads": count, "seed": rng.integers(2**31)}, estimate)
        except SamplingHalted as halt:
            raise call.halted(str(halt)) from None
        return call.sample_sets()


def _tasks(
    bqms: list[dimod.BinaryQuadraticModel], states: list[State | None], reads: int, seed: int | None
) -> list[Task]:
    require_whole("num_reads", reads)
    if seed is not None:
        require_whole("seed", seed, least=0)
    return [Task.of(bqm, state, reads) for bqm, state in zip(bqms, states)]
