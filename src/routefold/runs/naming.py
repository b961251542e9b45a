"""What arms are called on the terminal, in a tracker and in the report. Weights files go by their trainings."""

import json
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any

import safetensors

from routefold.errors import InputError, nearest
from routefold.runs.folder import RECORD, flatten, is_incidental, read_record
from routefold.runs.shown_config import without_copies

Origin = dict[str, Any]
"""How a weights file was made: its `network`, its training's `settings`, and those keys `varied` and `overridden`."""

Setting = tuple[str, Any]  # a key, and one of its values

_SUFFIXES = (".safetensors", ".ckpt")
_USUAL_STEM = "scorer"
_MOST_KEYS = 3  # in a name, unless it takes more to tell the files apart
_NO_TRAINING = ("test", "scorer.network", "candidates")  # they do not change the weights, or the name has them anyway


@dataclass(frozen=True)
class Names:
    """The names of the values that the keys of a study take."""

    settings: list[Setting]
    origins: Mapping[str, Origin] = field(default_factory=dict)  # by path; a file that has none is named by its folder
    labels: Mapping[str, str] = field(default_factory=dict)  # the user's, by a value or by `key=value`

    def of(self, key: str, value: Any) -> str:
        text = as_level(value)
        return self.labels.get(f"{key}={text}") or self.labels.get(text) or self._files.get(text, text)

    @cached_property
    def _files(self) -> dict[str, str]:
        return _file_names({path: self.origins.get(path) for path in weights_among(self.settings)})


def as_level(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def weights_among(settings: Iterable[Setting]) -> list[str]:
    return list(dict.fromkeys(value for _, value in settings if _is_weights(value)))


def checked_labels(given: Any, settings: Iterable[Setting] | None = None) -> dict[str, str]:
    """The value of `arm_labels`, as text. With `settings`, each label must be for one of them."""
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not all(isinstance(v, str | int | float) and str(v) for v in given.values()):
        raise InputError(f"arm_labels must give values their names, as in arm_labels={{savings:CW}}, not {given!r}")
    labels = {as_level(os.fspath(k) if isinstance(k, os.PathLike) else k): str(v) for k, v in given.items()}
    if settings is not None:
        pairs = [(key, as_level(value)) for key, value in settings]
        values = list(dict.fromkeys(text for _, text in pairs))
        for unknown in (each for each in labels if each not in (*values, *(f"{k}={text}" for k, text in pairs))):
            hint = f"did you mean {close}? " if (close := nearest(unknown, values)) else ""
            raise InputError(
                f"arm_labels: no arm has the value {unknown}; {hint}They have: {', '.join(values) or 'none'}"
            )
    return labels


def read_origins(settings: Iterable[Setting]) -> dict[str, Origin]:
    """Of the weights files among them. One that cannot be read is left out: the job that loads it will say so."""
    return {path: origin for path in weights_among(settings) if (origin := _read_origin(Path(path).expanduser()))}


def _read_origin(path: Path) -> Origin | None:
    """Weights hold their training's config. The record of that run adds which options and keys the user chose."""
    record: dict[str, Any] = {}
    with suppress(InputError):
        record = read_record(path.parent if (path.parent / RECORD).exists() else path.parent.parent)
    try:
        if path.suffix == ".ckpt":
            config = record["config"]
        else:
            with safetensors.safe_open(path, "np") as file:
                config = json.loads(file.metadata()["routefold"])["config"]
        settings, network = _deciding(config), config["scorer"].get("network")
        if _deciding(record.get("config", {})) != settings:  # the file was moved into the folder of another run
            record = {}
    except (safetensors.SafetensorError, OSError, ValueError, KeyError, TypeError, AttributeError):
        return None
    settings = {**settings, **record.get("choices", {})}
    chosen = {part: [key for key in record.get(part, ()) if key in settings] for part in ("varied", "overridden")}
    network = network if isinstance(network, str) else settings.get("scorer")
    return {
        "network": "network" if network is None or _is_weights(network) else network,
        "settings": settings,
        **chosen,
    }


def _deciding(config: dict[str, Any]) -> dict[str, Any]:
    flat = {k: v for k, v in flatten(config).items() if not is_incidental(k)}
    idle = tuple(f"{key}." for key in _NO_TRAINING)
    return {key: value for key, value in without_copies(flat).items() if not f"{key}.".startswith(idle)}


def _file_names(origins: dict[str, Origin | None]) -> dict[str, str]:
    """Such as `sage (loss=softmax, seed=1)`. Where no key tells a file from another, its place does."""
    known = {path: origin for path, origin in origins.items() if origin}
    keys = _telling_keys(list(known.values()))
    leaves = Counter(map(_leaf, keys))

    def name(path: str, place: str | None) -> str:
        if (origin := known.get(path)) is None:
            return place or _place(path)
        words = [
            f"{_leaf(key) if leaves[_leaf(key)] == 1 else key}={_word(key, origin['settings'][key])}"
            for key in keys
            if key in origin["settings"] and (key, origin["settings"][key]) != ("scorer", origin["network"])
        ]
        if place or not keys:
            words.append(place or _place(path))
        elif (stem := PurePath(path).stem) != _USUAL_STEM and PurePath(path).parent.name == "checkpoints":
            words.append(stem)
        return f"{origin['network']} ({', '.join(words)})" if words else origin["network"]

    names = {path: name(path, None) for path in origins}
    for place in (_place, str):
        counts = Counter(names.values())
        names = {path: name(path, place(path)) if counts[each] > 1 else each for path, each in names.items()}
    return names


def _telling_keys(origins: list[Origin]) -> list[str]:
    """The keys that the user set and that differ, then as few others as tell the trainings apart."""
    if len(origins) == 1:
        return origins[0]["varied"]

    def values(key: str) -> list[str]:
        return [as_level(origin["settings"].get(key)) for origin in origins]

    def count(keys: list[str]) -> int:
        return len(set(zip((origin["network"] for origin in origins), *map(values, keys))))

    chosen = dict.fromkeys(key for part in ("varied", "overridden") for origin in origins for key in origin[part])
    differing = [key for key in chosen if len(set(values(key))) > 1]
    if "experiment" in differing:  # it stands for many keys, so it comes before them
        differing = ["experiment", *(key for key in differing if key != "experiment")]
    others = dict.fromkeys(key for origin in origins for key in origin["settings"])
    keys = list(differing) if len(differing) <= _MOST_KEYS else []
    for key in (*differing, *sorted(others, key=lambda key: (key.count("."), not key.endswith("_target_")))):
        if count([*keys, key]) > count(keys):
            keys.append(key)
    return keys


def _leaf(key: str) -> str:
    return key.removesuffix("._target_").rpartition(".")[2]


def _word(key: str, value: Any) -> str:
    if _is_weights(value):
        return _place(value)
    return str(value).rpartition(".")[2] if key.endswith("_target_") else as_level(value)


def _place(path: str) -> str:
    """The run's folder, with the sweep's if it is only a number, and the file's own name unless it is the usual one."""
    *folders, _ = (part for part in PurePath(path).parts if part != "checkpoints")
    folders = [part for part in folders if part not in ("/", "..")]
    folders = folders[-2:] if folders and folders[-1].isdecimal() else folders[-1:]
    stem = PurePath(path).stem
    return "/".join(folders if stem == _USUAL_STEM and folders else [*folders, stem])


def _is_weights(value: Any) -> bool:
    return isinstance(value, str) and value.endswith(_SUFFIXES)
