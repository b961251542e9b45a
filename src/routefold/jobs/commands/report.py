"""`routefold report`."""

from pathlib import Path

from routefold.jobs.context import exits
from routefold.jobs.context.job import Job
from routefold.studies.report import write_report


def run(job: Job) -> int:
    runs, out = (Path(job.config[key]).expanduser() for key in ("runs", "out"))
    print(f"saved {write_report(runs, out, job.config['measure'], say=print)}")
    return exits.DONE
