"""`routes.json`: the routes and the trace of each run of a grid."""

import contextlib
import platform
import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from routefold.runs.rows import Row
from routefold.solvers.solver import Result
from routefold.storage import read_versioned, write_json

FORMAT_VERSION = 1
FILE_NAME = "routes.json"
PLAN = "plan"  # where a unit's value has what is no part of its row
_OF_THE_ROW = ("instance", "customers", "seed", "feasible", "cost", "seconds")


def plan_of(result: Result) -> dict[str, Any]:
    """For a unit's value, on the machine that ran it."""
    trace = [point._asdict() for point in result.outcome.trace]
    of_fleet = {} if result.route_vehicles is None else {"route_vehicles": list(map(int, result.route_vehicles))}
    return {"routes": result.routes, **of_fleet, "trace": trace, "machine": _machine()}


def write_plans(folder: Path, rows: Sequence[Row], values: Mapping[str, Any]) -> None:
    """`values` are those of the rows' units, in order. A run that failed, or that an earlier release made, has none."""
    runs = [
        {key: row[key] for key in _OF_THE_ROW} | value[PLAN]
        for row, value in zip(rows, values.values(), strict=True)
        if isinstance(value, dict) and PLAN in value
    ]
    write_json(folder / FILE_NAME, FORMAT_VERSION, {"runs": runs})


def read_plans(folder: Path) -> dict[tuple[str, int, int], dict[str, Any]]:
    """Each run by its instance, customers and seed. Raises InputError if the file cannot be read."""
    runs = read_versioned(folder / FILE_NAME, FORMAT_VERSION)["runs"] if (folder / FILE_NAME).exists() else []
    return {(run["instance"], run["customers"], run["seed"]): run for run in runs}


@cache
def _machine() -> str:
    processor = platform.processor() or platform.machine()
    with contextlib.suppress(OSError):
        if found := re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            processor = found[1]
    return f"{processor}, {platform.system()}"
