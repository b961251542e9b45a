"""The tabu rule, which keeps a run with few calls from spending its variables on links that it has already tried.

As in tabu search, the run remembers how often it has made each link, and when it last had it. A link and its reverse
share a record. Links are hashed, so a few unrelated ones share a record too.
"""

import math

import numpy as np

from routefold.jit import internal
from routefold.solvers.exchange.plan.problem import Problem, place_of
from routefold.solvers.exchange.plan.rng import mixed
from routefold.solvers.exchange.plan.state import PlanState, SearchState

# How often the link was made, and the latest cycle in which the plan had it.
_LINK = np.dtype([("made", np.int32), ("latest", np.int64)])
_RECORDS_A_NODE = 128  # at least, so that few links share one
_MOST_COUNTED = 50  # times that a link was made, beyond which it counts as no more familiar
_TENURE = 4  # cycles after which a link that was cut no longer counts as recent
_RESTORING = 8.0  # what an exchange pays for making only recent links, on the scale of log(1 + times made)


def new_memory(nodes: int) -> np.ndarray:
    return np.zeros(1 << (_RECORDS_A_NODE * nodes).bit_length() if nodes else 0, _LINK)


@internal
def _recall(memory: np.ndarray, one: np.uint32, other: np.uint32) -> np.record:
    key = (np.uint64(min(one, other)) << np.uint64(32)) + np.uint64(max(one, other))
    return memory[mixed(key) & np.uint64(len(memory) - 1)]


@internal
def remember(problem: Problem, plan: PlanState, memory: np.ndarray) -> None:
    """Note the links of the current plan. This is called as each cycle begins."""
    now = plan.status[0].cycles + 1
    for customer in plan.members:
        for neighbour in (plan.nodes[customer].next, plan.nodes[customer].previous):
            link = _recall(memory, customer, place_of(problem, neighbour))
            link.made += link.made == 0 or link.latest < now - 1
            link.latest = now


@internal
def familiarity(search: SearchState, gap: np.record, other: np.record, reverse: bool) -> tuple[int, bool]:
    """How often the run has made the rarest link that an exchange would make, and whether all of them are recent."""
    problem, nodes = search.problem, search.plan.nodes
    now, rarest, are_recent = search.plan.status[0].cycles + 1, _MOST_COUNTED, True
    for side in range(1 if gap.before == other.before else 2):
        own, source = (gap, other) if side == 0 else (other, gap)
        first, last = nodes[source.before].next, nodes[source.after].previous
        links = (own.before, last if reverse else first), (first if reverse else last, own.after)
        if first == source.after:  # the gap takes an empty string, and so it closes
            links = (own.before, own.after), (own.before, own.after)
        for start, end in links:
            origin, destination = place_of(problem, start), place_of(problem, end)
            if origin != destination:
                link = _recall(search.guide.memory, origin, destination)
                rarest = min(rarest, link.made)
                are_recent = are_recent and link.made > 0 and now - link.latest <= _TENURE
    return rarest, are_recent


@internal
def withheld(search: SearchState, gap: np.record, other: np.record, reverse: bool, threshold: float) -> float:
    """How much of its acceptance threshold an exchange loses for making familiar links.

    An exchange that improves the plan still passes, unless it would restore links that were cut a moment ago.
    """
    rarest, restores = familiarity(search, gap, other, reverse)
    price = search.plan.status[0].temperature * search.params.guidance.policy_weight
    loss = price * (math.log(1 + rarest) + _RESTORING * restores)
    return loss if restores else min(loss, max(0.0, threshold))
