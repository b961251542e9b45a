"""From the `logger` group to one tracker."""

import inspect
from typing import Any

from routefold.config.building import build
from routefold.errors import InputError
from routefold.runs.tracking.tracker import LightningTracker, Tracker, Trackers

_NONE = "routefold.runs.tracking.Tracker"


def build_tracker(node: dict[str, Any] | None, only: type = object) -> Tracker:
    """The node is one logger, or holds several by name, or both: `logger=[wandb,csv]` merges their files.

    Loggers of another class than `only` are left out.
    """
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
    loggers = [each for each in loggers if isinstance(each, only)]
    return Trackers([LightningTracker(each) if hasattr(each, "log_metrics") else each for each in loggers])
