"""A run is several anneals in a row, each of which ends cold, so that an early stop finds a good plan."""

import math
from typing import NamedTuple

from routefold.solvers.exchange.params.groups import SearchParams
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
        status["packing_weight"] = unit * packing * max(0.0, 1 - progress / self.packed_share) / route_size**0.5


def annealing(params: SearchParams, start: float, end: float, passes: float, packed: bool, heat: float = 1.0) -> Stage:
    """`passes` is the whole run's effort. A short stage has no time to recover from a hot start, so it is cooler."""
    rule, stages = params.acceptance, params.stages
    warmth = min(1.0, passes * (end - start) / rule.full_heat_passes) ** rule.heat_exponent
    hot = max(rule.end_temperature, heat * warmth * rule.start_temperature)
    return Stage(start, end, hot, rule.end_temperature, packed * warmth * stages.packing_weight, stages.packing_share)
