"""`routefold report`."""

from pathlib import Path

from routefold.cli import exits
from routefold.cli.job import Job
from routefold.studies.report import write_report


def run(job: Job) -> int:
    print(f"saved {write_report(Path(job.config['runs']).expanduser(), Path(job.config['out']).expanduser())}")
    return exits.DONE
