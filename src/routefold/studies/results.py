"""Reading runs back, and finding what varied between them."""

import json
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from routefold.data.writing import as_text
from routefold.errors import InputError
from routefold.runs import rows
from routefold.runs.folder import METRICS_VERSION, RECORD, flatten, is_incidental, read_record
from routefold.storage import read_versioned, require_version

# These are axes or repeats within every condition, not conditions.
_NO_FACTORS = ("customers", "seed", "seeds", "instance", "candidates", "experiment", "command")
_TEXT = ("instance", "family", "error", "status", "target")


@dataclass(frozen=True)
class Job:
    folder: Path
    record: dict[str, Any]
    rows: pd.DataFrame
    metrics: dict[str, Any] | None

    def level(self, factor: str) -> str:
        """The option of a group, or the value of a key."""
        value = self.record["choices"].get(factor, flatten(self.record["config"]).get(factor))
        return value if isinstance(value, str) else json.dumps(value)


@dataclass(frozen=True)
class Study:
    """The jobs of one command and experiment. `rows` has a column for each factor, and their `condition`."""

    name: str
    jobs: list[Job]
    factors: list[str]
    rows: pd.DataFrame

    def condition(self, job: Job) -> str:
        return ", ".join(f"{factor}={job.level(factor)}" for factor in self.factors) or "all runs"


def load_studies(folder: Path) -> list[Study]:
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder; runs= takes the out= of a run or a sweep")
    records = [path for path in folder.rglob(RECORD) if "wandb" not in path.relative_to(folder).parts]
    if not records:
        raise InputError(f"{folder}: holds no run (no {RECORD} in it or below it)")
    grouped = defaultdict(list)
    for path in sorted(records, key=lambda path: [part.zfill(9) if part.isdecimal() else part for part in path.parts]):
        job = _load_job(path.parent)
        experiment, command = job.record["choices"].get("experiment"), job.record["command"]
        grouped[f"{experiment} ({command})" if experiment else command].append(job)
    return [_study(name, jobs) for name, jobs in grouped.items()]


def _load_job(folder: Path) -> Job:
    record, table = read_record(folder), pd.DataFrame()
    if (path := folder / "results.csv").exists():
        table = _read_rows(path)
    elif (path := folder / "result.json").exists():
        fields = read_versioned(path, rows.FORMAT_VERSION)
        table = pd.DataFrame([{key: value for key, value in fields.items() if not isinstance(value, list)}])
    metrics = read_versioned(path, METRICS_VERSION) if (path := folder / "metrics.json").exists() else None
    return Job(folder, record, table, metrics)


def _read_rows(path: Path) -> pd.DataFrame:
    try:
        table = pd.read_csv(path, dtype=dict.fromkeys(_TEXT, str), keep_default_na=False, na_values=[""])
        versions, table["instance"] = table["format_version"].tolist(), table["instance"].map(_as_written)
        table["customers"], table["seed"] = table["customers"].astype(int), table["seed"].astype(int)
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: is not a table of routefold results ({error})") from None
    for version in set(versions):
        require_version(path, version, rows.FORMAT_VERSION)
    return table


def _as_written(cell: str) -> str:
    """Without the apostrophe that kept it from being a formula."""
    return cell[1:] if as_text(cell[1:]) == cell else cell


def _study(name: str, jobs: list[Job]) -> Study:
    study = Study(name, jobs, _factors(jobs), pd.DataFrame())
    tables = [
        job.rows.assign(condition=study.condition(job), **{f"by {key}": job.level(key) for key in study.factors})
        for job in jobs
        if len(job.rows)
    ]
    return Study(name, jobs, study.factors, pd.concat(tables, ignore_index=True)) if tables else study


def _factors(jobs: list[Job]) -> list[str]:
    """The keys that tell the jobs apart, less those that follow from the ones before them."""
    records = [job.record for job in jobs]
    keys = ["method"]
    for named in ("overridden", "choices"):
        keys += [key for record in records for key in record[named]]
    keys += [key for record in records for key in flatten(record["config"])]
    factors, settings = [], [()] * len(jobs)
    for key in dict.fromkeys(keys):
        if key.partition(".")[0] in _NO_FACTORS or is_incidental(key):
            continue
        refined: list[Any] = [(*setting, job.level(key)) for setting, job in zip(settings, jobs)]
        if len(set(refined)) > len(set(settings)):
            factors.append(key)
            settings = refined
    return factors
