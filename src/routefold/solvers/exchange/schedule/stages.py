"""A run is several anneals in a row, each of which ends cold, so that an early stop finds a good plan."""

import math
from typing import NamedTuple

from routefold.solvers.exchange.params.groups import Tuning
from routefold.solvers.exchange.plan.state import Plan


class Stage(NamedTuple):
    start: float  # shares of the budget
    end: float
    hot: float  # temperatures, in typical links
    cold: float
    packing: float = 0.0  # the price that drains short routes, in typical links, at the start
    packed_share: float = 1.0  # of the stage, over which it fades
    strict: bool = False  # whether a plan with too many routes must keep the other rules while it loses them
    full_size: float = math.inf  # the mean size of a route at which packing stops

    def set_pace(self, plan: Plan, spent: float, route_size: float) -> None:
        status = plan.status
        packing = self.packing if len(plan.members) < self.full_size * max(1, int(status["used"][0])) else 0.0
        progress = min(1.0, max(0.0, (spent - self.start) / (self.end - self.start)))
        unit = float(status["unit"][0])
        status["strict"] = self.strict
        status["temperature"] = unit * self.hot * (self.cold / self.hot) ** progress
        status["packing_price"] = unit * packing * max(0.0, 1 - progress / self.packed_share) / route_size**0.5


def annealing(tuning: Tuning, start: float, end: float, sweeps: float, packed: bool, heat: float = 1.0) -> Stage:
    """`sweeps` is the whole run's effort. A short stage has no time to recover from a hot start, so it is cooler."""
    warmth = min(1.0, sweeps * (end - start) / tuning.ample_calls) ** tuning.warmth
    hot = max(tuning.cold, heat * warmth * tuning.hot)
    return Stage(start, end, hot, tuning.cold, packed * warmth * tuning.packing, tuning.packed_share)
