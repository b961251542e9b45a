"""Running the command in another process, and reading what it leaves."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

ROUTEFOLD = [sys.executable, "-m", "routefold"]


def rows(folder, without=("seconds",)):
    with (folder / "results.csv").open(encoding="utf-8") as file:
        return [{k: v for k, v in row.items() if k not in without} for row in csv.DictReader(file)]


def result(folder):
    return json.loads((folder / "result.json").read_text())


def journal_length(folder):
    path = folder / "journal.jsonl"
    return path.read_bytes().count(b"\n") - 1 if path.exists() else 0


@contextmanager
def running(command, **options):
    """A process in a group of its own, killed with all its children at the end."""
    process = subprocess.Popen(list(map(str, command)), start_new_session=True, **options)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def wait_until(condition, process):
    deadline = time.monotonic() + 300
    while not condition():
        assert process.poll() is None, "the process ended before the moment that the test waits for"
        assert time.monotonic() < deadline
        time.sleep(0.005)
