"""Finding room for problems on one working graph, and paying for each search once."""

import logging
import math

import networkx as nx

from routefold.sampling.halt import SamplingHalted
from routefold.sampling.hardware.cache import Embeddings, cached_embeddings
from routefold.sampling.hardware.cliques import Place, disjoint_cliques
from routefold.sampling.hardware.device import Device
from routefold.sampling.hardware.embedding import search
from routefold.sampling.hardware.ising import Ising
from routefold.sampling.hardware.layout import Layout

# Clique sizes are rounded up to a multiple of this, so that a few sets of places serve all problems.
SIZE_STEP = 8
# Asked for a clique of a few variables on Zephyr, busclique can hang or abort the process.
SMALLEST_CLIQUE = 16

_log = logging.getLogger(__name__)


class Embedder:
    def __init__(self, device: Device, timeout: float) -> None:
        self._device = device
        self._timeout = timeout
        self._places: dict[int, list[Place]] = {}
        self._failures: dict[bytes, str] = {}

    def places(self, variables: int) -> list[Place]:
        """Disjoint places that each take any problem with this many variables."""
        size = max(variables, SMALLEST_CLIQUE)
        return self._cliques(SIZE_STEP * math.ceil(size / SIZE_STEP)) or self._cliques(size)

    def layout(self, problem: Ising) -> Layout:
        """Short chains for a problem that has the chip to itself."""
        key = f"{self._device.fingerprint} problem {problem.size} ".encode()
        key += problem.pairs.astype("<i8").tobytes()
        if key in self._failures:
            raise SamplingHalted(self._failures[key])
        (chains,) = cached_embeddings(
            key,
            lambda: nx.compose(nx.empty_graph(problem.size), nx.Graph(problem.pairs.T.tolist())),
            self._device.graph,
            lambda: self._search(problem, key),
        )
        return Layout.of(chains)

    def _cliques(self, size: int) -> list[Place]:
        if size not in self._places:
            graph = self._device.graph
            key = f"{self._device.fingerprint} cliques {size}".encode()
            cliques = cached_embeddings(
                key, lambda: nx.complete_graph(size), graph, lambda: disjoint_cliques(graph, size)
            )
            self._places[size] = [Place(chains, self._device) for chains in cliques]
        return self._places[size]

    def _search(self, problem: Ising, key: bytes) -> Embeddings:
        # The seed is fixed, so that samples do not depend on which call filled the cache.
        found = search(problem.to_bqm(), self._device.graph, 0, self._timeout)
        # For a dense problem a clique has shorter chains than minorminer finds.
        layouts = [place.fit(problem) for place in self.places(problem.size)[:1]]
        if found.status == "embedded":
            layouts.append(Layout.of(list(found.chains.values())))
        if not layouts:
            cause = "the search gave up"
            if found.status == "timeout":
                cause = f"the search ran out of its {self._timeout:g} s (embedding_timeout)"
            self._failures[key] = (
                f"a problem of {problem.size} variables and {len(problem.couplings)} couplings "
                f"does not embed in {self._device.solver_id}: {cause}. Fold deeper or use solver=multilevel"
            )
            raise SamplingHalted(self._failures[key])
        if found.seconds >= self._timeout:
            _log.warning("embedding_timeout cut the search short: a new search may give other chains")
        return [min(layouts, key=lambda layout: (layout.lengths.max(), len(layout.qubits))).chains()]
