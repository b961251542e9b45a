"""The paper's reward, which ranks the foldings of one instance."""

from dataclasses import dataclass
from typing import Any

from routefold.errors import require_number


@dataclass(frozen=True)
class Reward:
    feasible: float = 2.0
    raw_feasible: float = 1.0
    gap: float = 0.5
    violations: float = 0.02

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_number(f"reward.{name}", value)

    def __call__(self, candidate: dict[str, Any]) -> float:
        """The gap counts only where the result is feasible, and a negative one earns nothing."""
        gap = min(max(candidate["gap"] or 0.0, 0.0), 2.0) if candidate["feasible"] else 0.0
        return (
            self.feasible * candidate["feasible"]
            + self.raw_feasible * candidate["raw_feasible"]
            - self.gap * gap
            - self.violations * min(candidate["raw_violations"], 50)
        )
