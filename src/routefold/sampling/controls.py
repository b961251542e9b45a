"""Samplers that do not anneal, against which an annealer is judged."""

from collections.abc import Hashable, Mapping
from typing import Any, ClassVar

import dimod
import numpy as np
from scipy import sparse

from routefold.errors import InputError
from routefold.jit import compiled


class ExactSampler(dimod.ExactSolver):
    """Every assignment, for models small enough to enumerate."""

    max_variables = 22

    def sample(self, bqm: dimod.BinaryQuadraticModel) -> dimod.SampleSet:
        """Enumerate.

        Args:
            bqm: The model.

        Returns:
            Every assignment, with its energy.

        Raises:
            InputError: The model has more than `max_variables` variables.
        """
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
        """Draw random states.

        Args:
            bqm: The model.
            num_reads: How many.
            seed: Of the draw.

        Returns:
            The states, with their energies.
        """
        values = np.array(sorted(bqm.vartype.value), np.int8)
        samples = np.random.default_rng(seed).choice(values, (num_reads, bqm.num_variables))
        return dimod.SampleSet.from_samples_bqm((samples, bqm.variables), bqm)


class OnePassSampler(dimod.Sampler):
    """One greedy pass from the incumbent, the largest gain first. Each state on the way is a sample.

    A move flips one variable, and then those that this made worth flipping. So an overload and its relief are one
    move, and so are a new route, the routes that it displaces, and those that fill the gaps.
    """

    parameters: ClassVar[dict[str, list[str]]] = {"incumbent": []}
    properties: ClassVar[dict[str, Any]] = {}

    def sample(
        self, bqm: dimod.BinaryQuadraticModel, incumbent: Mapping[Hashable, int] | None = None
    ) -> dimod.SampleSet:
        """Make the pass.

        Args:
            bqm: The model.
            incumbent: The plan to start from. A variable that it does not name is off.

        Returns:
            Each state on the way, with its energy.
        """
        binary, variables = bqm.change_vartype(dimod.BINARY, inplace=False), list(bqm.variables)
        linear, (rows, columns, values), _ = binary.to_numpy_vectors(variables)
        couplings = sparse.coo_array((values.astype(float), (rows, columns)), shape=(len(variables),) * 2)
        couplings = (couplings + couplings.T).tocsr()
        state = np.array([(incumbent or {}).get(variable, 0) > 0 for variable in variables], np.int8)
        states = _one_pass(state, linear + couplings @ state, couplings.indptr, couplings.indices, couplings.data)
        return dimod.SampleSet.from_samples_bqm(
            (2 * states - 1 if bqm.vartype is dimod.SPIN else states, variables), bqm
        )


@compiled
def _one_pass(
    state: np.ndarray, field: np.ndarray, starts: np.ndarray, neighbours: np.ndarray, couplings: np.ndarray
) -> np.ndarray:
    changes = np.array([_move(k, state, field, starts, neighbours, couplings)[0] for k in range(len(state))])
    states, count = np.empty((len(state) + 1, len(state)), np.int8), 1
    states[0] = state
    for variable in np.argsort(changes, kind="mergesort"):
        change, moved, moved_field = _move(variable, state, field, starts, neighbours, couplings)
        if change < 0:
            state, field = moved, moved_field
            states[count], count = state, count + 1
    return states[:count]


@compiled
def _move(
    variable: int,
    state: np.ndarray,
    field: np.ndarray,
    starts: np.ndarray,
    neighbours: np.ndarray,
    couplings: np.ndarray,
) -> tuple[float, np.ndarray, np.ndarray]:
    """The change of energy, and the state and the local fields after it."""
    may_follow = (1 - 2 * state) * field >= 0
    state, field, change = state.copy(), field.copy(), 0.0
    while True:
        sign = 1 - 2 * state[variable]
        change += sign * field[variable]
        state[variable], may_follow[variable] = 1 - state[variable], False
        for place in range(starts[variable], starts[variable + 1]):
            field[neighbours[place]] += sign * couplings[place]
        slopes = (1 - 2 * state) * field * may_follow
        variable = int(np.argmin(slopes))
        if slopes[variable] >= 0:
            return change, state, field
