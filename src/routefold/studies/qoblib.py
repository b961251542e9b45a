"""A submission to QOBLIB, the Quantum Optimization Benchmarking Library, from runs of `evaluate`. Nothing is sent."""

import csv
import datetime
import io
import json
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass, fields
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import pandas as pd

from routefold.data.plans.solutions import write_solution
from routefold.data.plans.writing import as_text
from routefold.errors import InputError, require_number
from routefold.runs.plans import read_plans
from routefold.storage import write_atomically
from routefold.studies.jobs import Job
from routefold.studies.results import Study, load_studies

FOLDER = "qoblib"
NONE = "N/A"
_LEAST_RUNS = 5
# With any other values these keys make an instance that is not QOBLIB's.
_AS_PUBLISHED = {
    "customers": (None, 20, [20]),
    "rounding": (None, "round"),
    "vehicles": (None, 4),
    "objective": (None, "distance"),
    **dict.fromkeys(("capacity", "matrix", "distances", "speed", "coordinates", "depot", "fleet"), (None,)),
    **dict.fromkeys(("open_routes", "skip_impossible"), (None, False)),
}
_STAGES = ("solver", "scorer", "coarsening", "encoding", "penalty", "sampler")


@dataclass(frozen=True)
class Submission:
    """What only the submitter can say. A field that is not given stays empty."""

    submitter: str | None = None
    affiliation: str | None = None
    reference: str | None = None  # a paper, or a repository
    remarks: str | None = None  # QOBLIB asks that any use of AI is stated
    hardware: str | None = None  # None is the processor that the runs recorded
    date: str | None = None  # None is today
    threshold: float = 0.0  # a run succeeds within this share of the best run's cost

    def __post_init__(self) -> None:
        require_number("submission.threshold", self.threshold)
        for name in (each.name for each in fields(self) if each.name != "threshold"):
            if isinstance(getattr(self, name), list | dict):
                raise InputError(f"submission.{name} must be text")


class _Run(NamedTuple):
    job: Job
    row: dict[str, Any]  # without its empty cells
    plan: dict[str, Any]

    @property
    def incumbents(self) -> list[dict[str, float]]:
        """Each improvement, ending with the plan that the checker judged."""
        if not self.row["feasible"]:
            return []
        points = [(each["seconds"], each["cost"]) for each in self.plan["trace"] if each["cost"] is not None]
        found = list[dict[str, float]]()
        for seconds, cost in [*points, (self.row["seconds"], self.row["cost"])]:
            cost = round(cost, 6)
            if cost >= self.row["cost"] and (not found or cost < found[-1]["Incumbent"]):
                found.append({"Time": seconds, "Incumbent": _whole(cost)})
        return found


def write_submission(runs: Path, out: Path, submission: Submission) -> list[str]:
    """Write `out/qoblib/`, with a folder for each arm if there are several. Returns what the submitter must see to.

    Raises InputError if `runs` holds no evaluation of QOBLIB's instances as they are published.
    """
    arms: dict[str, dict[str, list[_Run]]] = {}
    for study in (studies := load_studies(runs)):
        for job in study.jobs:
            for run in _runs(job):
                arm = study.condition(job) if len(studies) == 1 else f"{study.name}, {study.condition(job)}"
                arms.setdefault(arm, {}).setdefault(run.row["instance"], []).append(run)
    if not arms:
        raise InputError(f"qoblib=true needs runs of routefold evaluate dataset=qoblib, and {runs} holds none")
    _clear(out / FOLDER)
    for number, (arm, instances) in enumerate(arms.items(), 1):
        folder = out / FOLDER / (f"{number}-{re.sub(r'[^a-zA-Z0-9_.]+', '-', arm)[:80]}" if len(arms) > 1 else "")
        for name, found in instances.items():
            _write_instance(folder / name, name, found, submission)
    return list(_warnings(studies, [found for instances in arms.values() for found in instances.values()], submission))


