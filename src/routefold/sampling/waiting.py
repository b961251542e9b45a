"""Waiting for a remote sampler within a time limit, and without hanging in silence."""

import logging
import math
import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from typing import Self

import dimod

from routefold.jit import clock
from routefold.sampling.halt import OutOfTime

_GRACE_SECONDS, _GRACE_SHARE = 1.0, 0.1  # for answers that are on their way: a round trip, or a share of a short limit
_STALL_SECONDS = 10.0  # until the first notice. Each later one comes after twice as long
_POLL_SECONDS = 0.002, 0.05  # the least and the most

_log = logging.getLogger(__name__)
_current: ContextVar["Wait | None"] = ContextVar("wait", default=None)


class Wait:
    """Inside `with Wait(time_limit, start):`, a QPU raises `OutOfTime` rather than pass the limit.

    The limit also holds for the submissions that the block leaves in flight, and leaving it gives them up. One that is
    given up keeps its receipt and its place in the budget.

    Args:
        time_limit: In seconds. None is no limit.
        start: The time on `jit.clock` from which it counts. None is now.
    """

    def __init__(self, time_limit: float | None = None, start: float | None = None) -> None:
        seconds = math.inf if time_limit is None else time_limit
        self._deadline = (clock() if start is None else start) + seconds  # for submissions
        self._end = self._deadline + min(_GRACE_SECONDS, _GRACE_SHARE * seconds)  # for their answers
        self._quickest: float | None = None
        self._notice = _STALL_SECONDS
        self._waiting = self._unanswered = 0
        self._changed = threading.Condition()

    def __enter__(self) -> Self:
        self._token = _current.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _current.reset(self._token)
        self.stop()
        with self._changed:
            self._changed.wait_for(lambda: not self._waiting)
        if count := self._unanswered:
            were = "submission was" if count == 1 else "submissions were"
            _log.warning("%d %s still unanswered at the end; a real QPU may charge for that", count, were)

    def stop(self) -> None:
        """As on Ctrl-C: nothing more is submitted, and what is out has a moment left to come in."""
        self._deadline, self._end = -math.inf, min(self._end, clock() + _GRACE_SECONDS)

    def answer(self, samples: dimod.SampleSet, source: str = "the sampler") -> dimod.SampleSet:
        """Wait for samples. Samplers such as `DWaveSampler` return them before they are in.

        Args:
            samples: What the sampler returned.
            source: Its name, for messages.

        Returns:
            The samples, once they are in.

        Raises:
            OutOfTime: The limit came first.
        """
        if not samples.done():
            self.until(samples.done, source)
        return samples

    def measures(self) -> dict[str, int]:
        """Fields for the result.

        Returns:
            `qpu_unanswered`, the number of submissions that were given up, if there are any.
        """
        return {"qpu_unanswered": self._unanswered} if self._unanswered else {}

    def require_time(self) -> None:
        """For a sampler, before it pays: no answer is bought that even the quickest so far would bring too late."""
        if (now := clock()) >= self._deadline or now + (self._quickest or 0.0) >= self._end:
            raise OutOfTime("time_limit leaves no time for a submission")

    def until(self, is_answered: Callable[[], bool], source: str) -> None:
        """For a sampler, on any thread. It polls, since on some systems Ctrl-C cannot break into a long wait.

        Args:
            is_answered: What is polled.
            source: Who is to answer, for messages.

        Raises:
            OutOfTime: The limit came first.
        """
        start, answered = clock(), False
        with self._changed:
            self._waiting += 1
        try:
            while not (answered := is_answered()):
                if (now := clock()) >= self._end:
                    raise OutOfTime(f"{source} gave no answer in the {now - start:.1f} s that time_limit left")
                self._tell_of_stall(now - start, source)
                time.sleep(min(max((now - start) / 100, _POLL_SECONDS[0]), _POLL_SECONDS[1]))
        finally:
            with self._changed:
                self._waiting -= 1
                self._unanswered += not answered
                if answered:
                    self._quickest = min(clock() - start, self._quickest or math.inf)
                self._changed.notify_all()

    def _tell_of_stall(self, waited: float, source: str) -> None:
        with self._changed:
            if waited < self._notice:
                return
            self._notice = 2 * waited
        left = self._end - clock()
        ends = "no time_limit is set, so only Ctrl-C ends the wait" if math.isinf(left) else f"{left:.0f} s are left"
        _log.warning("%s has not answered for %.0f s, and its queue may be stalled; %s", source, waited, ends)


def current_wait() -> Wait | None:
    return _current.get()
