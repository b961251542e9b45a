"""The paper's five ways to weigh the constraints of the position encoding."""

import math
from dataclasses import dataclass, replace
from typing import Protocol

from routefold.errors import require_positive
from routefold.problem.instance import Instance

DISTANCE_WEIGHT = 100.0


@dataclass(frozen=True)
class Weights:
    """The weights of the position encoding's terms.

    Args:
        uniqueness: Of serving each customer once.
        time_window: Of time windows.
        vehicle: The price of using a vehicle.
        capacity: Of capacity. None leaves out those terms and their slack variables.
    """

    uniqueness: float
    time_window: float
    vehicle: float
    capacity: float | None


class PenaltyScheme(Protocol):
    """What `penalty=` builds for `encoding=position`."""

    def weights(self, instance: Instance) -> Weights:
        """Weigh the constraints.

        Args:
            instance: The instance that is being encoded.

        Returns:
            Its `Weights`.
        """


def capacity_binds(instance: Instance) -> bool:
    return bool(instance.demand.sum() > instance.capacity)


def slack_bits(capacity: float) -> int:
    return max(1, math.frexp(capacity)[1])


def _top_coupling(instance: Instance) -> float:
    return 4.0 ** (slack_bits(instance.capacity) - 1)


@dataclass(frozen=True)
class Static:
    """The same weights for every instance.

    Args:
        uniqueness, time_window, vehicle, capacity: As in `Weights`.

    Raises:
        InputError: A weight is not above 0.
    """

    uniqueness: float = 1e7
    time_window: float = 3e6
    vehicle: float = 1e5
    capacity: float = 5e6

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_positive(f"penalty.{name}", value)

    def weights(self, instance: Instance) -> Weights:
        """See `PenaltyScheme.weights`."""
        return Weights(self.uniqueness, self.time_window, self.vehicle, self.capacity)


class SmartCap(Static):
    """Static weights, without a capacity constraint that cannot bind.

    Args:
        uniqueness, time_window, vehicle, capacity: As in `Weights`.

    Raises:
        InputError: A weight is not above 0.
    """

    def weights(self, instance: Instance) -> Weights:
        """See `PenaltyScheme.weights`."""
        static = super().weights(instance)
        return static if capacity_binds(instance) else replace(static, capacity=None)


@dataclass(frozen=True)
class Adaptive:
    """Multiples of a bound on the objective. Capacity is dropped, or scaled down by its largest coupling.

    Args:
        uniqueness, time_window, capacity: As in `Weights`, but in multiples of a bound on the objective.

    Raises:
        InputError: A weight is not above 0.
    """

    uniqueness: float = 15.0
    time_window: float = 5.0
    capacity: float = 15.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_positive(f"penalty.{name}", value)

    def weights(self, instance: Instance) -> Weights:
        """See `PenaltyScheme.weights`."""
        longest_leg = DISTANCE_WEIGHT * (instance.cost.longest() or 1.0)
        bound = longest_leg * instance.customers
        capacity = self._capacity_weight(instance, bound)
        return Weights(self.uniqueness * bound, self.time_window * bound, longest_leg, capacity)

    def _capacity_weight(self, instance: Instance, bound: float) -> float | None:
        return self.capacity * bound / _top_coupling(instance) if capacity_binds(instance) else None


@dataclass(frozen=True)
class ScaleOnly(Adaptive):
    """Adaptive weights, but a capacity constraint that cannot bind stays.

    Args:
        uniqueness, time_window, capacity: As in `Weights`, but in multiples of a bound on the objective.
        idle_capacity: Takes the place of `capacity` where that cannot bind.

    Raises:
        InputError: A weight is not above 0.
    """

    idle_capacity: float = 8.0

    def _capacity_weight(self, instance: Instance, bound: float) -> float | None:
        return super()._capacity_weight(instance, bound) or self.idle_capacity * bound


@dataclass(frozen=True)
class CapCrush(Adaptive):
    """The control: every capacity variable stays, and only the size of its couplings changes.

    Args:
        uniqueness, time_window, capacity: As in `Weights`, but in multiples of a bound on the objective.

    Raises:
        InputError: A weight is not above 0.
    """

    capacity: float = 5.0

    def _capacity_weight(self, instance: Instance, bound: float) -> float | None:
        return self.capacity * bound / _top_coupling(instance)
