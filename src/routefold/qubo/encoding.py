"""What an encoding is."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import wraps
from typing import Any, ClassVar, Protocol

import dimod
import numpy as np

from routefold.errors import InputError
from routefold.problem.instance import Instance, Routes
from routefold.problem.tours import to_tours
from routefold.qubo.samples import as_bits


@dataclass(frozen=True)
class Qubo(ABC):
    """A binary model that can read its samples.

    A subclass writes `decode` for an array with 0 or 1 for each of `bqm.variables`, in order. Its callers may also
    give a dict or a `SampleSet`, which become such an array first.
    """

    bqm: dimod.BinaryQuadraticModel
    # If so, low energy says little of feasibility, and the pipeline repairs every sample, not just the best.
    is_relaxation: ClassVar[bool] = False

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if (decode := cls.__dict__.get("decode")) is None:
            return

        @wraps(decode)
        def decode_any(self: Qubo, sample: Any, *more: Any, **named: Any) -> Routes:
            return decode(self, as_bits(sample, self.bqm), *more, **named)

        cls.decode = decode_any  # type: ignore[method-assign]

    @abstractmethod
    def decode(self, sample: Any) -> Routes:
        """The routes as sampled, with all their faults. Of a `SampleSet`, those of the sample of least energy."""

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
