"""A unit of work, and what comes of trying it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from routefold.errors import InputError
from routefold.sampling.connections import closing_connections
from routefold.sampling.halt import DryRun, SamplingHalted

Task = Callable[[], Any]
"""Must pickle, carry all that it needs, and return something that JSON can hold."""


class Failure(NamedTuple):
    message: str
    is_bad_input: bool = False


def attempt(key: str, task: Task) -> tuple[str, Any]:
    try:
        with closing_connections():
            return key, task()
    except DryRun:
        raise
    except (InputError, SamplingHalted) as error:
        return key, Failure(str(error), isinstance(error, InputError))
    except Exception as error:
        if _ends_the_job(error):
            raise
        return key, Failure(f"{type(error).__name__}: {error}")


def _ends_the_job(error: Exception) -> bool:
    """submitit raises this from a signal handler, and so inside whichever unit is running."""
    return type(error).__name__ == "UncompletedJobError"
