"""Handing units to a Dask scheduler, and carrying their requests home through its queues."""

import contextlib
import threading
import uuid
from collections.abc import Iterator, Mapping
from typing import Any

import distributed

from routefold.errors import InputError
from routefold.runs.cluster.child import Child, ChildDied
from routefold.runs.cluster.home import Home
from routefold.runs.tasks.task import Failure, Task

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 120
_REPLY_SECONDS = 60

_of_thread = threading.local()


def dispatch(address: str, tasks: Mapping[str, Task]) -> Iterator[tuple[str, Any]]:
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"scheduler={address}: no Dask scheduler answers there ({error})") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"scheduler={address}: the scheduler has no workers") from None
        home = Home()
        with _answering(client, home) as queue:
            # A task travels as bytes, so that the scheduler need not load it.
            keys = {client.submit(_run, key, home.dumps(task), queue, pure=False): key for key, task in tasks.items()}
            for future in distributed.as_completed(keys, loop=client.loop):
                try:
                    yield future.result()
                except distributed.KilledWorker:
                    yield keys[future], Failure("every worker that took this unit died")


@contextlib.contextmanager
def _answering(client: distributed.Client, home: Home) -> Iterator[str]:
    """Yields the name of the queue on which requests are answered meanwhile."""
    requests = distributed.Queue(_new_name(), client)

    def answer() -> None:
        with contextlib.suppress(OSError):  # the scheduler has gone, which the run itself reports
            while message := requests.get():
                name, request = message
                replies = distributed.Queue(name, client)
                replies.put(home.answer(request))
                replies.close()

    thread = threading.Thread(target=answer, name="routefold-home", daemon=True)
    thread.start()
    try:
        yield requests.name
    finally:
        with contextlib.suppress(OSError):
            requests.put(None)
            thread.join(_CONNECT_SECONDS)
            requests.close()


def _run(key: str, task: bytes, queue: str) -> tuple[str, Any]:
    """On a worker. A child that dies is replaced once: it may have been killed while idle, or with its worker."""
    with contextlib.closing(_Line(queue)) as line:
        for _ in range(2):
            if getattr(_of_thread, "child", None) is None:
                _of_thread.child = Child()
            try:
                return _of_thread.child.run(key, task, line.ask)
            except ChildDied as death:
                _of_thread.child, code = None, str(death)
    return key, Failure(f"the process that ran this unit died twice, last with exit code {code}")


class _Line:
    """One unit's line home. It opens on first use, and after one missed reply it stays dead."""

    def __init__(self, queue: str) -> None:
        self._name, self._dead = queue, False
        self._queues: list[distributed.Queue] = []

    def ask(self, request: bytes) -> bytes | None:
        if self._dead:
            return None
        try:
            if not self._queues:
                self._queues = [distributed.Queue(name, distributed.get_client()) for name in (self._name, _new_name())]
            requests, replies = self._queues
            requests.put([replies.name, request])
            return replies.get(timeout=_REPLY_SECONDS)
        except OSError:  # which a time-out is too
            self._dead = True
            return None

    def close(self) -> None:
        for queue in self._queues:
            queue.close()


def _new_name() -> str:
    return f"routefold-{uuid.uuid4().hex}"
