"""A run's folder: its record of what was run, and the guard against mixing two runs."""

import json
import platform
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from routefold.errors import InputError
from routefold.runs import journal, resuming
from routefold.runs.resuming import INCIDENTAL, ConfigWithout, flatten, is_incidental
from routefold.storage import read_versioned, remove_partials, write_json
from routefold.version import __version__

__all__ = ["INCIDENTAL", "claimed", "flatten", "is_claimed", "is_incidental", "read_record", "require_resumable"]

FORMAT_VERSION = 1
RECORD = "run.json"
METRICS_VERSION = 1  # of the metrics.json that training leaves
VALIDATION_VERSION = 1  # of the validation.json that a training with a validation set leaves
_LOCK = ".lock"
_RESULTS = (journal.FILE_NAME, "result.json", "checkpoints")
_LIBRARIES = (
    "numpy scipy numba dimod dwave-samplers dwave-system minorminer ortools pyvrp torch torch-geometric "
    "pytorch-lightning"
)


def read_record(folder: Path) -> dict[str, Any]:
    return read_versioned(folder / RECORD, FORMAT_VERSION)


@contextmanager
def claimed(folder: Path, description: dict[str, Any], without: ConfigWithout | None = None) -> Iterator[None]:
    """Hold the folder for one run, described by at least its `command`, `config` and `overridden` keys."""
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / _LOCK).acquire(timeout=0.2)  # `is_claimed` holds it for a moment
    except Timeout:
        raise InputError(f"{folder}: another run is using this folder; choose another out=") from None
    with lock:
        description = json.loads(json.dumps(description))
        before = require_resumable(folder, description, without)
        if before is not None and _is_of_another_version(before):
            print(
                f"warning: {folder} was begun by another version of routefold. Its finished work is kept, "
                "and the rest is done by this one",
                file=sys.stderr,
            )
        if before is None:
            write_json(folder / RECORD, FORMAT_VERSION, {**description, **_provenance()})
        elif resuming.has_grown(before, description) or _labels(before) != _labels(description):
            write_json(folder / RECORD, FORMAT_VERSION, before | description)
        remove_partials(folder)
        try:
            yield
        except BaseException:
            remove_partials(folder)  # Ctrl-C kills the workers wherever they are
            raise


def is_claimed(folder: Path) -> bool:
    """Whether a run is using the folder now."""
    if not (folder / _LOCK).exists():
        return False
    try:
        with FileLock(folder / _LOCK, blocking=False):
            return False
    except Timeout:
        return True


def require_resumable(
    folder: Path, description: dict[str, Any], without: ConfigWithout | None = None
) -> dict[str, Any] | None:
    """The record of the run whose results the folder holds, if there is one. It must be the same run."""
    if not (folder / RECORD).exists() or not any((folder / name).exists() for name in _RESULTS):
        return None
    before = read_record(folder)
    if found := resuming.difference(before, json.loads(json.dumps(description)), without):
        raise InputError(f"{folder} holds a run with a different config ({found}); choose another out=")
    return before


def _is_of_another_version(run: dict[str, Any]) -> bool:
    """The shipped configs are compared too, since they also change between two releases."""
    began_under = run.get("versions", {}).get("routefold"), run.get("shipped_configs")
    return began_under != (__version__, resuming.shipped_configs())


def _labels(run: dict[str, Any]) -> tuple[Any, ...]:
    notes = {key: run["config"].get(key) for key in (*run.get("notes", ()), "arm_labels")}
    return run.get("varied", {}), notes, list(run.get("weights", {}))


def _provenance() -> dict[str, Any]:
    versions = {name: metadata.version(name) for name in _LIBRARIES.split()}
    return {
        "versions": {"python": platform.python_version(), "routefold": __version__, **versions},
        "commit": _commit(),
        "shipped_configs": resuming.shipped_configs(),
    }


def _commit() -> str | None:
    """Of the checkout that routefold runs from, or the one that pip installed it from."""
    checkout = Path(__file__).parents[3]
    if not (checkout / ".git").exists():
        origin = json.loads(metadata.distribution("routefold").read_text("direct_url.json") or "{}")
        return origin.get("vcs_info", {}).get("commit_id")
    command = ["git", "-C", str(checkout), "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return None
