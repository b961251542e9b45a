"""An Ising problem as arrays, and a caller's model in that form."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

import dimod
import numpy as np

from routefold.errors import InputError


class Ising(NamedTuple):
    """Spins are numbered from 0. Coupling `k` joins `pairs[0, k]` and `pairs[1, k]`."""

    fields: np.ndarray
    pairs: np.ndarray
    couplings: np.ndarray

    @classmethod
    def of(cls, bqm: dimod.BinaryQuadraticModel) -> "Ising":
        """Spins in the model's order. Couplings of zero are left out: they would only lengthen chains."""
        wide = bqm if bqm.dtype == np.float64 else dimod.BinaryQuadraticModel(bqm, dtype=np.float64)
        spins = wide.change_vartype(dimod.SPIN, inplace=False)
        fields, (first, second, couplings) = spins.to_numpy_vectors(sort_labels=False, sort_indices=True)[:2]
        if not (np.isfinite(fields).all() and np.isfinite(couplings).all()):
            raise InputError("the model has a bias that is not a finite number")
        used = couplings != 0
        return cls(fields, np.stack([first[used], second[used]]).astype(np.int64), couplings[used])

    @property
    def size(self) -> int:
        return len(self.fields)

    def coupling_numbers(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The coupling between each of `first` and the spin beside it in `second`, or -1."""
        # The last key is past any pair, so that every search ends on an entry.
        keys = np.append(self.pairs.min(axis=0) * self.size + self.pairs.max(axis=0), self.size**2)
        wanted = np.minimum(first, second) * self.size + np.maximum(first, second)
        order = np.argsort(keys)
        found = order[np.searchsorted(keys, wanted, sorter=order)]
        return np.where(keys[found] == wanted, found, -1)

    def flipped(self, signs: np.ndarray) -> "Ising":
        """The same problem in the spins `signs * spin`."""
        first, second = signs[self.pairs]
        return Ising(self.fields * signs, self.pairs, self.couplings * first * second)

    def divided(self, factor: float) -> "Ising":
        return Ising(self.fields / factor, self.pairs, self.couplings / factor)

    def sum_at_spins(self, values: np.ndarray) -> np.ndarray:
        """For each spin, the sum of `values` over its couplings."""
        return np.bincount(self.pairs.ravel(), np.tile(values, 2), self.size)

    def to_bqm(self, labels: list[int] | None = None) -> dimod.BinaryQuadraticModel:
        return dimod.BinaryQuadraticModel.from_numpy_vectors(
            self.fields,
            (*self.pairs, self.couplings),
            0.0,
            dimod.SPIN,
            variable_order=labels or range(self.size),
        )


def side_by_side(problems: list[Ising]) -> Ising:
    starts = np.cumsum([0] + [problem.size for problem in problems])
    return Ising(
        np.concatenate([problem.fields for problem in problems]),
        np.hstack([problem.pairs + start for problem, start in zip(problems, starts)]),
        np.concatenate([problem.couplings for problem in problems]),
    )


def spins_of(bqm: dimod.BinaryQuadraticModel, state: Mapping[Hashable, int]) -> np.ndarray:
    """A state in the model's own values, as spins in the model's order."""
    if not isinstance(state, Mapping):
        raise InputError(f"initial_state must map each variable to its value, not be a {type(state).__name__}")
    allowed = sorted(bqm.vartype.value)
    values = [state.get(label) for label in bqm.variables]
    for label, value in zip(bqm.variables, values):
        if value not in allowed:
            raise InputError(f"initial_state must give {label!r} a value in {allowed}, not {value!r}")
    if len(state) > len(values):
        stranger = next(label for label in state if label not in bqm.variables)
        raise InputError(f"initial_state names {stranger!r}, which is not a variable of the model")
    return np.where(np.array(values) > 0, 1, -1).astype(np.int8)
