"""What the chip is programmed with: embedded problems side by side, in one gauge, each scaled on its own.

A chip holds hundreds of problems, so they are joined first and then treated as one.
"""

from itertools import pairwise
from typing import NamedTuple

import dimod
import numpy as np

from routefold.sampling.hardware.chips.device import Device
from routefold.sampling.hardware.chips.ising import Ising, side_by_side
from routefold.sampling.hardware.embedding.chains import Embedding
from routefold.sampling.hardware.programming.chain_strength import ChainStrength
from routefold.sampling.hardware.programming.task import Reads, Task

# Rounding must not carry a scaled bias or sum past its bound.
MARGIN = 1 + 1e-12


class Readout(NamedTuple):
    """All that it takes to turn the chip's answer into each problem's reads."""

    embedding: Embedding
    signs: np.ndarray  # of each variable, in the gauge
    sizes: np.ndarray  # of each problem
    factors: np.ndarray  # by which each problem was divided

    def read(self, answer: dimod.SampleSet) -> list[Reads]:
        answered = np.fromiter(answer.variables, dtype=np.int64)
        order = np.argsort(answered)
        columns = order[np.searchsorted(answered, self.embedding.qubits, sorter=order)]
        spins = np.repeat(answer.record.sample[:, columns], answer.record.num_occurrences, axis=0)
        majority, broken = self.embedding.vote(spins)
        majority *= self.signs
        bounds = np.cumsum([0, *self.sizes])
        shares = np.add.reduceat(broken, bounds[:-1], axis=1, dtype=np.int64) / self.sizes
        return [
            Reads(majority[:, start:stop], share, factor)
            for (start, stop), share, factor in zip(pairwise(bounds.tolist()), shares.T, self.factors.tolist())
        ]


class Program:
    """`gauge` draws the variables to flip, and None flips none.

    A gauge flips whole chains: flipping single qubits would turn chain couplings positive, where the
    range is half as wide.
    """

    def __init__(
        self, tasks: list[Task], device: Device, strength: ChainStrength, gauge: np.random.Generator | None
    ) -> None:
        self.tasks = tasks
        logical = side_by_side([task.problem for task in tasks])
        embedding = Embedding.side_by_side([task.embedding for task in tasks])
        sizes = np.array([task.problem.size for task in tasks])
        signs = np.ones(logical.size, dtype=np.int8)
        if gauge is not None:
            signs[gauge.random(len(signs)) < 0.5] = -1
        strengths = np.repeat([strength(task.problem) for task in tasks], sizes)
        physical = embedding.embed(logical.flipped(signs), strengths, device)

        first_qubits = embedding.starts[np.cumsum(sizes) - sizes]
        factors = np.maximum.reduceat(device.overshoots(physical, embedding.qubits), first_qubits)
        factors[factors == 0] = 1.0
        divisors = np.repeat(factors * MARGIN, sizes)[embedding.owners]
        scaled = Ising(physical.fields / divisors, physical.pairs, physical.couplings / divisors[physical.pairs[0]])
        self.bqm = scaled.to_bqm(embedding.qubits.tolist())
        self.readout = Readout(embedding, signs, sizes, factors)

    def start(self) -> dict[str, dict[int, int]]:
        """The solver's `initial_state` parameter, or nothing for a forward anneal."""
        starts = [task.start for task in self.tasks if task.start is not None]
        if not starts:
            return {}
        qubits, lengths = self.readout.embedding
        spins = np.repeat(np.concatenate(starts) * self.readout.signs, lengths)
        return {"initial_state": dict(zip(qubits.tolist(), spins.tolist()))}
