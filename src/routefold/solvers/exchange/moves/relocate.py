"""Relocate, or Or-opt, which moves a string of customers into another link and may reverse it."""

from typing import Any

import numpy as np

from routefold.jit import internal
from routefold.problem.segments import Segment, joined, lateness
from routefold.sampling.vectors import below, least, lowest_lane, maximum, select, window
from routefold.solvers.exchange.moves.candidates import Probe, String, lateness_paid, note
from routefold.solvers.exchange.moves.fleet_screen import in_order, insertion_prices, removal_gain
from routefold.solvers.exchange.plan.links import (
    BUSY,
    FINISH,
    LATEST,
    LEG,
    LOAD,
    LOAD_ERROR,
    PULL,
    lane_of,
    new_legs,
    on_route,
    origin_of,
)
from routefold.solvers.exchange.plan.problem import Problem, cost_of, drive_of
from routefold.solvers.exchange.plan.routes import WARP_NOISE
from routefold.solvers.exchange.plan.state import NONE, PlanState, Scratch, SearchState, Vehicles

_ONE = np.uint64(1)


@internal
def _span(plan: PlanState, node: np.uint32) -> Segment:
    visit = plan.visits[node]
    return Segment(visit.ready, visit.due, visit.service, 0.0, 0.0, 0)


@internal
def fold_string(
    problem: Problem, plan: PlanState, customer: np.uint32, most: int, reverse: bool, is_listed: bool
) -> String:
    """Return the string of up to `most` customers that starts at `customer`, and ends with its route at the latest.

    A string that is reversed, or taken from the list of left-out customers, also ends before it would miss a window.
    """
    nodes, far, span, size, length = plan.nodes, customer, _span(plan, customer), 1, 0.0
    load = nodes[customer].demand
    while size < most and nodes[far].next <= problem.customers:
        node = nodes[far].next
        first, second = (_span(plan, node), span) if reverse else (span, _span(plan, node))
        drive = drive_of(problem, far, node, True) if reverse and problem.timed else plan.visits[far].drive
        if (reverse or is_listed) and lateness(first, drive, second) > WARP_NOISE:
            break
        far, span, size, length = node, joined(first, drive, 0.0, second), size + 1, length + nodes[far].leg_out
        load += nodes[node].demand
    gap = nodes[customer].previous, nodes[far].next
    saving = nodes[customer].leg_in + nodes[far].leg_out - cost_of(problem, gap[0], gap[1], False)
    entered, left = (far, customer) if reverse else (customer, far)
    return String(gap, entered, left, size, span, load, saving, length, reverse and size > 1)


@internal
def note_relocation(problem: Problem, plan: PlanState, work: Scratch, string: String, before: np.uint32) -> None:
    """Note the exchange that moves the string into the link that leaves `before`."""
    after = plan.nodes[before].next
    delta_cost = cost_of(problem, string.first, before, True) + cost_of(problem, string.last, after, False)
    note(work, (before, after), string.gap, string.reverse, delta_cost - plan.nodes[before].leg_out - string.saving)


@internal
def probe_relocations(
    search: SearchState, fleet: Vehicles | None, work: Scratch, probe: Probe, string: String, may_overload: bool
) -> None:
    """Screen the insertion of the string into each link of the window, and note the cheapest places that pass."""
    problem, plan, start, thresholds = search.problem, search.plan, probe.start, probe.thresholds
    table, span, route, usual = plan.links, string.span, plan.nodes[string.first].route, plan.penalty_weights[-1]
    cost_in, drive_in = new_legs(problem, plan, work, start, string.first, True)
    cost_out, drive_out = new_legs(problem, plan, work, start, string.last, False)
    added = cost_in + cost_out - window(table, LEG, start)
    loads, pending = window(table, LOAD, start), work.cycle[0].pending
    if pending != NONE:
        for gap in work.gaps[2 * pending : 2 * pending + 2]:
            loads = select(on_route(plan, start, gap.route), loads + gap.load, loads)
    pull = window(table, PULL, start) - plan.routes[route].pull
    inner, packing = on_route(plan, start, route), pull * (plan.status[0].packing_weight * string.size)
    within, between = -thresholds[1] - lateness_paid(plan, route), thresholds[0] + plan.penalty_weights[route].credit
    if fleet is None:
        excess = maximum(loads + string.load - maximum(loads, plan.routes[route].capacity) * LOAD_ERROR, 0.0)
        charges = excess * (0.0 if may_overload else usual.load_weight) + packing
        prices = added - string.saving + select(inner, within, charges - between)
    else:
        charges = insertion_prices(plan, fleet, start, added, loads, string, may_overload) + packing
        if problem.timed and problem.costs_time:  # A route lasts at least as long as its travel and service.
            overtime = window(table, BUSY, start) + added + (span.duration - problem.time_error)
            charges = charges + maximum(overtime, 0.0) * usual.time_weight
        moved = (added - string.saving) * plan.routes[route].rate + within
        prices = select(inner, moved, charges - (between + removal_gain(plan, fleet, string)))
    if problem.timed:
        arrivals = window(table, FINISH, start) + drive_in
        onward = maximum(arrivals, span.ready) + span.duration + drive_out - window(table, LATEST, start)
        late = maximum(arrivals - span.due, onward) - problem.time_error
        # A string that moves within its own route frees the time that it took at its old place.
        ends = plan.visits[string.gap[0]].drive + plan.visits[plan.nodes[string.gap[1]].previous].drive
        prices = prices + maximum(select(inner, late - (span.duration + ends), late), 0.0) * usual.time_weight
    passing, node = below(prices, 0.0), string.gap[0]
    if fleet is not None:
        passing &= in_order(plan, fleet, start, string.first, string.last)
    while node != string.gap[1]:
        passing &= ~lane_of(problem, start, node)
        node = plan.nodes[node].next
    while passing and work.cycle[0].candidates < search.params.probing.variables_per_probe:
        lane = _cheapest(prices, passing)
        note_relocation(problem, plan, work, string, origin_of(problem, start + lane))
        passing &= ~(_ONE << np.uint64(lane))


@internal
def _cheapest(prices: Any, lanes: np.uint64) -> int:
    """Return the cheapest of `lanes`, to within 0.1%. Their prices must be negative."""
    return lowest_lane(below(prices, np.float32(0.999) * least(select(lanes, prices, 0.0))) & lanes or lanes)
