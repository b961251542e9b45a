"""The paper's reward, which ranks the foldings of one instance."""

from dataclasses import dataclass
from typing import Any

from routefold.errors import require_number


@dataclass(frozen=True)
class Reward:
    """The paper's reward for a candidate folding.

    Args:
        feasible: The bonus for a feasible result.
        raw_feasible: The bonus for a sample that is feasible before repair.
        gap: The penalty for each unit of gap. The gap is capped at 2.
        violations: The penalty for each violation before repair. Their number is capped at 50.

    Raises:
        InputError: A weight is negative, or is not a number.
    """

    feasible: float = 2.0
    raw_feasible: float = 1.0
    gap: float = 0.5
    violations: float = 0.02

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_number(f"reward.{name}", value)

    def __call__(self, candidate: dict[str, Any]) -> float:
        """Compute a candidate's reward. The gap counts only for a feasible result, and a negative gap counts as 0.

        Args:
            candidate: A dict with the keys `feasible`, `raw_feasible`, `gap` and `raw_violations`.

        Returns:
            The reward, where higher is better.
        """
        gap = min(max(candidate["gap"] or 0.0, 0.0), 2.0) if candidate["feasible"] else 0.0
        return (
            self.feasible * candidate["feasible"]
            + self.raw_feasible * candidate["raw_feasible"]
            - self.gap * gap
            - self.violations * min(candidate["raw_violations"], 50)
        )
