"""Gaps for a sweep that has no reference costs. They are to its own best plans, so only its end can give them."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from routefold.jobs.context.job import Job
from routefold.jobs.context.loggers import build_tracker
from routefold.runs import sweep_record
from routefold.runs.rows import Row
from routefold.runs.tracking.wandb_run import WandbTracker, replacing_attempt


def add_found_gaps(folder: Path, launched: Sequence[Job]) -> None:
    """They go into the sweep's record, and into the W&B run of each job of `evaluate`."""
    with sweep_record.editing(folder) as sweep:
        solved = {folder / entry.folder: entry for entry in sweep.jobs if "cost" in entry.figures}
        if len(solved) < 2 or all({"gap", "best_known_gap"} & entry.figures.keys() for entry in solved.values()):
            return
        # Imported only now, so that other sweeps do not wait for pandas.
        from routefold.jobs.context.grid_tracking import track
        from routefold.studies.comparison import COMPARISON
        from routefold.studies.jobs import read_rows
        from routefold.studies.summary import cheapest, headline, with_gaps

        tables = {place: read_rows(place / "results.csv") for place in solved if (place / "results.csv").exists()}
        rows: dict[Path, list[Row]] = {}
        for place, table in tables.items():
            cells = table.drop(columns="format_version").astype(object)
            rows[place] = cells.where(table.notna(), None).to_dict("records")
        tests = [read_rows(place / COMPARISON).to_dict("records") for place in rows if (place / COMPARISON).exists()]
        best, lacking = cheapest([row for own in (*rows.values(), *tests) for row in own]), set()
        tries = Counter(cell for own in (*rows.values(), *tests) for cell in _cells(own))
        for place, own in rows.items():
            completed, yardstick = with_gaps(own, best)
            if yardstick == "best found" and any(tries[cell] > 1 for cell in _cells(own)):  # not a gap to itself
                solved[place].figures["found_gap"] = headline(completed)["gap"]
                lacking.add(place)
    for job in (job for job in launched if job.folder in lacking and job.config["command"] == "evaluate"):
        tracker = build_tracker(job.config["logger"], only=WandbTracker)  # W&B alone can take up a finished run
        with replacing_attempt(job.folder):
            job.start_tracking(tracker)
            track(job, tracker, rows[job.folder], best, partial(sorted, job.folder.glob("figures/*.png")))
            tracker.finish(failed=solved[job.folder].status != "done")


def _cells(rows: Sequence[dict[Any, Any]]) -> set[tuple[str, int]]:
    return {(row["instance"], row["customers"]) for row in rows}
