"""From the `logger` group to one tracker, and what that tracker calls the job."""

import inspect
import json
from typing import TYPE_CHECKING, Any

from routefold.cli.building import build
from routefold.errors import InputError
from routefold.runs.folder import flatten, is_incidental
from routefold.runs.tracking.tracker import LightningTracker, Tracker, Trackers

if TYPE_CHECKING:
    from routefold.cli.job import Job

_REPEATS = ("seed", "seeds", "customers", "instance")  # jobs that differ in these alone are one arm
_NONE = "routefold.runs.tracking.Tracker"


def build_tracker(node: dict[str, Any] | None) -> Tracker:
    """The node is one logger, or holds several by name, or both: `logger=[wandb,csv]` merges their files."""
    node = dict(node or {})
    target = node.get("_target_")
    own = inspect.signature(build({"_target_": target, "_partial_": True}).func).parameters if target else {}
    named = [key for key, value in node.items() if key not in own and isinstance(value, dict) and "_target_" in value]
    loggers = [build(node.pop(key)) for key in named]
    if target == _NONE and len(node) > 1:
        raise InputError("logger=none takes no keys, and cannot follow wandb in a list")
    if target:
        loggers.insert(0, build(node))
    elif node:
        raise InputError(f"logger.{next(iter(node))} would have no effect: no chosen logger reads it")
    return Trackers([LightningTracker(each) if hasattr(each, "log_metrics") else each for each in loggers])


def start(tracker: Tracker, job: "Job") -> None:
    """A job of a sweep is named after what varies, and any other after its overrides."""
    settings = {key: value for key, value in job.varied.items() if _reads(job, key)}
    settings = settings if job.varied else job.overrides
    words = {key: f"{key}={_text(value)}" for key, value in settings.items() if not is_incidental(key)}
    arm = ", ".join(word for key, word in words.items() if key not in (*_REPEATS, *job.notes)) or "defaults"
    options = {f"option.{group}": job.options.get(group, option) for group, option in job.choices.items()}
    name, group = ", ".join(words.values()) or job.folder.name, job.sweep.name if job.sweep else None
    tracker.start(job.folder, job.config["command"], name, group, flatten(job.config) | options | {"arm": arm})


def _reads(job: "Job", key: str) -> bool:
    """A swept key is None both where it is set to null and where the job goes without it."""
    is_unread = any(key == name or key.startswith(f"{name}.") for name in job.unread)
    return job.varied[key] is not None or (not is_unread and key in flatten(job.config))


def _text(value: Any) -> str:
    return value.strip("'") if isinstance(value, str) else json.dumps(value)
