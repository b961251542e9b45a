"""How the exchange search and the successor network grow with size, and what the command adds to a time limit.

Run it on an idle machine, with a warm cache. The argument `largest` runs only 30,000 and 100,000 customers.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from sizes import sized

import routefold
from routefold.coarsening.exact import TO_THE_END
from routefold.learning.networks.scorer import load_scorer

_BUILD_QUBO = """
import sys, time, routefold
from routefold.qubo.position import PositionEncoding
PositionEncoding().encode(routefold.read("R101", customers=5))
start = time.perf_counter()
bqm = PositionEncoding().encode(routefold.read("R101", customers=int(sys.argv[1]))).bqm
print(f"{bqm.num_variables:,} variables built in {time.perf_counter() - start:.1f} s", end="")
"""
# A process that this one starts directly would inherit its peak of memory.
_PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print("", resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def measured(*arguments: str) -> tuple[float, float, str]:
    """The wall time, peak memory in MB and output of a Python process."""
    start = time.perf_counter()
    output = subprocess.check_output([sys.executable, "-S", "-c", _PEAK, sys.executable, *arguments], text=True)
    printed, peak = output.rsplit(maxsplit=1)
    return time.perf_counter() - start, int(peak) / 1024, printed


def command(*overrides: str) -> tuple[float, float, str]:
    with tempfile.TemporaryDirectory() as folder:
        return measured("-m", "routefold", "solve", *overrides, f"out={folder}")


def probes_a_second(name: str) -> float:
    result = routefold.solve(name, max_calls=sized(3000, 20), scorer="savings")
    return result.measures["probes"] / (result.seconds - result.outcome.trace[0].seconds)


def scoring_seconds(customers: int) -> float:
    instance, scorer, times = routefold.read(f"generated-RC1-{customers}-1"), load_scorer("successor"), []
    for _ in range(5):
        start = time.perf_counter()
        scorer.score(instance, TO_THE_END.candidates(instance))
        times.append(time.perf_counter() - start)
    return median(times)


def largest() -> None:
    limits = {"Flanders2": 10, "generated-RC1-30000-1": 10, "generated-R1-100000-1": 60}
    for name, limit in sized(limits, {"generated-R1-50-1": 0.1}).items():
        with tempfile.TemporaryDirectory() as folder:
            keys = f"instance={name}", f"time_limit={limit}", f"out={folder}"
            seconds, megabytes, _ = measured("-m", "routefold", "solve", *keys)
            row = json.loads(Path(folder, "result.json").read_text())
        first = next(point["seconds"] for point in row["trace"] if point["cost"] is not None)
        print(
            f"{name}: first feasible after {first:.1f} s, {'feasible' if row['feasible'] else 'infeasible'} after "
            f"{row['seconds']:.1f} s of {limit}; the command takes {seconds:.1f} s and {megabytes:.0f} MB",
            flush=True,
        )


def main() -> None:
    for scorer in ("savings", "successor"):
        runs = [
            command("instance=generated-R1-100-1", "time_limit=1", f"scorer={scorer}")[0] for _ in range(sized(4, 1))
        ]
        print(f"solve with {scorer} adds {median(runs[-3:]) - 1:.2f} s to its time limit")
    _, megabytes, printed = measured("-c", _BUILD_QUBO, str(sized(100, 5)))
    print(f"uncoarsened N=100: {printed}, {megabytes:.0f} MB")
    for family in ("R1", "RC2"):
        small, large = (probes_a_second(f"generated-{family}-{size}-1") for size in sized((1000, 10_000), (20, 30)))
        print(f"{family}: a probe at 10,000 customers costs {small / large:.2f} times one at 1,000")
    largest()
    sizes = sized((1000, 2000, 4000, 8000), (50,))
    print("scoring: " + ", ".join(f"{size:,} in {scoring_seconds(size):.2f} s" for size in sizes))


if __name__ == "__main__":
    largest() if sys.argv[1:] == ["largest"] else main()
