"""How hard a set-partitioning QUBO over a pool insists that each customer is served once."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from routefold.errors import require_flag, require_positive


@runtime_checkable
class PoolPenalty(Protocol):
    """What `penalty=` builds for `solver=refolding`."""

    @property
    def grouped(self) -> bool:
        """Whether customers that go together in all of the QUBO's routes share one penalty."""

    def cover_weight(self, gap: float, unit: float) -> float:
        """Weigh serving each customer once.

        Args:
            gap: How far the incumbent's routes are above the linear bound.
            unit: The cost of a short leg.

        Returns:
            The weight, in units of cost.
        """


@dataclass(frozen=True)
class PoolAdaptive:
    """A share of the most that this QUBO could save.

    Args:
        weight: That share.
        grouped: Customers that go together in all of the QUBO's routes share one penalty.

    Raises:
        InputError: An argument is out of its range.
    """

    weight: float = 0.3
    grouped: bool = True

    def __post_init__(self) -> None:
        require_positive("penalty.weight", self.weight)
        require_flag("penalty.grouped", self.grouped)

    def cover_weight(self, gap: float, unit: float) -> float:
        """See `PoolPenalty.cover_weight`."""
        return self.weight * gap


@dataclass(frozen=True)
class PoolStatic(PoolAdaptive):
    """The same weight for all of an instance's QUBOs.

    Args:
        weight: In short legs.
        grouped: Customers that go together in all of the QUBO's routes share one penalty.

    Raises:
        InputError: An argument is out of its range.
    """

    grouped: bool = False

    def cover_weight(self, gap: float, unit: float) -> float:
        """See `PoolPenalty.cover_weight`."""
        return self.weight * unit
