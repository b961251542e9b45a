"""One submission's worth of small problems, packed as they come and sent without waiting."""

from collections.abc import Callable, Hashable, Mapping
from concurrent.futures import Future

import dimod

from routefold.errors import InputError
from routefold.sampling.hardware.embedding.embedder import Embedder
from routefold.sampling.hardware.embedding.packing import Packing
from routefold.sampling.hardware.programming.task import Task

State = Mapping[Hashable, int]
DEFAULT_READS = 100


class Batch:
    """Made by a sampler's `batch`. A model must stay unchanged until its samples are in."""

    def __init__(
        self,
        embedder: Embedder,
        max_variables: int,
        launch: Callable[[list[Task], int, int | None], Future[list[dimod.SampleSet]]],
    ) -> None:
        self._embedder, self._max_variables, self._launch = embedder, max_variables, launch
        self._packing = Packing(embedder.device)
        self._tasks: list[Task] = []
        self._submitted = False

    def __len__(self) -> int:
        return len(self._tasks)

    def add(self, bqm: dimod.BinaryQuadraticModel, initial_state: State | None = None) -> bool:
        """False if there is no room left for this model; a smaller one may still fit.

        A model that does not fit an empty chip raises `SamplingHalted`.
        """
        self._require_open()
        task = Task.of(bqm, initial_state)
        if task.problem.size > self._max_variables:
            raise InputError(f"a model of {task.problem.size} variables is too large for batch({self._max_variables})")
        if self._tasks and (task.start is None) != (self._tasks[0].start is None):
            raise InputError("a batch is one anneal: give an initial_state for all of its models or for none")
        if task.problem.size:
            embedding = self._embedder.pack(task.problem, self._packing, self._max_variables)
            if embedding is None:
                return False
            task.embedding = embedding
        self._tasks.append(task)
        return True

    def submit(self, num_reads: int = DEFAULT_READS, seed: int | None = None) -> Future[list[dimod.SampleSet]]:
        """A sample set for each model, in order. Waits only while `in_flight` others are out.

        `SamplingHalted` and `DryRun` are raised by the future's `result`.
        """
        self._require_open()
        future = self._launch(self._tasks, num_reads, seed)
        self._submitted = True
        return future

    def _require_open(self) -> None:
        if self._submitted:
            raise InputError("this batch has been submitted: ask the sampler for a new one")
