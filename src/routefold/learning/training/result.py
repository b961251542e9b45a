"""What training returns."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from routefold.learning.networks.scorer import LearnedScorer


@dataclass(frozen=True)
class Trained:
    scorer: LearnedScorer
    metrics: dict[str, Any] = field(repr=False)  # as in metrics.json: the kept epoch's figures, and `rounds`
    folder: Path
    rows: list[dict[str, Any]] = field(default_factory=list, repr=False)  # of the test, if test.customers asks for one
    comparison: list[dict[str, Any]] = field(default_factory=list, repr=False)  # its table, the trained scorer first

    @property
    def weights(self) -> Path:
        return self.folder / "scorer.safetensors"
