"""How hard a set-partitioning QUBO over a pool insists that each customer is served once."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from routefold.errors import require_flag, require_positive


@runtime_checkable
class PoolPenalty(Protocol):
    @property
    def grouped(self) -> bool:
        """Whether customers that go together in all of the QUBO's routes share one penalty."""

    def cover_weight(self, gap: float, unit: float) -> float:
        """`gap` is how far today's routes are above the linear bound, and `unit` the cost of a short leg."""


@dataclass(frozen=True)
class PoolAdaptive:
    """A share of the most that this QUBO could save."""

    weight: float = 0.3
    grouped: bool = True

    def __post_init__(self) -> None:
        require_positive("penalty.weight", self.weight)
        require_flag("penalty.grouped", self.grouped)

    def cover_weight(self, gap: float, unit: float) -> float:
        return self.weight * gap


@dataclass(frozen=True)
class PoolStatic(PoolAdaptive):
    """The same weight for all of an instance's QUBOs, in short legs."""

    grouped: bool = False

    def cover_weight(self, gap: float, unit: float) -> float:
        return self.weight * unit
