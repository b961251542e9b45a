"""The hand-made scorers."""

from dataclasses import dataclass

import numpy as np

from routefold.coarsening.scorer import Setting
from routefold.errors import InputError, require_number
from routefold.problem.instance import DEPOT, Instance
from routefold.problem.neighbours import cost_per_time


def central_times(instance: Instance) -> np.ndarray:
    latest = instance.finite_due() - instance.service
    return np.where(latest < 0, instance.ready, (instance.ready + latest) / 2)


def expected_wait(instance: Instance, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The wait at `second` for a vehicle that starts serving `first` at its central time."""
    arrival = central_times(instance)[first] + instance.service[first] + instance.travel.between(first, second)
    return np.maximum(0.0, instance.ready[second] - arrival)


@dataclass(frozen=True)
class HeuristicScorer:
    """The paper's spatio-temporal distance, negated.

    Args:
        alpha: The weight of travel.
        beta: The weight of waiting.

    Raises:
        InputError: A weight is negative or no number.
    """

    alpha: float = 1.0
    beta: float = 1.0

    def __post_init__(self) -> None:
        require_number("scorer.alpha", self.alpha)
        require_number("scorer.beta", self.beta)

    def score(self, instance: Instance, pairs: np.ndarray) -> np.ndarray:
        """See `Scorer.score`."""
        first, second = pairs.T
        wait = cost_per_time(instance) * expected_wait(instance, first, second)
        return -(self.alpha * instance.cost.between(first, second) + self.beta * wait)


TUNED = {
    "C": (HeuristicScorer(1.0, 1.0), Setting(depth=0.5, radius=2.0)),
    "R": (HeuristicScorer(1.0, 0.6), Setting(depth=0.4, radius=0.5)),
    "RC": (HeuristicScorer(0.7, 0.8), Setting(depth=0.7, radius=2.0)),
}


class TunedScorer:
    """The heuristic with the published weights, depth and radius of the instance's family."""

    def score(self, instance: Instance, pairs: np.ndarray) -> np.ndarray:
        """See `Scorer.score`."""
        return self._tuning(instance)[0].score(instance, pairs)

    def setting(self, instance: Instance) -> Setting:
        """See `ChoosesSetting.setting`."""
        return self._tuning(instance)[1]

    def _tuning(self, instance: Instance) -> tuple[HeuristicScorer, Setting]:
        if instance.family is None:
            raise InputError(
                f"scorer=tuned needs a Solomon family (C, R or RC), and {instance.name} has none; use scorer=heuristic"
            )
        return TUNED[instance.family.rstrip("12")]


class SavingsScorer:
    """Clarke and Wright's savings: the cost spared by not passing through the depot, or the nearest of several."""

    def score(self, instance: Instance, pairs: np.ndarray) -> np.ndarray:
        """See `Scorer.score`."""
        first, second = pairs.T
        legs, nodes = instance.legs_with_depots[1].bridged(), np.arange(instance.nodes)
        depots = np.append(DEPOT, np.arange(instance.nodes, legs.nodes))[:, None]
        home, out = legs.between(nodes, depots).min(axis=0), legs.between(depots, nodes).min(axis=0)
        return home[first] + out[second] - instance.cost.between(first, second)


def no_scorer() -> None:
    """What `scorer=none` builds. Without a scorer nothing is folded."""
