"""Exchanges with the list of customers that are left out: dropping a string, and replacing one by a listed string.

Inserting a listed string into a route is an ordinary relocation.
"""

import numpy as np

from routefold.jit import internal
from routefold.sampling.vectors import below, maximum, window
from routefold.solvers.exchange.moves.candidates import Probe, String, any_lane, note
from routefold.solvers.exchange.moves.fleet_screen import left_out_price, removal_gain
from routefold.solvers.exchange.plan.links import FINISH, LATEST, LEG, RATE, new_legs, origin_of
from routefold.solvers.exchange.plan.problem import Problem, cost_of, start_of
from routefold.solvers.exchange.plan.state import PlanState, Scratch, SearchState, Vehicles
from routefold.solvers.exchange.plan.vehicles import LEFT_OUT


@internal
def link_in_list(search: SearchState, customer: np.uint32) -> tuple[np.uint32, np.uint32]:
    """Return the link of the list into which a dropped customer goes.

    If possible, it goes behind one of its nearest predecessors, so that the list holds strings that are worth
    inserting.
    """
    nodes, before = search.plan.nodes, start_of(search.problem, LEFT_OUT)
    for partner in search.guide.partners[1, customer]:
        if partner != 0 and nodes[partner].route == LEFT_OUT:
            before = partner
            break
    return before, nodes[before].next


@internal
def note_drop(search: SearchState, fleet: Vehicles, work: Scratch, string: String, threshold: float) -> None:
    """Note the exchange that leaves a string out, if its estimated price is below the threshold."""
    plan = search.plan
    gain = removal_gain(plan, fleet, string) + plan.penalty_weights[plan.nodes[string.first].route].credit
    if left_out_price(plan, fleet, string.gap[0], string.gap[1])[0] - gain < threshold:
        note(work, link_in_list(search, string.first), string.gap, False, 0.0)


@internal
def probe_replacements(
    problem: Problem, plan: PlanState, fleet: Vehicles, work: Scratch, probe: Probe, string: String
) -> None:
    """Try a listed string in each link of the window, in place of the customers just after or before that link."""
    links, nodes, start, span = plan.links, plan.nodes, probe.start, string.span
    cost_in, drive_in = new_legs(problem, plan, work, start, string.first, True)
    cost_out, drive_out = new_legs(problem, plan, work, start, string.last, False)
    limit = removal_gain(plan, fleet, string) + probe.thresholds[0]
    prices = (cost_in + cost_out - window(links, LEG, start) + string.length) * window(links, RATE, start)
    if problem.timed:
        if probe.backwards:
            late = drive_out - window(links, LATEST, start) + (span.ready + span.duration)
        else:
            late = window(links, FINISH, start) + drive_in - span.due
        prices = prices + maximum(late - problem.time_error, 0.0) * plan.penalty_weights[-1].time_weight
    passing = below(prices, limit)
    if not passing:
        return
    before = origin_of(problem, start + any_lane(passing, probe.word))
    after, route = nodes[before].next, nodes[before].route
    cut, limit = nodes[before].leg_out - string.length, limit + plan.penalty_weights[route].credit
    for _ in range(probe.length):
        if (before if probe.backwards else after) > problem.customers:
            break
        if probe.backwards:
            cut, before = cut + nodes[before].leg_in, nodes[before].previous
        else:
            cut, after = cut + nodes[after].leg_out, nodes[after].next
        added = cost_of(problem, string.first, before, True) + cost_of(problem, string.last, after, False) - cut
        if plan.routes[route].rate * added + left_out_price(plan, fleet, before, after)[0] < limit:
            note(work, (before, after), string.gap, string.reverse, 0.0)
