"""Disjoint clique embeddings: places on the chip that take any small problem without a search."""

from collections.abc import Iterator

import networkx as nx
import numpy as np
from minorminer import busclique

from routefold.sampling.hardware.chips.device import Device
from routefold.sampling.hardware.chips.ising import Ising
from routefold.sampling.hardware.embedding.chains import Embedding
from routefold.sampling.hardware.embedding.trimming import Neighbours, assign_chains

MOST_CLIQUES = 32
# The last cliques wind around the earlier ones. Chains much longer than the first's are not worth a place.
EXTRA_LENGTH = 2


def disjoint_cliques(graph: nx.Graph, size: int) -> Iterator[list[list[int]]]:
    """The chains of as many cliques of `size` as a greedy choice finds, the best first."""
    free = graph.copy()
    cliques: list[list[list[int]]] = []
    while len(cliques) < MOST_CLIQUES and size <= len(free):
        # busclique's own cache would write outside ours.
        found = busclique.find_clique_embedding(size, free, use_cache=False, seed=0)
        chains = [sorted(chain) for chain in found.values()]
        if len(chains) < size:
            break
        if cliques and max(map(len, chains)) > max(map(len, cliques[0])) + EXTRA_LENGTH:
            break
        cliques.append(chains)
        yield chains
        free.remove_nodes_from(qubit for chain in chains for qubit in chain)


class Clique:
    """One clique embedding. A problem takes only as much of each chain as it needs."""

    def __init__(self, chains: list[list[int]], device: Device) -> None:
        self._by_chain = np.full((len(chains), max(map(len, chains))), -1)
        paths: dict[int, int] = {}
        for number, chain in enumerate(chains):
            paths[chain[0]] = 1
            order = [chain[0]]
            for parent in order:
                for qubit in chain:
                    if qubit not in paths and device.graph.has_edge(parent, qubit):
                        paths[qubit] = paths[parent] | 1 << len(order)
                        order.append(qubit)
            self._by_chain[number, : len(order)] = order

        whole = Embedding.of(chains)
        self.qubits = whole.qubits
        couplers = device.couplers_among(whole.qubits)
        # Two chains may meet more than once, and both must count on the same coupler.
        first, second = whole.owners[couplers]
        couplers = couplers[:, np.unique(first * len(chains) + second, return_index=True)[1]]
        masks = np.array([paths[qubit] for qubit in whole.qubits.tolist()])
        self._reach = np.zeros((len(chains), len(chains)), dtype=np.int64)
        for here, there in (couplers, couplers[::-1]):
            self._reach[whole.owners[here], whole.owners[there]] = masks[here]

    def fit(self, problem: Ising) -> Embedding:
        here, there = problem.pairs.ravel(), problem.pairs[::-1].ravel()
        starts = np.concatenate([[0], np.cumsum(np.bincount(here, minlength=len(self._reach)))])
        neighbours = Neighbours(starts, there[np.argsort(here, kind="stable")])
        chains, masks = assign_chains(neighbours, self._reach, problem.size)
        needed = (masks[:, None] >> np.arange(self._by_chain.shape[1]) & 1).astype(bool)
        return Embedding(self._by_chain[chains][needed], needed.sum(axis=1))
