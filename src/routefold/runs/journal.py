"""Finished units of work, on disk as soon as they finish."""

import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from routefold.errors import InputError
from routefold.storage import require_version, write_atomically

FORMAT_VERSION = 1
FILE_NAME = "journal.jsonl"


class _Entries(Mapping[str, Any]):
    """Values are read from the file when they are asked for, so a long run does not keep them all in memory."""

    def __init__(self, path: Path) -> None:
        self.path, self.offsets = path, dict[str, int]()

    def __getitem__(self, key: str) -> Any:
        offset = self.offsets[key]
        with self.path.open("rb") as file:
            file.seek(offset)
            return json.loads(file.readline())["value"]

    def __contains__(self, key: object) -> bool:
        return key in self.offsets

    def __iter__(self) -> Iterator[str]:
        return iter(self.offsets)

    def __len__(self) -> int:
        return len(self.offsets)


class Journal:
    """JSON lines: a header with the version, then a key and a value on each.

    A last line without its line end was cut short by a crash or a full disk, and is written over.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        self.entries = _Entries(self.path)
        self._end = 0
        if self.path.exists():
            self._read()

    def record(self, key: str, value: Any) -> None:
        if self._end == 0:
            header = json.dumps({"format_version": FORMAT_VERSION}) + "\n"
            write_atomically(self.path, header)
            self._end = len(header)
        line = json.dumps({"key": key, "value": value}).encode() + b"\n"
        try:
            with self.path.open("r+b") as file:
                file.truncate(self._end)
                file.seek(self._end)
                file.write(line)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self.path)) from None
        self.entries.offsets[key] = self._end
        self._end += len(line)

    def _read(self) -> None:
        with self.path.open("rb") as file:
            for number, line in enumerate(file, 1):
                if line.endswith(b"\n"):
                    self._note(number, line)
                    self._end += len(line)

    def _note(self, number: int, line: bytes) -> None:
        try:
            entry = json.loads(line)
            if number > 1:
                self.entries.offsets[entry["key"]], _ = self._end, entry["value"]
                return
            found = entry["format_version"]
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{self.path}, line {number}: is damaged; delete the line to do its work again") from None
        require_version(self.path, found, FORMAT_VERSION)
