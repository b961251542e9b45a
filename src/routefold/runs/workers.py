"""Where units of work run: in this process, in local processes, or on a Dask cluster."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import joblib

from routefold.errors import require_whole
from routefold.runs.tasks.signals import tied_to_this_process
from routefold.runs.tasks.task import Task, attempt


class Workers(Protocol):
    def run(self, tasks: Mapping[str, Task]) -> Iterator[tuple[str, Any]]:
        """Each task's key with its value or its `Failure`, as they finish."""


@dataclass(frozen=True)
class LocalWorkers:
    """`workers` processes; by default as many as the cores allow when each task uses `threads`."""

    workers: int | None = None
    threads: int = 1

    def __post_init__(self) -> None:
        require_whole("threads", self.threads)
        if self.workers is not None:
            require_whole("workers", self.workers)

    def run(self, tasks: Mapping[str, Task]) -> Iterator[tuple[str, Any]]:
        workers = self.workers or max(1, joblib.cpu_count() // self.threads)
        if workers == 1 or len(tasks) <= 1:
            yield from (attempt(*item) for item in tasks.items())
            return
        # loky takes a worker's import of torch for a leak, and replaces the worker between two tasks. Nothing is lost.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs were given")
        with joblib.parallel_config("loky", inner_max_num_threads=self.threads, **tied_to_this_process()):
            parallel = joblib.Parallel(workers, return_as="generator_unordered", batch_size=1, max_nbytes=None)
            yield from parallel(joblib.delayed(attempt)(*item) for item in tasks.items())


@dataclass(frozen=True)
class DaskWorkers:
    """The workers of a running scheduler. They need routefold installed, and no shared disk."""

    address: str

    def run(self, tasks: Mapping[str, Task]) -> Iterator[tuple[str, Any]]:
        from routefold.runs.cluster.dispatch import dispatch

        return dispatch(self.address, tasks)
