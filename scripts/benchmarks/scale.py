"""How the exchange search and the successor network grow with size, and what the command adds to a time limit.

Run it on an idle machine, with a warm cache.
"""

import subprocess
import sys
import tempfile
import time
from statistics import median

import routefold
from routefold.coarsening.exact import TO_THE_END
from routefold.learning.networks.scorer import load_scorer

_BUILD_QUBO = """
import time, routefold
from routefold.qubo.position import PositionEncoding
PositionEncoding().encode(routefold.read("R101", customers=5))
start = time.perf_counter()
bqm = PositionEncoding().encode(routefold.read("R101")).bqm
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
    result = routefold.solve(name, max_calls=3000, scorer="savings")
    return result.measures["probes"] / (result.seconds - result.outcome.trace[0].seconds)


def scoring_seconds(customers: int) -> float:
    instance, scorer, times = routefold.read(f"generated-RC1-{customers}-1"), load_scorer("successor"), []
    for _ in range(5):
        start = time.perf_counter()
        scorer.score(instance, TO_THE_END.candidates(instance))
        times.append(time.perf_counter() - start)
    return median(times)


def main() -> None:
    for scorer in ("savings", "successor"):
        runs = [command("instance=generated-R1-100-1", "time_limit=1", f"scorer={scorer}")[0] for _ in range(4)]
        print(f"solve with {scorer} adds {median(runs[1:]) - 1:.2f} s to its time limit")
    _, megabytes, printed = measured("-c", _BUILD_QUBO)
    print(f"uncoarsened N=100: {printed}, {megabytes:.0f} MB")
    for family in ("R1", "RC2"):
        small, large = (probes_a_second(f"generated-{family}-{size}-1") for size in (1000, 10_000))
        print(f"{family}: a probe at 10,000 customers costs {small / large:.2f} times one at 1,000")
    for scorer in ("savings", "successor"):
        seconds, megabytes, printed = command("instance=generated-R1-10000-1", "time_limit=10", f"scorer={scorer}")
        print(f"10,000 customers, {scorer}: {seconds:.1f} s in all, {megabytes:.0f} MB; {printed.splitlines()[-3]}")
    print("scoring: " + ", ".join(f"{size:,} in {scoring_seconds(size):.2f} s" for size in (1000, 2000, 4000, 8000)))


if __name__ == "__main__":
    main()
