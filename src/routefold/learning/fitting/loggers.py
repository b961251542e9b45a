"""The job's tracker as a Lightning logger."""

from collections.abc import Mapping, Sequence
from typing import Any

from pytorch_lightning.loggers import Logger
from pytorch_lightning.utilities import rank_zero_only

from routefold.runs.tracking.tracker import STEP, Tracker

Entry = tuple[int, dict[str, float]]


class TrackerLogger(Logger):
    """A Lightning logger that writes to the job's tracker.

    Each round has a new `Trainer`, which counts steps from 0. Adding `first_step` puts all rounds on one axis.

    The job itself starts and finishes the tracker, and gives it the config. `entries` are saved in the round's
    checkpoint, so that the job can still log them after it resumes, or after a fit in other processes.
    """

    def __init__(self, tracker: Tracker, first_step: int = 0) -> None:
        super().__init__()
        self.tracker, self.first_step = tracker, first_step
        self.entries: list[Entry] = []

    @property
    def name(self) -> str:
        return "routefold"

    @property
    def version(self) -> int:
        return 0

    def log_hyperparams(self, params: Any, *arguments: Any, **keywords: Any) -> None: ...

    @rank_zero_only
    def log_metrics(self, metrics: Mapping[str, float], step: int | None = None) -> None:
        self._add(int(step or 0), {name: _plain(value) for name, value in metrics.items()})

    def catch_up(self, entries: Sequence[Entry]) -> None:
        """Log those of a checkpoint's entries that this logger has not seen."""
        for step, metrics in entries[len(self.entries) :]:
            self._add(step, metrics)

    def _add(self, step: int, metrics: dict[str, float]) -> None:
        self.entries.append((step, metrics))
        self.tracker.log({**metrics, STEP: self.first_step + step})


def _plain(value: Any) -> float:
    """Convert to a Python number, since a checkpoint that holds NumPy's numbers cannot be loaded safely."""
    return value if type(value) is int else float(value)
