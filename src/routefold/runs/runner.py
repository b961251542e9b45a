"""Running units of work so that none that has finished is ever run again."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from routefold.errors import InputError
from routefold.runs.journal import Journal
from routefold.runs.progress import progress_bar
from routefold.runs.tasks.task import Failure, Task
from routefold.runs.workers import Workers


class UnitsFailed(Exception):
    """Some units of work raised an error. The others are saved."""


@dataclass(frozen=True)
class Runner:
    workers: Workers
    journal: Journal

    def run(
        self, title: str, tasks: Mapping[str, Task], finished: Callable[[Any], bool] = lambda value: True
    ) -> dict[str, Any]:
        """The value or `Failure` of each task, in the given order.

        The next run tries again after a failure, and after a value that is not `finished`.
        """
        stored = self.journal.entries
        pending = {key: task for key, task in tasks.items() if key not in stored or not finished(stored[key])}
        unfinished = {}
        if pending:
            with progress_bar(title, len(tasks)) as show:
                for done, (key, value) in enumerate(self.workers.run(pending), len(tasks) - len(pending) + 1):
                    if isinstance(value, Failure) or not finished(value):
                        unfinished[key] = value
                    else:
                        self.journal.record(key, value)
                    show(done, f"({done} of {len(tasks)})")
        return {key: unfinished[key] if key in unfinished else stored[key] for key in tasks}


def raise_failures(values: Mapping[str, Any]) -> None:
    """If no unit could run because of what the user asked for, that is bad input rather than a failure."""
    failures = {key: value for key, value in values.items() if isinstance(value, Failure)}
    if not failures:
        return
    key, first = next(iter(failures.items()))
    if len(failures) == len(values) and all(failure.is_bad_input for failure in failures.values()):
        raise InputError(first.message)
    raise UnitsFailed(
        f"{len(failures)} of {len(values)} units failed, the first being {key}: {first.message}. "
        "The others are saved, and the same command tries these again"
    )
