"""Solving in a process of its own, with this version or with the release in outputs/release."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from routefold.data.benchmarks import find_benchmark
from routefold.problem.fleet import DEPOTS, LOADS, OPTIONAL, SHIFTS, TYPES
from routefold.problem.instance import Instance
from routefold.solvers.solver import Outcome

FOLDER = Path("outputs", "release").resolve()
_SERVER = """
import json, sys, time, routefold
for line in sys.stdin:
    name, path, rounding, keys = json.loads(line)
    try:
        instance = routefold.read(name, rounding=rounding)
    except routefold.InputError:
        instance = routefold.read(path, rounding=rounding)
    start = time.perf_counter()
    result = routefold.solve(instance, **keys)
    speed = result.measures["probes"] / (result.seconds - result.outcome.trace[0].seconds)
    compiling = time.perf_counter() - start - result.seconds
    plan = {"routes": result.routes, "vehicles": result.route_vehicles}
    print(json.dumps({**plan, "speed": speed, "compiling": compiling}), flush=True)
"""


@cache
def server_of(is_release: bool, numba_cache: str | None = None, program: str = _SERVER) -> subprocess.Popen[str]:
    """A process that solves with one version. It ends with this one."""
    if not (FOLDER / "routefold").is_dir():
        raise SystemExit(f"no release in {FOLDER}; see --help")
    own = {"PYTHONPATH": str(FOLDER)} if is_release else {}
    own |= {"NUMBA_CACHE_DIR": numba_cache} if numba_cache else {}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", program], env=os.environ | own, text=True, **pipes)


def asked(server: subprocess.Popen[str], name: str, rounding: str, **keys: Any) -> dict[str, Any]:
    print(json.dumps([name, str(find_benchmark(name)), rounding, keys]), file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())


@dataclass(frozen=True)
class Release:
    time_limit: float
    rounding: str
    rules = (LOADS, TYPES, DEPOTS, SHIFTS, OPTIONAL)

    def solve(self, instance: Instance, seed: int) -> Outcome:
        answer = asked(server_of(True), instance.name, self.rounding, time_limit=self.time_limit, seed=seed)
        return Outcome(answer["routes"], route_vehicles=answer["vehicles"])
