"""The job's tracker as a Lightning logger."""

from collections.abc import Mapping
from typing import Any

from pytorch_lightning.loggers import Logger
from pytorch_lightning.utilities import rank_zero_only

from routefold.runs.tracking.tracker import STEP, Tracker


class TrackerLogger(Logger):
    """Each round has a new `Trainer`, which counts from 0; `first_step` puts them all on one axis.

    The job starts and finishes the tracker, and gives it the config.
    """

    def __init__(self, tracker: Tracker, first_step: int = 0) -> None:
        super().__init__()
        self.tracker, self.first_step = tracker, first_step

    @property
    def name(self) -> str:
        return "routefold"

    @property
    def version(self) -> int:
        return 0

    def log_hyperparams(self, params: Any, *arguments: Any, **keywords: Any) -> None: ...

    @rank_zero_only
    def log_metrics(self, metrics: Mapping[str, float], step: int | None = None) -> None:
        self.tracker.log({**metrics, STEP: self.first_step + int(step or 0)})
