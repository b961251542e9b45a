"""The one path from a model to a structured sampler and back, shared by the QPU and its simulation."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import dimod
import numpy as np

from routefold.errors import InputError, require_whole
from routefold.sampling.connections import close_later
from routefold.sampling.halt import DryRun, SamplingHalted
from routefold.sampling.hardware.batch import DEFAULT_READS, Batch, State
from routefold.sampling.hardware.chips.device import Device
from routefold.sampling.hardware.embedding.embedder import Embedder
from routefold.sampling.hardware.embedding.packing import Packing
from routefold.sampling.hardware.programming.program import Program
from routefold.sampling.hardware.programming.task import Task
from routefold.sampling.hardware.service.call import Call
from routefold.sampling.hardware.service.flights import Flights
from routefold.sampling.hardware.service.splitting import describe, plan_rounds
from routefold.sampling.hardware.settings import Settings
from routefold.sampling.waiting import Wait

_OF_THE_CONNECTION = ("_device", "_embedder", "_flights")


@dataclass(kw_only=True, eq=False)
class HardwareSampler(Settings, dimod.Sampler):
    """Embeds, scales, splits and pays for problems. A subclass supplies the device."""

    simulated: ClassVar[bool]
    keeps_wait: ClassVar[bool] = True  # it ends a call at the limit of the `Wait` around it

    @abstractmethod
    def _open(self) -> Device: ...

    @abstractmethod
    def _send(self, bqm: dimod.BinaryQuadraticModel, parameters: dict[str, Any], wait: Wait) -> dimod.SampleSet:
        """One submission, waited for, on any thread. `parameters` includes a `seed` and a `label`."""

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {"num_reads": [], "seed": [], "initial_state": []}

    @property
    def properties(self) -> dict[str, Any]:
        return {"simulated": self.simulated}

    def prepare(self, max_variables: int | None = None) -> None:
        """Connect, and do the searches that packing models of this size needs, so that no call waits for them.

        Args:
            max_variables: The size. None only connects.
        """
        embedder = self._embedder
        if max_variables is not None:
            require_whole("max_variables", max_variables)
            embedder.prepare(max_variables)

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        num_reads: int = DEFAULT_READS,
        seed: int | None = None,
        initial_state: State | None = None,
    ) -> dimod.SampleSet:
        """Sample a model on chains found for it.

        Args:
            bqm: The model.
            num_reads: How many samples.
            seed: Of the gauges, and of a simulated chip.
            initial_state: With it, each read anneals in reverse from there.

        Returns:
            A `SampleSet` over the model's own variables.

        Raises:
            SamplingHalted: The budget or time is spent, the model does not fit, or the device failed.
            InputError: An argument is out of its range.
        """
        _require_options(num_reads, seed)
        task = Task.of(bqm, initial_state)
        if task.problem.size:
            task.embedding = self._embedder.search(task.problem)
        return self._planned([task], [[task]], num_reads, seed)()[0]

    def batch(self, max_variables: int) -> Batch:
        """An empty chip, to fill with models.

        Args:
            max_variables: The size of the largest.

        Returns:
            The `Batch`.
        """
        self.prepare(max_variables)
        return Batch(self._embedder, max_variables, self._launch)

    def sample_together(
        self,
        bqms: Iterable[dimod.BinaryQuadraticModel],
        num_reads: int = DEFAULT_READS,
        seed: int | None = None,
        initial_states: Iterable[State] | None = None,
    ) -> list[dimod.SampleSet]:
        """Sample small models side by side, at least `places` of the largest to a submission, and wait for them.

        Args:
            bqms: The models.
            num_reads, seed: As for `sample`.
            initial_states: One for each model, to anneal in reverse.

        Returns:
            A `SampleSet` for each model, in their order.

        Raises:
            SamplingHalted: The budget or time is spent, a model does not fit, or the device failed.
            InputError: An argument is out of its range.
        """
        _require_options(num_reads, seed)
        models = list(bqms)
        states: list[State | None] = [None] * len(models)
        if initial_states is not None:
            states = list(initial_states)
            if len(states) != len(models) or any(state is None for state in states):
                raise InputError("initial_states must hold one state for each model")
        tasks = [Task.of(bqm, state) for bqm, state in zip(models, states)]
        return self._planned(tasks, self._chipfuls([task for task in tasks if task.problem.size]), num_reads, seed)()

    def places(self, variables: int) -> int:
        """How many fully connected models fit in one submission.

        Args:
            variables: The size of each.

        Returns:
            Their number: 0 if they are too large.
        """
        require_whole("variables", variables)
        return len(self._embedder.cliques(variables))

    def close(self) -> None:
        """Wait for the submissions in flight, and end the connection and its threads. The next call opens anew."""
        if "_device" not in vars(self):
            return
        try:
            self._flights.wait()
        finally:
            device = self._device
            for name in _OF_THE_CONNECTION:
                self.__dict__.pop(name, None)
            self._close(device)

    def __enter__(self) -> Self:
        self.prepare()
        return self

    def __exit__(self, kind: type[BaseException] | None = None, *_: object) -> None:
        if kind is not None and not issubclass(kind, Exception):
            self._flights.give_up()
        self.close()

    def __getstate__(self) -> dict[str, Any]:
        """A copy opens its own device: a connection holds threads and the token."""
        return {name: value for name, value in vars(self).items() if name not in _OF_THE_CONNECTION}

    def _close(self, device: Device) -> None:
        pass

    @cached_property
    def _device(self) -> Device:
        device = self._open()
        close_later(self.close)
        return device

    @cached_property
    def _embedder(self) -> Embedder:
        return Embedder(self._device, self.embedding_timeout)

    @cached_property
    def _flights(self) -> Flights:
        return Flights(self.in_flight)

    def _chipfuls(self, tasks: list[Task]) -> list[list[Task]]:
        """Embed the tasks, and share them out among submissions: by their own graphs, unless cliques take fewer."""
        if not tasks:
            return []
        largest = max(task.problem.size for task in tasks)
        chipfuls: list[list[Task]] = [[]]
        packing = Packing(self._device)
        for task in tasks:
            while (embedding := self._embedder.pack(task.problem, packing, largest)) is None:
                packing = Packing(self._device)
                chipfuls.append([])
            task.embedding = embedding
            chipfuls[-1].append(task)
        cliques = self._embedder.cliques(largest) if len(chipfuls) > 1 else []
        if not cliques or math.ceil(len(tasks) / len(cliques)) >= len(chipfuls):
            return chipfuls
        for index, task in enumerate(tasks):
            task.embedding = cliques[index % len(cliques)].fit(task.problem)
        return [tasks[start : start + len(cliques)] for start in range(0, len(tasks), len(cliques))]

    def _launch(self, tasks: list[Task], reads: int, seed: int | None) -> Future[list[dimod.SampleSet]]:
        _require_options(reads, seed)
        return self._flights.launch(self._planned(tasks, [tasks], reads, seed))

    def _planned(
        self, tasks: list[Task], chipfuls: list[list[Task]], reads: int, seed: int | None
    ) -> Callable[[], list[dimod.SampleSet]]:
        """Check the request now. What is returned pays for it, on any thread."""
        device, wait = self._device, self._flights.current_wait
        reverse = any(task.start is not None for task in tasks)
        anneal = self._schedule.reverse(device) if reverse else self._schedule.forward(device)
        filled = [[task for task in chipful if task.problem.size] for chipful in chipfuls]
        rounds = plan_rounds(list(filter(None, filled)), int(reads), self.gauges, device, anneal)
        for task in tasks:
            if not task.problem.size:
                task.gather_nothing(reads)

        def run() -> list[dimod.SampleSet]:
            if self.dry_run and rounds:
                raise DryRun(f"dry run, nothing submitted: {describe(rounds, device)}; {self._budget.describe()}")
            rng = np.random.default_rng(seed)
            origin = {"solver_id": device.solver_id, "simulated": self.simulated}
            call = Call(tasks, origin, self._send, self._budget, self._archive, wait)
            try:
                for each in rounds:
                    program = Program(each.tasks, device, self._strength, rng if self.gauges else None)
                    # auto_scale would apply one factor to all that share the chip.
                    fixed = anneal | program.start() | {"auto_scale": False, "answer_mode": "raw"}
                    for count, estimate in zip(each.reads, each.seconds):
                        call.submit(program, fixed | {"num_reads": count, "seed": rng.integers(2**31)}, estimate)
            except SamplingHalted as halt:
                raise call.halted(halt) from None
            return call.sample_sets()

        return run


def _require_options(reads: int, seed: int | None) -> None:
    require_whole("num_reads", reads)
    if seed is not None:
        require_whole("seed", seed, least=0)