def _runs(job: Job) -> Iterator[_Run]:
    if job.record.get("command") != "evaluate" or not str(job.config.get("dataset._target_")).endswith(".Qoblib"):
        return
    for key, allowed in _AS_PUBLISHED.items():
        if job.config.get(key) not in allowed:
            raise InputError(
                f"{job.folder}: {key}={job.config[key]} changes QOBLIB's instances, so it is no submission"
            )
    plans = read_plans(job.folder)
    for cells in job.rows.to_dict("records"):
        row: dict[str, Any] = {str(key): value for key, value in cells.items() if not pd.isna(value)}
        row.setdefault("feasible", False)
        plan = plans.get((row["instance"], row["customers"], row["seed"]))
        if plan is None and "cost" in row:
            raise InputError(f"{job.folder}: the release that made these runs kept no routes; evaluate into a new out=")
        if not re.fullmatch(r"[\w-]+", str(row["instance"])):
            raise InputError(f"{job.folder}: {row['instance']!r} is no instance of QOBLIB")
        yield _Run(job, row, plan or {})


def _clear(folder: Path) -> None:
    """Of an earlier submission, whose files would be taken for part of this one. Other files stay."""
    for summary in list(folder.glob("**/*_summary.csv")):
        name = summary.parent.name
        for suffix in ("summary.csv", "solution.sol", "objective_time_series.json"):
            (summary.parent / f"{name}_{suffix}").unlink(missing_ok=True)
        if not any(summary.parent.iterdir()):
            shutil.rmtree(summary.parent)


def _write_instance(folder: Path, name: str, runs: list[_Run], submission: Submission) -> None:
    feasible = [run for run in runs if run.row["feasible"]]
    best = min(feasible, key=lambda run: run.row["cost"], default=None)
    limit = best.row["cost"] * (1 + submission.threshold) + 1e-9 if best else 0.0
    reached = [
        next(point["Time"] for point in run.incumbents if point["Incumbent"] <= limit)
        for run in feasible
        if run.row["cost"] <= limit
    ]
    summary = {
        "Problem": name,
        "Submitter": submission.submitter,
        "Affiliation": submission.affiliation,
        "Date": submission.date or datetime.date.today().isoformat(),
        "Reference": submission.reference,
        "Best Objective Value": _whole(best.row["cost"]) if best else NONE,
        "Optimality Bound": NONE,
        **_model(runs),
        "Workflow": _workflow(runs[0]),
        "Algorithm Type": "Stochastic",
        "Paradigm": _paradigm(runs),
        "# Runs": len(runs),
        "# Feasible Runs": len(feasible),
        "# Successful Runs": len(reached),
        "Success Threshold": _whole(submission.threshold),
        "Hardware Specifications": submission.hardware or _hardware(runs),
        **_times(runs, reached),
        "Remarks": " ".join(map(str, filter(None, [*_remarks(runs), submission.remarks]))) or NONE,
    }
    text = io.StringIO()
    cells = [as_text(cell) if isinstance(cell, str) else cell for cell in summary.values()]
    csv.writer(text, lineterminator="\n").writerows([summary, cells])
    write_atomically(folder / f"{name}_summary.csv", text.getvalue())
    if best:
        write_solution(folder / f"{name}_solution.sol", best.plan["routes"], best.row["cost"], feasible=True)
        series = json.dumps([run.incumbents for run in runs], indent=1)
        write_atomically(folder / f"{name}_objective_time_series.json", series + "\n")


def _model(runs: list[_Run]) -> dict[str, Any]:
    """The largest QUBO. Its coefficients are those of the largest of a sample that was kept from each run."""
    variables = int(max(run.row.get("qubo_variables", 0) for run in runs))
    shapes = [run.plan["qubo"] for run in runs if run.plan.get("qubo")]
    shape = max(shapes, key=lambda each: (each["variables"], each["nonzero_coefficients"]), default=None)
    is_one = max(run.row.get("qubo_calls", 0) for run in runs) <= 2
    return {
        "Modeling Approach": NONE if not variables else "QUBO" if is_one else "Sequence of QUBOs",
        "# Decision Variables": variables or NONE,
        "# Binary Variables": variables or NONE,
        "# Integer Variables": 0 if variables else NONE,
        "# Continuous Variables": 0 if variables else NONE,
        "# Non-Zero Coefficients": shape["nonzero_coefficients"] if shape else NONE,
        "Coefficients Type": "Continuous" if variables else NONE,
        "Coefficients Range": f"[{shape['min_coefficient']:.6g}, {shape['max_coefficient']:.6g}]" if shape else NONE,
    }


