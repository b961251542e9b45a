"""Python arguments as a command's overrides, and a command's errors as Python's."""

import copy
import hashlib
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from hydra.errors import HydraException
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from routefold.config.composing import Configs
from routefold.config.keys import STAGES, Severity, Unread
from routefold.config.messages import config_message
from routefold.config.objects import Given, restored
from routefold.config.overrides import for_hydra, is_group, key_of, literal
from routefold.config.shorthands import OBJECT, PACKAGED
from routefold.config.weights import weights_path
from routefold.data.drafts.options import ReadOptions
from routefold.errors import InputError
from routefold.jobs import launching
from routefold.jobs.launching import Launched
from routefold.jobs.resolving import Request, refuse_or_warn, resolve
from routefold.problem.instance import Instance
from routefold.runs.folder import flatten
from routefold.runs.naming import checked_labels
from routefold.runs.runner import UnitsFailed

_SPECIAL, _ESCAPED = re.compile(r"[\\()\[\]{}:=, ]"), r"\\\g<0>"  # in the key of a dict of Hydra's
_DATASETS, _TAKE_SEVERAL = ("dataset", "test.dataset", "validation.dataset"), ("logger", "callbacks")
_WORD = re.compile(r"(?!(null|true|false|inf|nan)$)[a-z_]\w*", re.ASCII | re.IGNORECASE)


def call(command: str, overrides: Sequence[str], keys: dict[str, Any]) -> Launched:
    """Run a command."""
    keys, arguments = dict(keys), _strings(overrides)
    arguments += ["--multirun"] * bool(keys.pop("multirun", False))
    is_sweep = not {"--multirun", "-m"}.isdisjoint(arguments)
    if (folder := keys.pop("config_dir", None)) is not None:
        arguments.append(f"--config-dir={os.fspath(folder)}")
    texts, objects = {}, dict[str, Any]()
    if labels := checked_labels(keys.pop("arm_labels", None)):  # its keys are values, which may hold dots
        pairs = (f"{_SPECIAL.sub(_ESCAPED, value)}:{literal(label)}" for value, label in labels.items())
        texts["arm_labels"] = f"{{{','.join(pairs)}}}"
    for key, value in flatten(keys).items():
        if key in map(key_of, arguments):
            raise InputError(f"{key} is given twice, as an override and as a keyword")
        if _lists_choices(key, value):
            if not is_sweep:
                raise InputError(f"{key}= is a list of {len(value)}; add multirun=True to sweep over them")
            texts[key], swept = _choices(key, value)
            objects |= swept
        elif (text := _text(value)) is not None:
            texts[key] = text
        else:
            objects[key] = _given(key, value)
    # A quoted text is ready for Hydra, and must not be quoted again as a path.
    quoted = [f"{key}={text}" for key, text in texts.items() if "'" in text]
    arguments += [f"{key}={text}" for key, text in texts.items() if "'" not in text]
    with _as_input_errors():
        try:
            flags = launching.parse(command, arguments)
        except SystemExit:
            raise InputError(f"routefold {command} does not take {' '.join(arguments)}") from None
        if launching.only_informs(flags):
            raise InputError("--help, --cfg and --info are for the command line")
        flags.overrides += quoted
        return launching.launch(command, flags, objects)


def parts(
    named: dict[str, Any],
    values: dict[str, Any],
    overrides: Sequence[str],
    groups: Sequence[str] = ("solver", *STAGES, "cuts"),
) -> dict[str, Any]:
    """The config of `routefold solve`, with parts by name or as objects. `overrides` must lie inside `groups`."""
    for override in (overrides := _strings([overrides] if isinstance(overrides, str) else overrides)):
        if key_of(override).partition(".")[0] not in groups:
            raise InputError(f"{override} would have no effect: overrides are for the keys of {', '.join(groups)}")
    for key in (key for key, part in named.items() if isinstance(part, list | tuple)):
        raise InputError(f"{key}= takes one, not a list; routefold.evaluate sweeps over several with multirun=True")
    texts = {key: _text(part) for key, part in named.items() if isinstance(part, str | os.PathLike)}
    arguments = (*(f"{key}={text}" for key, text in texts.items()), *for_hydra("solve", overrides))
    given = {key: part for key, part in named.items() if key not in texts} | values
    objects = {key: Given(value, stored=False) for key, value in given.items() if value is not None}
    if (template := _template(arguments, tuple(objects))) is not None:
        return restored(template, objects)
    config, idle = _resolved(arguments, objects)
    if "penalty" in idle and "solver" not in groups:
        idle["penalty"] = idle["penalty"]._replace(severity=Severity.ERROR)
    refuse_or_warn(idle)
    return config


def _resolved(arguments: tuple[str, ...], objects: dict[str, Given]) -> tuple[dict[str, Any], dict[str, Unread]]:
    with _as_input_errors():
        composed = copy.deepcopy(_composed(("instance=given", *arguments)))
        job, idle = resolve(composed, Request(Configs("solve"), objects, from_python=True), None)
    return job.config, idle


