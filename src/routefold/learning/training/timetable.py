"""The progress of a training, measured in rounds and in time."""

import time
from collections.abc import Iterator
from itertools import count

from routefold.learning.training.settings import Training
from routefold.runs.journal import Journal

_LEAST_TIME = 0.6  # another round begins only if this share of the last round's duration is left


class Timetable:
    """Decides whether another round begins, and how far the training has come.

    Every reading of the clock is stored in the journal. So a resumed run repeats the same decisions, and does not count
    the time for which it was stopped.
    """

    def __init__(self, settings: Training, journal: Journal) -> None:
        self._settings, self._journal, self._zero = settings, journal, time.time()

    @property
    def deadline(self) -> float | None:
        """The time at which a fit is cut short, as a Unix timestamp, or None."""
        return self._settings.max_minutes and self._zero + 60 * self._settings.max_minutes

    def rounds(self) -> Iterator[tuple[int, float]]:
        """Yield each round's number, and the share of the run that is done when the round begins.

        The clock starts here, after the validation references are known. So a run that finds them in the cache gets no
        more training time than one that had to compute them.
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
        """The minutes of training at which this event first happened. The clock is set back to that time."""
        if (key := f"timetable/{event}") not in self._journal.entries:
            self._journal.record(key, (time.time() - self._zero) / 60)
        self._zero = time.time() - 60 * self._journal.entries[key]
        return self._journal.entries[key]
