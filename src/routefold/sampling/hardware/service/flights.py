"""Submissions that are out at the same time."""

import threading
from collections.abc import Callable
from concurrent import futures
from concurrent.futures import Future
from typing import NamedTuple, TypeVar

from routefold.sampling.waiting import Wait, current_wait

Value = TypeVar("Value")


class _Flight(NamedTuple):
    thread: threading.Thread
    answer: Future
    wait: Wait


class Flights:
    """A thread for each, which ends with it. None is a daemon, so that Python waits for what has been paid for."""

    def __init__(self, limit: int) -> None:
        self._slots = threading.Semaphore(limit)
        self._out: list[_Flight] = []
        self._unlimited = Wait()

    @property
    def current_wait(self) -> Wait:
        return current_wait() or self._unlimited

    def launch(self, work: Callable[[], Value]) -> Future[Value]:
        """Waits for a free slot. The future cannot be cancelled."""
        future: Future[Value] = Future()
        future.set_running_or_notify_cancel()
        # In short waits, since on some systems Ctrl-C cannot break into one.
        while not self._slots.acquire(timeout=0.1):
            pass
        thread = threading.Thread(target=self._fly, args=(work, future), name="routefold-qpu", daemon=False)
        thread.start()
        self._out = [each for each in self._out if each.thread.is_alive()]
        self._out.append(_Flight(thread, future, self.current_wait))
        return future

    def wait(self) -> None:
        """Ctrl-C gives them up. It must not meet a `join`, after which Python takes the thread for ended."""
        try:
            while futures.wait([each.answer for each in self._out], 0.1).not_done:
                pass
        except BaseException:
            self.give_up()
            raise
        finally:
            for each in self._out:
                each.thread.join()

    def give_up(self) -> None:
        for each in self._out:
            each.wait.stop()

    def _fly(self, work: Callable[[], Value], future: Future[Value]) -> None:
        try:
            try:
                value = work()
            finally:
                self._slots.release()
        except BaseException as error:
            future.set_exception(error)
        else:
            future.set_result(value)
