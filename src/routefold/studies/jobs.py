"""Reading back the jobs below a folder, those that left no result included."""

import io
import json
import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from routefold.data.plans.writing import as_text
from routefold.errors import InputError
from routefold.runs import rows
from routefold.runs.folder import METRICS_VERSION, RECORD, flatten, is_incidental, read_record
from routefold.runs.naming import Names
from routefold.runs.plans import read_plans
from routefold.runs.sweep_record import Sweep, read_sweep
from routefold.storage import read_versioned, require_version
from routefold.studies.comparison import COMPARISON
from routefold.studies.measures import BY_COLUMN
from routefold.studies.validation import Validation, read_validation
from routefold.testbed import racing

UNREAD = "–"  # the level of a key that a job does not read
_TEXT = ("instance", "family", "error", "status", "target")
_WHOLE = ("customers", "seed", "format_version")
_STAGES = ("scorer", "coarsening", "encoding", "penalty", "sampler")
_NEVER_RUNS = ("wandb", "tensorboard", "checkpoints")


@dataclass(frozen=True)
class Job:
    folder: Path
    record: dict[str, Any] = field(default_factory=dict)  # empty if the job never started
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    metrics: dict[str, Any] | None = None
    status: str = "done"  # or failed, refused, dead, duplicate, unfinished
    message: str = ""
    sweep: Sweep | None = None
    varied: dict[str, Any] = field(default_factory=dict)
    value: float | list[float] | None = None  # of a search's trial
    names: Names = field(default_factory=lambda: Names([]))  # those of its study

    @cached_property
    def config(self) -> dict[str, Any]:
        return flatten(self.record.get("config", {}))

    @cached_property
    def unread(self) -> list[str]:
        """Runs of version 0.1 do not record them. There a stage is read if the solver's config holds a copy of it."""
        if "unread" in self.record or "solver" not in self.record.get("config", {}):
            return [*self.record.get("unread", []), *self.record.get("notes", [])]
        config = self.record["config"]
        parts, built_in = list(_parts(config["solver"])), config.get("built_in", {})
        return [stage for stage in _STAGES if config.get(stage) not in parts and not built_in.get(stage)]

    @cached_property
    def validation(self) -> Validation | None:
        """A training that is still running has one too."""
        return read_validation(self.folder) if self.record else None

    @property
    def validated_on(self) -> tuple[Any, ...] | None:
        """Equal for trainings whose validation gaps compare: they solved the same instances with the same calls."""
        if (found := self.validation) is None:
            return None
        # Without a dataset of its own, validation takes instances of the kind that is trained on.
        holder = "validation." if any(key.startswith("validation.dataset.") for key in self.config) else ""
        keys = (key for key in self.config if key.startswith((f"{holder}dataset.", f"{holder}customers")))
        dataset = repr({key: self.config[key] for key in keys if key != "dataset.count"})
        return dataset, found.instances, found.max_calls, found.calls_per_customer, found.references, found.groups

    @cached_property
    def tested(self) -> pd.DataFrame:
        """The rows of every scorer in a training's test. It is empty if the test had no baselines."""
        return read_rows(path) if self.record and (path := self.folder / COMPARISON).exists() else pd.DataFrame()

    @cached_property
    def traces(self) -> list[list[dict[str, Any]]]:
        """One for each row. It is empty where the solver, or the release, kept none."""
        if (path := self.folder / "result.json").exists():
            return [read_versioned(path, rows.FORMAT_VERSION).get("trace") or []]
        plans, runs = read_plans(self.folder), zip(*(self.rows[key] for key in ("instance", "customers", "seed")))
        return [plans.get(run, {}).get("trace", []) for run in runs]

    def reads(self, key: str) -> bool:
        if any(key == name or key.startswith(f"{name}.") for name in self.unread):
            return False
        return self.varied.get(key) is not None or key in self.config or key in self.record.get("choices", {})

    def setting(self, key: str) -> Any:
        """The option of a group, or the value of a key, whether or not the job reads it."""
        if self.varied.get(key) is not None:
            return self.varied[key]
        return self.record.get("choices", {}).get(key, self.config.get(key))

    def level(self, factor: str) -> str:
        return self.names.of(factor, self.setting(factor)) if self.reads(factor) else UNREAD


