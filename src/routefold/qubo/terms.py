"""Putting a QUBO together from arrays of terms."""

import dimod
import numpy as np

from routefold.errors import InputError

MAX_COUPLERS = 20_000_000


def require_small(couplers: int, customers: int) -> None:
    """Call before allocating anything of that size."""
    if couplers > MAX_COUPLERS:
        raise InputError(
            f"the QUBO of {customers:,} nodes would need up to {couplers:,} couplers, past the limit of "
            f"{MAX_COUPLERS:,}; lower customers or coarsening.depth, or use encoding=link or solver=exchange"
        )


class Terms:
    """Terms given twice add up."""

    def __init__(self, linear: np.ndarray) -> None:
        self.linear = np.array(linear, dtype=np.float64)
        self.offset = 0.0
        self._pairs = [(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0))]

    def couple(self, first: np.ndarray, second: np.ndarray, weight: np.ndarray | float) -> None:
        first, second, weights = (part.ravel() for part in np.broadcast_arrays(first, second, weight))
        self._pairs.append((first.astype(np.int32), second.astype(np.int32), weights.astype(np.float64)))

    def square(self, variables: np.ndarray, target: float, weight: float, signs: np.ndarray | int = 1) -> None:
        """Add weight * (sum of signs * variables - target)^2."""
        factors = np.broadcast_to(signs, variables.shape)
        first, second = np.triu_indices(len(variables), 1)
        self.linear[variables] += weight * factors * (factors - 2 * target)
        self.couple(variables[first], variables[second], 2 * weight * factors[first] * factors[second])
        self.offset += weight * target**2

    def to_bqm(self) -> dimod.BinaryQuadraticModel:
        quadratic = tuple(np.concatenate(part) for part in zip(*self._pairs))
        return dimod.BinaryQuadraticModel.from_numpy_vectors(self.linear, quadratic, self.offset, dimod.BINARY)