def _template(arguments: tuple[str, ...], given: tuple[str, ...]) -> dict[str, Any] | None:
    """The resolved config with a stand-in for each `given` key. It is kept, since resolving outlasts a small solve.

    None where a call has to be resolved afresh: it gets an error or a warning, which names the caller's own values, or
    it has an interpolation, which may read the environment.
    """
    if any("${" in argument for argument in arguments):
        return None
    with suppress(InputError, OSError):
        config, is_clean = _with_stand_ins(arguments, given, None)
        if path := weights_path(config):  # the config follows what that file holds now
            content = hashlib.sha256(Path(path).expanduser().read_bytes()).digest()
            config, is_clean = _with_stand_ins(arguments, given, content)
        return config if is_clean else None
    return None


@lru_cache(maxsize=64)
def _with_stand_ins(arguments: tuple[str, ...], given: tuple[str, ...], weights: bytes | None) -> tuple[Any, bool]:
    """Also whether every argument has an effect. `weights` only tells the cache's entries apart."""
    objects = {key: Given(key, stored=False) for key in given}
    config, idle = _resolved(arguments, objects)
    for key, stand_in in objects.items():
        stand_in["_given_"] = key
    return config, not idle


def failure(launched: Launched) -> Exception:
    """Why a command's code was not 0."""
    if launched.sweep is None:
        return UnitsFailed(launched.ends[0].message)
    jobs = [job for job in launched.sweep.jobs if job.status not in ("done", "duplicate")] or launched.sweep.jobs
    reason = f"{len(jobs)} of {len(launched.sweep.jobs)} jobs gave no full result, the first being {jobs[0].folder}"
    error = InputError if all(job.status == "refused" for job in jobs) else UnitsFailed
    return error(f"{reason}: {jobs[0].message or 'optimized_metric has no value'}")


def _lists_choices(key: str, value: Any) -> bool:
    """A list for a group that takes one option. That of a dataset may instead hold its instances."""
    if not isinstance(value, list | tuple) or not (is_group(key) or key in ("scorer.network", *PACKAGED)):
        return False
    if key in _DATASETS:
        return bool(value) and all(isinstance(each, str | list | tuple) or hasattr(each, "instances") for each in value)
    return key not in _TAKE_SEVERAL


def _choices(key: str, values: Sequence[Any]) -> tuple[str, dict[str, Given]]:
    """The values of a sweep, and its objects by their overrides. Objects of one class are numbered."""
    if not values:
        raise InputError(f"{key}= must not be an empty list")
    texts = [_text(value) for value in values]
    found = {place: _given(key, values[place]) for place, text in enumerate(texts) if text is None}
    names = [given.name for given in found.values()]
    for number, (place, given) in enumerate(found.items()):
        if names.count(given.name) > 1:
            given.name = f"{given.name}-{names[: number + 1].count(given.name)}"
        given["choice"] = given.name  # objects that cannot be pickled have no fingerprint to tell them apart
        texts[place] = f"'{OBJECT}{given.name}'"
    return ",".join(map(str, texts)), {f"{key}={texts[place]}": given for place, given in found.items()}


def _given(key: str, value: Any) -> Given:
    if isinstance(value, type):
        raise InputError(f"{key}= takes an object, not a class: write {value.__name__}(...)")
    return Given(_Instances.of(value) if key in _DATASETS else value)


@dataclass(frozen=True)
class _Instances:
    """A list of instances as a dataset."""

    items: tuple[Instance, ...]

    @classmethod
    def of(cls, dataset: Any) -> Any:
        if hasattr(dataset, "instances"):
            return dataset
        items = tuple(dataset) if isinstance(dataset, list | tuple) else (dataset,)
        if not all(isinstance(item, Instance) for item in items):
            raise InputError("dataset= takes an option, instances from routefold.read, or an object with `instances`")
        return cls(items)

    def instances(self, customers: int | None, options: ReadOptions) -> list[Instance]:
        if options != ReadOptions():
            raise InputError("the instances of dataset= are read already: give rounding and the like to routefold.read")
        return [item if customers is None else item.first(customers) for item in self.items]


@lru_cache(maxsize=32)
def _composed(overrides: tuple[str, ...]) -> DictConfig:
    """Cached, since composing takes longer than a small solve."""
    return Configs("solve").compose(overrides)


def _strings(overrides: Sequence[str]) -> list[str]:
    for override in overrides:
        if not isinstance(override, str):
            raise InputError(f"an override is a string such as 'scorer=tuned', not {override!r}")
    return list(overrides)


def _text(value: Any) -> str | None:
    """In Hydra's grammar. None for an object, which has no text."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, str | os.PathLike):
        return text if _WORD.fullmatch(text := os.fspath(value)) else literal(text)
    if isinstance(value, Mapping) and not value:
        return "{}"
    if isinstance(value, list | tuple | range):
        items = [text for item in value if (text := _text(item)) is not None]
        return f"[{','.join(items)}]" if len(items) == len(value) else None
    return None


@contextmanager
def _as_input_errors() -> Iterator[None]:
    try:
        yield
    except (HydraException, OmegaConfBaseException, YAMLError) as error:
        raise InputError(config_message(error)) from None
