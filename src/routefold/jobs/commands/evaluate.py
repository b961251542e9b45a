"""`routefold evaluate`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from routefold.config.building import build
from routefold.errors import require_flag
from routefold.jobs.commands import grid
from routefold.jobs.commands.terminal import print_summary
from routefold.jobs.context import exits
from routefold.jobs.context.grid_tracking import track
from routefold.jobs.context.job import Job
from routefold.jobs.context.metrics import grid_figures
from routefold.runs.plans import write_plans
from routefold.runs.rows import Row, write_rows
from routefold.runs.runner import UnitsFailed, raise_failures
from routefold.runs.tracking import Tracker
from routefold.studies.evaluation import evaluate
from routefold.studies.measures import with_derived
from routefold.studies.statistics import values_of
from routefold.studies.summary import Cheapest


def run(job: Job) -> int:
    seeds, solver = grid.seeds(job), build(job.config["solver"])
    require_flag("reference", job.config["reference"])
    instances = grid.instances(job, job.config["customers"])
    grid.require_some_kept(solver, instances)
    # The reference minimises distance, so under another objective no gap would be taken to it.
    with_reference = job.config["reference"] and job.config["objective"] == "distance"
    with job.started(seeds=seeds) as tracker:
        is_qoblib = job.choices["dataset"] == "qoblib"  # whose submissions describe the QUBO
        rows, values = evaluate(solver, instances, seeds, job.options, grid.runner(job), with_reference, is_qoblib)
        write_plans(job.folder, rows, values)
        if any(row["cost"] is not None for row in rows):
            print_summary(rows)
        job.returns(mean_figures(rows))
        publish(job, tracker, rows, values)
    return exits.DONE


def publish(
    job: Job, tracker: Tracker, rows: Sequence[Row], values: dict[str, Any], best: Cheapest | None = None
) -> None:
    """Save and track a grid's rows, then raise if a unit failed. `best` is as for `with_gaps`."""
    path = job.folder / "results.csv"
    write_rows(path, rows)
    track(job, tracker, rows, best, lambda: plots(job))
    raise_failures(values)
    if errors := [row["error"] for row in rows if row["error"]]:
        raise UnitsFailed(f"{len(errors)} of the rows in {path} have an error, the first being: {errors[0]}")
    print(f"saved {path}")


def mean_figures(rows: Sequence[Row]) -> dict[str, float | None]:
    """Means over the grid as the report takes them, and None for a figure that no run has."""
    table = with_derived(pd.DataFrame(rows).assign(condition=""))
    means = {column: values_of(table, column).mean() for column in grid_figures()}
    return {column: None if pd.isna(mean) else float(mean) for column, mean in means.items()}


def plots(job: Job) -> list[Path]:
    from routefold.studies.report import overview_plots

    return overview_plots(job.folder)
