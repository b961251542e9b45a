"""What an encoding is."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import dimod
import numpy as np

from routefold.errors import InputError
from routefold.problem.instance import Instance, Routes
from routefold.problem.tours import to_tours


@dataclass(frozen=True)
class Qubo(ABC):
    """A binary model that can read its samples. A sample holds 0 or 1 for each of `bqm.variables`, in order."""

    bqm: dimod.BinaryQuadraticModel
    # If so, low energy says little of feasibility, and the pipeline repairs every sample, not just the best.
    is_relaxation: ClassVar[bool] = False

    @abstractmethod
    def decode(self, sample: np.ndarray) -> Routes:
        """The routes as sampled, with all their faults."""

    def decode_all(self, samples: np.ndarray) -> np.ndarray:
        """A tour for each row of `samples`. Override it only for speed."""
        return to_tours([self.decode(sample) for sample in samples])

    def measures(self, best: np.ndarray) -> dict[str, Any]:
        """Further fields for the result, given the sample of least energy."""
        return {}

    def sample_of(self, routes: Routes) -> np.ndarray:
        """The sample nearest to `routes`, from which reverse annealing starts."""
        raise InputError(f"solver.reverse needs {type(self).__name__} to define sample_of")


class Encoding(Protocol):
    def encode(self, instance: Instance, seed: int) -> Qubo: ...
