"""A run's folder: its record of what was run, and the guard against mixing two runs."""

import json
import platform
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from routefold.errors import InputError
from routefold.runs import journal
from routefold.storage import read_versioned, write_json

FORMAT_VERSION = 1
RECORD = "run.json"
METRICS_VERSION = 1  # of the metrics.json that training leaves
# Where and how a run is carried out does not change its results.
INCIDENTAL = ("out", "workers", "scheduler", "logger")
# So do these, at every place that holds a copy of the sampler's config.
_OF_THE_QPU = ("sampler.budget_seconds", "sampler.dry_run", "sampler.folder", "sampler.ledger_folder")
_RESULTS = (journal.FILE_NAME, "result.json", "checkpoints")
_LIBRARIES = (
    "routefold numpy scipy numba dimod dwave-samplers dwave-system minorminer ortools pyvrp torch "
    "torch-geometric pytorch-lightning"
)


def flatten(nested: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for key, value in nested.items():
        if isinstance(value, dict) and value:
            flat.update(flatten(value, f"{prefix}{key}."))
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def is_incidental(key: str) -> bool:
    return key.partition(".")[0] in INCIDENTAL or key.endswith(_OF_THE_QPU)


def read_record(folder: Path) -> dict[str, Any]:
    return read_versioned(folder / RECORD, FORMAT_VERSION)


@contextmanager
def claimed(folder: Path, description: dict[str, Any]) -> Iterator[None]:
    """Hold the folder for one run, described by at least its `command`, `config` and `overridden` keys."""
    folder.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(folder / ".lock").acquire(blocking=False)
    except Timeout:
        raise InputError(f"{folder}: another run is using this folder; choose another out=") from None
    with lock:
        if (folder / RECORD).exists() and any((folder / name).exists() for name in _RESULTS):
            _require_same(folder, read_record(folder), json.loads(json.dumps(description)))
        else:
            write_json(folder / RECORD, FORMAT_VERSION, {**description, **_provenance()})
        yield


def _require_same(folder: Path, before: dict[str, Any], now: dict[str, Any]) -> None:
    old, new = (flatten({"command": run["command"], **run["config"]}) for run in (before, now))
    if old.get("rounding") == "exact" and "rounding" not in before["overridden"] and new.get("rounding") is None:
        del old["rounding"]  # the default was spelt so before any name brought a rounding of its own
    # A key that the record lacks and the user did not set has come with a later release.
    for key in dict.fromkeys([*old, *(key for key in now["overridden"] if key in new)]):
        if old.get(key) != new.get(key) and not is_incidental(key):
            raise InputError(
                f"{folder} holds a run with a different config ({key} was {old.get(key)!r} and is now "
                f"{new.get(key)!r}); choose another out="
            )


def _provenance() -> dict[str, Any]:
    versions = {name: metadata.version(name) for name in _LIBRARIES.split()}
    return {"versions": {"python": platform.python_version(), **versions}, "commit": _commit()}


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
