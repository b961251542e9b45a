"""A refolding for reinforcement learning: what the scorer saw, what was drawn, how likely that was, and its cost."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from routefold.problem.instance import Instance, Routes


@dataclass(frozen=True, eq=False)
class Step:
    """One level of a refolding: the graph that was scored, and the draws that were made on it.

    Each draw takes one option. Option k folds pair k, and one further option, the last, is to stop. Stopping ends the
    level, and a level without a fold ends the refolding. A level also ends, without a draw, once a third of its nodes
    are folded or no link is open.

    Args:
        instance, pairs: The graph, as a `Scorer` or `Network.graph` takes it. Rollouts that were at the same level
            share one instance.
        scores: The score of each option. A network's scores are its logits, and its score of stopping is a constant.
        noise: Each draw follows the softmax of the open options' scores divided by this.
        chosen: The option that each draw took, in order.
        is_open: A mask of shape (draws, options), which marks the options that each draw could have taken.
    """

    instance: Instance
    pairs: np.ndarray
    scores: np.ndarray
    noise: float
    chosen: np.ndarray
    is_open: np.ndarray

    @property
    def folds(self) -> np.ndarray:
        """The pairs that were folded, in order."""
        return self.pairs[self.chosen[self.chosen < len(self.pairs)]]

    @property
    def log_probability(self) -> float:
        logits = self.scores / self.noise
        return float((logits[self.chosen] - special.logsumexp(np.where(self.is_open, logits, -np.inf), axis=1)).sum())


@dataclass(frozen=True, eq=False)
class Rollout:
    """One refolding of a cut.

    Args:
        steps: A `Step` for each level.
        routes: The routes into which the cut's customers were folded.
        cost: The total cost of the routes. Each goes to its cheapest kind of vehicle, however few there are, or is
            skipped where that is cheaper. The cost is infinite if no kind of vehicle can drive a route.
    """

    steps: list[Step]
    routes: Routes
    cost: float

    @property
    def log_probability(self) -> float:
        """The log-probability of all the rollout's draws, including those that chose to stop."""
        return sum(step.log_probability for step in self.steps)
