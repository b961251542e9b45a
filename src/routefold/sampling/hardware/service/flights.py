"""Submissions that are out at the same time."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

Value = TypeVar("Value")


class Flights:
    """A thread for each, which ends with it. None is a daemon, so that Python waits for what has been paid for."""

    def __init__(self, limit: int) -> None:
        self._slots = threading.Semaphore(limit)
        self._threads: list[threading.Thread] = []

    def launch(self, work: Callable[[], Value]) -> Future[Value]:
        """Waits for a free slot. The future cannot be cancelled."""
        future: Future[Value] = Future()
        future.set_running_or_notify_cancel()
        # In short waits, since on some systems Ctrl-C cannot break into one.
        while not self._slots.acquire(timeout=0.1):
            pass
        thread = threading.Thread(target=self._fly, args=(work, future), name="routefold-qpu", daemon=False)
        thread.start()
        self._threads = [*filter(threading.Thread.is_alive, self._threads), thread]
        return future

    def wait(self) -> None:
        for thread in self._threads:
            thread.join()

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
