"""What a tracker gets of a grid's rows."""

from collections.abc import Callable, Sequence
from pathlib import Path

from routefold.jobs.context.job import Job
from routefold.runs.rows import Row
from routefold.runs.tracking import Tracker
from routefold.studies.summary import Cheapest, by_size, headline, with_gaps


def track(
    job: Job, tracker: Tracker, rows: Sequence[Row], best: Cheapest | None, plots: Callable[[], Sequence[Path]]
) -> None:
    rows, yardstick = with_gaps(rows, best)
    for figures in by_size(rows):
        tracker.log(figures)
    tracker.summarise(headline(rows) | ({"gap_to": yardstick} if yardstick else {}))
    tracker.table("results", list(map(job.named, rows)))
    tracker.images(plots)
    tracker.artifact("results", [job.folder / "results.csv"])
