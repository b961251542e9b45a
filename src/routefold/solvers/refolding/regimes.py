"""The search's settings for small maps and for large maps.

On a small map the search soon reaches a local optimum. It needs diversity, which comes from large cuts, more noise and
perturbations. On a large map the first plan has too many routes, and refolding a large cut usually adds another. So the
search makes many small cuts there, and accepts worse plans as in simulated annealing.
"""

from typing import NamedTuple

MOST_OF_A_SMALL_MAP = 300  # customers
_COOLING_SHARE = 0.8  # the share of the budget over which the temperature falls linearly to 0
# A run starts at the full temperature if it makes at least this many refoldings for each customer. A shorter run starts
# cooler, since it would have no time to recover.
_FULL_RUN = 8


class Wave(NamedTuple):
    """The settings of a wave, which is a batch of refoldings of the same plan.

    Where several improvements of a wave share a route, only one of them can be applied.
    """

    refoldings: int
    repeats: int  # refoldings of each cut, which share the scores of their first level
    noise: float  # a factor on the usual noise


class Regime(NamedTuple):
    sizes: tuple[int, int]  # the smallest and the largest size of a cut, in links
    effort: int  # a call makes this many times `proposals` refoldings
    after_a_gain: Wave  # the first wave of a call, and any that follows an improvement
    after_none: Wave  # a wave that follows one without improvement
    spread: int = 0  # cuts are centred on this many customers around the region's centre, if the region has fewer
    size_price: float = 0.0  # at the full temperature, in short legs; see `PoolPlan`
    temperature: float = 0.0  # the full temperature of the acceptance rule, in short legs


_SMALL = Regime(sizes=(9, 80), effort=1, after_a_gain=Wave(8, 1, 0.8), after_none=Wave(16, 2, 1.0))
_LARGE = Regime(
    sizes=(4, 36),
    effort=3,
    after_a_gain=Wave(24, 1, 0.6),
    after_none=Wave(24, 1, 0.6),
    spread=1000,
    size_price=30.0,
    temperature=2.0,
)


def regime_of(customers: int) -> Regime:
    return _SMALL if customers <= MOST_OF_A_SMALL_MAP else _LARGE


def temperature_share(spent: float, refoldings: float) -> float:
    """The current temperature as a share of the full one, from 1 down to 0.

    `spent` is the share of the budget that is used, and `refoldings` the number made so far for each customer.
    """
    return max(0.0, 1 - spent / _COOLING_SHARE) * min(1.0, refoldings / spent / _FULL_RUN) if spent else 0.0
