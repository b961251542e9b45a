"""The estimate of the best number of routes, which a stage hardly changes once it has begun to cool."""

import math

import numpy as np

from routefold.solvers.exchange.plan.ranking import Rank

_BENEFIT = 0.007  # of the doubt, which packing gets in the trials: a longer stage gains more from it
# The logarithm of the cost is taken for a parabola in that of the number of routes. Trials are too noisy to show how
# it bends, so they only place it.
_CURVATURE = 0.3
_REACH = 0.93  # of the fewest routes in a trial, below which the parabola is not believed


def favoured(end: Rank) -> Rank:
    """The end of a trial that packed."""
    return end[0], end[1], end[2] / (1 + _BENEFIT)


def best_floor(trials: list[tuple[int, float]], fewest_by_load: int) -> int:
    """From the number of routes and the cost with which each trial ended. It is never above the most of those."""
    counts = [count for count, _ in trials]
    lowest = min(min(counts), max(fewest_by_load, round(_REACH * min(counts))))
    usable = [(count, cost) for count, cost in trials if 0 < cost < math.inf]
    if len({count for count, _ in usable}) < 2:
        return lowest
    routes, costs = np.log(usable).T
    slope = np.polyfit(routes, costs - _CURVATURE * routes**2, 1)[0]
    return round(math.exp(np.clip(-slope / (2 * _CURVATURE), math.log(lowest), math.log(max(counts)))))
