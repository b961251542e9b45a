"""Numba decorators with a safe disk cache, and a clock that leaves compilation out."""

import contextlib
import sys
import threading
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event
from numba.core.dispatcher import Dispatcher

Index = int | np.integer
"""Kernels index with unsigned numbers where speed counts, which spares Numba the check for negative ones."""

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _compile(function)


def kernel(function: Function) -> Function:
    """Compile a function that cannot allocate, and so counts no references to its arrays."""
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A `kernel` small enough to be copied into its callers."""
    return _compile(function, _nrt=False, forceinline=True)


def internal(function: Function) -> Function:
    """An `inlined` function that only compiled code may call. Without a door for Python, it compiles much faster."""
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "no_cpython_wrapper": True}
    return numba.njit(_nrt=False, forceinline=True, **options)(function)


def viewing(function: Function) -> Function:
    """For a function that returns views of arrays. Its source is copied into each caller.

    A `kernel` must not return them: it counts no reference, but a `compiled` caller would release one.
    """
    return numba.njit(inline="always")(function)


def clock() -> float:
    """Seconds on a monotonic clock that stands still while Numba compiles or loads code."""
    return _timer.now()


def _compile(function: Function, **options: bool) -> Function:
    dispatcher = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    # With no writable folder Numba refuses to cache, and each process then compiles for itself.
    if isinstance(dispatcher, Dispatcher):
        with contextlib.suppress(RuntimeError):
            dispatcher.enable_caching()
            # Numba watches the function's own file alone, and would keep stale copies of its callees.
            dispatcher._cache._cache_file._source_stamp = _stamps(function.__module__)  # type: ignore[attr-defined]
    return dispatcher


@cache
def _stamps(module_name: str) -> tuple[tuple[int, int], ...]:
    """Time and size of a module's file, and of every file whose compiled code it can reach."""
    module = sys.modules[module_name]
    status = Path(str(module.__file__)).stat()
    stamps = {(status.st_mtime_ns, status.st_size)}
    for value in vars(module).values():
        shares_code = isinstance(value, Dispatcher) or (isinstance(value, type) and issubclass(value, tuple))
        if shares_code and value.__module__ != module_name:
            stamps.update(_stamps(value.__module__))
    return tuple(sorted(stamps))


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
    """Tells the user once why the run is slow to start."""

    told = False

    def on_start(self, event: event.Event) -> None:
        if not self.told and event.data["dispatcher"].py_func.__module__.startswith("routefold"):
            self.told = True
            print("routefold: compiling for this machine; later runs reuse the result", file=sys.stderr)

    def on_end(self, event: event.Event) -> None:
        pass


_timer = _CompilerTimer()
event.register("numba:compiler_lock", _timer)
event.register("numba:compile", _CompileNotice())
