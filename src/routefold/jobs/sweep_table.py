"""The table with which a sweep ends: its arms, and its failures."""

import json
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from routefold.runs.naming import Names, as_level, read_origins
from routefold.runs.sweep_record import Sweep, SweepJob

_MOST_ARMS, _MOST_TRIALS, _MOST_REASONS, _WIDEST = 24, 10, 8, 48
_SHARES = ("feasible", "gap", "best_known_gap", "found_gap")


def settings_text(values: dict[str, Any]) -> str:
    return " ".join(f"{key}={_text(value)}" for key, value in values.items() if value is not None) or "defaults"


def print_sweep(sweep: Sweep, folder: Path, metric: Any, labels: dict[str, str]) -> None:
    counts = Counter(job.status for job in sweep.jobs)
    kind = "trials" if sweep.search else "jobs"
    print(f"\n{len(sweep.jobs)} {kind}: {', '.join(f'{count} {status}' for status, count in counts.items())}")
    arms = [job for job in sweep.jobs if job.status == "done" or job.figures]
    if sweep.search and isinstance(metric, str):
        sign = -1 if sweep.search["direction"] == "maximize" else 1
        arms.sort(key=lambda job: sign * job.value if isinstance(job.value, float) else float("inf"))
    if not (sweep.search or "optimized_metric" in sweep.fixed) and any("val_gap" in job.figures for job in arms):
        metric = None  # nobody asked for it, and the report judges trainings by their gaps
    names = Names(sweep.settings, read_origins(sweep.settings), labels)
    _print_arms(arms, sweep.varied, names, metric, _MOST_TRIALS if sweep.search else _MOST_ARMS)
    if counts["duplicate"]:
        print(f"{counts['duplicate']} came out the same as an earlier job, and were run once")
    _print_failures([job for job in sweep.jobs if job.status not in ("done", "duplicate")])
    if any("found_gap" in job.figures for job in arms):
        print("found_gap is to the cheapest plan that any job found for each instance")
    print(f"saved in {folder}")


def _print_arms(arms: list[SweepJob], varied: list[str], names: Names, metric: Any, most: int) -> None:
    columns = {"job": [job.folder for job in arms]}
    columns |= {key: [_level(names, key, job.values.get(key)) for job in arms] for key in varied}
    if any("val_gap" in job.figures for job in arms):
        columns["val_gap"] = [_validation_gap(job.figures) for job in arms]
    for name in (name for name in _SHARES if any(name in job.figures for job in arms)):
        columns[name] = [f"{job.figures[name]:.2%}" if name in job.figures else "-" for job in arms]
    if not set(_SHARES[1:]) & columns.keys() and any("cost" in job.figures for job in arms):
        columns["cost"] = [f"{job.figures['cost']:.7g}" if "cost" in job.figures else "-" for job in arms]
    for index, name in enumerate([metric] if isinstance(metric, str) else metric or []):
        values = [job.value[index] if isinstance(job.value, list) else job.value for job in arms]
        if name not in columns and any(value is not None for value in values):
            columns[name] = list(map(_text, values))
    table = [[name, *cells[:most]] for name, cells in columns.items()]
    for line in zip(*table) if arms else ():
        print("  ".join(cell.ljust(max(map(len, column))) for cell, column in zip(line, table)).rstrip())
    if len(arms) > most:
        print(f"... and {len(arms) - most} more")


def _print_failures(jobs: list[SweepJob]) -> None:
    by_reason = defaultdict(list)
    for job in jobs:
        by_reason[job.status, job.message or "did not finish"].append(job)
    for (status, message), same in list(by_reason.items())[:_MOST_REASONS]:
        shared = {key: value for key, value in same[0].values.items() if all(j.values.get(key) == value for j in same)}
        names = ", ".join(job.folder for job in same[:6]) + (", ..." if len(same) > 6 else "")
        print(f"{status}: job {names}{f' ({settings_text(shared)})' if shared else ''}: {message}")
    if len(by_reason) > _MOST_REASONS:
        print(f"... and {len(by_reason) - _MOST_REASONS} more reasons, in sweep.json")


def _validation_gap(figures: dict[str, float | None]) -> str:
    mean, low, high = (figures.get(f"val_gap{end}") for end in ("", "_low", "_high"))
    interval = "" if low is None or high is None else f" [{low:z.2%}, {high:z.2%}]"
    return "-" if mean is None else f"{mean:z.2%}{interval}"


def _level(names: Names, key: str, value: Any) -> str:
    """A path's end tells it from the others."""
    name = names.of(key, value)
    text = _text(value if name == as_level(value) else name)
    return text if len(text) <= _WIDEST else f"...{text[3 - _WIDEST :]}"


def _text(value: Any) -> str:
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{value:.5g}"
    return value if isinstance(value, str) and value.isprintable() else json.dumps(value)
