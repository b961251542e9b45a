"""The types and helpers that all probes share.

A probe tries one customer against a window of 64 links. It first applies a screen, which bounds the price of all 64
exchanges from below in single precision. An exchange that passes the screen is a candidate, and is priced exactly.
"""

from typing import NamedTuple

import numpy as np

from routefold.jit import internal
from routefold.problem.segments import Segment
from routefold.sampling.vectors import LANES, lowest_lane
from routefold.solvers.exchange.plan.state import PlanState, Scratch

# A gap is given by the node before a string of customers and the node after it. The string may be empty.
Gap = tuple[np.uint32, np.uint32]


class Probe(NamedTuple):
    customer: np.uint32
    start: int  # the window's first column
    thresholds: tuple[float, float]  # by how much an exchange may raise the price: between routes, and within one
    length: int  # the customers in the string to relocate, or in the longest strings to swap
    reverse: bool
    backwards: bool  # whether the strings to swap end at the crossing, or begin there
    word: np.uint64  # random bits


class String(NamedTuple):
    """Consecutive customers, folded into one node that is entered at `first` and left from `last`."""

    gap: Gap
    first: np.uint32
    last: np.uint32
    size: int
    span: Segment  # the string's time window and duration. Its distance is not filled in
    load: float
    saving: float  # the cost of the two links at the string's ends, minus that of the link that closes its gap
    length: float  # the cost of the links inside the string
    reverse: bool


@internal
def any_lane(lanes: np.uint64, word: np.uint64) -> int:
    """Choose a lane of a non-empty mask: the first from a random position on, or else the lowest."""
    turn = word & np.uint64(LANES - 1)
    return lowest_lane(lanes >> turn << turn or lanes)


@internal
def note(work: Scratch, gap: Gap, other_gap: Gap, reverse: bool, delta_cost: float) -> None:
    """Keep a candidate for exact pricing, if there is room.

    `delta_cost` is the exact change in the cost of the links at the ends of the gaps. Pricing with a fleet ignores it.
    """
    cycle = work.cycle[0]
    if cycle.candidates < len(work.candidates):
        candidate = work.candidates[np.uint64(cycle.candidates)]
        candidate.before, candidate.after = gap
        candidate.other_before, candidate.other_after = other_gap
        candidate.reversed, candidate.delta_cost = reverse, delta_cost
        cycle.candidates += 1


@internal
def lateness_paid(plan: PlanState, route: np.uint32) -> float:
    """Return a route's present penalty for time warp."""
    return plan.penalty_weights[route].time_weight * plan.routes[route].time_warp
