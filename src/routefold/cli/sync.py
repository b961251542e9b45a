"""`routefold sync`."""

import subprocess
import sys
from pathlib import Path

from routefold.cli import exits
from routefold.cli.job import Job
from routefold.errors import InputError
from routefold.runs.tracking.wandb_log import offline_logs, point_at_own_artifacts


def run(job: Job) -> int:
    folder = Path(job.config["runs"]).expanduser()
    # A resumed job has logged everything again, so its last attempt is the whole run.
    logs = list({(log.parent.parent, log.name): log for log in offline_logs(folder)}.values())
    if not logs:
        raise InputError(f"{folder}: holds no offline W&B run; runs= takes the out= of a run or a sweep")
    if waiting := [log for log in logs if not _is_sent(log)]:
        for log in waiting:
            point_at_own_artifacts(log)
        places = [f"--{key}={job.config[key]}" for key in ("entity", "project") if job.config[key] is not None]
        subprocess.run([sys.executable, "-m", "wandb", "sync", *places, *(str(log.resolve()) for log in waiting)])
    # `wandb sync` exits with 0 whatever became of the runs.
    sent = sum(map(_is_sent, logs))
    print(f"{sent} of {len(logs)} runs are on W&B")
    return exits.DONE if sent == len(logs) else exits.FAILED


def _is_sent(log: Path) -> bool:
    return log.with_name(f"{log.name}.synced").exists()
