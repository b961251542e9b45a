"""A budget of QPU seconds that copies of a sampler draw on together."""

import json
import math
import shutil
import tempfile
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

from filelock import FileLock

from routefold.errors import InputError, require_number
from routefold.sampling.halt import SamplingHalted
from routefold.storage import require_version, write_atomically

FORMAT_VERSION = 1
LEDGER_NAME = "qpu-ledger.json"

_memory_lock = threading.Lock()


class Ledger(Protocol):
    def add(self, seconds: float, limit: float) -> float:
        """Add `seconds` unless the total would pass `limit`, as one step. Returns the total before."""


class MemoryLedger:
    """Shared by the copies in one process. Once pickled, it moves to a temporary file that its copies share too.

    A copy that cannot see the file, or outlives the original, goes on alone from the last total that it saw.
    """

    stays_home = True

    def __init__(self, spent: float = 0.0, folder: Path | None = None) -> None:
        self._spent, self._folder = spent, folder

    def __deepcopy__(self, memo: dict) -> "MemoryLedger":
        return self

    def __reduce__(self) -> tuple[type, tuple[float, Path]]:
        with _memory_lock:
            if self._folder is None:
                self._folder = Path(tempfile.mkdtemp(prefix="routefold-ledger-"))
                weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
                FileLedger(self._folder).add(self._spent, math.inf)
            return MemoryLedger, (self._spent, self._folder)

    def add(self, seconds: float, limit: float) -> float:
        with _memory_lock:
            if self._folder is not None and self._folder.is_dir():
                self._spent = FileLedger(self._folder).add(seconds, limit)
            before = self._spent
            if before + seconds <= limit:
                self._spent += seconds
        return before


class FileLedger:
    """Shared by all processes that name the same folder."""

    stays_home = True  # a worker on another host books through the process that started the run

    def __init__(self, folder: Path) -> None:
        self._path = folder / LEDGER_NAME

    def add(self, seconds: float, limit: float) -> float:
        with self._locked():
            before = self._read()
            if seconds and before + seconds <= limit:
                content = {"format_version": FORMAT_VERSION, "spent_seconds": max(0.0, before + seconds)}
                write_atomically(self._path, json.dumps(content))
        return before

    @contextmanager
    def _locked(self) -> Iterator[None]:
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(self._path.with_suffix(".lock")):
                yield
        except OSError as error:
            raise SamplingHalted(f"the QPU budget cannot be kept: {error}") from None

    def _read(self) -> float:
        if not self._path.exists():
            return 0.0
        try:
            content = json.loads(self._path.read_text())
            version, spent = content["format_version"], content["spent_seconds"]
            require_number("spent_seconds", spent)
        except (ValueError, KeyError, TypeError):
            # Starting again from zero could spend the budget twice.
            raise InputError(f"{self._path}: is not a ledger of QPU seconds") from None
        require_version(self._path, version, FORMAT_VERSION)
        return spent


class Budget:
    """Without a limit nothing is booked."""

    def __init__(self, limit: float | None, folder: Path | None) -> None:
        if limit is not None:
            require_number("budget_seconds", limit)
        self._limit = limit
        if limit is not None:
            self._ledger: Ledger = MemoryLedger() if folder is None else FileLedger(folder)

    def reserve(self, seconds: float) -> None:
        """Book an estimate before submitting, so that no other worker can spend the same seconds."""
        if self._limit is None:
            return
        spent = self._ledger.add(seconds, self._limit)
        if spent + seconds > self._limit:
            raise SamplingHalted(
                f"the QPU budget is spent: {spent:.3f} s of {self._limit:g} s (budget_seconds) are used, "
                f"and the next submission needs {seconds:.3f} s"
            )

    def settle(self, reserved: float, charged: float) -> None:
        if self._limit is not None and charged != reserved:
            self._ledger.add(charged - reserved, math.inf)

    def describe(self) -> str:
        if self._limit is None:
            return "there is no budget"
        left = max(0.0, self._limit - self._ledger.add(0.0, self._limit))
        return f"{left:.3f} s of the budget are left"
