"""A minor embedding: writing a problem to its chains of qubits, and reading it back."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from routefold.sampling.hardware.chips.device import Device
from routefold.sampling.hardware.chips.ising import Ising


class Embedding(NamedTuple):
    """The chains end to end, in the order of their variables."""

    qubits: np.ndarray
    lengths: np.ndarray

    @classmethod
    def of(cls, chains: Sequence[Sequence[int]]) -> "Embedding":
        qubits = np.array([qubit for chain in chains for qubit in chain], dtype=np.int64)
        return cls(qubits, np.array([len(chain) for chain in chains], dtype=np.int64))

    @classmethod
    def side_by_side(cls, embeddings: Sequence["Embedding"]) -> "Embedding":
        return cls(*map(np.concatenate, zip(*embeddings)))

    @property
    def owners(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.lengths)), self.lengths)

    @property
    def starts(self) -> np.ndarray:
        return np.cumsum(self.lengths) - self.lengths

    def chains(self) -> list[list[int]]:
        qubits = self.qubits.tolist()
        return [qubits[start:stop] for start, stop in pairwise([0, *np.cumsum(self.lengths).tolist()])]

    def embed(self, problem: Ising, chain_strengths: np.ndarray, device: Device) -> Ising:
        """The physical problem, with one spin for each of `qubits`. There is a strength for each chain."""
        owners = self.owners
        couplers = device.couplers_among(self.qubits)
        first, second = owners[couplers]
        number = problem.coupling_numbers(first, second)
        between, within = couplers[:, number >= 0], couplers[:, first == second]
        number = number[number >= 0]
        couplings = problem.couplings[number] / np.bincount(number)[number]

        # A penalty's field is there to cancel its couplings. Putting it on the qubits that carry those
        # couplings, in place of spreading it evenly, leaves less force to tear the chain.
        load = np.bincount(between.ravel(), np.tile(np.abs(couplings), 2), len(owners)).astype(float)
        load[np.bincount(owners, load)[owners] == 0] = 1.0
        fields = problem.fields[owners] * (load / np.bincount(owners, load)[owners])
        links = -chain_strengths[owners[within[0]]]
        return Ising(fields, np.hstack([between, within]), np.concatenate([couplings, links]))

    def vote(self, spins: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each chain's majority in each read, and whether it is broken."""
        starts = self.starts
        sums = np.add.reduceat(spins, starts, axis=1, dtype=np.int16)
        # A tie goes to the chain's first qubit, which favours neither value.
        majority = np.where(sums == 0, spins[:, starts], np.sign(sums)).astype(np.int8)
        return majority, np.abs(sums) != self.lengths
