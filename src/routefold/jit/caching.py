"""Numba's disk cache, made safe against edits in other files and against processes that compile side by side."""

import contextlib
import hashlib
import sys
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import IndexDataCacheFile
from numba.core.dispatcher import Dispatcher

from routefold.jit import linking


def enable_cache(dispatcher: Any) -> None:
    # With no writable folder Numba refuses to cache, and each process then compiles for itself.
    with contextlib.suppress(RuntimeError):
        dispatcher.enable_caching()
        # Numba watches the function's own file alone, and would keep stale copies of its callees.
        own, stamps = dispatcher._cache, _stamps(dispatcher.py_func.__module__) + _stamps(linking.__name__)
        own._cache_file = _CacheFile(own.cache_path, own._impl.filename_base, stamps)


class _CacheFile(IndexDataCacheFile):
    def save(self, key: Any, data: Any) -> None:
        """Numba takes the next free file name, which two processes could both take for different signatures."""
        name = self._data_name(int.from_bytes(hashlib.sha256(repr(key).encode()).digest()[:8]))
        self._save_data(name, data)
        self._save_index(self._load_index() | {key: name})

    def _load_index(self) -> dict[Any, str]:
        """Numba unpickles an index before it sees that it is stale, and it may name a class that is gone."""
        try:
            return super()._load_index()
        except (AttributeError, ImportError):
            return {}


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
