"""Listeners to Numba's compiler: one times it, and one tells the user that it is at work."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event

_SECONDS_BETWEEN_LINES = 10


class _CompilerTimer(event.Listener):
    """Adds up the time during which any thread holds Numba's compiler lock or waits for it."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._holders = 0
        self._since = 0.0
        self._guard = threading.RLock()

    def now(self) -> float:
        with self._guard:
            return (self._since if self._holders else time.perf_counter()) - self.seconds

    def on_start(self, event: event.Event) -> None:
        with self._guard:
            if self._holders == 0:
                self._since = time.perf_counter()
            self._holders += 1

    def on_end(self, event: event.Event) -> None:
        with self._guard:
            self._holders -= 1
            if self._holders == 0:
                self.seconds += time.perf_counter() - self._since


class _CompileNotice(event.Listener):
    """Tells the user why the run is slow to start, and then now and again how far compiling has come."""

    def __init__(self) -> None:
        self._functions = 0
        self._told: float | None = None
        self._instead: Callable[[], object] | None = None

    @contextmanager
    def replaced_by(self, on_function: Callable[[], object]) -> Iterator[None]:
        """For a caller that shows the progress itself."""
        self._instead = on_function
        try:
            yield
        finally:
            self._instead = None

    def on_start(self, event: event.Event) -> None:
        if not event.data["dispatcher"].py_func.__module__.startswith("routefold"):
            return
        if self._instead is not None:
            self._instead()
        elif self._told is None:
            self._tell("compiling for this machine; later runs reuse it, and `routefold compile` does it all at once")
        elif time.monotonic() - self._told > _SECONDS_BETWEEN_LINES:
            self._tell(f"still compiling, {self._functions} functions so far")
        self._functions += 1

    def on_end(self, event: event.Event) -> None:
        pass

    def _tell(self, message: str) -> None:
        self._told = time.monotonic()
        print(f"routefold: {message}", file=sys.stderr)


timer, notice = _CompilerTimer(), _CompileNotice()
event.register("numba:compiler_lock", timer)
event.register("numba:compile", notice)
