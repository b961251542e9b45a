"""One call to a sampler: paying for its submissions, and keeping what they return."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import dimod

from routefold.sampling.halt import SamplingHalted
from routefold.sampling.hardware.archive import Saved, save_submission
from routefold.sampling.hardware.budget import Budget
from routefold.sampling.hardware.device import MICROSECOND
from routefold.sampling.hardware.program import Program
from routefold.sampling.hardware.task import Task


class HaltedMidway(SamplingHalted):
    """`sample_sets` has an entry for each model, None where nothing came in. `samples` is the first set."""

    def __init__(self, message: str, sample_sets: list[dimod.SampleSet | None] | None = None) -> None:
        self.sample_sets = sample_sets or []
        super().__init__(message, next((each for each in self.sample_sets if each is not None), None))


@dataclass
class Call:
    """`origin` holds the `solver_id` and `simulated` of `info["qpu"]`."""

    tasks: list[Task]
    origin: dict[str, Any]
    send: Callable[[dimod.BinaryQuadraticModel, dict[str, Any]], dimod.SampleSet]
    budget: Budget
    archive: Path | None
    submissions: int = 0
    access_seconds: float = 0.0

    def submit(self, program: Program, parameters: dict[str, Any], estimate: float) -> None:
        # A submission that fails may still have been charged, so its reservation stands.
        self.budget.reserve(estimate)
        answer = self.send(program.bqm, parameters)
        microseconds = answer.info.get("timing", {}).get("qpu_access_time")
        charged = estimate if microseconds is None else microseconds * MICROSECOND
        self.submissions += 1
        self.access_seconds += charged
        for task, reads in zip(program.tasks, program.read(answer)):
            task.gathered.append(reads)
        try:
            if self.archive is not None:
                saved = [Saved(task.bqm, task.sample_set(task.gathered[-1:], self.origin)) for task in program.tasks]
                facts = {"problem_id": answer.info.get("problem_id"), "access_seconds": charged}
                save_submission(self.archive, saved, self.origin | facts)
        finally:
            self.budget.settle(estimate, charged)

    def sample_sets(self) -> list[dimod.SampleSet]:
        """One for each task that has reads. The cost is booked on the first, so that sums are right."""
        cost = {"submissions": self.submissions, "access_seconds": self.access_seconds}
        free = {"submissions": 0, "access_seconds": 0.0}
        served = [task for task in self.tasks if task.gathered]
        return [
            task.sample_set(task.gathered, self.origin | (free if index else cost)) for index, task in enumerate(served)
        ]

    def halted(self, message: str) -> HaltedMidway:
        sample_sets = iter(self.sample_sets())
        return HaltedMidway(message, [next(sample_sets) if task.gathered else None for task in self.tasks])
