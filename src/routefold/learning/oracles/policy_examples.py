"""The examples that the exchange policy learns from: candidate moves, labelled by the oracle's best plan."""

import base64
from itertools import pairwise
from typing import NamedTuple, Protocol, Self

import numpy as np

from routefold.problem.instance import DEPOT, Routes
from routefold.protocols import offers
from routefold.solvers.exchange.guidance.description import FAMILIARITY, RESTORES
from routefold.solvers.exchange.plan.state import EXCHANGE_FEATURES

_STEPS = 25  # a feature is stored in a signed byte, in steps of 1 / this


class LearnsPolicy(Protocol):
    learns_a_policy: bool  # whether the scorer has a policy for the exchange search, and so needs examples


def learns_a_policy(scorer: object) -> bool:
    return offers(scorer, LearnsPolicy) and scorer.learns_a_policy


class Exchanges(NamedTuple):
    features: np.ndarray
    progress: np.ndarray  # for each exchange, the links of the best plan that it makes, minus those that it cuts

    @classmethod
    def labelled(cls, sample: np.ndarray, best: Routes) -> Self:
        """Label the `guide.JUDGED` records in `sample`. Links match in either direction, as routes may reverse."""
        links = np.array([link for route in best for link in pairwise([DEPOT, *route, DEPOT])])
        shared = np.isin(_undirected(sample["links"]), _undirected(links)).sum(axis=2)
        return cls(sample["features"], shared[:, 1] - shared[:, 0])

    @classmethod
    def unpacked(cls, *texts: str) -> Self:
        rows = np.frombuffer(b"".join(map(base64.b64decode, texts)), np.int8).reshape(-1, EXCHANGE_FEATURES + 1)
        return cls(rows[:, :-1] / np.float32(_STEPS), rows[:, -1].astype(np.int64))

    def packed(self) -> str:
        """Encode for the journal, as base64 of signed bytes: each exchange's features, and then its progress."""
        rows = np.column_stack([np.clip(np.rint(self.features * _STEPS), -127, 127), self.progress])
        return base64.b64encode(rows.astype(np.int8).tobytes()).decode()

    @property
    def worth(self) -> np.ndarray:
        """The policy's target for each exchange: 1 if its progress is positive, 1/2 if it is zero, and else 0.

        The target shrinks the more familiar the exchange's new links are to the run. An exchange that restores links
        that were just cut is worth nothing, since going back and forth wastes calls.
        """
        novelty = np.exp(-self.features[:, FAMILIARITY]) * (1 - self.features[:, RESTORES])
        return novelty * (1 + np.sign(self.progress)) / 2

    def part(self, number: int, parts: int) -> Self:
        return type(self)(self.features[number::parts], self.progress[number::parts])


def _undirected(links: np.ndarray) -> np.ndarray:
    return np.sort(links.astype(np.int64)) @ [1 << 32, 1]
