"""Closing the connections that samplers open on first use, wherever in a solver they sit."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar

_scope: ContextVar[ExitStack | None] = ContextVar("connections", default=None)


@contextmanager
def closing_connections() -> Iterator[None]:
    """Close at the end what was opened inside. A connection that was open before is its owner's to close."""
    with ExitStack() as stack:
        stack.callback(_scope.reset, _scope.set(stack))
        yield


def close_later(close: Callable[[], None]) -> None:
    if (stack := _scope.get()) is not None:
        stack.callback(close)
