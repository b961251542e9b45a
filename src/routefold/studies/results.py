"""Jobs as studies: what varied between them, and their rows in one table."""

import os
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from routefold.runs.folder import is_incidental
from routefold.runs.naming import Names, Setting, as_level, checked_labels
from routefold.runs.rows import column_of
from routefold.studies.jobs import UNREAD, Job, load_jobs
from routefold.studies.measures import with_derived
from routefold.studies.summary import cheapest
from routefold.studies.traces import RIVAL, TRACE, steps_of

# These are axes or repeats within every arm, not factors.
_NO_FACTORS = ("customers", "seed", "seeds", "instance", "candidates", "experiment", "command")


@dataclass(frozen=True)
class Study:
    """The jobs of one command and experiment. An arm is one setting of the factors, and `condition` is its name."""

    name: str
    all_jobs: list[Job]
    factors: list[str]
    search: dict[str, Any] | None = None  # its metric and direction, if the jobs are the trials of a search

    @cached_property
    def jobs(self) -> list[Job]:
        """Each counted once."""
        return [job for job in self.all_jobs if job.status != "duplicate"]

    @cached_property
    def rows(self) -> pd.DataFrame:
        """Of all jobs, with their `condition` a column `by FACTOR` for each factor, and any traces."""
        rows = self._joined([(job, job.rows) for job in self.jobs if len(job.rows)])
        if "target" in self.factors:
            named = (rows["condition"] + ", target=" + rows["target"]).str.removeprefix("all runs, ")
            rows = rows.assign(**{"condition": named, "by target": rows["target"]})
        if tests := [job.tested for job in self.jobs if len(job.tested) and len(job.rows)]:
            best = cheapest([row for test in tests for row in test.to_dict("records")])
            rows[RIVAL] = [best.get(run) for run in zip(rows["instance"], rows["customers"])]
        traces = [trace for job in self.jobs if "cost" in job.rows for trace in job.traces]
        if any(traces):
            verdicts = rows[["feasible", "cost", "seconds"]].to_dict("records")
            rows[TRACE] = pd.Series(list(map(steps_of, verdicts, traces)), dtype=object)
        return with_derived(rows) if len(rows) else rows

    @cached_property
    def compared(self) -> pd.DataFrame:
        """What the arms are judged by: `rows`, or else each training's figures, with its seed as the instance."""
        if len(self.rows):
            return self.rows
        sets = list(dict.fromkeys(job.validated_on for job in self.jobs))  # arms on two of them are ranked apart
        trained = [
            (job, _figures(job).assign(instance=f"seed {job.level('seed')}, set {sets.index(job.validated_on)}"))
            for job in self.jobs
            if job.metrics
        ]
        return self._joined(trained).assign(customers=0, seed=0)

    @property
    def settings(self) -> list[Setting]:
        """Each factor with each of its values, as they were given."""
        return [(factor, job.setting(factor)) for factor in self.factors for job in self.all_jobs if job.reads(factor)]

    def condition(self, job: Job) -> str:
        return arm_name(self.factors, map(job.level, self.factors))

    def levels(self, factor: str) -> list[str]:
        """Numbers in rising order, and others as they were given."""
        found = self.rows["target"] if factor == "target" else (job.level(factor) for job in self.jobs)
        levels = [level for level in dict.fromkeys(found) if level != UNREAD]
        numbers = pd.to_numeric(pd.Series(levels, levels, dtype=object), errors="coerce")
        return list(numbers.sort_values(kind="stable").index)

    def _joined(self, tables: list[tuple[Job, pd.DataFrame]]) -> pd.DataFrame:
        if not tables:
            return pd.DataFrame()
        labels = pd.DataFrame(
            {"condition": self.condition(job), **{f"by {factor}": job.level(factor) for factor in self.factors}}
            for job, _ in tables
        )
        repeated = labels.loc[labels.index.repeat([len(table) for _, table in tables])].reset_index(drop=True)
        return pd.concat([pd.concat([table for _, table in tables], ignore_index=True), repeated], axis=1)


def arm_name(factors: Sequence[str], levels: Iterable[str]) -> str:
    return ", ".join(f"{factor}={level}" for factor, level in zip(factors, levels) if level != UNREAD) or "all runs"


