"""Disjoint clique embeddings: places on the chip that take any small problem without a search."""

import networkx as nx
import numpy as np
from minorminer import busclique

from routefold.sampling.hardware.device import Device
from routefold.sampling.hardware.ising import Ising
from routefold.sampling.hardware.layout import Layout
from routefold.sampling.hardware.seating import Neighbours, seat_variables

MOST_PLACES = 32
# The last cliques wind around the earlier ones. Chains much longer than the first's are not worth a place.
EXTRA_LENGTH = 2


def disjoint_cliques(graph: nx.Graph, size: int) -> list[list[list[int]]]:
    """The chains of as many cliques of `size` as a greedy choice finds, the best first."""
    free = graph.copy()
    cliques: list[list[list[int]]] = []
    while len(cliques) < MOST_PLACES and size <= len(free):
        # busclique's own cache would write outside ours.
        found = busclique.find_clique_embedding(size, free, use_cache=False, seed=0)
        chains = [sorted(chain) for chain in found.values()]
        if len(chains) < size:
            break
        if cliques and max(map(len, chains)) > max(map(len, cliques[0])) + EXTRA_LENGTH:
            break
        cliques.append(chains)
        free.remove_nodes_from(qubit for chain in chains for qubit in chain)
    return cliques


class Place:
    """One clique embedding. A problem takes only as much of each chain as it needs."""

    def __init__(self, chains: list[list[int]], device: Device) -> None:
        self._qubits = np.full((len(chains), max(map(len, chains))), -1)
        paths: dict[int, int] = {}
        for seat, chain in enumerate(chains):
            paths[chain[0]] = 1
            order = [chain[0]]
            for parent in order:
                for qubit in chain:
                    if qubit not in paths and device.graph.has_edge(parent, qubit):
                        paths[qubit] = paths[parent] | 1 << len(order)
                        order.append(qubit)
            self._qubits[seat, : len(order)] = order

        whole = Layout.of(chains)
        couplers = device.couplers_among(whole.qubits)
        # Two chains may meet more than once, and both must count on the same coupler.
        first, second = whole.owners[couplers]
        couplers = couplers[:, np.unique(first * len(chains) + second, return_index=True)[1]]
        masks = np.array([paths[qubit] for qubit in whole.qubits.tolist()])
        self._reach = np.zeros((len(chains), len(chains)), dtype=np.int64)
        for here, there in (couplers, couplers[::-1]):
            self._reach[whole.owners[here], whole.owners[there]] = masks[here]

    def fit(self, problem: Ising) -> Layout:
        here, there = problem.pairs.ravel(), problem.pairs[::-1].ravel()
        starts = np.concatenate([[0], np.cumsum(np.bincount(here, minlength=len(self._reach)))])
        neighbours = Neighbours(starts, there[np.argsort(here, kind="stable")])
        seats, masks = seat_variables(neighbours, self._reach, problem.size)
        needed = (masks[:, None] >> np.arange(self._qubits.shape[1]) & 1).astype(bool)
        return Layout(self._qubits[seats][needed], needed.sum(axis=1))
