"""Numba decorators with a safe disk cache, and a clock that leaves compilation out."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np

from routefold.jit.caching import enable_cache
from routefold.jit.linking import Callee, Entry
from routefold.jit.watching import timer

_OPTIONS = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}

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
    """An `inlined` function that only compiled code may call."""
    callee: Any = Callee(function, _OPTIONS | {"_nrt": False, "forceinline": True})
    return function if numba.config.DISABLE_JIT else callee


def viewing(function: Function) -> Function:
    """For a function that returns views of arrays. Its source is copied into each caller.

    A `kernel` must not return them: it counts no reference, but a `compiled` caller would release one.
    """
    return numba.njit(inline="always")(function)


def clock() -> float:
    """Seconds on a monotonic clock that stands still while Numba compiles or loads code."""
    return timer.now()


def _compile(function: Function, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    entry: Any = Entry(function, _OPTIONS | options)
    enable_cache(entry)
    return entry
