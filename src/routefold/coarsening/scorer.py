"""What a scorer is."""

from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from routefold.errors import InputError
from routefold.problem.instance import Instance
from routefold.protocols import offers


class Scorer(Protocol):
    """What `scorer=` builds. It may also be a `GivesProbabilities` and a `ChoosesSetting`."""

    def score(self, instance: Instance, pairs: np.ndarray) -> np.ndarray:
        """Rate candidate folds.

        Args:
            instance: The present level, which may be folded already. Node 0 is the depot.
            pairs: An array with a row (i, j) for each candidate.

        Returns:
            One number for each row. The higher it is, the sooner j is folded behind i.
        """


class GivesProbabilities(Protocol):
    gives_probabilities: bool  # whether scores are the probabilities of links, which then guide the exchange search too


def gives_probabilities(scorer: object) -> bool:
    return offers(scorer, GivesProbabilities) and bool(scorer.gives_probabilities)


class Setting(NamedTuple):
    """How far to fold an instance.

    Args:
        depth: The share of nodes that is left.
        radius: Of `coarsening=midpoint`: a level considers the best tenth of all pairs, times this.
    """

    depth: float = 0.5
    radius: float = 0.5


@runtime_checkable
class ChoosesSetting(Protocol):
    """A scorer that also says how far to fold an instance. It is asked when the coarsening leaves that open."""

    def setting(self, instance: Instance) -> Setting:
        """Say how far to fold.

        Args:
            instance: The unfolded instance.

        Returns:
            The `Setting`, of which the coarsening takes what it has left open.
        """


def checked_scores(scorer: Scorer, instance: Instance, pairs: np.ndarray) -> np.ndarray:
    """A scorer never sees an infinite leg. The merge rules see to it that no missing road is folded."""
    scores = np.asarray(scorer.score(instance.bridged(), pairs), dtype=np.float64)
    if scores.shape != (len(pairs),) or np.isnan(scores).any():
        raise InputError(
            f"{type(scorer).__name__}.score must return one number, not NaN, for each of {len(pairs)} pairs"
        )
    return scores
