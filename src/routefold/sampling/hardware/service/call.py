"""One call to a sampler: paying for its submissions, and keeping what they return."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import dimod

from routefold.sampling.halt import OutOfTime, SamplingHalted
from routefold.sampling.hardware.chips.device import MICROSECOND
from routefold.sampling.hardware.programming.program import Program
from routefold.sampling.hardware.programming.task import Reads, Task
from routefold.sampling.hardware.service.archive import Archive, Saved, new_name, serialise_submission
from routefold.sampling.hardware.service.budget import Budget
from routefold.sampling.hardware.service.receipts import label, write_receipt
from routefold.sampling.waiting import Wait


class HaltedMidway(SamplingHalted):
    """`sample_sets` has an entry for each model, None where nothing came in. `samples` is the first set."""

    def __init__(self, message: str, sample_sets: list[dimod.SampleSet | None] | None = None) -> None:
        self.sample_sets = sample_sets or []
        super().__init__(message, next((each for each in self.sample_sets if each is not None), None))


class _OutOfTimeMidway(HaltedMidway, OutOfTime):
    pass


@dataclass
class Call:
    """`origin` holds the `solver_id` and `simulated` of `info["qpu"]`."""

    tasks: list[Task]
    origin: dict[str, Any]
    send: Callable[[dimod.BinaryQuadraticModel, dict[str, Any], Wait], dimod.SampleSet]
    budget: Budget
    archive: Archive | None
    wait: Wait
    submissions: int = 0
    access_seconds: float = 0.0

    def submit(self, program: Program, parameters: dict[str, Any], estimate: float) -> None:
        self.wait.require_time()
        name = new_name()
        self.budget.reserve(estimate)
        # A simulated chip keeps no answers to fetch.
        if self.archive is not None and not self.origin["simulated"]:
            try:
                self.archive.expect(name, write_receipt(program, self.origin["solver_id"], estimate))
            except SamplingHalted:
                self.budget.settle(estimate, 0.0)
                raise
        # A submission that fails or is given up may still have been charged, so its reservation and its receipt stand.
        answer = self.send(program.bqm, parameters | {"label": label(name)}, self.wait)
        charged, shares = charged_seconds(answer, estimate), program.readout.read(answer)
        self.submissions += 1
        self.access_seconds += charged
        for task, reads in zip(program.tasks, shares):
            task.gathered.append(reads)
        try:
            if self.archive is not None:
                facts = {"problem_id": answer.info.get("problem_id"), "access_seconds": charged}
                self.archive.save(name, submission_text(program.tasks, shares, self.origin, facts))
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

    def halted(self, halt: SamplingHalted) -> HaltedMidway:
        sample_sets = iter(self.sample_sets())
        kind = _OutOfTimeMidway if isinstance(halt, OutOfTime) else HaltedMidway
        return kind(str(halt), [next(sample_sets) if task.gathered else None for task in self.tasks])


def charged_seconds(answer: dimod.SampleSet, estimate: float) -> float:
    microseconds = answer.info.get("timing", {}).get("qpu_access_time")
    return estimate if microseconds is None else microseconds * MICROSECOND


def submission_text(tasks: list[Task], shares: list[Reads], origin: dict[str, Any], facts: dict[str, Any]) -> str:
    saved = [Saved(task.bqm, task.sample_set([reads], origin)) for task, reads in zip(tasks, shares)]
    return serialise_submission(saved, origin | facts)
