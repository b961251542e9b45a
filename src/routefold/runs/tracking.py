"""Experiment tracking. The run folder is the record; a tracker that fails costs no result."""

import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Any

from routefold.errors import require_choice


class Tracker:
    """Tracks nothing. Subclasses override what they support."""

    def start(self, folder: Path, job_type: str, name: str, group: str | None, config: dict[str, Any]) -> None: ...

    def log(self, metrics: dict[str, float]) -> None: ...

    def summarise(self, figures: dict[str, Any]) -> None: ...

    def table(self, name: str, rows: Sequence[dict[str, Any]]) -> None: ...

    def images(self, paths: Callable[[], Sequence[Path]]) -> None:
        """`paths` draws the plots, so a tracker that does not want them spares that work."""

    def artifact(self, kind: str, paths: Sequence[Path]) -> None: ...

    def finish(self, failed: bool) -> None: ...


def _harmless(method: Callable[..., None]) -> Any:
    @wraps(method)
    def guarded(self: "WandbTracker", *arguments: Any, **keywords: Any) -> None:
        if self._run is None and method.__name__ != "start":
            return
        try:
            method(self, *arguments, **keywords)
        except Exception as error:
            if not self._warned:
                print(f"warning: W&B failed, and the run goes on: {error}", file=sys.stderr)
            self._warned = True

    return guarded


@dataclass
class WandbTracker(Tracker):
    mode: str = "offline"
    project: str = "routefold"
    entity: str | None = None

    def __post_init__(self) -> None:
        require_choice("logger.mode", self.mode, ("offline", "online", "disabled"))
        self._run: Any = None
        self._warned = False

    @_harmless
    def start(self, folder: Path, job_type: str, name: str, group: str | None, config: dict[str, Any]) -> None:
        if self.mode != "online":
            # Offline means that nothing leaves the machine, crash reports included.
            os.environ.setdefault("WANDB_ERROR_REPORTING", "false")
        import wandb

        # System statistics would probe for cloud metadata and accelerators, and say nothing about a run.
        settings = wandb.Settings(
            silent=self.mode != "online", console="off", x_disable_stats=True, x_disable_meta=True
        )
        self._run = wandb.init(
            project=self.project,
            entity=self.entity,
            dir=folder,
            name=name,
            group=group,
            job_type=job_type,
            config=config,
            mode=self.mode,  # type: ignore[arg-type]
            reinit="create_new",
            settings=settings,
        )

    @_harmless
    def log(self, metrics: dict[str, float]) -> None:
        self._run.log(metrics)

    @_harmless
    def summarise(self, figures: dict[str, Any]) -> None:
        self._run.summary.update(figures)

    @_harmless
    def table(self, name: str, rows: Sequence[dict[str, Any]]) -> None:
        import wandb

        columns: list[Any] = list(dict.fromkeys(column for row in rows for column in row))
        wandb.Table.MAX_ROWS = max(wandb.Table.MAX_ROWS, len(rows))
        data = [[row.get(column) for column in columns] for row in rows]
        self._run.log({name: wandb.Table(columns=columns, data=data, allow_mixed_types=True)})

    @_harmless
    def images(self, paths: Callable[[], Sequence[Path]]) -> None:
        import wandb

        self._run.log({f"plots/{path.stem}": wandb.Image(str(path)) for path in paths()})

    @_harmless
    def artifact(self, kind: str, paths: Sequence[Path]) -> None:
        import wandb

        artifact = wandb.Artifact(f"{kind}-{self._run.id}", type=kind)
        for path in paths:
            artifact.add_file(str(path))
        self._run.log_artifact(artifact)

    @_harmless
    def finish(self, failed: bool) -> None:
        run, self._run = self._run, None
        run.finish(exit_code=int(failed))
