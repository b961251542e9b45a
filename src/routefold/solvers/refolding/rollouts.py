"""A refolding for reinforcement learning: what the scorer saw, what was drawn, how likely that was, and its cost."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from routefold.problem.instance import Instance, Routes


@dataclass(frozen=True, eq=False)
class Step:
    """One level of a refolding. The options are numbered as the pairs, and the last one, behind them, is to stop.

    A stop ends the level, and a level without a fold ends the refolding. A level also ends, without a draw, once a
    third of its nodes are folded or no link is open.

    Args:
        instance, pairs: The graph, as a `Scorer` or `Network.graph` takes it. Rollouts that were at the same level
            share one instance.
        scores: Of each option. A network's are its logits, and its score of stopping is a constant.
        noise: Each draw follows the softmax of the open options' scores divided by this.
        chosen: The option that each draw took, in order.
        is_open: (draws, options): those that it could have taken.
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
        steps: Its levels.
        routes: What they made of the cut's customers.
        cost: Each route goes to its cheapest kind of vehicle, however few there are, or is skipped where that is
            cheaper. It is infinite if a route breaks a rule for every kind.
    """

    steps: list[Step]
    routes: Routes
    cost: float

    @property
    def log_probability(self) -> float:
        """Of all its draws, the stops included."""
        return sum(step.log_probability for step in self.steps)
