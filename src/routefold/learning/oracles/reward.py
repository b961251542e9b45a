"""The paper's reward, which ranks the foldings of one instance."""

from dataclasses import dataclass
from typing import Any

from routefold.errors import require_number


@dataclass(frozen=True)
class Reward:
    """The paper's reward for a candidate folding.

    Args:
        feasible: For a feasible result.
        raw_feasible: For a sample that is feasible before repair.
        gap: The weight against the gap, counted up to 2.
        violations: The weight against violations before repair, counted up to 50.

    Raises:
        InputError: A weight is negative or no number.
    """

    feasible: float = 2.0
    raw_feasible: float = 1.0
    gap: float = 0.5
    violations: float = 0.02

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            require_number(f"reward.{name}", value)

    def __call__(self, candidate: dict[str, Any]) -> float:
        """The gap counts only where the result is feasible, and a negative one earns nothing.

        Args:
            candidate: With `feasible`, `raw_feasible`, `gap` and `raw_violations`.

        Returns:
            Its reward. The highest wins.
        """
        gap = min(max(candidate["gap"] or 0.0, 0.0), 2.0) if candidate["feasible"] else 0.0
        return (
            self.feasible * candidate["feasible"]
            + self.raw_feasible * candidate["raw_feasible"]
            - self.gap * gap
            - self.violations * min(candidate["raw_violations"], 50)
        )