def load_results(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """Read the result rows of a run or a sweep.

    Jobs that came out the same are there once, and a warning names those that left nothing.

    Args:
        folder: Of the run or sweep, or one that several lie below.

    Returns:
        A DataFrame. Each key that varied is a column, empty where a job did not read it, and `job` is the job's folder.
        A training with no test rows gives one row of its metrics.

    Raises:
        InputError: The folder holds no run, or one that cannot be read.
    """
    root, tables, missing = Path(folder).expanduser(), [], []
    for study in load_studies(root):
        for job in study.jobs:
            name = job.folder.relative_to(root).as_posix()
            if job.rows.empty and job.metrics is None:
                missing.append(f"{name} ({job.status}{': ' * bool(job.message)}{job.message})")
                continue
            table = job.rows if len(job.rows) else _figures(job).assign(seed=job.setting("seed"))
            added: dict[str, Any] = {"job": name}
            for key in dict.fromkeys([*study.factors, *job.varied]):
                if key != "target" and (column_of(key) not in table or key in job.unread):
                    value = job.setting(key) if job.reads(key) else None
                    added[column_of(key)] = as_level(value) if isinstance(value, list | dict) else value
            tables.append(table.assign(**added))
    if missing:
        shown = "; ".join(missing[:3]) + "; ..." * (len(missing) > 3)
        warnings.warn(f"{root}: {len(missing)} of its jobs left no results: {shown}", stacklevel=2)
    results = pd.concat(tables, ignore_index=True).infer_objects() if tables else pd.DataFrame()
    # With an empty cell a column of flags holds objects, and could not select rows.
    flags = [name for name in results if results[name].dtype == object and _holds_flags(results[name])]
    return results.astype(dict.fromkeys(flags, "boolean"))


def _holds_flags(column: pd.Series) -> bool:
    return pd.api.types.infer_dtype(column, skipna=True) == "boolean"


def _figures(job: Job) -> pd.DataFrame:
    metrics = job.metrics or {}
    return pd.DataFrame([{key: value for key, value in metrics.items() if not isinstance(value, list | dict)}])


def load_studies(folder: Path, labels: Mapping[Any, Any] | None = None) -> list[Study]:
    """`labels` name values of the factors, and beat those that the jobs were given."""
    jobs, grouped = load_jobs(folder), defaultdict(list)
    # A job that never started belongs with the first of its sweep that did.
    siblings = {id(job.sweep): job.record for job in reversed(jobs) if job.record}
    for job in jobs:
        record = job.record or siblings.get(id(job.sweep), {})
        experiment = job.varied.get("experiment") or record.get("choices", {}).get("experiment")
        command = job.sweep.command if job.sweep else record["command"]
        name = f"{experiment} ({command})" if experiment else command
        if _search(job):
            name = f"{command} search {job.folder.parent.relative_to(folder).as_posix()}".removesuffix(" .")
        grouped[name].append(job)
    studies = [Study(name, jobs, _factors(jobs), _search(jobs[0])) for name, jobs in grouped.items()]
    checked = checked_labels(labels, [setting for study in studies for setting in study.settings])
    return [_named(study, checked) for study in studies]


def _named(study: Study, labels: dict[str, str]) -> Study:
    origins, given = dict[str, Any](), dict[str, str]()
    for job in study.all_jobs:
        origins |= job.record.get("weights", {})
        given |= checked_labels(job.record.get("config", {}).get("arm_labels"))
    names = Names(study.settings, origins, given | labels)
    return replace(study, all_jobs=[replace(job, names=names) for job in study.all_jobs])


def _search(job: Job) -> dict[str, Any] | None:
    return job.sweep.search if job.sweep else None


def _factors(jobs: list[Job]) -> list[str]:
    """The swept keys; then those that tell the jobs apart, less those that follow from the ones before them."""
    notes = {note for job in jobs for note in (*job.record.get("notes", []), *(job.sweep.notes if job.sweep else []))}

    def eligible(keys: Iterable[str]) -> list[str]:
        tops = {key: key.partition(".")[0] for key in keys}
        return [key for key, top in tops.items() if top not in (*_NO_FACTORS, *notes) and not is_incidental(key)]

    swept = eligible(key for job in jobs for key in job.varied)
    factors = [key for key in swept if len({job.level(key) for job in jobs if job.status != "duplicate"}) > 1]
    started = [job for job in jobs if job.record]
    keys = [*swept, "method"]
    for part in ("overridden", "choices"):
        keys += [key for job in started for key in job.record.get(part, [])]
    settings: list[Any] = [()] * len(started)
    for key in eligible([*keys, *(key for job in started for key in job.config)]):
        if (distinct := len(set(settings))) == len(started):
            break
        refined = [(*setting, as_level(job.setting(key))) for setting, job in zip(settings, started)]
        if len(set(refined)) > distinct:
            settings = refined
            factors += [key] * (key not in factors and any(job.reads(key) for job in started))
    targets = {target for job in started if "target" in job.rows for target in job.rows["target"]}
    return factors + ["target"] * (len(targets) > 1)
