"""Handing offline runs to `wandb sync`, and finding out what became of them.

It exits with 0 whatever happened, and marks a run as synced even if uploads failed or the run was still going.
"""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from routefold.runs.tracking.wandb_log import point_at_own_artifacts, read_log

_COPY_SECONDS = 1.0  # by which the files of a folder that was copied may differ in age


def is_marked(log: Path) -> bool:
    """Whether `wandb sync` has been through the log as it is now. That is no proof that all of it arrived."""
    marker = _marker(log)
    return marker.exists() and log.stat().st_mtime <= marker.stat().st_mtime + _COPY_SECONDS and has_ended(log)


def has_ended(log: Path) -> bool:
    return any(record.HasField("exit") for record in read_log(log))


def send(logs: Sequence[Path], entity: str | None, project: str | None) -> dict[Path, str]:
    """The runs that failed, each with the reason. They are left without a marker."""
    for log in logs:
        point_at_own_artifacts(log)
        _marker(log).unlink(missing_ok=True)
    places = [f"--{key}={value}" for key, value in (("entity", entity), ("project", project)) if value is not None]
    before = {path: path.stat().st_size for path in _debug_logs()}
    try:
        subprocess.run([sys.executable, "-m", "wandb", "sync", *places, *(str(log.resolve()) for log in logs)])
    finally:
        errors, failed = _errors_since(before), {}
        for log in logs:
            if (error := errors.get(str(log.resolve()))) or not _marker(log).exists():
                failed[log] = error or "`wandb sync` did not finish it"
                _marker(log).unlink(missing_ok=True)
    return failed


def _marker(log: Path) -> Path:
    return log.with_name(f"{log.name}.synced")


def _debug_logs() -> list[Path]:
    home = Path(os.environ.get("WANDB_DIR") or ".")
    return [path for name in ("wandb", ".wandb") for path in (home / name / "logs").glob("debug-sync.*.log")]


def _errors_since(sizes: dict[Path, int]) -> dict[str, str]:
    """The last error of each run. That a file or an artifact was refused shows nowhere but in W&B's debug log."""
    errors = {}
    for path in _debug_logs():
        for line in path.read_bytes()[sizes.get(path, 0) :].splitlines():
            try:
                entry = json.loads(line)
                level, message, log = entry["level"], str(entry["msg"]), entry["sync_path"]
            except (ValueError, KeyError, TypeError):
                continue
            # Asking what the server can do may fail at no cost to the upload.
            if level == "ERROR" and not message.startswith("featurechecker"):
                status = f" {entry['status']}" if "status" in entry else ""
                errors[log] = message.partition("\n")[0][:160] + status
    return errors
