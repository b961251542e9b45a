"""One job: its config as plain data, its folder, and the objects that several commands build from them."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, fields
from importlib import import_module
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from routefold.cli import exits, loggers, stages
from routefold.data.options import ReadOptions
from routefold.errors import InputError
from routefold.runs.folder import claimed, flatten
from routefold.runs.tracking import Tracker

_WITH_RUN_FOLDER = ("solve", "train", "evaluate", "embed")


@dataclass(frozen=True)
class Job:
    config: dict[str, Any]
    folder: Path
    overrides: dict[str, str]
    choices: dict[str, Any]  # the chosen option of every group
    options: dict[str, str | None] = field(default_factory=dict)  # those that a result row names
    sweep: Path | None = None
    shares_machine: bool = False  # a launcher runs other jobs beside this one

    varied: dict[str, Any] = field(default_factory=dict)  # the swept keys; None where this job does not read one

    def returns(self, figures: dict[str, Any], result: Any = None) -> None:
        """Hand back the figures among which `optimized_metric` chooses, and what a Python caller gets."""

    @property
    def read_options(self) -> ReadOptions:
        keys = {option.name: option.name for option in fields(ReadOptions)} | {"encoding": "text_encoding"}
        return ReadOptions(**{name: self.config[key] for name, key in keys.items()})

    @contextmanager
    def started(self, **recorded: Any) -> Iterator[Tracker]:
        """Claim the folder, record the run in it, and track it. Call it once the input has proved good."""
        command, tracker = self.config["command"], loggers.build_tracker(self.config["logger"])
        description = {
            "command": command,
            "config": self.config,
            "overridden": list(self.overrides),
            "choices": self.choices,
            "options": self.options,
            **recorded,
        }
        with claimed(self.folder, description):
            loggers.start(tracker, self)
            failed = True
            try:
                yield tracker
                failed = False
            finally:
                tracker.finish(failed)


def run_job(config: DictConfig) -> exits.JobEnd:
    """Hydra's task function. Each job of a sweep prints its own error, since Hydra would show only the first."""
    code = exits.guarded(lambda: import_module(f"routefold.cli.{config.command}").run(_job(config)))
    if code == exits.INTERRUPTED:
        raise SystemExit(code)
    if code == exits.BAD_INPUT and config.command in _WITH_RUN_FOLDER:
        with suppress(OSError):  # Hydra has made the folder; only an empty one goes
            _folder().rmdir()
    return exits.JobEnd(code)


def _folder() -> Path:
    """Hydra stores it unescaped, so one that holds `${` must not be interpolated."""
    runtime: Any = OmegaConf.to_container(HydraConfig.get().runtime)
    return Path(runtime["output_dir"])


def _job(composed: DictConfig) -> Job:
    hydra: Any = HydraConfig.get()
    unresolved: Any = OmegaConf.to_container(composed)
    settings: Any = OmegaConf.to_container(hydra)
    if missing := sorted(key for key, value in flatten(unresolved).items() if value == "???"):
        raise InputError(f"routefold {composed.command} needs {' and '.join(f'{key}=...' for key in missing)}")
    if (command := unresolved.get("made_for", composed.command)) != composed.command:
        raise InputError(f"experiment={hydra.runtime.choices['experiment']} is for routefold {command}")
    folder = _folder()
    sweep = folder.parent if hydra.mode == RunMode.MULTIRUN else None
    places = {"run_folder": str(folder), "sweep_folder": str(sweep or folder)}
    for name, place in places.items():
        OmegaConf.register_new_resolver(name, lambda place=place: place, replace=True)
    config: Any = OmegaConf.to_container(composed, resolve=True)
    overrides = {key.lstrip("+~"): value for key, _, value in (o.partition("=") for o in settings["overrides"]["task"])}
    _refuse_added(settings["overrides"]["task"], unresolved)
    choices = {group: option for group, option in hydra.runtime.choices.items() if "/" not in group}
    options = {}
    if "solver" in config:
        read = stages.keys_read(unresolved)
        stages.refuse_unread(config, read, overrides, choices["solver"])
        options = stages.chosen_options(config, read, overrides, choices)
    return Job(config, folder, overrides, choices, options, sweep, bool(sweep) and _is_parallel(settings["launcher"]))


def _refuse_added(overrides: list[str], unresolved: dict[str, Any]) -> None:
    """A top-level key added with + that nothing interpolates is a misspelling."""
    for override in overrides:
        key = override.partition("=")[0]
        if key.startswith("+") and not key.startswith("++") and "." not in key:
            value = unresolved.get(key[1:], {})
            if not isinstance(value, dict) and "${" + key[1:] not in str(unresolved):
                raise InputError(f"{override} would have no effect: nothing reads {key[1:]}")


def _is_parallel(launcher: dict[str, Any]) -> bool:
    return not launcher["_target_"].endswith(("BasicLauncher", "SlurmLauncher"))
