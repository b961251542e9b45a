"""`logger=csv`."""

import csv
import io
from collections.abc import Iterable, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

from routefold.data.plans.writing import as_text
from routefold.runs.tracking.tracker import STEP, Tracker
from routefold.storage import write_atomically

FORMAT_VERSION = 1


class CsvTracker(Tracker):
    """`metrics.csv`: a line for each step or size, on disk as soon as it is logged, and then one of summary figures."""

    title = "the CSV logger"

    def start(self, folder: Path, job_type: str, name: str, group: str | None, config: dict[str, Any]) -> None:
        self._path = folder / "metrics.csv"
        self._columns: list[str] = []
        self._lines: list[dict[str, Any]] = []
        self._summary: dict[str, Any] = {}
        self._last_line_at = self._end = 0

    def log(self, metrics: dict[str, float]) -> None:
        figures = {name: value for name, value in metrics.items() if isinstance(value, Real)}
        if self._lines and STEP in figures and self._lines[-1].get(STEP) == figures[STEP]:
            self._lines[-1] |= figures
        else:
            self._lines.append(figures)
            self._last_line_at = self._end
        self._save()

    def summarise(self, figures: dict[str, Any]) -> None:
        self._summary |= {f"summary/{name}": value for name, value in figures.items()}

    def finish(self, failed: bool) -> None:
        if self._summary:
            self.log({name: int(value) if isinstance(value, bool) else value for name, value in self._summary.items()})

    def _save(self) -> None:
        """Only a new column makes it write more than the last line."""
        if new := [name for name in self._lines[-1] if name not in self._columns]:
            self._columns = sorted([*self._columns, *new], key=lambda name: name != STEP)
            earlier = _text([[*map(as_text, self._columns), "format_version"], *map(self._cells, self._lines[:-1])])
            write_atomically(self._path, earlier)
            self._last_line_at = len(earlier)
        if self._columns:
            with self._path.open("r+b") as file:
                file.seek(self._last_line_at)
                file.write(_text([self._cells(self._lines[-1])]))
                self._end = file.truncate()

    def _cells(self, line: dict[str, Any]) -> list[Any]:
        return [*map(line.get, self._columns), FORMAT_VERSION]


def _text(lines: Iterable[Sequence[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue().encode()
