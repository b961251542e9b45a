"""Samplers that do not anneal, against which an annealer is judged."""

from typing import Any, ClassVar

import dimod
import numpy as np

from routefold.errors import InputError


class ExactSampler(dimod.ExactSolver):
    """Every assignment, for models small enough to enumerate."""

    max_variables = 22

    def sample(self, bqm: dimod.BinaryQuadraticModel) -> dimod.SampleSet:
        if bqm.num_variables > self.max_variables:
            raise InputError(
                f"sampler=exact enumerates at most {self.max_variables} variables, and this QUBO has "
                f"{bqm.num_variables}; lower customers or solver.max_variables, or use sampler=lanes"
            )
        return super().sample(bqm)


class RandomSampler(dimod.Sampler):
    """Uniformly random bits."""

    parameters: ClassVar[dict[str, list[str]]] = {"num_reads": [], "seed": []}
    properties: ClassVar[dict[str, Any]] = {}

    def sample(self, bqm: dimod.BinaryQuadraticModel, num_reads: int = 1, seed: int | None = None) -> dimod.SampleSet:
        values = np.array(sorted(bqm.vartype.value), np.int8)
        samples = np.random.default_rng(seed).choice(values, (num_reads, bqm.num_variables))
        return dimod.SampleSet.from_samples_bqm((samples, bqm.variables), bqm)
