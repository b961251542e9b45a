"""How an exchange changes a route's schedule.

Lateness is measured as the time warp of Nagata, Bräysy and Dullaert (2010): a late vehicle is set back to the deadline
and pays for the difference, so that one delay is not charged again at every later customer.
"""

from typing import NamedTuple

import numpy as np

from routefold.jit import internal
from routefold.solvers.exchange.plan.problem import Problem, drive_of
from routefold.solvers.exchange.plan.state import PlanState


class Clock(NamedTuple):
    """The state of a vehicle that has just served `node`: the time, and the time warp that it has gathered."""

    node: np.uint32
    time: float
    warp: float


@internal
def leaving(plan: PlanState, node: np.uint32) -> Clock:
    return Clock(node, plan.nodes[node].finish, plan.visits[node].warp_before)


@internal
def refill(
    problem: Problem, plan: PlanState, clock: Clock, gap: np.record, source: np.record, reverse: bool, most: float
) -> tuple[Clock, float]:
    """Simulate serving the string of the gap `source` in `gap`, and store the gap's delay and slack.

    This returns the clock at the end of the string, and the time warp of the whole route if the rest of it stays as it
    is. The simulation stops early once the time warp exceeds `most`.
    """
    nodes, visits, (last, time, warp), waited, slack = plan.nodes, plan.visits, clock, 0.0, np.inf
    node, stop = (nodes[source.after].previous, source.before) if reverse else (nodes[source.before].next, source.after)
    after = gap.after
    if not reverse and after > problem.customers and stop > problem.customers and gap.route != source.route:
        after = stop = node  # The string is a whole tail, whose sums are known, so it need not be walked.
    while node != stop and warp <= most:
        visit = visits[node]
        time += drive_of(problem, last, node, False)
        slack = min(slack, visit.due - time + waited)
        waited += max(0.0, visit.ready - time)
        warp += max(0.0, time - visit.due)
        time = min(max(time, visit.ready), visit.due) + visit.service
        last, node = node, nodes[node].previous if reverse else nodes[node].next
    visit, arrival = visits[after], time + drive_of(problem, last, after, False)
    gap.delay = max(arrival, visit.ready) + visit.service - nodes[after].finish
    gap.slack = max(0.0, min(slack, nodes[after].latest - arrival + waited))
    return Clock(last, time, warp), warp + visit.warp_after + max(0.0, arrival - nodes[after].latest)


@internal
def drive_on(problem: Problem, plan: PlanState, clock: Clock, first: np.uint32, last: np.uint32, most: float) -> Clock:
    """Advance `clock` along the current route from `first` to `last`, or until the time warp exceeds `most`."""
    node, time, warp = first, clock.time + drive_of(problem, clock.node, first, False), clock.warp
    while True:
        visit = plan.visits[node]
        warp += max(0.0, time - visit.due)
        time = min(max(time, visit.ready), visit.due) + visit.service
        if time == plan.nodes[node].finish:  # From here on the schedule is the current one, whose sums are known.
            return Clock(last, plan.nodes[last].finish, warp + plan.visits[last].warp_before - visit.warp_before)
        if node == last or warp > most:
            return Clock(last, time, warp)
        node, time = plan.nodes[node].next, time + visit.drive
