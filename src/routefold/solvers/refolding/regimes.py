"""How the search differs between small and large maps.

A small map soon reaches a local optimum, and needs variety: large cuts, more noise, and kicks. A large one begins with
too many routes, and a large cut there mostly comes back with one more. So it gets many small cuts, and it is annealed.
"""

from typing import NamedTuple

MOST_OF_A_SMALL_MAP = 300  # customers
_HOT_SHARE = 0.8  # of the budget, over which the heat falls evenly to 0
_FULL_HEAT = 8  # refoldings for each customer in the whole run. A shorter run could not mend what full heat breaks


class Wave(NamedTuple):
    """A batch of refoldings of one plan. Its improvements often share a route, and then only one is made."""

    refoldings: int
    repeats: int  # refoldings of each cut, which share their first level
    noise: float  # times the usual


class Regime(NamedTuple):
    sizes: tuple[int, int]  # the least and the most of a cut
    effort: int  # refoldings in a call, for each of its `proposals`
    after_a_gain: Wave
    after_none: Wave
    spread: int = 0  # the cuts' centres are among this many customers, if the region has fewer
    size_price: float = 0.0  # see `Plan`; in short legs, at full heat
    temperature: float = 0.0  # the mean allowance of a move; in short legs, at full heat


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


def heat_at(spent: float, refoldings: float) -> float:
    """From 1 down to 0, once this share of the budget has paid for so many `refoldings` for each customer."""
    return max(0.0, 1 - spent / _HOT_SHARE) * min(1.0, refoldings / spent / _FULL_HEAT) if spent else 0.0
