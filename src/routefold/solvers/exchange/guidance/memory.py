"""What a search remembers of each link, in either direction. Links are hashed, so a few share a record."""

import numpy as np

from routefold.jit import internal
from routefold.solvers.exchange.plan.problem import Problem, place_of
from routefold.solvers.exchange.plan.rng import mixed
from routefold.solvers.exchange.plan.state import PlanState

# How often the link was made, in how many cycles the plan held it, and the latest of those.
_LINK = np.dtype([("made", np.int32), ("held", np.int32), ("latest", np.int64)])
_RECORDS_A_NODE = 128  # at least


def new_memory(nodes: int) -> np.ndarray:
    return np.zeros(1 << (_RECORDS_A_NODE * nodes).bit_length() if nodes else 0, _LINK)


@internal
def recall(memory: np.ndarray, one: np.uint32, other: np.uint32) -> np.record:
    key = (np.uint64(min(one, other)) << np.uint64(32)) + np.uint64(max(one, other))
    return memory[mixed(key) & np.uint64(len(memory) - 1)]


@internal
def remember(problem: Problem, plan: PlanState, memory: np.ndarray) -> None:
    """Note today's links, as a cycle begins."""
    now = plan.status[0].cycles + 1
    for customer in plan.members:
        for neighbour in (plan.nodes[customer].next, plan.nodes[customer].previous):
            link = recall(memory, customer, place_of(problem, neighbour))
            link.made += link.held == 0 or link.latest < now - 1
            link.held += link.latest < now
            link.latest = now
