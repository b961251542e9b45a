"""The stages of a run. Each is one anneal that ends cold, so that an early stop finds a good plan."""

import math
from typing import NamedTuple

import numpy as np

from routefold.solvers.exchange.params.groups import SearchParams
from routefold.solvers.exchange.plan.routes import forget_best
from routefold.solvers.exchange.plan.state import SearchState

# The allowance for overloaded routes fades over `_TIGHTENING` of a stage, and is gone after `_SOUND_FROM` of it.
_SOUND_FROM, _TIGHTENING = 0.75, 0.3
# After this share of its stage, a region is taken to have left the plan that it started from.
_LEFT_BY = 0.4
# A region starts and ends at these shares of the usual temperatures. Its start is drawn within a factor of that.
_REGION_HOT, _REGION_COLD, _REGION_HEATS = 0.55, 0.7, 2.0
_PACKED_REGIONS = 0.4  # This share of the regions is annealed with route packing.


class Packing(NamedTuple):
    """How strongly a stage moves customers from short routes to long ones, and how far."""

    strength: float = 1.0  # the factor on `stages.packing_weight`
    full_size: float = math.inf  # the mean size of a route at which packing stops

    @classmethod
    def down_to(cls, routes: float, customers: int, strength: float = 1.0) -> "Packing":
        """Return the packing that stops at this number of routes, or never if that is 0."""
        return cls(strength, customers / routes if routes else math.inf)


class Stage(NamedTuple):
    """One anneal from `hot` to `cold`, in typical links, between the shares `start` and `end` of the budget."""

    start: float
    end: float
    hot: float
    cold: float
    packing: float = 0.0  # the surcharge of route packing at the start, in typical links
    packed_share: float = 1.0  # the share of the stage over which that surcharge fades
    strict: bool = False  # whether a plan with too many routes must keep the other rules while it loses them
    full_size: float = math.inf  # the mean size of a route at which packing stops
    slack: float = 0.0  # the factor on `penalties.overloaded_share` while the stage is warm
    leaves_its_start: bool = False  # whether its early plans, which are close to its start, must not count as best

    def set_pace(self, search: SearchState, spent: float, route_size: float, elsewhere: int = 0) -> None:
        """Set the temperature and the prices of a search for the moment at which `spent` of the budget is gone.

        `elsewhere` counts the routes in the plan's other regions.
        """
        plan, status, penalties = search.plan, search.plan.status[0], search.params.penalties
        used = max(1, int(status["used"]))
        packing = self.packing if search.problem.customers < self.full_size * (used + elsewhere) else 0.0
        progress = min(1.0, max(0.0, (spent - self.start) / (self.end - self.start)))
        unit = float(status["unit"])
        status["strict"] = self.strict
        status["temperature"] = unit * self.hot * (self.cold / self.hot) ** progress
        status["packing_weight"] = unit * packing * max(0.0, 1 - progress / self.packed_share) / route_size**0.5
        loose = used * self.slack * min(1.0, (_SOUND_FROM - progress) / _TIGHTENING)
        status["tolerated_overloaded"] = max(penalties.tolerated_routes, loose * penalties.overloaded_share)
        status["load_price"] = penalties.load_price
        if self.leaves_its_start and progress < _LEFT_BY:
            forget_best(plan)


def annealing(
    params: SearchParams, start: float, end: float, passes: float, packing: Packing, heat: float = 1.0
) -> Stage:
    """Return a stage of the whole plan, in a run that makes `passes` passes in all.

    A short stage has no time to recover from a hot start, so it starts cooler.
    """
    rule, stages = params.acceptance, params.stages
    length = min(1.0, passes * (end - start) / rule.full_heat_passes)
    warmth = length**rule.heat_exponent
    hot = max(rule.end_temperature, heat * warmth * rule.start_temperature)
    weight, full_size = packing.strength * (warmth * stages.packing_weight), packing.full_size
    return Stage(start, end, hot, rule.end_temperature, weight, stages.packing_share, full_size=full_size, slack=length)


def of_a_region(params: SearchParams, start: float, end: float, rng: np.random.Generator) -> Stage:
    """Return a stage for one region. Its heat and packing are drawn, so that a second try ends elsewhere."""
    rule, stages = params.acceptance, params.stages
    hot = _REGION_HOT * rule.start_temperature * _REGION_HEATS ** rng.uniform(-1, 1)
    cold, packing = _REGION_COLD * rule.end_temperature, stages.packing_weight * (rng.random() < _PACKED_REGIONS)
    return Stage(start, end, max(hot, cold), cold, packing, stages.packing_share, leaves_its_start=True)
