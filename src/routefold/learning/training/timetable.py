"""How far a training has come, by its rounds and its time."""

import time
from collections.abc import Iterator
from itertools import count

from routefold.learning.training.settings import Training
from routefold.runs.journal import Journal

_LEAST_TIME = 0.6  # that must be left for another round to begin, as a share of the last round's


class Timetable:
    """Every reading goes into the journal, so a resumed run repeats its decisions and does not count the pause."""

    def __init__(self, settings: Training, journal: Journal) -> None:
        self._settings, self._journal, self._zero = settings, journal, time.time()

    @property
    def deadline(self) -> float | None:
        """When a fit is cut short, in seconds since the epoch."""
        return self._settings.max_minutes and self._zero + 60 * self._settings.max_minutes

    def rounds(self) -> Iterator[tuple[int, float]]:
        """Each round's number, and the share of the run that is done when it begins.

        The clock starts here, so a run whose validation references are cached gets no more time than the first.
        """
        self._zero = time.time()
        rounds, limit, before = self._settings.rounds, self._settings.max_minutes, 0.0
        for number in range(rounds) if rounds else count():
            now = self.minutes(f"begun/{number}")
            if (key := f"timetable/progress/{number}") not in self._journal.entries:
                if number and limit and limit - now < _LEAST_TIME * (now - before):
                    return
                by_time = now / limit if number and limit else 0.0
                self._journal.record(key, max(number / rounds if rounds else 0.0, by_time))
            yield number, self._journal.entries[key]
            before = now

    def minutes(self, event: str) -> float:
        """The training time at which this event first happened."""
        if (key := f"timetable/{event}") not in self._journal.entries:
            self._journal.record(key, (time.time() - self._zero) / 60)
        self._zero = time.time() - 60 * self._journal.entries[key]
        return self._journal.entries[key]
