"""Algorithms that follow each other in one run."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from routefold.errors import InputError, require_positive
from routefold.learning.fitting.module import ScorerModule


class Stage(NamedTuple):
    name: str
    algorithm: ScorerModule
    progress: float  # the share of the stage that is done


@dataclass(frozen=True)
class Stages:
    """Each algorithm takes the rounds that begin in its share of the run.

    Args:
        stages: The algorithms by name.
        shares: Of the rounds, or of `training.max_minutes`, by the same names and in the order in which the stages
            follow each other. They need not add up to 1.

    Raises:
        InputError: The names differ, a share is not above 0, or a stage is no algorithm.
    """

    stages: Mapping[str, ScorerModule]
    shares: Mapping[str, float]

    def __post_init__(self) -> None:
        if not self.stages or set(self.stages) != set(self.shares):
            raise InputError(
                f"algorithm.shares names {', '.join(self.shares)}, but algorithm.stages has {', '.join(self.stages)}"
            )
        for name, algorithm in self.stages.items():
            require_positive(f"algorithm.shares.{name}", self.shares[name])
            if not isinstance(algorithm, ScorerModule):
                raise InputError(
                    f"algorithm {name} must be a subclass of Imitation or of RolloutAlgorithm, with a _target_, and "
                    f"is a {type(algorithm).__name__}"
                )

    def at(self, progress: float) -> Stage:
        """Find the stage that a round belongs to.

        Args:
            progress: The share of the run that is done when the round begins.

        Returns:
            Its name, its algorithm, and the share of it that is done.
        """
        done = progress * sum(self.shares.values()) + 1e-9
        ends = dict(zip(self.shares, accumulate(self.shares.values())))
        name = next((name for name, end in ends.items() if done < end), list(ends)[-1])
        return Stage(name, self.stages[name], round(1 - (ends[name] - done) / self.shares[name], 6))
