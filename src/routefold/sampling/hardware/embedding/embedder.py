"""Finding room for problems on one working graph, and paying for each search once."""

import logging
import math
import sys
import time

import networkx as nx
import numpy as np

from routefold.sampling.halt import SamplingHalted
from routefold.sampling.hardware.chips.device import Device
from routefold.sampling.hardware.chips.ising import Ising
from routefold.sampling.hardware.embedding.cache import Embeddings, cached_embeddings
from routefold.sampling.hardware.embedding.chains import Embedding
from routefold.sampling.hardware.embedding.cliques import Clique, disjoint_cliques
from routefold.sampling.hardware.embedding.packing import Packing
from routefold.sampling.hardware.embedding.search import search

# Clique sizes are rounded up to a multiple of this, so that a few sets of cliques serve all problems.
SIZE_STEP = 8
# Asked for a clique of a few variables on Zephyr, busclique can hang or abort the process.
SMALLEST_CLIQUE = 16
# Past this, routing takes tenths of a second and its chains are no shorter than a clique's.
MOST_ROUTED_COUPLINGS = 256
MOST_ROUTED_DEGREE = 8
_SECONDS_BETWEEN_LINES = 3

_log = logging.getLogger(__name__)


class Embedder:
    def __init__(self, device: Device, timeout: float) -> None:
        self.device = device
        self._timeout = timeout
        self._cliques: dict[int, list[Clique]] = {}
        self._failures: dict[bytes, str] = {}
        self._prepared: set[int] = set()

    def prepare(self, variables: int) -> None:
        """Find the cliques that `pack` may need, and compile its code."""
        if variables not in self._prepared:
            pair = Ising(np.zeros(2), np.array([[0], [1]]), np.ones(1))
            for clique in self.cliques(variables)[:1]:
                Packing(self.device).take(clique.fit(pair))
            Packing(self.device).route(pair)
            self._prepared.add(variables)

    def cliques(self, variables: int) -> list[Clique]:
        """Disjoint cliques that each take any problem with this many variables."""
        size = max(variables, SMALLEST_CLIQUE)
        return self._of_size(SIZE_STEP * math.ceil(size / SIZE_STEP)) or self._of_size(size)

    def pack(self, problem: Ising, packing: Packing, max_variables: int) -> Embedding | None:
        """Take room for the problem beside others: by routing if it is sparse, else on a clique of `max_variables`."""
        sparse = len(problem.couplings) <= MOST_ROUTED_COUPLINGS
        if sparse and (embedding := packing.route(problem)):
            return embedding
        for clique in self.cliques(max_variables):
            if packing.is_free(clique.qubits):
                packing.take(embedding := clique.fit(problem))
                return embedding
        if not packing.is_empty:
            return None
        # A chip with no clique of `max_variables` may still hold this problem.
        routable = len(problem.couplings) <= MOST_ROUTED_DEGREE * problem.size / 2
        if not sparse and routable and (embedding := packing.route(problem)):
            return embedding
        for clique in self.cliques(problem.size)[:1]:
            packing.take(embedding := clique.fit(problem))
            return embedding
        raise SamplingHalted(
            f"{self.device.solver_id} has no place for a packed problem of {problem.size} variables and "
            f"{len(problem.couplings)} couplings: lower solver.max_variables"
        )

    def search(self, problem: Ising) -> Embedding:
        """Short chains for a problem that has the chip to itself."""
        key = f"{self.device.fingerprint} problem {problem.size} ".encode()
        key += problem.pairs.astype("<i8").tobytes()
        if key in self._failures:
            raise SamplingHalted(self._failures[key])
        (chains,) = cached_embeddings(
            key,
            lambda: nx.compose(nx.empty_graph(problem.size), nx.Graph(problem.pairs.T.tolist())),
            self.device.graph,
            lambda: self._search(problem, key),
        )
        return Embedding.of(chains)

    def _of_size(self, size: int) -> list[Clique]:
        if size not in self._cliques:
            graph = self.device.graph
            key = f"{self.device.fingerprint} cliques {size}".encode()
            cliques = cached_embeddings(key, lambda: nx.complete_graph(size), graph, lambda: self._find_cliques(size))
            self._cliques[size] = [Clique(chains, self.device) for chains in cliques]
        return self._cliques[size]

    def _find_cliques(self, size: int) -> Embeddings:
        title = f"routefold: finding cliques of {size} on {self.device.solver_id}"
        print(f"{title}; later runs reuse the result", file=sys.stderr)
        cliques, start = [], time.monotonic()
        shown = start
        for chains in disjoint_cliques(self.device.graph, size):
            cliques.append(chains)
            if (now := time.monotonic()) - shown > _SECONDS_BETWEEN_LINES:
                shown = now
                print(f"{title}: {len(cliques)} after {now - start:.0f} s", file=sys.stderr)
        return cliques

    def _search(self, problem: Ising, key: bytes) -> Embeddings:
        # The seed is fixed, so that samples do not depend on which call filled the cache.
        found = search(problem.to_bqm(), self.device.graph, 0, self._timeout)
        # For a dense problem a clique has shorter chains than minorminer finds.
        embeddings = [clique.fit(problem) for clique in self.cliques(problem.size)[:1]]
        if found.status == "embedded":
            embeddings.append(Embedding.of(list(found.chains.values())))
        if not embeddings:
            cause = "the search gave up"
            if found.status == "timeout":
                cause = f"the search ran out of its {self._timeout:g} s (embedding_timeout)"
            self._failures[key] = (
                f"a problem of {problem.size} variables and {len(problem.couplings)} couplings "
                f"does not embed in {self.device.solver_id}: {cause}. Fold deeper or use solver=exchange"
            )
            raise SamplingHalted(self._failures[key])
        if found.seconds >= self._timeout:
            _log.warning("embedding_timeout cut the search short: a new search may give other chains")
        return [min(embeddings, key=lambda embedding: (embedding.lengths.max(), len(embedding.qubits))).chains()]
