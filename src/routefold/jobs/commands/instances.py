"""Reading the one instance of `solve` or `check`, and saying what was read."""

import sys

from routefold.data.reading import describe
from routefold.jobs.context.job import Job
from routefold.problem.instance import Instance


def read_aloud(job: Job) -> Instance:
    instance, summary, warnings = describe(job.config["instance"], job.config["customers"], job.read_options)
    for line in summary:
        print(_printable(line), flush=True)
    for warning in warnings:
        print(f"warning: {_printable(warning)}", file=sys.stderr)
    return instance


def print_left_out(instance: Instance) -> None:
    """Beside the verdict, which says nothing of these."""
    if instance.left_out:
        print(f"left out as impossible, and not served: {len(instance.left_out):,}")
    for stop, reason in instance.left_out:
        print(_printable(f"  customer {stop} {reason}"))


def _printable(line: str) -> str:
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in line)