def load_jobs(folder: Path) -> list[Job]:
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder; give the out= of a run or a sweep")
    jobs: dict[Path, Job] = {}
    for here, below, files in os.walk(folder):
        below[:] = sorted((name for name in below if name not in _NEVER_RUNS), key=_in_number_order)
        if RECORD in files and Path(here) not in jobs:
            jobs[Path(here)] = _load_job(Path(here))
        if sweep := read_sweep(Path(here)):
            jobs |= {job.folder: job for job in _of_sweep(Path(here), sweep)}
        elif "multirun.yaml" in files:
            started = [_load_job(path) for name in below if ((path := Path(here, name)) / RECORD).exists()]
            jobs |= {job.folder: job for job in _with_duplicates_marked(started)}
    if not jobs:
        raise InputError(f"{folder}: holds no run (no {RECORD} in it or below it)")
    return _with_trials(list(jobs.values()))


def _with_trials(jobs: list[Job]) -> list[Job]:
    """A benchmark's rows are worked out for all its jobs together, since any of them may have moved a reference."""
    folders = [job.folder for job in jobs if job.record.get("command") == "benchmark"]
    found = {folder: pd.DataFrame(table) for folder, table in zip(folders, racing.results(folders)) if table}
    return [
        replace(job, rows=found[job.folder], status=job.status.replace("unfinished", "done"))
        if job.record and job.folder in found
        else job
        for job in jobs
    ]


def _in_number_order(name: str) -> str:
    return name.zfill(9) if name.isdecimal() else name


def _of_sweep(folder: Path, sweep: Sweep) -> Iterator[Job]:
    for entry in sweep.jobs:
        place = folder / entry.folder
        # The folder of a refused job may hold the very run that it was refused for.
        ran = entry.status not in ("refused", "duplicate") and (place / RECORD).exists()
        job = _load_job(place) if ran else Job(place, status="unfinished")
        if entry.status == "duplicate":
            job = replace(job, status="duplicate", message=f"the same as job {entry.same_as}")
        elif entry.status in ("failed", "refused", "dead"):
            job = replace(job, status=entry.status, message=entry.message or "")
        yield replace(job, sweep=sweep, varied=entry.values, value=entry.value)


def _with_duplicates_marked(jobs: list[Job]) -> Iterator[Job]:
    """Version 0.1 ran a job again for each value of a key that it did not read."""
    first: dict[str, Job] = {}
    for job in jobs:
        read = json.dumps(
            {key: value for key, value in job.config.items() if job.reads(key) and not is_incidental(key)}
        )
        twin = first.setdefault(read, job) if job.status == "done" else job
        yield job if twin is job else replace(job, status="duplicate", message=f"the same as job {twin.folder.name}")


def _parts(node: Any) -> Iterator[Any]:
    if isinstance(node, dict):
        yield node
        for value in node.values():
            yield from _parts(value)


def _load_job(folder: Path) -> Job:
    record, table = read_record(folder), pd.DataFrame()
    if not all(isinstance(record.get(part), dict) for part in ("config", "choices")) or "command" not in record:
        raise InputError(f"{folder / RECORD}: is not the record of a routefold run")
    if (path := folder / "results.csv").exists() and record["command"] != "benchmark":
        table = read_rows(path)
    elif (path := folder / "result.json").exists():
        fields = read_versioned(path, rows.FORMAT_VERSION)
        table = pd.DataFrame([{key: value for key, value in fields.items() if not isinstance(value, list | dict)}])
    metrics = read_versioned(path, METRICS_VERSION) if (path := folder / "metrics.json").exists() else None
    status = "unfinished" if table.empty and metrics is None else "done"
    return Job(folder, record, table, metrics, status, varied=record.get("varied", {}))


def read_rows(path: Path) -> pd.DataFrame:
    content = path.read_bytes()
    try:
        table = pd.read_csv(
            io.BytesIO(content),
            dtype=dict.fromkeys(_TEXT, str) | dict.fromkeys(_WHOLE, int),
            keep_default_na=False,
            na_values=[""],
        )
        if missing := [column for column in ("instance", *_WHOLE) if column not in table or table[column].hasnans]:
            raise ValueError(f"a line has no {missing[0]}")
        for column in (column for column in BY_COLUMN if column in table and table[column].dtype.kind == "O"):
            table[column].astype(float)  # flags with an empty cell are objects, but so is text among figures
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"{path}: is not a table of routefold results ({error})") from None
    for version in table["format_version"].unique().tolist():
        require_version(path, version, rows.FORMAT_VERSION)
    for column in table.select_dtypes(exclude=["number", "bool"]) if b"'" in content else []:
        table[column] = table[column].map(_as_written)
    return table


def _as_written(cell: Any) -> Any:
    """Without the apostrophe that kept it from being a formula."""
    return cell[1:] if isinstance(cell, str) and as_text(cell[1:]) == cell else cell
