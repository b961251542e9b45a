"""What the chip is programmed with: embedded problems side by side, in one gauge, each scaled on its own."""

import dimod
import numpy as np

from routefold.sampling.hardware.device import Device
from routefold.sampling.hardware.ising import side_by_side
from routefold.sampling.hardware.strength import ChainStrength
from routefold.sampling.hardware.task import Reads, Task

# Rounding must not carry a scaled bias or sum past its bound.
MARGIN = 1 + 1e-12


class Program:
    """`gauge` draws the variables to flip, and None flips none.

    A gauge flips whole chains: flipping single qubits would turn chain couplings positive, where the
    range is half as wide.
    """

    def __init__(
        self, tasks: list[Task], device: Device, strength: ChainStrength, gauge: np.random.Generator | None
    ) -> None:
        self.tasks = tasks
        self._signs: list[np.ndarray] = []
        self._factors: list[float] = []
        parts = []
        for task in tasks:
            signs = np.ones(task.problem.size, dtype=np.int8)
            if gauge is not None:
                signs[gauge.random(len(signs)) < 0.5] = -1
            physical = task.layout.embed(task.problem.flipped(signs), strength(task.problem), device)
            factor = device.overshoot(physical, task.layout.qubits) or 1.0
            parts.append(physical.divided(factor * MARGIN))
            self._signs.append(signs)
            self._factors.append(factor)
        self.qubits = np.concatenate([task.layout.qubits for task in tasks])
        self.bqm = side_by_side(parts).to_bqm(self.qubits.tolist())

    def start(self) -> dict[str, dict[int, int]]:
        """The solver's `initial_state` parameter, or nothing for a forward anneal."""
        spins = [
            np.repeat(task.start * signs, task.layout.lengths)
            for task, signs in zip(self.tasks, self._signs)
            if task.start is not None
        ]
        if not spins:
            return {}
        return {"initial_state": dict(zip(self.qubits.tolist(), np.concatenate(spins).tolist()))}

    def read(self, answer: dimod.SampleSet) -> list[Reads]:
        """Each task's share of the chip's answer."""
        answered = np.fromiter(answer.variables, dtype=np.int64)
        order = np.argsort(answered)
        columns = order[np.searchsorted(answered, self.qubits, sorter=order)]
        spins = np.repeat(answer.record.sample[:, columns], answer.record.num_occurrences, axis=0)
        ends = np.cumsum([len(task.layout.qubits) for task in self.tasks])
        shares = []
        for task, signs, factor, own in zip(self.tasks, self._signs, self._factors, np.hsplit(spins, ends)):
            majority, broken = task.layout.vote(own)
            shares.append(Reads(majority * signs, broken, factor))
        return shares
