"""What probing knows of an instance before the search: where to look, and which links the scorer trusts."""

from typing import Protocol

import numpy as np

from routefold.coarsening.exact import TO_THE_END
from routefold.coarsening.scorer import Scorer, checked_scores, gives_probabilities
from routefold.jit import internal
from routefold.problem.instance import DEPOT, Instance
from routefold.problem.neighbours import nearest
from routefold.solvers.exchange.params.groups import SearchParams
from routefold.solvers.exchange.plan.problem import Problem, place_of
from routefold.solvers.exchange.plan.state import Guide, PlanState

_DOUBT = 0.02  # the probability granted to a link that the scorer rules out, which keeps its logarithm finite
# The spacing around a customer is measured on this many neighbours. It is the mean of their own distances to as many
# neighbours of theirs.
_SPACED = 8
# This share of the mean spacing is added to every spacing, so that a crowd of customers at one address does not get a
# temperature of 0.
_LEAST_SPACING = 0.1


class PacesSearch(Protocol):
    paces_search: bool  # whether the scorer was trained on this search, so that its first plan tells of the best fleet


def new_guide(instance: Instance, scorer: Scorer | None, params: SearchParams, order: np.ndarray) -> Guide:
    """Build the guide for a search whose node k is node `order[k]` of `instance`.

    A customer's links to and from the depot get the probability that its scored links leave over.
    """
    number = np.argsort(order).astype(np.uint32)
    tables = np.array(
        [nearest(instance, int(params.probing.neighbours), preceding)[order] for preceding in (False, True)]
    )
    scored, chances = np.zeros((0, 1), np.int64), np.zeros((0, 1))
    is_read = params.guidance.offset or params.guidance.weight or params.guidance.skip_rate
    if is_read and scorer and gives_probabilities(scorer) and len(pairs := TO_THE_END.candidates(instance)):
        probabilities = checked_scores(scorer, instance, pairs)
        first, second = number[pairs.T]
        rank = np.arange(len(pairs)) - np.searchsorted(pairs[:, 0], pairs[:, 0])
        scored = np.full((instance.nodes, rank.max() + 1), DEPOT)
        chances = np.zeros((instance.nodes, rank.max() + 4))
        scored[first, rank], chances[first, rank + 1] = pairs[:, 1], probabilities
        chances[:, -2] = np.clip(1 - chances.sum(axis=1), 0, 1)
        chances[:, -1] = np.clip(1 - np.bincount(second, probabilities, instance.nodes), 0, 1)
    beliefs = np.stack([chances, np.log1p(chances / _DOUBT)], axis=-1).astype(np.float32)
    beliefs[:, -2:, 1] *= params.guidance.depot_trust
    heat = _heat(instance, order, tables[0], params.acceptance.spacing_exponent)
    return Guide(number[tables], heat, number[scored], beliefs, np.zeros(0))


def _heat(instance: Instance, order: np.ndarray, successors: np.ndarray, exponent: float) -> np.ndarray:
    """Return each customer's factor on the temperature: the spacing around it to the power `exponent`, with mean 1.

    At one common temperature, a dense town would freeze later than the country around it. With these factors they
    freeze at the same time.
    """
    if exponent == 0:
        return np.ones(instance.nodes, np.float32)
    near = np.where(successors == DEPOT, order[:, None], successors)[:, :_SPACED]
    spacing = instance.cost.bridged().between(np.repeat(order, near.shape[1]), near.ravel()).reshape(near.shape)
    spacing = spacing.mean(axis=1)[np.argsort(order)][near].mean(axis=1)
    heat = (spacing + (_LEAST_SPACING * spacing[1:].mean() or 1.0)) ** exponent
    return (heat / heat[1:].mean()).astype(np.float32)


@internal
def belief_in(guide: Guide, origin: np.uint32, destination: np.uint32) -> tuple[float, float]:
    """Return the probability of a link and the trust in it. Its ends are places, as `place_of` gives them."""
    row, column, scored = origin, np.uint32(0), np.uint32(guide.scored.shape[1])
    if origin == DEPOT:
        row, column = destination, np.uint32(scored + 2 if destination != DEPOT else 0)
    elif destination == DEPOT:
        column = np.uint32(scored + 1)
    else:
        for rank in range(scored):
            column |= np.uint32(rank + 1 if guide.scored[row, rank] == destination else 0)
    return guide.beliefs[row, column, 0], guide.beliefs[row, column, 1]


@internal
def belief_in_todays(problem: Problem, plan: PlanState, guide: Guide, origin: np.uint32) -> tuple[float, float]:
    """Return the probability of the link that leaves `origin` in the current plan, and the trust in it.

    The plan keeps a copy of the answer, because the guide's tables are too large for the processor's cache.
    """
    visit, destination = plan.visits[origin], plan.nodes[origin].next
    if visit.believed != destination:
        visit.chance, visit.trust = belief_in(guide, place_of(problem, origin), place_of(problem, destination))
        visit.believed = destination
    return visit.chance, visit.trust


@internal
def trust_in(problem: Problem, guide: Guide, origin: np.uint32, destination: np.uint32) -> float:
    """Return the trust in a link between two nodes of the plan."""
    return belief_in(guide, place_of(problem, origin), place_of(problem, destination))[1]
