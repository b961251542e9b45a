"""A run is several anneals in a row, each of which ends cold, so that an early stop finds a good plan."""

import math
from typing import NamedTuple

import numpy as np

from routefold.solvers.exchange.params.groups import SearchParams
from routefold.solvers.exchange.plan.routes import forget_best
from routefold.solvers.exchange.plan.state import SearchState

# Shares of a stage.
_SOUND_FROM, _TIGHTENING = 0.75, 0.3  # where the slack is gone, and over how much it goes
_LEFT_BY = 0.4

# A region's temperatures, as shares of a stage's. The first varies by a factor, up and down.
_REGION_HOT, _REGION_COLD, _REGION_HEATS = 0.55, 0.7, 2.0
_PACKED_REGIONS = 0.4


class Packing(NamedTuple):
    """How a stage drains short routes."""

    strength: float = 1.0  # times stages.packing_weight
    full_size: float = math.inf  # the mean size of a route at which it stops

    @classmethod
    def down_to(cls, routes: float, customers: int, strength: float = 1.0) -> "Packing":
        return cls(strength, customers / routes if routes else math.inf)


class Stage(NamedTuple):
    start: float  # shares of the budget
    end: float
    hot: float  # temperatures, in typical links
    cold: float
    packing: float = 0.0  # the price that drains short routes, in typical links, at the start
    packed_share: float = 1.0  # of the stage, over which it fades
    strict: bool = False  # whether a plan with too many routes must keep the other rules while it loses them
    full_size: float = math.inf  # the mean size of a route at which packing stops
    slack: float = 0.0  # how much of the penalties' shares of routes may break a rule, until the stage is nearly cold
    leaves_its_start: bool = False  # whether the plan that it starts from, and those close by, are not to count as best

    def set_pace(self, search: SearchState, spent: float, route_size: float, elsewhere: int = 0) -> None:
        """`elsewhere` counts the routes of the plan's other regions."""
        plan, status, penalties = search.plan, search.plan.status[0], search.params.penalties
        used = max(1, int(status["used"]))
        packing = self.packing if search.problem.customers < self.full_size * (used + elsewhere) else 0.0
        progress = min(1.0, max(0.0, (spent - self.start) / (self.end - self.start)))
        unit = float(status["unit"])
        status["strict"] = self.strict
        status["temperature"] = unit * self.hot * (self.cold / self.hot) ** progress
        status["packing_weight"] = unit * packing * max(0.0, 1 - progress / self.packed_share) / route_size**0.5
        loose = used * self.slack * min(1.0, (_SOUND_FROM - progress) / _TIGHTENING)
        status["tolerated_late"] = max(penalties.tolerated_routes, loose * penalties.late_share)
        status["tolerated_overloaded"] = max(penalties.tolerated_routes, loose * penalties.overloaded_share)
        status["load_price"] = penalties.load_price
        if self.leaves_its_start and progress < _LEFT_BY:
            forget_best(plan)


def annealing(
    params: SearchParams, start: float, end: float, passes: float, packing: Packing, heat: float = 1.0
) -> Stage:
    """`passes` is the whole run's effort. A short stage has no time to recover from a hot start, so it is cooler."""
    rule, stages = params.acceptance, params.stages
    length = min(1.0, passes * (end - start) / rule.full_heat_passes)
    warmth = length**rule.heat_exponent
    hot = max(rule.end_temperature, heat * warmth * rule.start_temperature)
    weight, full_size = packing.strength * (warmth * stages.packing_weight), packing.full_size
    return Stage(start, end, hot, rule.end_temperature, weight, stages.packing_share, full_size=full_size, slack=length)


def of_a_region(params: SearchParams, start: float, end: float, rng: np.random.Generator) -> Stage:
    rule, stages = params.acceptance, params.stages
    hot = _REGION_HOT * rule.start_temperature * _REGION_HEATS ** rng.uniform(-1, 1)
    cold, packing = _REGION_COLD * rule.end_temperature, stages.packing_weight * (rng.random() < _PACKED_REGIONS)
    return Stage(start, end, max(hot, cold), cold, packing, stages.packing_share, leaves_its_start=True)
