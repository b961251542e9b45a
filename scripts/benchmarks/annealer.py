"""LaneSampler beside dwave-samplers: whole `sample()` calls at equal reads and sweeps. Run it on an idle machine."""

import argparse
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import geometric_mean

import dimod
import dwave.graphs
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

import routefold
from routefold.qubo.position import PositionEncoding

_MEMORY_PROBE = """
import pathlib, sys, dimod, numpy, routefold
def peak():
    return 1024 * int(pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
variables, reads = int(sys.argv[1]), int(sys.argv[2])
rows = numpy.tile(numpy.arange(variables), 20)
columns = (rows + numpy.repeat(numpy.arange(1, 21), variables)) % variables
bqm = dimod.BQM.from_numpy_vectors(numpy.ones(variables), (rows, columns, numpy.sin(rows + columns)), 0, "SPIN")
del rows, columns
routefold.LaneSampler().sample(dimod.BQM({0: 1}, {}, 0, "SPIN"))
pathlib.Path("/proc/self/clear_refs").write_text("5")  # the peak starts afresh
before = peak()
routefold.LaneSampler().sample(bqm, num_reads=reads, num_sweeps=2, num_threads=1)
print(peak() - before)
"""


def models(sizes: list[int]) -> Iterator[tuple[str, dimod.BinaryQuadraticModel]]:
    for size in sizes:
        yield f"position, N={size}", PositionEncoding().encode(routefold.read("R101", customers=size)).bqm
    rng = np.random.default_rng(0)
    yield "dense spin glass", dimod.BQM(np.triu(rng.normal(size=(400, 400)), 1), "SPIN")
    edges = dwave.graphs.zephyr_graph(6).edges
    yield "Zephyr spin glass", dimod.BQM.from_ising({}, dict(zip(edges, rng.normal(size=len(edges)))))


def split_over_two_threads(bqm: dimod.BinaryQuadraticModel, num_reads: int, **options: int) -> dimod.SampleSet:
    def half(seed: int) -> dimod.SampleSet:
        return SimulatedAnnealingSampler().sample(bqm, num_reads=num_reads // 2, **options | {"seed": seed})

    with ThreadPoolExecutor(2) as pool:
        return dimod.concatenate(list(pool.map(half, (1, 2))))


def timed(samplers: list[Callable[..., dimod.SampleSet]], seconds: float) -> tuple[np.ndarray, list[np.ndarray]]:
    """The median time of each, called in turn for about `seconds`, and all their energies."""
    times, energies = [], []
    while np.sum(times) < seconds:
        times.append([])
        energies.append([])
        for sample in samplers:
            start = time.perf_counter()
            energies[-1].append(sample(seed=len(times)).record.energy)
            times[-1].append(time.perf_counter() - start)
    return np.median(times, axis=0), [np.concatenate(each) for each in zip(*energies)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reads", type=int, default=200)
    parser.add_argument("--sweeps", type=int, default=200)
    parser.add_argument("--sizes", type=int, nargs="*", default=[10, 20, 40, 100])
    parser.add_argument("--seconds", type=float, default=5, help="spent on each model, at least")
    options = parser.parse_args()
    lanes, ratios = routefold.LaneSampler().sample, []
    lanes(dimod.BQM({0: 0.1, 1: 1e-9}, {(0, 1): 1e9}, 0, "SPIN"))  # compiles both precisions
    print(
        "| model | variables | couplers | lanes, 1 thread | lanes, 2 threads | dwave-samplers, 2 threads | energy z |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, bqm in models(options.sizes):
        calls = (
            SimulatedAnnealingSampler().sample,
            *(partial(lanes, num_threads=n) for n in (1, 2)),
            split_over_two_threads,
        )
        bound = [partial(call, bqm, num_reads=options.reads, num_sweeps=options.sweeps) for call in calls]
        seconds, (theirs, ours, *_) = timed(bound, options.seconds)
        ratios.append(seconds[0] / seconds[1:])
        z = (ours.mean() - theirs.mean()) / np.sqrt((ours.var(ddof=1) + theirs.var(ddof=1)) / len(ours))
        speeds = " | ".join(f"{ratio:.1f}" for ratio in ratios[-1])
        print(f"| {name} | {bqm.num_variables:,} | {bqm.num_interactions:,} | {speeds} | {z:+.1f} |", flush=True)
    print("| geometric mean | | | " + " | ".join(f"{geometric_mean(each):.1f}" for each in zip(*ratios)) + " | |")
    for variables, reads in ((50_000, 64), (200_000, 64), (50_000, 1024)) if sys.platform == "linux" else ():
        peak = int(subprocess.check_output([sys.executable, "-c", _MEMORY_PROBE, str(variables), str(reads)]))
        print(f"{variables:,} variables, {20 * variables:,} couplers, {reads} reads: {peak / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
