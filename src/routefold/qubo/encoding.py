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

    Args:
        bqm: The binary dimod model.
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
        """Read a sample.

        Args:
            sample: An array in the order of `bqm.variables`, a dict, or a `SampleSet`, of which the sample of least
                energy is read. Bits or spins.

        Returns:
            The routes as sampled, with all their faults.

        Raises:
            InputError: The sample has other variables than the model.
        """

    def decode_all(self, samples: np.ndarray) -> np.ndarray:
        """Read many samples. Override it only for speed.

        Args:
            samples: A row of 0 and 1 for each.

        Returns:
            A tour for each row: its routes in a line, with the depot between them and as padding.
        """
        return to_tours([self.decode(sample) for sample in samples])

    def measures(self, best: np.ndarray) -> dict[str, Any]:
        """Further fields for the result.

        Args:
            best: The sample of least energy.

        Returns:
            The figures by name; by default none.
        """
        return {}

    def sample_of(self, routes: Routes) -> np.ndarray:
        """The inverse of `decode`, from which reverse annealing starts.

        Args:
            routes: Lists of customers, without the depot.

        Returns:
            The nearest sample, in the order of `bqm.variables`.

        Raises:
            InputError: The subclass does not define it.
        """
        raise InputError(f"solver.reverse needs {type(self).__name__} to define sample_of")


class Encoding(Protocol):
    """What `encoding=` builds."""

    def encode(self, instance: Instance, seed: int) -> Qubo:
        """Write an instance as a QUBO.

        Args:
            instance: The instance, folded or not.
            seed: For an encoding that draws something, such as a pool of routes.

        Returns:
            The `Qubo`.

        Raises:
            InputError: It would be too large, or the encoding cannot hold this instance.
        """
