"""One job: its config as plain data, its folder, and the objects that several commands build from them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from routefold.cli import loggers
from routefold.data.options import ReadOptions
from routefold.runs.folder import claimed
from routefold.runs.resuming import fingerprint
from routefold.runs.tracking import Tracker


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

    @contextmanager
    def started(self, **recorded: Any) -> Iterator[Tracker]:
        """Claim the folder, record the run in it, and track it. Call it once the input has proved good."""
        tracker = loggers.build_tracker(self.config["logger"])
        with claimed(self.folder, self.description | recorded, self.config_without):
            loggers.start(tracker, self)
            failed = True
            try:
                yield tracker
                failed = False
            finally:
                tracker.finish(failed)
