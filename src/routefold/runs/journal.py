"""Finished units of work, on disk as soon as they finish."""

import json
import os
from pathlib import Path
from typing import Any

from routefold.errors import InputError
from routefold.storage import require_version, write_atomically

FORMAT_VERSION = 1
FILE_NAME = "journal.jsonl"


class Journal:
    """JSON lines: a header with the version, then a key and a value on each.

    A last line without its line end was cut short by a crash or a full disk, and is written over.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        self.entries: dict[str, Any] = {}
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
        self._end += len(line)
        # Read back, so that a resumed run sees exactly what an undisturbed one does.
        self.entries[key] = json.loads(line)["value"]

    def _read(self) -> None:
        content = self.path.read_bytes()
        self._end = content.rfind(b"\n") + 1
        for number, line in enumerate(content[: self._end].splitlines(), 1):
            try:
                entry = json.loads(line)
                if number > 1:
                    self.entries[entry["key"]] = entry["value"]
                    continue
                found = entry["format_version"]
            except (ValueError, KeyError, TypeError):
                raise InputError(
                    f"{self.path}, line {number}: is damaged; delete the line to do its work again"
                ) from None
            require_version(self.path, found, FORMAT_VERSION)
