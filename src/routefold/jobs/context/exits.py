"""Turning errors into one message and an exit code."""

import errno
import sys
from collections.abc import Callable

from routefold.config.messages import config_message
from routefold.errors import InputError

DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def guarded(action: Callable[[], int]) -> int:
    """An error that none of the cases covers is a fault of ours, and keeps its traceback."""
    try:
        return action()
    except KeyboardInterrupt:
        print("interrupted; finished work is saved, and the same out= resumes it", file=sys.stderr)
        return INTERRUPTED
    except Exception as error:
        if (explained := explain(error)) is None:
            raise
        tell(*explained)
        return explained[0]


def tell(code: int, message: str | None) -> None:
    print(f"error: {message}" if code else message, file=sys.stderr if code else sys.stdout)


def explain(error: Exception) -> tuple[int, str] | None:
    """The exit code and the message."""
    from hydra.errors import HydraException
    from omegaconf.errors import OmegaConfBaseException
    from yaml import YAMLError

    if isinstance(error, InputError):
        return BAD_INPUT, str(error)
    if isinstance(error, HydraException | OmegaConfBaseException | YAMLError):
        return BAD_INPUT, config_message(error)
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return FAILED, (
            f"{error.filename or 'a file'} cannot be written: {error.strerror}. What was saved before is intact; "
            "make room and run the same command again"
        )
    if isinstance(error, OSError) and error.filename:
        return BAD_INPUT, f"{error.filename}: {error.strerror}"

    from concurrent.futures import BrokenExecutor

    from routefold.runs.runner import UnitsFailed
    from routefold.sampling.halt import DryRun, SamplingHalted

    if isinstance(error, BrokenExecutor):
        return FAILED, "a worker process died; finished work is saved, and the same out= resumes it"
    if isinstance(error, SamplingHalted | UnitsFailed):
        return DONE if isinstance(error, DryRun) else FAILED, str(error)
    return None
