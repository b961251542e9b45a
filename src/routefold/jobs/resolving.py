"""From a composed config to a `Job`, and what the user set in vain."""

import json
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf, open_dict

from routefold.config import composing, keys
from routefold.config.composing import Configs
from routefold.config.keys import Severity, Unread
from routefold.config.objects import Given, restored
from routefold.config.overrides import key_of
from routefold.config.shorthands import CHOSEN, PACKAGED, as_typed
from routefold.config.weights import allow_fall_back, complete_scorer
from routefold.errors import InputError
from routefold.jobs.context.job import Job
from routefold.runs.folder import flatten
from routefold.runs.rows import column_of

# Rows have these already, each in a column of its own.
_AXES = ("instance", "customers", "seed", "seeds", "objective")
# What may be tuned on, by the dataset's class. For any other it is the split `train`.
_VALIDATION_SPLITS = {"Mtvrp": "val", "X": "tune", "Qoblib": "tune", "Suite": "tune", "Files": "all"}


@dataclass(frozen=True)
class Request:
    """What all jobs of one command line, or of one Python call, share."""

    configs: Configs
    objects: dict[str, Given] = field(default_factory=dict)  # by the key that each replaces; if swept, by its override
    from_python: bool = False


@dataclass(frozen=True)
class Place:
    """A job's place in its sweep."""

    sweep: Path
    number: int
    varied: Sequence[str]
    lacking: dict[str, str]  # overrides of keys that its options do not have, each with a message


def resolve(
    composed: DictConfig, request: Request, folder: Path | None, place: Place | None = None
) -> tuple[Job, dict[str, Unread]]:
    """The job, and each of its overrides and notes that has no effect. `composed` includes Hydra's settings."""
    settings: Any = OmegaConf.to_container(composed.hydra)
    typed = as_typed(settings["overrides"]["task"])
    overrides = {key_of(override): override.partition("=")[2] for override in typed}
    choices = {group: option for group, option in settings["runtime"]["choices"].items() if "/" not in group}
    choices |= {key: option for key, spelt in PACKAGED.items() if (option := choices.pop(spelt, None))}
    sweep, number = (place.sweep, place.number) if place else (None, None)
    composing.offer_folders(folder, sweep)
    with composing.current(composed, number):
        _complete(composed, request, overrides, choices)
    unresolved = composing.plain(composed, resolve=False)
    _require_complete(unresolved, choices)
    config = _resolved(composed, request, folder, sweep, number)

    added = [key_of(override) for override in typed if override.startswith("+")]
    extra = _extra_keys(unresolved, added, choices, request.configs)
    notes = keys.notes(unresolved, extra, composing.defaults(config["command"])) if extra else {}
    unread = keys.unread_keys(unresolved, config, choices)
    idle = keys.idle_overrides(overrides, unread, config) | notes
    for key in added:
        inside = "." in key and key not in idle and key.partition(".")[0] not in extra
        if inside and (stray := keys.stray_addition(key, unresolved, config)):
            unread[key] = idle[key] = stray
    idle |= {key: Unread(message, Severity.ERROR) for key, message in (place.lacking if place else {}).items()}

    varied = {
        key: None if keys.covering(key, idle) else _value(key, config, choices, overrides)
        for key in (place.varied if place else ())
        if not keys.covering(key, notes)
    }
    options = keys.chosen_options(config, unread, overrides, choices) if "solver" in config else {}
    swept = {key: _value(key, config, choices, overrides) for key in (place.varied if place else ())} | varied
    options |= {column_of(key): _cell(value) for key, value in swept.items() if key not in (*options, *_AXES)}
    if config["command"] == "train" and "customers" in swept:  # its rows have the sizes of the test
        options["config.customers"] = _cell(swept["customers"])
    job = Job(
        config,
        folder or Path(),
        {key: value for key, value in overrides.items() if not (place and key in idle)},
        choices,
        options,
        sweep,
        shares_machine=bool(sweep)
        and not settings["launcher"]["_target_"].endswith(("BasicLauncher", "SlurmLauncher")),
        varied=varied,
        unread=list(unread | idle),
        notes=list(notes),
        helpers=[*(key for key in extra if key not in notes), *keys.DESCRIPTIVE],
        config_without=partial(_config_without, request, settings["overrides"]["hydra"] + typed, folder, sweep, number),
    )
    return job, idle


