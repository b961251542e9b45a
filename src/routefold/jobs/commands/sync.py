"""`routefold sync`."""

import sys
from pathlib import Path

from routefold.errors import InputError, require_flag
from routefold.jobs.context import exits
from routefold.jobs.context.job import Job
from routefold.runs.folder import is_claimed
from routefold.runs.tracking.wandb_log import offline_logs
from routefold.runs.tracking.wandb_sync import has_ended, is_marked, send


def run(job: Job) -> int:
    folder, again = Path(job.config["runs"]).expanduser(), job.config["again"]
    require_flag("again", again)
    # A resumed job has logged everything again, so its last attempt is the whole run.
    logs = list({(log.parent.parent, log.name): log for log in offline_logs(folder)}.values())
    if not logs:
        raise InputError(f"{folder}: holds no offline W&B run; runs= takes the out= of a run or a sweep")
    running = [log for log in logs if is_claimed(_job_folder(log))]
    marked = [log for log in logs if log not in running and not again and is_marked(log)]
    waiting = [log for log in logs if log not in running and log not in marked]
    failed = send(waiting, job.config["entity"], job.config["project"]) if waiting else {}
    for log in running:
        print(f"{_job_folder(log)}: skipped, as it is still running; sync again when it has ended")
    for log in waiting:
        if log in failed:
            print(f"error: {_job_folder(log)}: {failed[log]}; the same command tries again", file=sys.stderr)
        elif not has_ended(log):
            print(f"{_job_folder(log)}: was killed, or copied while it ran, so W&B shows it as failed")
    if waiting:
        print(f"{len(waiting) - len(failed)} of {len(logs)} runs were sent, and W&B reported no error for them")
    if marked:
        print(
            f"{len(marked)} of {len(logs)} runs were skipped, as an earlier sync marked them. "
            "The mark does not prove that all arrived, nor where; again=true sends them again"
        )
    return exits.FAILED if failed else exits.DONE


def _job_folder(log: Path) -> Path:
    return log.resolve().parents[2]
