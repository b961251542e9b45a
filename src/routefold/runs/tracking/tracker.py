"""What a tracker is, and how several act as one."""

import sys
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any

STEP = "step"
SIZE = "customers"
BY_SIZE = "size/"  # starts the name of a figure that is plotted against SIZE


class Tracker:
    """Tracks nothing. Subclasses override what they support."""

    def start(self, folder: Path, job_type: str, name: str, group: str | None, config: dict[str, Any]) -> None:
        """Begin to track a job, or a job that is resumed.

        Args:
            folder: The run folder.
            job_type: The job's command.
            name: The run's name.
            group: The sweep's name, or None.
            config: Flat, with dotted keys.
        """

    def log(self, metrics: dict[str, float]) -> None:
        """Take one point of some curves.

        Args:
            metrics: Figures by name. Their place is `step` in training, and `customers` for the figures of one size.
        """

    def summarise(self, figures: dict[str, Any]) -> None:
        """Take figures of the whole job.

        Args:
            figures: By name.
        """

    def table(self, name: str, rows: Sequence[dict[str, Any]]) -> None:
        """Take a table.

        Args:
            name: Its title.
            rows: Each a dict by column.
        """

    def images(self, paths: Callable[[], Sequence[Path]]) -> None:
        """Take plots.

        Args:
            paths: Draws them and gives their files, so a tracker that does not want them spares that work.
        """

    def artifact(self, kind: str, paths: Sequence[Path]) -> None:
        """Take files that the job wrote.

        Args:
            kind: What they are.
            paths: The files.
        """

    def finish(self, failed: bool) -> None:
        """End the tracking.

        Args:
            failed: Whether the job failed.
        """


def numbers(figures: Mapping[str, Any]) -> dict[str, float]:
    return {name: float(value) for name, value in figures.items() if isinstance(value, Real)}


def axis_of(metrics: Mapping[str, Any]) -> str:
    return SIZE if any(name.startswith(BY_SIZE) for name in metrics) else STEP


class Trackers(Tracker):
    """Passes each call on to all. One that fails is warned of once, and neither the run nor the others notice."""

    def __init__(self, trackers: Sequence[Any]) -> None:
        self._trackers = list(trackers)
        self._warned: set[int] = set()

    def start(self, folder: Path, job_type: str, name: str, group: str | None, config: dict[str, Any]) -> None:
        self._trackers = self._call("start", folder, job_type, name, group, config)

    def log(self, metrics: dict[str, float]) -> None:
        self._call("log", {name: value for name, value in metrics.items() if value is not None})

    def summarise(self, figures: dict[str, Any]) -> None:
        self._call("summarise", figures)

    def table(self, name: str, rows: Sequence[dict[str, Any]]) -> None:
        self._call("table", name, rows)

    def images(self, paths: Callable[[], Sequence[Path]]) -> None:
        self._call("images", cache(paths))

    def artifact(self, kind: str, paths: Sequence[Path]) -> None:
        self._call("artifact", kind, paths)

    def finish(self, failed: bool) -> None:
        self._call("finish", failed)

    def _call(self, method: str, *arguments: Any) -> list[Any]:
        """Returns the trackers for which it worked."""
        sound = []
        for tracker in self._trackers:
            try:
                getattr(tracker, method)(*arguments)
                sound.append(tracker)
            except Exception as error:
                if id(tracker) not in self._warned:
                    title = getattr(tracker, "title", type(tracker).__name__)
                    print(f"warning: {title} failed, and the run goes on: {error}", file=sys.stderr)
                self._warned.add(id(tracker))
        return sound


class LightningTracker(Tracker):
    """Any of Lightning's loggers, such as MLflow's or Comet's, in a tracker's place."""

    def __init__(self, logger: Any) -> None:
        self._logger, self.title = logger, type(logger).__name__

    def start(self, folder: Path, job_type: str, name: str, group: str | None, config: dict[str, Any]) -> None:
        self._logger.log_hyperparams(config)

    def log(self, metrics: dict[str, float]) -> None:
        figures = numbers(metrics)
        place = figures.pop(axis_of(metrics), None)
        self._logger.log_metrics(figures, None if place is None else int(place))

    def summarise(self, figures: dict[str, Any]) -> None:
        self._logger.log_metrics({f"summary/{name}": value for name, value in numbers(figures).items()})

    def finish(self, failed: bool) -> None:
        self._logger.save()
        self._logger.finalize("failed" if failed else "success")
