"""The estimate of the best number of routes, which a stage hardly changes once it has begun to cool."""

import math

import numpy as np

from routefold.solvers.exchange.plan.ranking import Rank

_BENEFIT = 0.007  # Packing wins its trial even if it costs this share more, since a longer stage gains more from it.
# The logarithm of the cost is taken to be a parabola in the logarithm of the number of routes. Trials are too noisy to
# show how it bends, so its curvature is fixed and they only place it.
_CURVATURE = 0.3
_REACH = 0.93  # The parabola is not believed below this share of the fewest routes that a trial had.


def favoured(end: Rank) -> Rank:
    """Return the rank with which a trial that packed competes against one that did not."""
    return end[0], end[1], end[2] / (1 + _BENEFIT)


def best_floor(trials: list[tuple[int, float]], fewest_by_load: int) -> int:
    """Return the number of routes at which packing should stop, which is never more than a trial had.

    `trials` has the number of routes and the cost with which each trial ended.
    """
    counts = [count for count, _ in trials]
    lowest = min(min(counts), max(fewest_by_load, round(_REACH * min(counts))))
    usable = [(count, cost) for count, cost in trials if 0 < cost < math.inf]
    if len({count for count, _ in usable}) < 2:
        return lowest
    routes, costs = np.log(usable).T
    slope = np.polyfit(routes, costs - _CURVATURE * routes**2, 1)[0]
    return round(math.exp(np.clip(-slope / (2 * _CURVATURE), math.log(lowest), math.log(max(counts)))))
