"""Which stages and limits the chosen solver reads."""

import re
from typing import Any

from routefold.errors import InputError

STAGES = ("scorer", "coarsening", "encoding", "penalty", "sampler")
# With these values a limit asks for nothing, so any solver honours it.
_IDLE_LIMITS = {"time_limit": None, "max_calls": None, "threads": 1, "objective": "distance"}


def keys_read(unresolved: dict[str, Any]) -> set[str]:
    """The top-level keys that the solver's config interpolates, directly or through another."""
    read, waiting = set(), ["solver"]
    while waiting:
        read.add(key := waiting.pop())
        waiting += set(re.findall(r"\$\{(\w+)[.}]", str(unresolved.get(key)))) - read
    # A sweep may cross penalties with encodings, of which only some take one.
    return read | {"penalty"} if "encoding" in read else read


def refuse_unread(config: dict[str, Any], read: set[str], overrides: dict[str, str], solver: str) -> None:
    built_in = config.get("built_in", {})
    for key, value in overrides.items():
        top = key.partition(".")[0]
        if top in read or built_in.get(key) == value:
            continue
        if top in STAGES or (top in _IDLE_LIMITS and config[top] != _IDLE_LIMITS[top]):
            reason = f"always uses {top}={built_in[top]}" if top in built_in else f"never reads {top}"
            raise InputError(f"{key}={value} would have no effect: solver={solver} {reason}")


def chosen_options(
    config: dict[str, Any], read: set[str], overrides: dict[str, str], choices: dict[str, Any]
) -> dict[str, str | None]:
    """For a result row: the option of each group, or the class if the user named one directly."""
    options = {}
    for group in ("solver", *STAGES, "dataset", "method"):
        used = group in read or group not in STAGES
        named = overrides.get(f"{group}._target_") or choices.get(group)
        options[group] = named if used else config.get("built_in", {}).get(group)
    return options
