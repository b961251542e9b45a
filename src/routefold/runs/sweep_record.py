"""What a sweep leaves beside its jobs' folders: what varied, and how each job ended, even one that left nothing."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from filelock import FileLock

from routefold.errors import InputError, require_choice
from routefold.storage import read_versioned, write_json

FORMAT_VERSION = 1
FILE_NAME = "sweep.json"
# A refused job had bad input, a dead one lost its process, and a duplicate was never run.
STATUSES = ("pending", "running", "done", "failed", "refused", "dead", "duplicate")


@dataclass
class SweepJob:
    folder: str  # relative to the sweep's
    values: dict[str, Any]  # of each varied key; None where the job does not read it
    status: str = "pending"
    message: str | None = None
    same_as: str | None = None  # the folder of the job that a duplicate equals
    value: float | list[float] | None = None  # of optimized_metric
    figures: dict[str, float | None] = field(default_factory=dict)
    fingerprint: str | None = None


@dataclass
class Sweep:
    command: str
    varied: list[str]
    notes: list[str] = field(default_factory=list)  # top-level keys that nothing reads, and so no factors
    search: dict[str, Any] | None = None  # the metric and direction, if a sweeper such as Optuna chose the jobs
    jobs: list[SweepJob] = field(default_factory=list)
    fixed: dict[str, str] = field(default_factory=dict)  # the overrides that all jobs were given

    def job(self, folder: str) -> SweepJob:
        return next(job for job in self.jobs if job.folder == folder)

    @property
    def settings(self) -> list[tuple[str, Any]]:
        """Each varied key with each of its values."""
        return [setting for job in self.jobs for setting in job.values.items()]


def read_sweep(folder: Path) -> Sweep | None:
    """None for a single run, and for a sweep of routefold 0.1."""
    if not (path := folder / FILE_NAME).exists():
        return None
    content = read_versioned(path, FORMAT_VERSION)
    try:
        sweep = Sweep(**_known(Sweep, content))
        sweep.jobs = [SweepJob(**_known(SweepJob, job)) for job in content["jobs"]]
        for job in sweep.jobs:
            require_choice("status", job.status, STATUSES)
    except (KeyError, TypeError, AttributeError, InputError) as error:
        raise InputError(f"{path}: is not the record of a sweep ({error})") from None
    return sweep


def _known(kind: type, content: dict[str, Any]) -> dict[str, Any]:
    """A later release may add fields within a version."""
    return {name: value for name, value in content.items() if name in {each.name for each in fields(kind)}}


def write_sweep(folder: Path, sweep: Sweep) -> None:
    write_json(folder / FILE_NAME, FORMAT_VERSION, asdict(sweep))


@contextmanager
def editing(folder: Path) -> Iterator[Sweep]:
    """Each job notes its own start and end, so that the record is right when the sweep's process is gone."""
    with FileLock(folder / ".sweep.lock"):
        if (sweep := read_sweep(folder)) is None:
            raise InputError(f"{folder / FILE_NAME}: has gone while the sweep was running")
        yield sweep
        write_sweep(folder, sweep)
