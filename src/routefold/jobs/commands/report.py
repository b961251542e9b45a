"""`routefold report`."""

import sys
from pathlib import Path

from routefold.errors import InputError, require_flag, unknown_key
from routefold.jobs.context import exits
from routefold.jobs.context.job import Job
from routefold.studies.qoblib import FOLDER, Submission, write_submission
from routefold.studies.report import write_report


def run(job: Job) -> int:
    runs, out = (Path(job.config[key]).expanduser() for key in ("runs", "out"))
    submit(runs, out, job.config["qoblib"], job.config["submission"])
    page = write_report(runs, out, job.config["measure"], print, job.config["arm_labels"])
    print(f"saved {page}")
    return exits.DONE


def submit(runs: Path, out: Path, qoblib: bool, fields: dict) -> None:
    """Write the submission to QOBLIB if it is asked for, and say what is left to the submitter."""
    require_flag("qoblib", qoblib)
    for key in (key for key in fields if key not in vars(Submission())):
        raise unknown_key(f"submission.{key}", vars(Submission()))
    submission = Submission(**fields)
    if not qoblib and submission != Submission():
        raise InputError("submission would have no effect without qoblib=true")
    if qoblib:
        for warning in write_submission(runs, out, submission):
            print(f"warning: {warning}", file=sys.stderr)
        print(f"saved {out / FOLDER}; nothing was sent")
