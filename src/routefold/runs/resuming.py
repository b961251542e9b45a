"""When two configs describe the same run."""

import hashlib
import json
import pkgutil
from collections.abc import Callable, Collection
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

from routefold.former.configs import TARGETS

# Where and how a run is carried out does not change its results.
INCIDENTAL = ("out", "workers", "scheduler", "logger", "optimized_metric", "arm_labels")
_OF_THE_TRAINER = ("trainer.accelerator", "trainer.enable_progress_bar", "trainer.enable_model_summary")
# So do these, at every place that holds a copy of the sampler's config.
_OF_THE_QPU = ("sampler.budget_seconds", "sampler.dry_run", "sampler.folder", "sampler.ledger_folder")
# What a solver's config says of the solver, and nothing is built from.
_DESCRIPTIVE = ("built_in",)
# With a higher value, a run goes on from where it ended.
_MAY_GROW = ("training.rounds", "training.max_minutes")
# Defaults of earlier releases that have changed. A run that relied on one goes on with today's.
_FORMER_DEFAULTS = {"oracle.calls_per_node": 200} | {
    f"{holder}solver.{key}": was
    for holder in ("", "oracle.")
    for key, was in {"sweeps": 4, "max_variables": 64, "stages.packing_share": 0.3}.items()
}
_FORMER_SCORER = "routefold.coarsening.scorers.SavingsScorer"  # of solve
# A solver holds a copy of a stage's config, and an oracle one of the solver's.
_COPIED = ("solver", "scorer", "coarsening", "sampler")
_HOLDERS = ("", "solver.", "oracle.", "oracle.solver.")

ConfigWithout = Callable[[list[str]], dict[str, Any]]
"""The present run's config, had the given keys not been overridden."""


def flatten(nested: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for key, value in nested.items():
        if isinstance(value, dict) and value:
            flat.update(flatten(value, f"{prefix}{key}."))
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def is_incidental(key: str) -> bool:
    return _within(key, INCIDENTAL + _OF_THE_TRAINER) or key.endswith(_OF_THE_QPU)


def fingerprint(config: dict[str, Any], unread: Collection[str], folder: Path) -> str:
    """Equal for jobs that come out the same."""
    settings = {
        key: float(value) if type(value) is int and abs(value) < 2**53 else value
        for key, value in flatten(config).items()
        if not _within(key, [*INCIDENTAL, *_with_copies(unread)]) and value != str(folder)
    }
    return hashlib.sha256(json.dumps(settings, sort_keys=True, default=repr).encode()).hexdigest()[:16]


@cache
def shipped_configs() -> str:
    """A hash of the shipped YAML files. While it is the same, no key can have come with a release."""
    root = Path(str(resources.files("routefold.conf")))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(root.rglob("*.yaml")))).hexdigest()[:16]


def difference(before: dict[str, Any], now: dict[str, Any], without: ConfigWithout | None = None) -> str | None:
    """What keeps the run described by `now` from resuming the one recorded in `before`."""
    old, new = (flatten({"command": run["command"], **run["config"]}) for run in (before, now))
    if old.get("rounding") == "exact" and "rounding" not in before["overridden"] and new.get("rounding") is None:
        old["rounding"] = None  # the default was spelt so before any name brought a rounding of its own
    if before.get("shipped_configs") != shipped_configs():
        old = _gained(before, now, old, without) | old
        chosen = {*before["overridden"], *now["overridden"]}
        old |= {key: new.get(key) for key, was in _FORMER_DEFAULTS.items() if old.get(key) == was and key not in chosen}
        if old["command"] == "solve" and old.get("scorer._target_") == _FORMER_SCORER and "scorer" not in chosen:
            old |= {key: new.get(key) for key in _with_copies(["scorer._target_"])}
    # A key is idle only if it was so in both runs. A record of routefold 0.1 does not say.
    unread = {*now.get("unread", ())}.intersection(before.get("unread", now.get("unread", ())))
    ignored = [*_with_copies(unread), *now.get("notes", ()), *before.get("notes", ()), *_DESCRIPTIVE]
    for key in dict.fromkeys([*old, *new]):
        was, value = old.get(key), new.get(key)
        if not (is_incidental(key) or _within(key, ignored) or _goes_on(key, was, value)):
            return f"{key} was {was!r} and is now {value!r}"
    return None


def has_grown(before: dict[str, Any], now: dict[str, Any]) -> bool:
    old, new = flatten(before["config"]), flatten(now["config"])
    return any(old.get(key) != new.get(key) for key in _MAY_GROW)


def _gained(
    before: dict[str, Any], now: dict[str, Any], old: dict[str, Any], without: ConfigWithout | None
) -> dict[str, Any]:
    """A key that came with a later release had, in effect, its default."""
    later = [key for key in now["overridden"] if key not in old and key not in before.get("choices", {})]
    if without is None:
        return {key: value for key, value in flatten(now["config"]).items() if key not in later}
    return flatten(json.loads(json.dumps(without(later))) if later else now["config"])


def _goes_on(key: str, was: Any, value: Any) -> bool:
    if was == value or (was in (None, {}) and value in (None, {})):
        return True
    if key in _MAY_GROW:
        return isinstance(was, int | float) and isinstance(value, int | float) and value > was
    return key.endswith(("_target_", "_object_")) and _is_moved(was, value)


def _is_moved(was: Any, value: Any) -> bool:
    """Two names of one class of ours. A record never causes the import of anything else."""
    if not all(isinstance(name, str) and name.startswith("routefold.") and "__" not in name for name in (was, value)):
        return False
    if TARGETS.get(was, was) == TARGETS.get(value, value):
        return True
    try:
        return pkgutil.resolve_name(was) is pkgutil.resolve_name(value)
    except (ImportError, AttributeError, ValueError):
        return False


def _with_copies(keys: Collection[str]) -> list[str]:
    return [holder + key for key in keys for holder in _HOLDERS if not holder or _within(key, _COPIED)]


def _within(key: str, groups: Collection[str]) -> bool:
    return any(key == group or key.startswith(f"{group}.") for group in groups)
