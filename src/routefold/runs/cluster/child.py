"""The process in which a Dask worker's thread runs its units.

OR-Tools and the embedding searches hold the GIL for minutes. In the worker's own process that would stop its
heartbeat, and the scheduler would drop it. Workers are daemons, which `multiprocessing` allows no children.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from typing import IO, Any

from threadpoolctl import threadpool_limits

from routefold.runs.cluster import home
from routefold.runs.tasks.task import attempt


class ChildDied(Exception):
    """The message is its exit code."""


class Child:
    """It stays for the next unit, which spares the imports, and ends when its pipe closes."""

    def __init__(self) -> None:
        # The worker's path holds the modules that were uploaded to it.
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        command = [sys.executable, "-c", f"from {__name__} import serve; serve()"]
        self._process: Any = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)

    def run(self, key: str, task: bytes, ask: home.Ask) -> tuple[str, Any]:
        try:
            _send(self._process.stdin, (key, task))
            while isinstance(message := pickle.load(self._process.stdout), bytes):
                _send(self._process.stdin, ask(message))
        except (OSError, EOFError, pickle.UnpicklingError):
            self._process.kill()
            with contextlib.suppress(OSError):
                self._process.communicate()
            raise ChildDied(self._process.wait()) from None
        if isinstance(message, BaseException):
            raise message
        return message


def serve() -> None:
    """Sends requests for home as bytes, and then the unit's result or the error that ends the run."""
    # What a unit prints or reads must not touch the pipes.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    lock = threading.Lock()

    def ask(request: bytes) -> bytes | None:
        with lock, contextlib.suppress(OSError, EOFError):
            _send(outgoing, request)
            return pickle.load(incoming)
        return None

    with contextlib.suppress(BrokenPipeError, EOFError, KeyboardInterrupt):
        while True:
            key, task = pickle.load(incoming)
            try:
                with threadpool_limits(1):  # Dask counts a unit as one core
                    result: object = attempt(key, lambda task=task: home.loads(task, ask)())  # type: ignore[misc]
            except Exception as error:
                result = error
            _send(outgoing, result)


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()
