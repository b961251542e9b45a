"""Splitting a request into submissions that the solver accepts."""

import math
from typing import Any, NamedTuple

from routefold.errors import InputError
from routefold.sampling.hardware.chips.device import Device
from routefold.sampling.hardware.programming.task import Task


class Round(NamedTuple):
    """The submissions of `tasks` in one gauge: the reads and estimated seconds of each."""

    tasks: list[Task]
    qubits: int
    reads: list[int]
    seconds: list[float]


def plan_rounds(
    batches: list[list[Task]], reads: int, gauges: int, device: Device, anneal: dict[str, Any]
) -> list[Round]:
    rounds = []
    for tasks in batches:
        qubits = sum(len(task.embedding.qubits) for task in tasks)
        most = device.most_reads(qubits, anneal)
        if most < 1:
            raise InputError(f"one read takes longer than {device.solver_id} allows: lower annealing_time")
        for share in _even_shares(reads, min(max(gauges, 1), reads)):
            parts = _even_shares(share, math.ceil(share / most))
            seconds = [device.access_seconds(qubits, part, anneal) for part in parts]
            rounds.append(Round(tasks, qubits, parts, seconds))
    return rounds


def describe(rounds: list[Round], device: Device) -> str:
    submissions = sum(len(each.reads) for each in rounds)
    return (
        f"this call would take about {sum(sum(each.seconds) for each in rounds):.3f} s of QPU access time "
        f"on {device.solver_id}: {submissions} submission{'s' * (submissions != 1)}, "
        f"{sum(sum(each.reads) for each in rounds)} reads, up to {max(each.qubits for each in rounds)} qubits"
    )


def _even_shares(total: int, parts: int) -> list[int]:
    return [total // parts + (part < total % parts) for part in range(parts)]
