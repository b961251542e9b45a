"""The prices of lateness and overload, and the bonus for emptying a route."""

import numpy as np

from routefold.jit import inlined
from routefold.solvers.multilevel.tuning import Tuning

_PERIOD = 100  # cycles between changes of price


@inlined
def _adjusted(price: float, unit: float, tuning: Tuning, too_often: bool) -> float:
    return min(
        max(price * (1 + tuning.price_step if too_often else 1 - tuning.price_step), 0.01 * unit), 1e3 * unit
    )


@inlined
def steer(status: np.record, tuning: Tuning) -> None:
    """Prices move so that, on average, `tuning.tolerated` routes break each rule.

    A route too many is emptied only while all others keep the rules, so the best attempt is always usable.
    """
    status.cycles += 1
    status.late_tally += status.late
    status.load_tally += status.overloaded
    squeezes = status.used > status.fleet and status.late + status.overloaded == 0
    status.bonus = min(max(status.bonus * 1.02, status.unit), 1e4 * status.unit) if squeezes else 0.0
    if status.cycles % _PERIOD == 0:
        allowed = _PERIOD * tuning.tolerated
        status.time_price = _adjusted(status.time_price, 1.0, tuning, status.late_tally > allowed)
        status.load_price = _adjusted(
            status.load_price, status.load_unit, tuning, status.load_tally > allowed
        )
        status.late_tally = status.load_tally = 0.0
