"""The level loop, and inflation."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from routefold.coarsening.scorer import ChoosesSetting, Scorer, Setting, checked_scores
from routefold.errors import InputError, require_number, require_positive
from routefold.problem.instance import Instance, Routes


@dataclass(frozen=True)
class Folding:
    coarse: Instance
    members: list[list[int]]  # for each coarse node, its original nodes in order of service
    merges: tuple[np.ndarray, ...] = ()  # each level's pairs: the second node was folded behind the first

    def inflate(self, routes: Routes) -> Routes:
        return [[customer for node in route for customer in self.members[node]] for route in routes]

    @classmethod
    def unfolded(cls, instance: Instance) -> "Folding":
        return cls(instance, [[node] for node in range(instance.nodes)])


@dataclass(frozen=True)
class Coarsening(ABC):
    """Folds level by level, down to `depth`, the share of nodes that is left.

    A `depth` of None is left to the scorer, and is 0.5 if that has no say. With a `threshold`, folding also
    stops once the best score is below it.
    """

    depth: float | None = None
    threshold: float | None = None

    def __post_init__(self) -> None:
        if self.depth is not None:
            require_positive("coarsening.depth", self.depth, most=1.0)
        if self.threshold is not None:
            require_number("coarsening.threshold", self.threshold, most=1.0)

    @abstractmethod
    def target(self, instance: Instance, depth: float) -> int:
        """Where folding stops.

        Args:
            instance: The unfolded instance.
            depth: The share that is to be left.

        Returns:
            The number of nodes, the depot included.
        """

    @abstractmethod
    def candidates(self, instance: Instance) -> np.ndarray:
        """The pairs to score.

        Args:
            instance: The present level.

        Returns:
            An array with a row (i, j) for each pair.

        Raises:
            InputError: The instance is too large for this rule.
        """

    @abstractmethod
    def choose(
        self, instance: Instance, pairs: np.ndarray, scores: np.ndarray, surplus: int, setting: Setting
    ) -> np.ndarray:
        """One level's merges.

        Args:
            instance: The present level.
            pairs, scores: The candidates, and the scorer's number for each.
            surplus: How many nodes the level has too many.
            setting: The scorer's, for what the rule leaves open.

        Returns:
            An array with a row (i, j) for each j that is folded behind i.
        """

    @abstractmethod
    def merge(self, instance: Instance, groups: list[list[int]]) -> Instance:
        """Make each group of nodes one.

        Args:
            instance: The present level.
            groups: For each node of the next level, its nodes in order of service.

        Returns:
            The next level.
        """

    def fold(self, instance: Instance, scorer: Scorer | None) -> Folding:
        """Fold level by level, until the depth or the threshold is reached or nothing can be folded.

        Args:
            instance: What to fold.
            scorer: Ranks the candidates. With None, nothing is folded.

        Returns:
            A `Folding`: the `coarse` instance, and `inflate` to turn its routes into the original's.

        Raises:
            InputError: The scorer does not give one number for each pair.
        """
        folding = Folding.unfolded(instance)
        if scorer is None:
            return folding
        setting = Setting()
        if self._is_open() and isinstance(scorer, ChoosesSetting):
            setting = scorer.setting(instance.bridged())
        target = self.target(instance, setting.depth if self.depth is None else self.depth)
        while (coarse := folding.coarse).nodes > target and len(pairs := self.candidates(coarse)):
            scores = checked_scores(scorer, coarse, pairs)
            if self._unsure(scores):
                break
            merges = self.choose(coarse, pairs, scores, coarse.nodes - target, setting)
            if not len(merges):
                break
            folding = self._deepen(folding, merges)
        return folding

    def replay(self, instance: Instance, merges_by_level: Sequence[ArrayLike]) -> Iterator[Folding]:
        """Rebuild a folding from its merges alone.

        Args:
            instance: The unfolded instance.
            merges_by_level: As in `Folding.merges`.

        Returns:
            Each stage in turn, from the unfolded instance on.
        """
        yield (folding := Folding.unfolded(instance))
        for merges in merges_by_level:
            yield (folding := self._deepen(folding, np.asarray(merges)))

    def _is_open(self) -> bool:
        """Whether any part of the setting is left to the scorer."""
        return self.depth is None

    def _deepen(self, folding: Folding, merges: np.ndarray) -> Folding:
        fine = folding.coarse
        groups = _chains(fine.nodes, merges)
        members = folding.inflate(groups)
        sizes = np.array([len(group) for group in members])
        unknown: Any = dict.fromkeys(("stops", "best_known", "best_known_vehicles", "reference"))
        coarse = replace(self.merge(fine, groups), sizes=sizes, **unknown)
        return Folding(coarse, members, (*folding.merges, merges))

    def _unsure(self, scores: np.ndarray) -> bool:
        if self.threshold is None:
            return False
        if scores.min() < 0 or scores.max() > 1:
            raise InputError("coarsening.threshold needs a scorer that gives probabilities, such as scorer=sage")
        return scores.max() < self.threshold


def _chains(nodes: int, merges: np.ndarray) -> list[list[int]]:
    """Untouched nodes keep their order, and the new ones follow in the order of their merges."""
    following = dict(merges.tolist())
    followers = set(following.values())
    groups = [[node] for node in range(nodes) if node not in following and node not in followers]
    for first in following:
        if first not in followers:
            groups.append([first])
            while groups[-1][-1] in following:
                groups[-1].append(following[groups[-1][-1]])
    return groups
