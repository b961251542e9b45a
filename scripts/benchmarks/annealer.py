"""LaneSampler beside dwave-samplers: whole `sample()` calls at equal reads and sweeps, one thread against one."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import geometric_mean

import dimod
import dwave.graphs
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler
from numba.core.dispatcher import Dispatcher
from sizes import sized

import routefold
from routefold.qubo.position import PositionEncoding
from routefold.sampling import metropolis, sparse, vectors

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


def timed(
    samplers: list[Callable[..., dimod.SampleSet]], seconds: float, clock: Callable[[], float]
) -> tuple[np.ndarray, list[np.ndarray]]:
    """The times of each, a row a round, called in turn for about `seconds`, and all their energies."""
    times, energies = [], []
    while np.sum(times) < seconds:
        times.append([])
        energies.append([])
        for sample in samplers:
            start = clock()
            energies[-1].append(sample(seed=len(times)).record.energy)
            times[-1].append(clock() - start)
    return np.array(times), [np.concatenate(each) for each in zip(*energies)]


def rerun_compiled_for(processor: str) -> int:
    """Numba reads its target on import, so this takes a new process. Only fresh code shows its assembly."""
    with tempfile.TemporaryDirectory() as cache:
        target = {"NUMBA_CPU_NAME": processor, "NUMBA_CPU_FEATURES": "+avx2,+fma", "NUMBA_CACHE_DIR": cache}
        return subprocess.call([sys.executable, *sys.argv, "--retargeted"], env=os.environ | target)


def registers() -> set[str]:
    """The kinds of wide register in the annealer's assembly: ymm is AVX's, zmm and the masks k are AVX-512's."""
    kernels = [
        each for module in (metropolis, sparse) for each in vars(module).values() if isinstance(each, Dispatcher)
    ]
    assembly = "".join(text for kernel in kernels for text in kernel.inspect_asm().values())
    return set(re.findall(r"%(ymm|zmm|k)\d", assembly))


def print_speeds(options: argparse.Namespace) -> None:
    lanes, ratios = routefold.LaneSampler().sample, []
    calls = {"lanes, 1 thread": partial(lanes, num_threads=1)}
    if options.two_threads:
        calls["lanes, 2 threads"] = partial(lanes, num_threads=2)
        calls["dwave-samplers, 2 threads"] = split_over_two_threads
    clock = time.perf_counter if options.two_threads else time.process_time
    print(f"| model | variables | couplers | rounds | {' | '.join(calls)} | energy z |")
    print("|---|" + "--:|" * (len(calls) + 4))
    for name, bqm in models(options.sizes):
        bound = [
            partial(call, bqm, num_reads=options.reads, num_sweeps=options.sweeps)
            for call in (SimulatedAnnealingSampler().sample, *calls.values())
        ]
        times, (theirs, ours, *_) = timed(bound, options.seconds, clock)
        ratios.append(times[:, 0].min() / times[:, 1:].min(axis=0))
        z = (ours.mean() - theirs.mean()) / np.sqrt((ours.var(ddof=1) + theirs.var(ddof=1)) / len(ours))
        sizes = f"{bqm.num_variables:,} | {bqm.num_interactions:,}"
        speeds = " | ".join(f"{ratio:.1f}" for ratio in ratios[-1])
        print(f"| {name} | {sizes} | {len(times)} | {speeds} | {z:+.1f} |", flush=True)
    print("| geometric mean | | | | " + " | ".join(f"{geometric_mean(each):.1f}" for each in zip(*ratios)) + " | |")


def print_memory() -> None:
    for variables, reads in sized(((50_000, 64), (200_000, 64), (50_000, 1024)), ((100, 4),)):
        peak = int(subprocess.check_output([sys.executable, "-c", _MEMORY_PROBE, str(variables), str(reads)]))
        print(f"{variables:,} variables, {20 * variables:,} couplers, {reads} reads: {peak / 1e6:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reads", type=int, default=200)
    parser.add_argument("--sweeps", type=int, default=200)
    parser.add_argument("--sizes", type=int, nargs="*", default=[10, 20, 40, 100])
    parser.add_argument("--seconds", type=float, default=5, help="spent on each model, at least")
    parser.add_argument("--avx2", choices=["znver3", "haswell"], help="compile for this processor, which lacks AVX-512")
    parser.add_argument("--two-threads", action="store_true", help="add them, by the wall clock: needs an idle machine")
    parser.add_argument("--retargeted", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.avx2 and not vectors.HAS_AVX2:
        parser.error("--avx2 needs a processor with AVX2")
    if options.avx2 and not options.retargeted:
        sys.exit(rerun_compiled_for(options.avx2))
    routefold.LaneSampler().sample(dimod.BQM({0: 0.1, 1: 1e-9}, {(0, 1): 1e9}, 0, "SPIN"))  # compiles both precisions
    if options.avx2:
        if (used := registers()) != {"ymm"}:
            sys.exit(f"the assembly should use ymm registers and none of AVX-512's, but has {sorted(used)}")
        print(f"Compiled for {options.avx2}: the assembly has no zmm or mask register.")
    print_speeds(options)
    if sys.platform == "linux" and not options.avx2:
        print_memory()


if __name__ == "__main__":
    main()
