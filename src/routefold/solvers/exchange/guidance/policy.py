"""The policy: a perceptron that sees an exchange in today's plan, and says whether it is worth a variable.

It judges one exchange at a time. Which of them go together is left to the QUBO.
"""

import numpy as np

from routefold.jit import internal
from routefold.sampling.vectors import load, maximum, total
from routefold.solvers.exchange.guidance.description import RESTORES, describe
from routefold.solvers.exchange.plan.rng import mixed
from routefold.solvers.exchange.plan.state import EXCHANGE_FEATURES, Scratch, SearchState


@internal
def withheld(
    search: SearchState, work: Scratch, gap: np.record, other: np.record, reverse: bool, priced: tuple, threshold: float
) -> float:
    """How much of its threshold an exchange loses. One that pays anyway is held back only if it restores links."""
    guide, params, seen = search.guide, search.params, work.judged[0]
    describe(search, seen, gap, other, reverse, priced)
    if len(guide.sample):
        _offer(search, seen)
    if len(guide.policy) == 0:
        return 0.0
    shortfall = max(0.0, params.guidance.logit_threshold - log_odds(guide.policy, seen.features))
    doubt = search.plan.status[0].temperature * params.guidance.policy_weight * shortfall
    return doubt if seen.features[RESTORES] else min(doubt, max(0.0, threshold))


@internal
def log_odds(policy: np.ndarray, features: np.ndarray) -> float:
    hidden = load(policy, EXCHANGE_FEATURES)
    for feature in range(EXCHANGE_FEATURES):
        hidden = hidden + load(policy, feature) * features[feature]
    return total(maximum(hidden, 0.0) * load(policy, EXCHANGE_FEATURES + 1)) + policy[-1, 0]


@internal
def _offer(search: SearchState, seen: np.record) -> None:
    """Keep an even sample of all that were judged, by Vitter's reservoir. It leaves the search's own draws alone."""
    status, sample = search.plan.status[0], search.guide.sample
    place = np.uint64(status.judged)
    status.judged += 1
    if place >= len(sample):
        place = mixed(place) % np.uint64(status.judged)
    if place < len(sample):
        sample[place] = seen
