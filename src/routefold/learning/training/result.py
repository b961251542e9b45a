"""What training returns."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from routefold.learning.networks.scorer import LearnedScorer


@dataclass(frozen=True)
class Trained:
    """What `routefold.train` gives.

    Args:
        scorer: The trained network, ready for `routefold.solve`.
        metrics: As in `metrics.json`: the kept epoch's figures, and `rounds`.
        folder: The run folder. `weights` is the path of the scorer's file in it.
        rows: Of the test, if `test.customers` asks for one.
        comparison: The test's table, the trained scorer first.
    """

    scorer: LearnedScorer
    metrics: dict[str, Any] = field(repr=False)
    folder: Path
    rows: list[dict[str, Any]] = field(default_factory=list, repr=False)
    comparison: list[dict[str, Any]] = field(default_factory=list, repr=False)

    @property
    def weights(self) -> Path:
        return self.folder / "scorer.safetensors"
