"""Where units of work run: in this process, in local processes, or on a Dask cluster."""

import pickle
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import joblib
from threadpoolctl import threadpool_limits

from routefold.errors import InputError, require_whole
from routefold.sampling.halt import DryRun, SamplingHalted

Task = Callable[[], Any]
"""Must pickle, carry all that it needs, and return something that JSON can hold."""

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 120


class Failure(NamedTuple):
    message: str
    is_bad_input: bool = False


class Workers(Protocol):
    def run(self, tasks: Mapping[str, Task]) -> Iterator[tuple[str, Any]]:
        """Each task's key with its value or its `Failure`, as they finish."""


def attempt(key: str, task: Task) -> tuple[str, Any]:
    try:
        return key, task()
    except DryRun:
        raise
    except (InputError, SamplingHalted) as error:
        return key, Failure(str(error), isinstance(error, InputError))
    except Exception as error:
        return key, Failure(f"{type(error).__name__}: {error}")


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
        with joblib.parallel_config("loky", inner_max_num_threads=self.threads):
            parallel = joblib.Parallel(workers, return_as="generator_unordered", batch_size=1, max_nbytes=None)
            yield from parallel(joblib.delayed(attempt)(*item) for item in tasks.items())


@dataclass(frozen=True)
class DaskWorkers:
    """The workers of a running scheduler. They need routefold installed, and no shared disk."""

    address: str

    def run(self, tasks: Mapping[str, Task]) -> Iterator[tuple[str, Any]]:
        import distributed

        try:
            client = distributed.Client(self.address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"scheduler={self.address}: no Dask scheduler answers there ({error})") from None
        with client:
            try:
                client.wait_for_workers(1, timeout=_WORKER_SECONDS)
            except TimeoutError:
                raise InputError(f"scheduler={self.address}: the scheduler has no workers") from None
            keys = {
                client.submit(_attempt_pickled, key, pickle.dumps(task), pure=False): key for key, task in tasks.items()
            }
            for future in distributed.as_completed(keys, loop=client.loop):
                try:
                    yield future.result()
                except distributed.KilledWorker:
                    yield keys[future], Failure("every worker that took this unit died")


def _attempt_pickled(key: str, task: bytes) -> tuple[str, Any]:
    """The task travels as bytes, so that the scheduler need not load it. Dask counts it as one core."""
    with threadpool_limits(1):
        return attempt(key, lambda: pickle.loads(task)())
