"""Keeping some of the QUBOs of a run. Solvers offer them, so the sampler and the run stay as they are."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from routefold.problem.instance import Instance
from routefold.qubo.posed.qubo import PosedQubo

_CHOICE = 4  # QUBOs in hand for each that is wanted, at least

_current: ContextVar["Recorder | None"] = ContextVar("recorder", default=None)


class Recorder:
    """Takes `count` QUBOs evenly from a run whose length it cannot know.

    It keeps every QUBO at first. Whenever it holds too many it drops every other one, and then keeps half as many.
    """

    def __init__(self, instance: Instance, count: int) -> None:
        self.instance, self._count = instance, count
        self.posed = 0  # QUBOs so far
        self._stride = 1
        self._kept: list[tuple[int, PosedQubo]] = []

    @property
    def unwanted(self) -> int:
        """How many QUBOs come before the next one that is kept. A solver may add that many to `posed` itself."""
        return -self.posed % self._stride

    def offer(self, posed: Callable[[], PosedQubo]) -> None:
        """Count a QUBO. `posed` is called only if it is kept."""
        if not self.unwanted:
            self._kept.append((self.posed, posed()))
        self.posed += 1
        if len(self._kept) > 2 * _CHOICE * self._count:
            self._kept, self._stride = self._kept[::2], 2 * self._stride

    def chosen(self) -> list[tuple[int, PosedQubo]]:
        """The middle QUBO of each of `count` equal parts of the run, with its number from 0. Fewer if it had fewer."""
        count = min(self._count, len(self._kept))
        return [self._kept[(2 * part + 1) * len(self._kept) // (2 * count)] for part in range(count)]


@contextmanager
def recording(instance: Instance, count: int) -> Iterator[Recorder]:
    """Record the QUBOs of the run on `instance` that this thread makes inside the block."""
    token = _current.set(recorder := Recorder(instance, count))
    try:
        yield recorder
    finally:
        _current.reset(token)


def current_recorder() -> Recorder | None:
    """None unless the run is recorded."""
    return _current.get()


def record(posed: Callable[[], PosedQubo]) -> None:
    """For a solver, with each QUBO that it hands to its sampler."""
    if (recorder := _current.get()) is not None:
        recorder.offer(posed)
