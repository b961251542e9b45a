"""One job: its config as plain data, its folder, and the objects that several commands build from them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from routefold.data.drafts.options import ReadOptions
from routefold.jobs.context import loggers
from routefold.runs.folder import claimed, flatten, is_incidental
from routefold.runs.naming import Names, Setting, checked_labels, read_origins
from routefold.runs.resuming import fingerprint
from routefold.runs.sweep_record import read_sweep
from routefold.runs.tracking import Tracker

_REPEATS = ("seed", "seeds", "customers", "instance")  # jobs that differ in these alone are one arm


@dataclass(frozen=True)
class Job:
    config: dict[str, Any]
    folder: Path
    overrides: dict[str, str]
    choices: dict[str, Any]  # the chosen option of every group
    options: dict[str, Any] = field(default_factory=dict)  # what a result row names: options, and swept keys
    sweep: Path | None = None
    shares_machine: bool = False  # a launcher runs other jobs beside this one
    varied: dict[str, Any] = field(default_factory=dict)  # the swept keys; None where this job does not read one
    unread: list[str] = field(default_factory=list)  # keys and groups that are without effect here
    notes: list[str] = field(default_factory=list)  # those of them that the user added at the top level
    helpers: list[str] = field(default_factory=list)  # added top-level keys that act only through interpolation
    config_without: Callable[[list[str]], dict[str, Any]] | None = None  # had these keys not been overridden
    figures: dict[str, Any] = field(default_factory=dict)
    results: list[Any] = field(default_factory=list)

    def returns(self, figures: dict[str, Any], result: Any = None) -> None:
        """Hand back the figures among which `optimized_metric` chooses, and what a Python caller gets."""
        self.figures.update(figures)
        self.results[:] = [result]

    @property
    def read_options(self) -> ReadOptions:
        keys = {option.name: option.name for option in fields(ReadOptions)} | {"encoding": "text_encoding"}
        return ReadOptions(**{name: self.config[key] for name, key in keys.items() if key in self.config})

    @property
    def description(self) -> dict[str, Any]:
        """What `run.json` says of the job."""
        return {
            "command": self.config["command"],
            "config": self.config,
            "overridden": list(self.overrides),
            "choices": self.choices,
            "options": self.options,
            "varied": self.varied,
            "unread": self.unread,
            "notes": self.notes,
            "fingerprint": fingerprint(self.config, [*self.unread, *self.helpers], self.folder),
        }

    @cached_property
    def names(self) -> Names:
        """Of its values, among those of the other jobs of its sweep."""
        sweep = read_sweep(self.sweep) if self.sweep else None
        settings = sweep.settings if sweep and self.varied else self._naming
        settings = [*settings, *self.choices.items()]
        return Names(settings, read_origins(settings), checked_labels(self.config.get("arm_labels")))

    @property
    def _naming(self) -> list[Setting]:
        """A job of a sweep is named after what varies, and any other after its overrides."""
        if self.varied:
            return [(key, value) for key, value in self.varied.items() if _reads(self, key) and not is_incidental(key)]
        return [(key, value.strip("'")) for key, value in self.overrides.items() if not is_incidental(key)]

    @contextmanager
    def started(self, **recorded: Any) -> Iterator[Tracker]:
        """Claim the folder, record the run in it, and track it. Call it once the input has proved good."""
        tracker = loggers.build_tracker(self.config["logger"])
        checked_labels(self.config.get("arm_labels"), None if self.sweep else self._naming)  # a sweep checks its own
        if origins := read_origins([*self.choices.items(), *flatten(self.config).items()]):
            recorded["weights"] = origins  # by which a report names the files, wherever they are by then
        with claimed(self.folder, self.description | recorded, self.config_without):
            self.start_tracking(tracker)
            failed = True
            try:
                yield tracker
                failed = False
            finally:
                tracker.finish(failed)

    def start_tracking(self, tracker: Tracker) -> None:
        words = {key: f"{key}={self.names.of(key, value)}" for key, value in self._naming}
        arm = ", ".join(word for key, word in words.items() if key not in (*_REPEATS, *self.notes)) or "defaults"
        chosen = self.named({group: self.options.get(group, option) for group, option in self.choices.items()})
        config = flatten(self.config) | {f"option.{group}": option for group, option in chosen.items()} | {"arm": arm}
        name, group = ", ".join(words.values()) or self.folder.name, self.sweep.name if self.sweep else None
        tracker.start(self.folder, self.config["command"], name, group, config)

    def named(self, values: dict[str, Any]) -> dict[str, Any]:
        """With names in place of the options and files among a row's values. Numbers stay numbers."""
        keys = {*self.choices, *self.options}
        return {k: self.names.of(k, v) if k in keys and isinstance(v, str) else v for k, v in values.items()}


def _reads(job: Job, key: str) -> bool:
    """A swept key is None both where it is set to null and where the job goes without it."""
    is_unread = any(key == name or key.startswith(f"{name}.") for name in job.unread)
    return job.varied[key] is not None or (not is_unread and key in flatten(job.config))
