"""The search for a minor embedding, and the ideal graphs of the offline study."""

import time
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cache
from typing import Literal

import dimod
import dwave.graphs
import minorminer
import networkx as nx

from routefold.errors import require_choice, require_positive, require_whole
from routefold.sampling.hardware.chips.ising import Ising

TARGETS = {
    "pegasus16": (dwave.graphs.pegasus_graph, 16),
    "zephyr15": (dwave.graphs.zephyr_graph, 15),
    "zephyr12": (dwave.graphs.zephyr_graph, 12),
}

# With minorminer's ten restarts, a problem that is too large takes several times as long to fail.
# Rounds of shortening are what buys short chains, so most of those are kept.
EFFORT = {"tries": 2, "max_no_improvement": 10, "chainlength_patience": 6}


@dataclass(frozen=True)
class EmbeddingAttempt:
    """The outcome of one search. Without an embedding there are no chains, and their measures are None."""

    status: Literal["embedded", "failed", "timeout"]
    seconds: float
    qubits: int | None = None
    longest_chain: int | None = None
    mean_chain: float | None = None
    chains: dict[Hashable, list[int]] = field(default_factory=dict, repr=False)


@cache
def target_graph(name: str) -> nx.Graph:
    """A topology with every qubit working. Callers share the graph, so it is frozen."""
    require_choice("target", name, TARGETS)
    build, size = TARGETS[name]
    return nx.freeze(build(size))


def search(bqm: dimod.BinaryQuadraticModel, target: nx.Graph | str, seed: int, timeout: float) -> EmbeddingAttempt:
    """Look for an embedding with minorminer. A search that ends before `timeout` is repeatable."""
    require_whole("seed", seed, least=0)
    require_positive("timeout", timeout)
    graph = target_graph(target) if isinstance(target, str) else target
    problem = Ising.of(bqm)
    if not problem.size:
        return EmbeddingAttempt("embedded", 0.0, 0, 0, 0.0)
    if problem.size > len(graph) or len(problem.couplings) > graph.number_of_edges():
        return EmbeddingAttempt("failed", 0.0)

    source = nx.empty_graph(problem.size)
    source.add_edges_from(problem.pairs.T.tolist())
    start = time.perf_counter()
    try:
        found = minorminer.find_embedding(source, graph, random_seed=seed % 2**64, timeout=timeout, **EFFORT)
    except (ValueError, RuntimeError):  # how minorminer refuses a target without usable couplers
        found = {}
    seconds = time.perf_counter() - start
    if len(found) < problem.size:
        return EmbeddingAttempt("timeout" if seconds >= timeout else "failed", seconds)

    chains = {label: sorted(found[index]) for index, label in enumerate(bqm.variables)}
    lengths = [len(chain) for chain in chains.values()]
    return EmbeddingAttempt("embedded", seconds, sum(lengths), max(lengths), sum(lengths) / len(lengths), chains)
