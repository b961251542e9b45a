"""A probe tries one customer against a window of 64 links. What passes its screen, a lower bound, is a candidate."""

from typing import NamedTuple

import numpy as np

from routefold.jit import internal
from routefold.problem.segments import Segment
from routefold.sampling.vectors import LANES, lowest_lane
from routefold.solvers.exchange.plan.state import PlanState, Scratch

Gap = tuple[np.uint32, np.uint32]


class Probe(NamedTuple):
    customer: np.uint32
    start: int  # the window's first column
    thresholds: tuple[float, float]  # by how much an exchange may raise the price: between routes, and within one
    length: int  # of the string to relocate, or of the longest strings to swap
    reverse: bool
    backwards: bool  # whether the strings to swap end at the crossing, or begin there
    word: np.uint64  # random bits


class String(NamedTuple):
    """Customers in a row, folded into one node that is entered at `first` and left from `last`."""

    gap: Gap
    first: np.uint32
    last: np.uint32
    size: int
    span: Segment  # its times alone
    load: float
    saving: float  # of taking it out
    length: float  # from `first` to `last`
    reverse: bool


@internal
def any_lane(lanes: np.uint64, word: np.uint64) -> int:
    turn = word & np.uint64(LANES - 1)
    return lowest_lane(lanes >> turn << turn or lanes)


@internal
def note(work: Scratch, gap: Gap, other_gap: Gap, reverse: bool, delta_cost: float) -> None:
    """Keep a candidate for exact pricing. Its delta_cost is exact already."""
    cycle = work.cycle[0]
    if cycle.candidates < len(work.candidates):
        candidate = work.candidates[np.uint64(cycle.candidates)]
        candidate.before, candidate.after = gap
        candidate.other_before, candidate.other_after = other_gap
        candidate.reversed, candidate.delta_cost = reverse, delta_cost
        cycle.candidates += 1


@internal
def lateness_paid(plan: PlanState, route: np.uint32) -> float:
    return plan.penalty_weights[route].time_weight * plan.routes[route].time_warp
