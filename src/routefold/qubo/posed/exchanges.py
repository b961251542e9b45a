"""The exchange search's QUBO as plain data, which decodes without that search's compiled code."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from routefold.problem.instance import Routes
from routefold.qubo.encoding import Qubo


class Gap(NamedTuple):
    """The string `routes[route][start:end]`, which may be empty."""

    route: int
    start: int
    end: int


class Exchange(NamedTuple):
    """Swaps the strings in two gaps. If the two are one, its string stays in place."""

    one: Gap
    other: Gap
    reversed: bool  # both strings are turned round


@dataclass(frozen=True)
class ExchangeQubo(Qubo):
    routes: Routes  # the plan that all zeros stands for, with its empty routes
    exchanges: Sequence[Exchange]

    def string(self, gap: Gap) -> list[int]:
        """The customers in a gap."""
        return self.routes[gap.route][gap.start : gap.end]

    def decode(self, sample: np.ndarray) -> Routes:
        """The plan after all chosen exchanges. Two that move the same customer leave it served twice."""
        return [route for route in self.exchanged(sample) if route]

    def exchanged(self, sample: np.ndarray) -> Routes:
        """What becomes of each of `routes`."""
        filled = defaultdict(list)
        for variable in np.flatnonzero(sample).tolist():
            one, other, turned = self.exchanges[variable]
            for gap, source in {one: other, other: one}.items():
                filled[gap.route].append((gap.start, gap.end, self.string(source)[:: -1 if turned else 1]))
        routes = []
        for number, old in enumerate(self.routes):
            new, done = list[int](), 0
            for start, end, string in sorted(filled.get(number, ())):
                new, done = new + old[done:start] + string, max(done, end)
            routes.append(new + old[done:])
        return routes
