"""What training returns."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from routefold.learning.networks.scorer import LearnedScorer


@dataclass(frozen=True)
class Trained:
    """The result of `routefold.train`.

    Args:
        scorer: The trained network, ready for `routefold.solve`.
        metrics: The contents of `metrics.json`: the figures of the epoch that was kept, and those of all `rounds`.
        folder: The run folder. `weights` is the path of the scorer's file in it.
        rows: The result rows of the test after training, if `test.customers` asks for a test.
        comparison: The test's summary table, with the trained scorer first.
    """

    scorer: LearnedScorer
    metrics: dict[str, Any] = field(repr=False)
    folder: Path
    rows: list[dict[str, Any]] = field(default_factory=list, repr=False)
    comparison: list[dict[str, Any]] = field(default_factory=list, repr=False)

    @property
    def weights(self) -> Path:
        return self.folder / "scorer.safetensors"
