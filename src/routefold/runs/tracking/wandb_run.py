"""`logger=wandb`."""

import os
import secrets
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from routefold.errors import InputError, require_choice
from routefold.runs.shown_config import nested, without_copies
from routefold.runs.tracking.tracker import STEP, Tracker, axis_of

ARTIFACTS = "artifacts"  # in an offline run's folder
STAGED = ".staged"  # ends the name of each file there, so that no search for results or weights finds them twice
_LONGEST_NAME, _LONGEST_TAG = 128, 64  # W&B's limits
_OLDER_MODES = {"dryrun": "offline", "run": "online"}


@dataclass
class WandbTracker(Tracker):
    """Weights & Biases. An argument beats W&B's environment variable of the same meaning, and that beats our default.

    Args:
        mode: `offline` (the default), `online` or `disabled`.
        project: By default `routefold`.
        entity: The W&B user or team.
        name: By default what varies in the sweep, or a single run's overrides.
        group: By default the sweep's folder name.
        tags, notes: Of the run.

    Raises:
        InputError: The mode is unknown, or a tag is empty or too long.
    """

    mode: str | None = None
    project: str | None = None
    entity: str | None = None
    name: str | None = None
    group: str | None = None
    tags: Sequence[str] = ()
    notes: str | None = None

    title = "W&B"

    def __post_init__(self) -> None:
        mode = _chosen(self.mode, "WANDB_MODE") or "offline"
        self.mode = _OLDER_MODES.get(mode, mode)
        source = "WANDB_MODE" if mode == os.environ.get("WANDB_MODE") else "logger.mode"
        require_choice(source, self.mode, ("offline", "online", "disabled"))
        self.project = _chosen(self.project, "WANDB_PROJECT") or "routefold"
        self.tags = [str(tag) for tag in (self.tags if isinstance(self.tags, list | tuple) else [self.tags])]
        if not all(0 < len(tag) <= _LONGEST_TAG for tag in self.tags):
            raise InputError(f"each of logger.tags must have 1 to {_LONGEST_TAG} characters, not {self.tags}")
        self._run: Any = None

    def start(self, folder: Path, job_type: str, name: str, group: str | None, config: dict[str, Any]) -> None:
        begin, earlier = partial(self._begin, folder, job_type, name, group, config), _earlier_id(folder)
        try:
            begin(earlier)
        except Exception as error:  # W&B has no one class for a missing login, project or network
            if self.mode != "online":
                raise
            self.mode = "offline"
            try:
                begin(earlier)
            except Exception:  # W&B may hold on to the id of the start that failed
                begin(secrets.token_hex(4))
            advice = f"this run is logged offline, and `routefold sync runs={folder}` sends it"
            print(f"warning: W&B did not start online ({error}); {advice}", file=sys.stderr)

    def _begin(
        self, folder: Path, job_type: str, name: str, group: str | None, config: dict[str, Any], run_id: str | None
    ) -> None:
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
            id=run_id,
            resume="allow" if self.mode == "online" else None,
            name=_chosen(self.name, "WANDB_NAME") or name[:_LONGEST_NAME],
            group=_chosen(self.group, "WANDB_RUN_GROUP") or group,
            tags=self.tags or None,
            notes=_chosen(self.notes, "WANDB_NOTES"),
            job_type=os.environ.get("WANDB_JOB_TYPE") or job_type,
            config=nested(without_copies(config)),
            mode=self.mode,  # type: ignore[arg-type]
            reinit="create_new",
            settings=settings,
        )
        self._defined: set[str] = set()
        self._sent_before = self._run.summary.get(STEP, 0) if self._run.resumed else 0
        if self.mode == "offline":
            _keep_artifacts_inside(self._run)

    def log(self, metrics: dict[str, float]) -> None:
        # A resumed job logs its history again, and an online run has that already.
        if metrics.get(STEP, self._sent_before) < self._sent_before:
            return
        if (axis := axis_of(metrics)) in metrics:
            for name in sorted(metrics.keys() - self._defined - {axis}):
                self._run.define_metric(name, step_metric=axis)
                self._defined.add(name)
        self._run.log(dict(metrics))

    def summarise(self, figures: dict[str, Any]) -> None:
        self._run.summary.update(figures)

    def table(self, name: str, rows: Sequence[dict[str, Any]]) -> None:
        import wandb

        columns: list[Any] = list(dict.fromkeys(column for row in rows for column in row))
        wandb.Table.MAX_ROWS = max(wandb.Table.MAX_ROWS, len(rows))
        data = [[row.get(column) for column in columns] for row in rows]
        self._run.log({name: wandb.Table(columns=columns, data=data, allow_mixed_types=True)})

    def images(self, paths: Callable[[], Sequence[Path]]) -> None:
        import wandb

        self._run.log({f"plots/{path.stem}": wandb.Image(str(path)) for path in paths()})

    def artifact(self, kind: str, paths: Sequence[Path]) -> None:
        import wandb

        artifact = wandb.Artifact(f"{kind}-{self._run.id}", type=kind)
        for path in paths:
            artifact.add_file(str(path))
        self._run.log_artifact(artifact)

    def finish(self, failed: bool) -> None:
        run, self._run = self._run, None
        run.finish(exit_code=int(failed))


@contextmanager
def replacing_attempt(folder: Path) -> Iterator[None]:
    """For a job that is logged again with more figures. Its last offline attempt goes once there is a newer one."""
    earlier = sorted(folder.glob("wandb/offline-run-*"))
    yield
    if earlier and len(list(folder.glob("wandb/offline-run-*"))) > len(earlier):
        shutil.rmtree(earlier[-1], ignore_errors=True)


def _chosen(value: Any, variable: str) -> str | None:
    """Hydra reads `logger.name=7` as a number."""
    return (os.environ.get(variable) or None) if value in (None, "") else str(value)


def _earlier_id(folder: Path) -> str | None:
    """W&B names the log of each attempt `run-ID.wandb`."""

    def started(log: Path) -> tuple[str, bool]:
        time = log.parent.name.removeprefix("offline-").split("-")[1]
        return time, log.parent.name.startswith("offline-")  # which may follow a failed start within a second

    logs = sorted(folder.glob("wandb/*run-*/run-*.wandb"), key=started)
    return logs[-1].stem.removeprefix("run-") if logs else None


def _keep_artifacts_inside(run: Any) -> None:
    """W&B stages an artifact's files in the user's data folder, where a copy of the run would leave them behind.

    It logs an artifact of its own for each table, so the move has to happen inside `log_artifact`.
    """
    from wandb.sdk.artifacts.staging import get_staging_dir

    log_artifact, home = run.log_artifact, Path(run.dir).resolve().parent / ARTIFACTS

    def moved_and_logged(artifact: Any, *arguments: Any, **keywords: Any) -> Any:
        for entry in artifact.manifest.entries.values():
            place = home / artifact.name / f"{entry.path}{STAGED}"
            place.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(entry.local_path, place)
            if Path(entry.local_path).is_relative_to(get_staging_dir()):
                Path(entry.local_path).unlink()
            entry.local_path = str(place)
        return log_artifact(artifact, *arguments, **keywords)

    run.log_artifact = moved_and_logged
