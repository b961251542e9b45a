"""One caller's model on its way through the chip, and the reads gathered for it."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import dimod
import numpy as np

from routefold.errors import InputError
from routefold.sampling.hardware.chips.ising import Ising, spins_of
from routefold.sampling.hardware.embedding.chains import Embedding

_NO_CHAINS = Embedding.of([])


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
    embedding: Embedding = _NO_CHAINS
    gathered: list[Reads] = field(default_factory=list)

    @classmethod
    def of(cls, bqm: dimod.BinaryQuadraticModel, state: Mapping[Hashable, int] | None) -> "Task":
        if not isinstance(bqm, dimod.BinaryQuadraticModel):
            raise InputError(f"expected a dimod.BinaryQuadraticModel, not a {type(bqm).__name__}")
        return cls(bqm, Ising.of(bqm), None if state is None else spins_of(bqm, state))

    def gather_nothing(self, reads: int) -> None:
        """The reads of a model with no variables, which need no chip."""
        self.gathered.append(Reads(np.empty((reads, 0), dtype=np.int8), np.zeros(reads), 1.0))

    def sample_set(self, parts: list[Reads], facts: dict[str, Any]) -> dimod.SampleSet:
        """`parts` in the model's own labels and values, with `facts` added to `info["qpu"]`."""
        spins = np.concatenate([part.spins for part in parts])
        broken = np.concatenate([part.broken for part in parts])
        info = facts | {
            "chain_break_fraction": float(broken.sum()) / len(broken),
            "rescaling_factor": max(part.rescaling_factor for part in parts),
            "qubits": len(self.embedding.qubits),
            "longest_chain": int(self.embedding.lengths.max(initial=0)),
        }
        values = spins if self.bqm.vartype is dimod.SPIN else spins.clip(0)
        # SampleSet.from_samples takes several times as long, which counts with hundreds of models to a chip.
        record = np.empty(len(values), _record_type(self.problem.size))
        record["sample"], record["num_occurrences"], record["chain_break_fraction"] = values, 1, broken
        record["energy"] = self.bqm.energies((values, self.bqm.variables), dtype=np.float64)
        return dimod.SampleSet(record.view(np.recarray), self.bqm.variables, {"qpu": info}, self.bqm.vartype)


@cache
def _record_type(variables: int) -> np.dtype:
    fields = [("energy", np.float64), ("num_occurrences", np.int64), ("chain_break_fraction", np.float64)]
    return np.dtype([("sample", np.int8, (variables,)), *fields])
