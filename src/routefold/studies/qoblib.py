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
from routefold.errors import InputError, require_choice, require_number
from routefold.runs.plans import read_plans
from routefold.storage import write_atomically
from routefold.studies.jobs import Job
from routefold.studies.qoblib_readme import AI_USES, remove_readmes, write_readme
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
    remarks: str | None = None
    hardware: str | None = None  # None is the processor that the runs recorded
    date: str | None = None  # None is today
    threshold: float = 0.0  # a run succeeds within this share of the best run's cost
    ai: str | None = None  # none, assisted or generated
    ai_tool: str | None = None  # with its version
    ai_made: str | None = None  # what that tool made

    def __post_init__(self) -> None:
        require_number("submission.threshold", self.threshold)
        for name in (each.name for each in fields(self) if each.name != "threshold"):
            if isinstance(getattr(self, name), list | dict):
                raise InputError(f"submission.{name} must be text")
        if self.ai is not None:
            require_choice("submission.ai", self.ai, AI_USES)
        if self.ai in (None, "none") and (self.ai_tool or self.ai_made):
            raise InputError("submission.ai_tool and submission.ai_made need submission.ai=assisted or generated")
        if self.ai not in (None, "none") and not (self.ai_tool and self.ai_made):
            raise InputError(
                f"with submission.ai={self.ai}, QOBLIB asks for the tool and its version in submission.ai_tool=, "
                "and for what it made in submission.ai_made="
            )


class _Run(NamedTuple):
    job: Job
    row: dict[str, Any]  # without its empty cells
    plan: dict[str, Any]

    @property
    def incumbents(self) -> list[dict[str, Any]]:
        """Each improvement, and then the plan that the checker judged, at the run's end. None is no feasible plan.

        A run that failed left no time, and ends at 0.
        """
        end, final = self.row.get("seconds", 0.0), round(self.row["cost"], 6) if self.row["feasible"] else None
        found = list[tuple[float, float | None]]()
        for point in self.plan["trace"] if final is not None else ():
            cost = None if point["cost"] is None else round(point["cost"], 6)
            best = found[-1][1] if found else None
            is_better = cost is not None and cost >= final and (best is None or cost < best)
            if point["seconds"] < end and (is_better or (cost is None and not found)):
                found.append((point["seconds"], cost))
        return [{"Time": time, "Incumbent": cost and _whole(cost)} for time, cost in [*found, (end, final)]]

    @property
    def time_to_solution(self) -> float:
        """When it first reached its own final value. For a run with no feasible plan, that is its end."""
        series = self.incumbents
        return next(point["Time"] for point in series if point["Incumbent"] == series[-1]["Incumbent"])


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
    of_readmes = []
    for number, (arm, instances) in enumerate(arms.items(), 1):
        folder = out / FOLDER / (f"{number}-{re.sub(r'[^a-zA-Z0-9_.]+', '-', arm)[:80]}" if len(arms) > 1 else "")
        for name, found in instances.items():
            _write_instance(folder / name, name, found, submission)
        of_readmes.append(_write_readme(folder, instances, submission))
    every = [found for instances in arms.values() for found in instances.values()]
    return [*_warnings(studies, every, submission), *filter(None, dict.fromkeys(of_readmes))]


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
    remove_readmes(folder)


def _write_readme(folder: Path, instances: dict[str, list[_Run]], submission: Submission) -> str | None:
    facts: dict[str, object] = {
        "Submitter": submission.submitter,
        "Affiliation": submission.affiliation,
        "Reference": submission.reference,
        "Instances": len(instances),
        "Workflow": _workflow(next(iter(instances.values()))[0]),
    }
    about_ai: dict[str, object] = {"Tool and version": submission.ai_tool, "What it made": submission.ai_made}
    return write_readme(folder, facts, submission.ai, about_ai)


def _write_instance(folder: Path, name: str, runs: list[_Run], submission: Submission) -> None:
    feasible = [run for run in runs if run.row["feasible"]]
    best = min(feasible, key=lambda run: run.row["cost"], default=None)
    limit = best.row["cost"] * (1 + submission.threshold) + 1e-9 if best else 0.0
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
        "# Successful Runs": sum(run.row["cost"] <= limit for run in feasible),
        "Success Threshold": _whole(submission.threshold),
        "Hardware Specifications": submission.hardware or _hardware(runs),
        **_times(runs),
        "Remarks": " ".join(map(str, filter(None, [*_remarks(runs), submission.remarks]))) or NONE,
    }
    text = io.StringIO()
    cells = [as_text(cell) if isinstance(cell, str) else cell for cell in summary.values()]
    csv.writer(text, lineterminator="\n").writerows([summary, cells])
    write_atomically(folder / f"{name}_summary.csv", text.getvalue())
    series = json.dumps([run.incumbents for run in runs], indent=1)
    write_atomically(folder / f"{name}_objective_time_series.json", series + "\n")
    planned = [run for run in runs if run.plan]
    shown = best or min(planned, key=lambda run: (run.row["violations"], run.row["cost"]), default=None)
    routes, cost = (shown.plan["routes"], shown.row["cost"]) if shown else ([], 0)
    # QOBLIB's format has no line for the status. The summary's count of feasible runs says it.
    write_solution(folder / f"{name}_solution.sol", routes, cost, feasible=True)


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


def _times(runs: list[_Run]) -> dict[str, Any]:
    """Means. A real QPU's queue cannot be told from the time on the CPU, which the remarks say."""
    timed, is_real = [run.row for run in runs if "seconds" in run.row], bool(_chips(runs, simulated=False))
    access = [row.get("qpu_access_seconds", 0.0) * is_real for row in timed]
    times = {
        "Total Runtime": [row["seconds"] for row in timed],
        "Time to Solution": [run.time_to_solution for run in runs if "seconds" in run.row],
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
    if untimed := sum("seconds" not in run.row for run in runs):
        yield f"{untimed} of those left no time, so their series end at 0 and the mean times are of the others."
    if not any(run.row["feasible"] for run in runs):
        kind = "infeasible plan with the fewest violations" if any(run.plan for run in runs) else "empty plan"
        yield f"No run was feasible, and the solution file holds the {kind}."


def _warnings(studies: list[Study], instances: list[list[_Run]], submission: Submission) -> Iterator[str]:
    if (fewest := min(map(len, instances))) < _LEAST_RUNS:
        yield f"QOBLIB requires five runs of an instance and advises ten, and here are {fewest}: use seeds=[0,1,2,3,4]"
    if any(len({run.row["seed"] for run in runs}) < len(runs) for runs in instances):
        yield "some runs of an instance have the same seed, and so are not independent"
    if unsolved := sum(not any(run.row["feasible"] for run in runs) for runs in instances):
        yield f"{unsolved} of the instances have no feasible run, so their solution files hold infeasible plans"
    if unfinished := sum(job.rows.empty for study in studies for job in study.jobs):
        yield f"{unfinished} of the jobs left no results, and are not in the submission"
    if empty := [name for name in ("submitter", "affiliation", "reference") if getattr(submission, name) is None]:
        yield f"left empty for you: {', '.join(f'submission.{name}=' for name in empty)}"
    if submission.ai_tool and not re.search(r"\d", str(submission.ai_tool)):
        yield "QOBLIB asks for the AI tool's version too: add it to submission.ai_tool="


def _whole(value: float) -> float:
    return int(value) if float(value).is_integer() else value
