"""What the checker says of a plan."""

from dataclasses import dataclass

KINDS = tuple(
    "missing duplicate late late_return overload fleet no_road duration distance depot skills stops order".split()
)


@dataclass(frozen=True)
class Violation:
    kind: str  # one of KINDS
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Verdict:
    cost: float
    vehicles: int
    violations: tuple[Violation, ...]
    route_vehicles: tuple[int, ...] | None = None  # with a fleet: which one drives each route that is not empty
    skipped: tuple[int, ...] = ()  # the optional customers that are left out, whose penalties are part of the cost

    @property
    def feasible(self) -> bool:
        return not self.violations
