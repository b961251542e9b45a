"""The exchange search on the simulated QPU: how much a chip holds, latency, and a first run with an empty cache."""

import argparse
import itertools
import os
import tempfile
import time

import dimod
import networkx as nx
from sizes import sized

import routefold
from routefold.coarsening.scorers import SavingsScorer
from routefold.sampling.hardware.simulated import SimulatedQpuSampler
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.solvers.solver import Result, run

TOPOLOGIES = sized(("zephyr", "pegasus"), ("zephyr",))
LATENCY = sized(0.5, 0.05)
SECONDS = sized(10, 1)


def solve(name: str, sampler: SimulatedQpuSampler) -> Result:
    solver = ExchangeSolver(SavingsScorer(), sampler, time_limit=SECONDS)
    return run(solver, routefold.read(name, rounding="dimacs"), seed=0)


def packing() -> None:
    """Random graphs with two couplings a variable, added until the first is refused."""
    print("topology  variables  routed  on cliques  mean chain  ms of CPU each")
    for topology, size in itertools.product(TOPOLOGIES, (8, 24)):
        sampler = SimulatedQpuSampler(topology=topology)
        models = [dimod.generators.ran_r(1, nx.gnm_random_graph(size, 2 * size, seed)) for seed in range(sized(600, 2))]
        batch, start = sampler.batch(size), time.process_time()
        count = len(list(itertools.takewhile(batch.add, models)))
        each = (time.process_time() - start) / count
        qubits = sum(samples.info["qpu"]["qubits"] for samples in batch.submit(num_reads=1).result())
        chain = qubits / count / size
        print(f"{topology:8}  {size:9}  {count:6}  {sampler.places(size):10}  {chain:10.2f}  {each * 1e3:14.2f}")


def latency() -> None:
    for name in ("R104", "R1_10_4"):
        rates = []
        for sampler in (SimulatedQpuSampler(latency=LATENCY, in_flight=1), SimulatedQpuSampler(latency=LATENCY)):
            result = solve(name, sampler)
            rates.append(result.measures["qubo_calls"] / result.seconds)
            print(
                f"{name}, {sampler.in_flight} in flight: {rates[-1]:.0f} QUBOs a second, "
                f"{result.measures['qpu_submissions']} submissions in {result.seconds:.1f} s, cost {result.cost:.1f}"
            )
        print(f"{name}: {rates[1] / rates[0]:.2f} times the QUBOs a second with {LATENCY} s of latency")


def empty_cache() -> None:
    """Last, because it leaves the process without the user's cache."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ROUTEFOLD_CACHE"] = folder
        start = time.perf_counter()
        result = solve("R104", SimulatedQpuSampler(topology="pegasus"))
        print(
            f"Pegasus, empty cache, time_limit={SECONDS}: {result.measures['qubo_calls']} calls in "
            f"{result.measures['qpu_submissions']} submissions and {result.seconds:.1f} s, "
            f"after {time.perf_counter() - start - result.seconds:.1f} s of set-up"
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (packing, latency, empty_cache)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    for name, part in parts.items():
        if only in (None, name):
            part()
