"""What the choice of cuts knows of an instance: which links are likely."""

from typing import NamedTuple

import numpy as np

from routefold.coarsening.exact import TO_THE_END
from routefold.coarsening.scorer import Scorer, checked_scores
from routefold.problem.instance import DEPOT, Instance
from routefold.problem.neighbours import nearest
from routefold.solvers.multilevel.tuning import Tuning

_TICKETS = 64


class Guide(NamedTuple):
    """Row c of a lottery holds partners of customer c, the likelier ones more often. 0 is a blank."""

    successors: np.ndarray  # a lottery
    predecessors: np.ndarray  # a lottery
    scored: np.ndarray  # each customer's scored successors, then the depot; no rows without probabilities
    trust: np.ndarray  # the probability of each of those links
    start_trust: np.ndarray  # the probability that a customer starts a route


def new_guide(instance: Instance, scorer: Scorer | None, tuning: Tuning) -> Guide:
    """By nearness, and by the scorer's probabilities if it gives any."""
    tables = [nearest(instance, int(tuning.reach), preceding) for preceding in (False, True)]
    odds = [(table != DEPOT) * (1.0 + np.arange(table.shape[1])) ** -tuning.skew for table in tables]
    scored, trust, start_trust = np.zeros((0, 1)), np.zeros((0, 1)), np.zeros(0)
    if scorer and getattr(scorer, "gives_probabilities", False) and len(pairs := TO_THE_END.candidates(instance)):
        chances = checked_scores(scorer, instance, pairs)
        for side, (own, other) in enumerate((pairs.T, pairs.T[::-1])):
            partners, likelihood = _by_node(instance.nodes, own, other, chances)
            tables[side] = np.hstack([tables[side], partners])
            near = tuning.nearness * _shares(odds[side])
            odds[side] = np.hstack([near, (1 - tuning.nearness) * _shares(likelihood**tuning.sharpness)])
            at_depot = np.clip(1 - likelihood.sum(axis=1), 0, 1)
            if side == 0:
                scored, trust = np.pad(partners, ((0, 0), (0, 1))), np.column_stack([likelihood, at_depot])
            else:
                start_trust = at_depot
    successors, predecessors = (_lottery(table, weights) for table, weights in zip(tables, odds))
    return Guide(
        successors, predecessors, scored.astype(np.uint32), trust.astype(np.float32), start_trust.astype(np.float32)
    )


def _by_node(nodes: int, own: np.ndarray, other: np.ndarray, chances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each node's likeliest partners and their chances, as padded tables."""
    order = np.lexsort((-chances, own))
    rank = np.arange(len(own)) - np.searchsorted(own[order], own[order])
    kept, rank = order[rank < TO_THE_END.neighbours], rank[rank < TO_THE_END.neighbours]
    partners, likelihood = np.zeros((2, nodes, TO_THE_END.neighbours))
    partners[own[kept], rank], likelihood[own[kept], rank] = other[kept], chances[kept]
    return partners, likelihood


def _shares(odds: np.ndarray) -> np.ndarray:
    return odds / np.maximum(odds.sum(axis=1, keepdims=True), 1e-300)


def _lottery(table: np.ndarray, odds: np.ndarray) -> np.ndarray:
    bounds, tickets = _shares(odds).cumsum(axis=1), (np.arange(_TICKETS) + 0.5) / _TICKETS
    winners = np.stack([(bounds[:, :-1] < ticket).sum(axis=1) for ticket in tickets], axis=1)
    return np.take_along_axis(table, winners, axis=1).astype(np.uint32)
