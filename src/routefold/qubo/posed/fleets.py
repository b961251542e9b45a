"""QUBOs of a day with a fleet, whose samples also say which kind of vehicle drives each route."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from routefold.problem.instance import Routes
from routefold.qubo.encoding import Qubo
from routefold.qubo.posed.exchanges import ExchangeQubo
from routefold.qubo.set_partition import PoolQubo

SKIPPED = -1  # in a group's place: these customers are left out


@dataclass(frozen=True)
class FleetQubo(Qubo):
    """A route's vehicle is given by its group in `Fleet.alike`."""

    @abstractmethod
    def chosen(self, sample: np.ndarray) -> list[tuple[list[int], int]]:
        """A sample's routes with their groups, also those that are empty or SKIPPED."""

    def driven(self, sample: np.ndarray) -> list[tuple[list[int], int]]:
        """Only those that a vehicle drives."""
        return [(route, group) for route, group in self.chosen(sample) if route and group != SKIPPED]

    def decode(self, sample: np.ndarray) -> Routes:
        return [route for route, _ in self.driven(sample)]


@dataclass(frozen=True)
class FleetPoolQubo(FleetQubo, PoolQubo):
    groups: Sequence[int]  # of each route in the pool

    def chosen(self, sample: np.ndarray) -> list[tuple[list[int], int]]:
        return [(list(self.pool[variable]), self.groups[variable]) for variable in np.flatnonzero(sample).tolist()]


@dataclass(frozen=True)
class FleetExchangeQubo(FleetQubo, ExchangeQubo):
    groups: Sequence[int]  # of each route before any exchange
    changes: Sequence[Sequence[tuple[int, int]]]  # for each exchange, the routes that it gives another group, and which

    def chosen(self, sample: np.ndarray) -> list[tuple[list[int], int]]:
        changed = {route: group for changes in compress(self.changes, sample) for route, group in changes}
        return [(route, changed.get(at, self.groups[at])) for at, route in enumerate(self.exchanged(sample))]
