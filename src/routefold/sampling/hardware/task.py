"""One caller's model on its way through the chip, and the reads gathered for it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import dimod
import numpy as np

from routefold.errors import InputError
from routefold.sampling.hardware.ising import Ising, spins_of
from routefold.sampling.hardware.layout import Layout


class Reads(NamedTuple):
    """What one submission gave for one model. `broken` is each read's share of broken chains."""

    spins: np.ndarray
    broken: np.ndarray
    rescaling_factor: float


@dataclass
class Task:
    bqm: dimod.BinaryQuadraticModel
    problem: Ising
    start: np.ndarray | None
    layout: Layout = field(default_factory=lambda: Layout.of([]))
    gathered: list[Reads] = field(default_factory=list)

    @classmethod
    def of(cls, bqm: dimod.BinaryQuadraticModel, state: Mapping[Hashable, int] | None, reads: int) -> "Task":
        if not isinstance(bqm, dimod.BinaryQuadraticModel):
            raise InputError(f"expected a dimod.BinaryQuadraticModel, not a {type(bqm).__name__}")
        task = cls(bqm, Ising.of(bqm), None if state is None else spins_of(bqm, state))
        if not bqm.num_variables:
            task.gathered.append(Reads(np.empty((reads, 0), dtype=np.int8), np.zeros(reads), 1.0))
        return task

    def sample_set(self, parts: list[Reads], facts: dict[str, Any]) -> dimod.SampleSet:
        """`parts` in the model's own labels and values, with `facts` added to `info["qpu"]`."""
        spins = np.vstack([part.spins for part in parts])
        broken = np.concatenate([part.broken for part in parts])
        info = facts | {
            "chain_break_fraction": float(broken.mean()),
            "rescaling_factor": max(part.rescaling_factor for part in parts),
            "qubits": len(self.layout.qubits),
            "longest_chain": int(self.layout.lengths.max(initial=0)),
        }
        values = spins if self.bqm.vartype is dimod.SPIN else (spins + 1) // 2
        labelled = (values, self.bqm.variables)
        return dimod.SampleSet.from_samples(
            labelled,
            self.bqm.vartype,
            self.bqm.energies(labelled, dtype=np.float64),
            info={"qpu": info},
            sort_labels=False,
            chain_break_fraction=broken,
        )
