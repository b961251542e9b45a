"""What probing knows of an instance before the search: where to look, and which links the scorer trusts."""

from typing import NamedTuple

import numpy as np

from routefold.coarsening.exact import TO_THE_END
from routefold.coarsening.scorer import Scorer, checked_scores
from routefold.jit import internal
from routefold.problem.instance import DEPOT, Instance
from routefold.problem.neighbours import nearest
from routefold.solvers.multilevel.problem import Problem, place_of
from routefold.solvers.multilevel.tuning import Tuning

_DOUBT = 0.02  # the chance granted to a link that the scorer rules out


class Guide(NamedTuple):
    """Trust is the logarithm of a link's probability, counted from that of a link that is ruled out."""

    partners: np.ndarray  # (2, nodes, reach): each customer's nearest successors, and predecessors. 0 is a blank
    scored: np.ndarray  # each customer's scored successors, then the depot; no rows without probabilities
    trust: np.ndarray  # in each of those links
    start_trust: np.ndarray  # in each customer as the first of a route


def new_guide(instance: Instance, scorer: Scorer | None, tuning: Tuning, order: np.ndarray) -> Guide:
    """Nodes are renumbered to be in `order`."""
    number = np.argsort(order).astype(np.uint32)
    tables = np.array([nearest(instance, int(tuning.reach), preceding)[order] for preceding in (False, True)])
    scored, chances, at_start = np.zeros((0, 1), np.int64), np.zeros((0, 1)), np.zeros(0)
    if scorer and getattr(scorer, "gives_probabilities", False) and len(pairs := TO_THE_END.candidates(instance)):
        probabilities = checked_scores(scorer, instance, pairs)
        first, second = number[pairs.T]
        rank = np.arange(len(pairs)) - np.searchsorted(pairs[:, 0], pairs[:, 0])
        chances = np.zeros((instance.nodes, rank.max() + 2))
        scored = np.full(chances.shape, DEPOT)
        scored[first, rank], chances[first, rank] = pairs[:, 1], probabilities
        chances[:, -1] = np.clip(1 - chances.sum(axis=1), 0, 1)
        at_start = np.clip(1 - np.bincount(second, probabilities, instance.nodes), 0, 1)
    trust, start_trust = (np.log1p(values / _DOUBT).astype(np.float32) for values in (chances, at_start))
    return Guide(number[tables], number[scored], trust, start_trust)


@internal
def trust_in(problem: Problem, guide: Guide, origin: np.uint32, destination: np.uint32) -> float:
    row, place = place_of(problem, origin), place_of(problem, destination)
    if row == DEPOT:
        return 0.0 if place == DEPOT else guide.start_trust[place]
    trust = 0.0
    for column in range(np.uint64(guide.scored.shape[1])):
        trust += guide.trust[row, column] if guide.scored[row, column] == place else 0.0
    return trust
