"""The prices of lateness and overload, and the bonus for emptying a route."""

import numpy as np

from routefold.jit import inlined
from routefold.solvers.multilevel.tuning import Tuning

_PERIOD = 100  # cycles between changes of price


@inlined
def _adjusted(price: float, unit: float, tuning: Tuning, step: float, too_often: bool) -> float:
    """A fault that no price removes is stuck. The price then collapses, so that the fault can move elsewhere."""
    price *= 1 + step if too_often else 1 - step
    return tuning.relief * unit if price > tuning.top_price * unit else max(price, 0.01 * unit)


@inlined
def steer(status: np.record, tuning: Tuning, customers: int) -> None:
    """Prices move so that, on average, `tuning.tolerated` routes break each rule.

    A route too many is emptied only while all others keep the rules, so the best attempt is always usable.
    Once a large plan fits the fleet its prices move slowly: swings would spoil routes faster than cycles mend them.
    """
    status.cycles += 1
    status.late_tally += status.late
    status.load_tally += status.overloaded
    if status.late + status.overloaded == 0:
        status.leeway = status.fleet
    squeezes = status.used > status.fleet and status.late + status.overloaded == 0
    status.bonus = min(max(status.bonus * 1.02, status.unit), 1e4 * status.unit) if squeezes else 0.0
    if status.cycles % _PERIOD == 0:
        allowed = _PERIOD * tuning.tolerated
        fits = status.best_used <= status.fleet
        step = tuning.price_step * (min(1.0, tuning.brisk_size / customers) ** 2 if fits else 1.0)
        prices = status.time_price, status.load_price
        status.time_price = _adjusted(status.time_price, 1.0, tuning, step, status.late_tally > allowed)
        status.load_price = _adjusted(status.load_price, status.load_unit, tuning, step, status.load_tally > allowed)
        status.late_tally = status.load_tally = 0.0
        collapsed = status.time_price < prices[0] / 2 or status.load_price < prices[1] / 2
        if collapsed and not fits:
            # Emptying that route may have been a mistake, so take one back and try another.
            status.leeway = status.used + 1
