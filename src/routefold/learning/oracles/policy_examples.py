"""What the policy learns from: exchanges that cycles came across, labelled by the oracle's best plan."""

import base64
from itertools import pairwise
from typing import NamedTuple, Protocol, Self

import numpy as np

from routefold.problem.instance import DEPOT, Routes
from routefold.protocols import offers
from routefold.solvers.exchange.guidance.description import FAMILIARITY, RESTORES
from routefold.solvers.exchange.plan.state import EXCHANGE_FEATURES

_STEPS = 25  # to a unit, when a feature is stored in a byte


class LearnsPolicy(Protocol):
    learns_a_policy: bool  # whether a scorer has a policy for the exchange search, for which it wants examples


def learns_a_policy(scorer: object) -> bool:
    return offers(scorer, LearnsPolicy) and scorer.learns_a_policy


class Exchanges(NamedTuple):
    features: np.ndarray
    progress: np.ndarray  # the links of the best plan that each makes, less those that it cuts

    @classmethod
    def labelled(cls, sample: np.ndarray, best: Routes) -> Self:
        """`sample` holds `guide.JUDGED` records. A link counts in either direction, as routes may be turned round."""
        links = np.array([link for route in best for link in pairwise([DEPOT, *route, DEPOT])])
        shared = np.isin(_undirected(sample["links"]), _undirected(links)).sum(axis=2)
        return cls(sample["features"], shared[:, 1] - shared[:, 0])

    @classmethod
    def unpacked(cls, *texts: str) -> Self:
        rows = np.frombuffer(b"".join(map(base64.b64decode, texts)), np.int8).reshape(-1, EXCHANGE_FEATURES + 1)
        return cls(rows[:, :-1] / np.float32(_STEPS), rows[:, -1].astype(np.int64))

    def packed(self) -> str:
        """For the journal: base64 of signed bytes, each exchange's features and then its progress."""
        rows = np.column_stack([np.clip(np.rint(self.features * _STEPS), -127, 127), self.progress])
        return base64.b64encode(rows.astype(np.int8).tobytes()).decode()

    @property
    def worth(self) -> np.ndarray:
        """The policy's target: 1 for progress and a half for none, divided among the times that the run has been there.

        Calls are wasted on going back and forth, so restoring links that were just cut is worth nothing.
        """
        novelty = np.exp(-self.features[:, FAMILIARITY]) * (1 - self.features[:, RESTORES])
        return novelty * (1 + np.sign(self.progress)) / 2

    def part(self, number: int, parts: int) -> Self:
        return type(self)(self.features[number::parts], self.progress[number::parts])


def _undirected(links: np.ndarray) -> np.ndarray:
    return np.sort(links.astype(np.int64)) @ [1 << 32, 1]
