"""Progress bars, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SECONDS_BETWEEN_LINES = 15


@contextmanager
def progress_bar(title: str, total: float) -> Iterator[Callable[..., None]]:
    """Yields `show(done, note="")`. Where standard error is no terminal, a line now and then stands in."""
    if sys.stderr.isatty():
        from rich import progress
        from rich.console import Console

        note_column = progress.TextColumn("{task.fields[note]}", markup=False)
        columns = (*progress.Progress.get_default_columns(), note_column)
        with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(title, total=total, note="")
            yield lambda done, note="": bar.update(task, completed=done, note=note)
        return
    shown = time.monotonic()

    def show(done: float, note: str = "") -> None:
        nonlocal shown
        if time.monotonic() - shown > _SECONDS_BETWEEN_LINES:
            shown = time.monotonic()
            print(f"{title}: {done / total:.0%} {note}".rstrip(), file=sys.stderr)

    yield show
