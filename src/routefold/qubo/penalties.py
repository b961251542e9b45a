"""The paper's five ways to weigh the constraints of the position encoding."""

import math
from dataclasses import dataclass, replace
from typing import Protocol

from routefold.errors import require_positive
from routefold.problem.instance import Instance

DISTANCE_WEIGHT = 100.0


@dataclass(frozen=True)
class Weights:
    uniqueness: float
    time_window: float
    vehicle: float
    capacity: float | None  # None leaves out the capacity terms and their slack variables


class PenaltyScheme(Protocol):
    def weights(self, instance: Instance) -> Weights: ...


def capacity_binds(instance: Instance) -> bool:
    return bool(instance.demand.sum() > instance.capacity)


def slack_bits(capacity: float) -> int:
    return max(1, math.frexp(capacity)[1])


def _top_coupling(instance: Instance) -> float:
    return 4.0 ** (slack_bits(instance.capacity) - 1)


@dataclass(frozen=True)
class Static:
    """The same weights for every instance."""

    uniqueness: float = 1e7
    time_window: float = 3e6
    vehicle: float = 1e5
    capacity: float = 5e6

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_positive(f"penalty.{name}", value)

    def weights(self, instance: Instance) -> Weights:
        return Weights(self.uniqueness, self.time_window, self.vehicle, self.capacity)


class SmartCap(Static):
    """Static weights, without a capacity constraint that cannot bind."""

    def weights(self, instance: Instance) -> Weights:
        static = super().weights(instance)
        return static if capacity_binds(instance) else replace(static, capacity=None)


@dataclass(frozen=True)
class Adaptive:
    """Multiples of a bound on the objective. Capacity is dropped, or scaled down by its largest coupling."""

    uniqueness: float = 15.0
    time_window: float = 5.0
    capacity: float = 15.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_positive(f"penalty.{name}", value)

    def weights(self, instance: Instance) -> Weights:
        longest_leg = DISTANCE_WEIGHT * (instance.cost.longest() or 1.0)
        bound = longest_leg * instance.customers
        capacity = self._capacity_weight(instance, bound)
        return Weights(self.uniqueness * bound, self.time_window * bound, longest_leg, capacity)

    def _capacity_weight(self, instance: Instance, bound: float) -> float | None:
        return self.capacity * bound / _top_coupling(instance) if capacity_binds(instance) else None


@dataclass(frozen=True)
class ScaleOnly(Adaptive):
    """Adaptive weights, but a capacity constraint that cannot bind stays, at `idle_capacity` times the bound."""

    idle_capacity: float = 8.0

    def _capacity_weight(self, instance: Instance, bound: float) -> float | None:
        return super()._capacity_weight(instance, bound) or self.idle_capacity * bound


@dataclass(frozen=True)
class CapCrush(Adaptive):
    """The control: every capacity variable stays, and only the size of its couplings changes."""

    capacity: float = 5.0

    def _capacity_weight(self, instance: Instance, bound: float) -> float | None:
        return self.capacity * bound / _top_coupling(instance)
