"""Many small foldings as one instance, so that a scorer is asked once for each level of all of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from routefold.coarsening.exact import allowed_links, merged
from routefold.coarsening.scorer import Scorer, checked_scores
from routefold.jit import compiled
from routefold.problem.instance import DEPOT, Instance, Routes
from routefold.problem.neighbours import nearest, nearest_pairs_within
from routefold.problem.tours import to_routes

_NEIGHBOURS = 10  # candidate successors of a node
_SHARE, _LEAST_FOLDS = 0.34, 2  # of a part's open nodes, folded before it is scored again
_MOST_NODES = 800  # in one batch, since a matrix grows with the square


class Batch(NamedTuple):
    """Runs of customers, each in one part. Only runs of the same part may be folded together."""

    runs: np.ndarray  # as a tour
    part: np.ndarray  # of each run, rising

    @classmethod
    def of(cls, parts: Sequence[np.ndarray]) -> "Batch":
        counts = [np.count_nonzero(runs == DEPOT) for runs in parts]
        return cls(np.concatenate(parts), np.repeat(np.arange(len(parts)), counts))

    def coarse(self, instance: Instance) -> tuple[Instance, np.ndarray]:
        """An instance with a node for each run, and its candidate pairs."""
        sizes = np.append(1, np.diff(np.flatnonzero(self.runs == DEPOT), prepend=-1) - 1)
        coarse = merged(instance, self.runs, sizes)
        return coarse, nearest_pairs_within(coarse, _NEIGHBOURS, np.append(0, self.part))

    def folded(self, links: np.ndarray) -> "Batch":
        """With the second node of each link behind its first."""
        following = np.zeros(len(self.part) + 1, np.int64)
        following[links[:, 0]] = links[:, 1]
        runs, firsts = _chained(self.runs, following)
        return Batch(runs, self.part[firsts - 1])

    def only(self, kept: np.ndarray) -> "Batch":
        """The runs that are marked."""
        lengths = np.diff(np.flatnonzero(self.runs == DEPOT), prepend=-1)
        return Batch(self.runs[np.repeat(kept, lengths)], self.part[kept])


@dataclass(frozen=True)
class Refolder:
    """Samples foldings, with Gumbel noise on a network's log-odds, or on other scores in multiples of `unit`."""

    instance: Instance
    scorer: Scorer
    noise: float
    unit: float

    def preferences(self, coarse: Instance, pairs: np.ndarray) -> np.ndarray:
        scores = checked_scores(self.scorer, coarse, pairs)
        if getattr(self.scorer, "gives_probabilities", False):
            return special.logit(np.clip(scores, 1e-12, 1 - 1e-12))
        return scores / self.unit

    def refold(self, parts: Sequence[np.ndarray], rng: np.random.Generator) -> list[Routes]:
        """Folds each tour of runs to the end, and returns its routes."""
        nodes = np.cumsum([np.count_nonzero(runs == DEPOT) for runs in parts])
        groups = np.split(np.arange(len(parts)), np.flatnonzero(np.diff(nodes // _MOST_NODES)) + 1)
        return [routes for group in groups for routes in self._refold([parts[k] for k in group], rng)]

    def _refold(self, parts: Sequence[np.ndarray], rng: np.random.Generator) -> list[Routes]:
        batch, plans = Batch.of(parts), list[Routes]([] for _ in parts)
        while len(batch.part):
            coarse, pairs = batch.coarse(self.instance)
            part, links = np.append(0, batch.part), pairs
            if len(pairs):
                noisy = self.preferences(coarse, pairs) + self.noise * rng.gumbel(size=len(pairs))
                ranked = pairs[np.argsort(-noisy, kind="stable")]
                open_nodes = np.bincount(part[np.unique(pairs[:, 0])], minlength=len(parts))
                most = np.maximum(_LEAST_FOLDS, np.ceil(_SHARE * open_nodes)).astype(np.int64)
                links = ranked[allowed_links(coarse, ranked, part, most)]
            is_folding = np.bincount(part[links[:, 0]], minlength=len(parts)) > 0
            done = batch.only(~is_folding[batch.part])
            for number, route in zip(done.part.tolist(), to_routes(done.runs)):
                plans[number].append(route)
            batch = batch.folded(links)
            batch = batch.only(is_folding[batch.part])
        return plans


def short_leg(instance: Instance) -> float:
    """The mean cost from a customer to its nearest successor: the unit of noise and of static penalties."""
    bridged = instance.bridged()
    costs = bridged.cost.between(np.arange(1, instance.nodes), nearest(bridged, 1)[1:, 0])
    return float(costs.mean()) or float(bridged.cost.between(DEPOT, np.arange(instance.nodes)).mean()) or 1.0


@compiled
def _chained(runs: np.ndarray, following: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The tour of the chains of nodes, and the first node of each."""
    ends, is_first = np.flatnonzero(runs == DEPOT), np.ones(len(following), np.bool_)
    is_first[following] = False
    firsts = np.flatnonzero(is_first)
    tour, length = np.zeros(len(runs) - len(ends) + len(firsts), np.int64), 0
    for node in firsts:
        while node != DEPOT:
            for place in range(ends[node - 2] + 1 if node > 1 else 0, ends[node - 1]):
                tour[length] = runs[place]
                length += 1
            node = following[node]
        length += 1
    return tour, firsts