def _workflow(run: _Run) -> str:
    stages = [f"{stage}={run.row[stage]}" for stage in _STAGES if stage in run.row]
    stages += [f"{key}={value}" for key in ("time_limit", "max_calls") if (value := run.job.config.get(key))]
    version = run.job.record.get("versions", {}).get("routefold", "")
    return f"routefold {version} with {', '.join(stages)}. Each plan is checked on the original instance."


def _chips(runs: list[_Run], simulated: bool) -> list[str]:
    return sorted({str(run.row["qpu_solver_id"]) for run in runs if run.row.get("qpu_simulated") is simulated})


def _is_simulated(runs: list[_Run]) -> bool:
    sampler = str(runs[0].job.config.get("solver.sampler._target_"))
    return bool(_chips(runs, simulated=True)) or sampler.endswith((".QaoaSampler", ".SimulatedQpuSampler"))


def _paradigm(runs: list[_Run]) -> str:
    return "Quantum Hardware" if _chips(runs, False) else "Quantum Simulator" if _is_simulated(runs) else "Classical"


def _hardware(runs: list[_Run]) -> str:
    parts = [*sorted({run.plan["machine"] for run in runs if run.plan}), f"threads: {runs[0].job.config['threads']}"]
    parts += [f"QPU {name}" for name in _chips(runs, simulated=False)]
    return "; ".join(parts + ["the QPU is simulated on this processor"] * _is_simulated(runs))


def _times(runs: list[_Run], reached: list[float]) -> dict[str, Any]:
    """Means. A real QPU's queue cannot be told from the time on the CPU, which the remarks say."""
    timed, is_real = [run.row for run in runs if "seconds" in run.row], bool(_chips(runs, simulated=False))
    access = [row.get("qpu_access_seconds", 0.0) * is_real for row in timed]
    times = {
        "Total Runtime": [row["seconds"] for row in timed],
        "Time to Solution": reached,
        "CPU Runtime": [max(0.0, row["seconds"] - on_chip) for row, on_chip in zip(timed, access)],
        "GPU Runtime": [],
        "QPU Runtime": access * is_real,
        "Other HW Runtime": [],
    }
    return {name: f"{fmean(values):.6f}" if values else NONE for name, values in times.items()}


def _remarks(runs: list[_Run]) -> Iterator[str]:
    if _is_simulated(runs):
        yield "The quantum device is simulated on the CPU. No quantum hardware was used."
    if _chips(runs, simulated=False):
        yield "The total and CPU times include the waits for the QPU's service."
    if max(run.row.get("qubo_calls", 0) for run in runs) > 2:
        yield "The variables are those of the largest QUBO, and the coefficients those of the largest of a sample."
    if unsampled := sum(run.row.get("reached_sampler") is False for run in runs):
        yield f"In {unsampled} of the runs no QUBO reached the sampler."
    if failed := sum("error" in run.row for run in runs):
        yield f"{failed} of the runs ended in an error."


def _warnings(studies: list[Study], instances: list[list[_Run]], submission: Submission) -> Iterator[str]:
    if (fewest := min(map(len, instances))) < _LEAST_RUNS:
        yield f"QOBLIB requires five runs of an instance and advises ten, and here are {fewest}: use seeds=[0,1,2,3,4]"
    if any(len({run.row["seed"] for run in runs}) < len(runs) for runs in instances):
        yield "some runs of an instance have the same seed, and so are not independent"
    if unsolved := sum(not any(run.row["feasible"] for run in runs) for runs in instances):
        yield f"{unsolved} of the instances have no feasible run, and so a summary but no solution"
    if unfinished := sum(job.rows.empty for study in studies for job in study.jobs):
        yield f"{unfinished} of the jobs left no results, and are not in the submission"
    if empty := [name for name in ("submitter", "affiliation", "reference") if getattr(submission, name) is None]:
        yield f"left empty for you: {', '.join(f'submission.{name}=' for name in empty)}"
    if submission.remarks is None:
        yield "QOBLIB asks that any use of AI is stated: submission.remarks="


def _whole(value: float) -> float:
    return int(value) if float(value).is_integer() else value
