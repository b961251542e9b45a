"""Time-window arithmetic: a run of visits summed up in a few numbers that concatenate exactly.

The rule is that of Vidal, Crainic, Gendreau and Prins (2013).
"""

from typing import NamedTuple

from routefold.jit import inlined
from routefold.problem.instance import DEPOT, TOLERANCE, Arrays
from routefold.problem.travel import leg

# Solvers allow what the checker does, less a margin for adding the same numbers in another order.
SLACK = 0.99 * TOLERANCE
_NEVER = 1e300  # later than any time, but before an arrival by a missing road


class Span(NamedTuple):
    """Started between `ready` and `due`, the run takes `duration`: travel, service and forced waiting."""

    ready: float
    due: float
    duration: float
    load: float


@inlined
def span_of(problem: Arrays, node: int) -> Span:
    if node == DEPOT:
        return Span(problem.ready[DEPOT], problem.due[DEPOT], 0.0, 0.0)
    return Span(problem.ready[node], problem.due[node], problem.service[node], problem.demand[node])


@inlined
def lateness(before: Span, travel: float, after: Span) -> float:
    """By how much `after` is reached too late, even when `before` starts as early as it can.

    Without a road it is infinite, also where `after` has no deadline.
    """
    return max(0.0, before.ready + before.duration + travel - min(after.due, _NEVER))


@inlined
def can_join(before: Span, travel: float, after: Span, capacity: float) -> bool:
    return (lateness(before, travel, after) <= SLACK) & (before.load + after.load <= capacity + SLACK)


@inlined
def join(before: Span, travel: float, after: Span) -> Span:
    """The run `before` followed by `after`. Lateness is taken off the clock, so that it is counted once.

    Lateness within `SLACK` stays on the clock, as it does for the checker, so that it cannot add up unseen. The
    result may then be `ready` that little after it is `due`. There must be a road between the two.
    """
    offset = before.duration + travel
    wait, late = after.ready - offset - before.due, lateness(before, travel, after)
    wait, late = wait if wait > SLACK else 0.0, late if late > SLACK else 0.0
    return Span(
        max(before.ready, after.ready - offset) - wait,
        min(before.due, after.due - offset) + late,
        offset + wait - late + after.duration,
        before.load + after.load,
    )


@inlined
def is_servable(problem: Arrays, run: Span, first: int, last: int) -> bool:
    """Whether one vehicle can serve the run from the depot and return in time."""
    arrival = problem.ready[DEPOT] + leg(problem.travel, DEPOT, first)
    back = max(arrival, run.ready) + run.duration + leg(problem.travel, last, DEPOT)
    return arrival <= run.due + SLACK and back <= min(problem.due[DEPOT], _NEVER) + SLACK
