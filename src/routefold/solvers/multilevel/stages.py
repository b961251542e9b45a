"""A run is several anneals in a row, each of which ends cold, so that an early stop finds a good plan."""

from typing import NamedTuple

import numpy as np

from routefold.solvers.multilevel.tuning import Tuning


class Stage(NamedTuple):
    start: float  # shares of the budget
    end: float
    hot: float  # temperatures, in typical links
    cold: float
    packing: float = 0.0  # the price that drains short routes, in typical links, at the start
    packed_share: float = 1.0  # of the stage, over which it fades
    strict: bool = False  # whether a plan with too many routes must keep the other rules while it loses them

    def set_pace(self, status: np.ndarray, spent: float, route_size: float) -> None:
        progress = min(1.0, max(0.0, (spent - self.start) / (self.end - self.start)))
        unit = float(status["unit"][0])
        status["strict"] = self.strict
        status["temperature"] = unit * self.hot * (self.cold / self.hot) ** progress
        status["packing_price"] = unit * self.packing * max(0.0, 1 - progress / self.packed_share) / route_size**0.5


def annealing(tuning: Tuning, start: float, end: float, sweeps: float, packed: bool, heat: float = 1.0) -> Stage:
    """`sweeps` is the whole run's effort. A short stage has no time to recover from a hot start, so it is cooler."""
    warmth = min(1.0, sweeps * (end - start) / tuning.ample_calls) ** tuning.warmth
    hot = max(tuning.cold, heat * warmth * tuning.hot)
    return Stage(start, end, hot, tuning.cold, packed * warmth * tuning.packing, tuning.packed_share)
