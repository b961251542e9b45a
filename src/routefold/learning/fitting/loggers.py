"""The job's tracker as a Lightning logger."""

from collections.abc import Mapping, Sequence
from typing import Any

from pytorch_lightning.loggers import Logger
from pytorch_lightning.utilities import rank_zero_only

from routefold.runs.tracking.tracker import STEP, Tracker

Entry = tuple[int, dict[str, float]]


class TrackerLogger(Logger):
    """Each round has a new `Trainer`, which counts from 0; `first_step` puts them all on one axis.

    The job starts and finishes the tracker, and gives it the config. `entries` go into the round's checkpoint, which
    is how a resumed job, and one that fitted in other processes, come to log them.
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
    """A checkpoint that holds NumPy's numbers cannot be loaded safely."""
    return value if type(value) is int else float(value)