def refuse_or_warn(idle: dict[str, Unread]) -> None:
    for message, severity in idle.values():
        if severity is Severity.ERROR:
            raise InputError(message)
    for message, severity in idle.values():
        if severity is Severity.WARNING:
            print(f"warning: {message}", file=sys.stderr)


def _complete(composed: DictConfig, request: Request, overrides: dict[str, str], choices: dict[str, Any]) -> None:
    """Adds what composing cannot know."""
    _stand_in(composed, request.objects, overrides, choices)
    complete_scorer(composed, overrides, choices, request.configs)
    allow_fall_back(composed, overrides, choices)
    for key in ("test", "validation"):
        if isinstance(node := composed.get(key), DictConfig) and isinstance(node.get("dataset"), DictConfig):
            own, kind = json.dumps(OmegaConf.to_container(node.dataset)), str(node.dataset.get("_target_"))
            split = "test" if key == "test" else _VALIDATION_SPLITS.get(kind.rpartition(".")[2], "train")
            with open_dict(node):
                node.dataset = json.loads(own.replace("${default_split}", split))


def _stand_in(
    composed: DictConfig, objects: dict[str, Given], overrides: dict[str, str], choices: dict[str, Any]
) -> None:
    with open_dict(composed):
        composed.pop(CHOSEN, None)
    for name, given in objects.items():
        key, is_swept, choice = name.partition("=")
        if is_swept and overrides.get(key) != choice:
            continue
        if is_swept:
            del overrides[key]
        group = key.partition(".")[0]
        if clash := next((other for other in overrides if f"{other}.".startswith(f"{key}.")), None):
            raise InputError(f"{clash}={overrides[clash]} would have no effect: {key} is given as an object")
        if group not in composed:
            raise InputError(f"{group} is not a key of routefold {composed.command}")
        with open_dict(composed):
            OmegaConf.update(composed, key, {"_given_": name}, merge=False, force_add=True)
        overrides[key] = given.name
        if key in choices or key == "scorer.network":
            choices[key if key in choices else group] = given.name


def _require_complete(unresolved: dict[str, Any], choices: dict[str, Any]) -> None:
    command = unresolved["command"]
    if missing := sorted(key for key, value in flatten(unresolved).items() if value == "???"):
        raise InputError(f"routefold {command} needs {' and '.join(f'{key}=...' for key in missing)}")
    if (made_for := unresolved.get("made_for", command)) != command:
        raise InputError(f"experiment={choices['experiment']} is for routefold {made_for}")
    if command == "train" and "oracle" not in unresolved:
        raise InputError(
            f"solver={choices['solver']} cannot train a scorer; use solver=refolding, pipeline or exchange"
        )


def _resolved(
    composed: DictConfig, request: Request, folder: Path | None, sweep: Path | None, number: int | None
) -> dict[str, Any]:
    composing.offer_folders(folder, sweep)
    with composing.current(composed, number):
        return restored(composing.plain(composed, resolve=True), request.objects)


def _config_without(
    request: Request, typed: list[str], folder: Path | None, sweep: Path | None, number: int | None, left_out: list[str]
) -> dict[str, Any]:
    kept = [each for each in typed if key_of(each) not in left_out]
    composed, _ = request.configs.compose_what_fits(kept)
    composing.offer_folders(folder, sweep)
    with composing.current(composed, number):
        _complete(composed, request, {key_of(each): each.partition("=")[2] for each in kept}, {})
    return _resolved(composed, request, folder, sweep, number)


def _extra_keys(unresolved: dict[str, Any], added: list[str], choices: dict[str, Any], configs: Configs) -> list[str]:
    """Top-level keys that the command does not define. Finding its own takes time, so a plain run is spared that."""
    command = unresolved["command"]
    if not (added or choices.get("experiment") or choices.get("method") or configs != Configs(command)):
        return []
    return [key for key in unresolved if key not in (*composing.defaults(command), *keys.DESCRIPTIVE)]


def _value(key: str, config: dict[str, Any], choices: dict[str, Any], overrides: dict[str, str]) -> Any:
    """The option of a group, or the value of a key."""
    if key in choices:
        return choices[key]
    node: Any = config
    for part in key.split("."):
        if not isinstance(node, dict) or part not in node:
            return overrides.get(key)
        node = node[part]
    return overrides.get(key) if isinstance(node, dict) else node


def _cell(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list) else value
