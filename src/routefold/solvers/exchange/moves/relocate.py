"""Relocate, or Or-opt: a string of customers moves into another link, perhaps reversed."""

import math
from typing import Any, NamedTuple

import numpy as np

from routefold.jit import internal
from routefold.problem.spans import Span, join, lateness
from routefold.sampling.vectors import below, least, lowest_lane, maximum, select, window
from routefold.solvers.exchange.moves.candidates import Gap, Probe, lateness_paid, note
from routefold.solvers.exchange.plan.links import (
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
from routefold.solvers.exchange.plan.state import NONE, Plan, Scratch

_ONE = np.uint64(1)


class String(NamedTuple):
    """Customers in a row, folded into one node that is entered at `first` and left from `last`."""

    gap: Gap
    first: np.uint32
    last: np.uint32
    size: int
    span: Span
    saving: float  # of taking it out
    reverse: bool


@internal
def _span(plan: Plan, node: np.uint32) -> Span:
    visit = plan.visits[node]
    return Span(visit.ready, visit.due, visit.service, plan.nodes[node].demand)


@internal
def fold_string(problem: Problem, plan: Plan, customer: np.uint32, length: int, reverse: bool) -> String:
    """From `customer` on, as far as its route goes, and if it is to be reversed, as far as the windows allow."""
    nodes, far, span, size = plan.nodes, customer, _span(plan, customer), 1
    while size < length and nodes[far].next <= problem.customers:
        node = nodes[far].next
        first, second = (_span(plan, node), span) if reverse else (span, _span(plan, node))
        drive = drive_of(problem, far, node, True) if reverse and problem.timed else plan.visits[far].drive
        if reverse and lateness(first, drive, second) > WARP_NOISE:
            break
        far, span, size = node, join(first, drive, second), size + 1
    gap = nodes[customer].previous, nodes[far].next
    saving = nodes[customer].leg_in + nodes[far].leg_out - cost_of(problem, gap[0], gap[1], False)
    return String(
        gap, far if reverse else customer, customer if reverse else far, size, span, saving, reverse and size > 1
    )


@internal
def note_relocation(problem: Problem, plan: Plan, work: Scratch, string: String, before: np.uint32) -> None:
    after = plan.nodes[before].next
    delta_cost = cost_of(problem, string.first, before, True) + cost_of(problem, string.last, after, False)
    note(work, (before, after), string.gap, string.reverse, delta_cost - plan.nodes[before].leg_out - string.saving)


@internal
def probe_relocations(
    problem: Problem, plan: Plan, work: Scratch, probe: Probe, string: String, may_overload: bool, most: int
) -> None:
    """Try the string in each link, and note the `most` cheapest places that pass."""
    start, thresholds = probe.start, probe.thresholds
    table, span, route, usual = plan.links, string.span, plan.nodes[string.first].route, plan.penalty_weights[-1]
    cost_in, drive_in = new_legs(problem, plan, work, start, string.first, True)
    cost_out, drive_out = new_legs(problem, plan, work, start, string.last, False)
    delta_costs = cost_in + cost_out - window(table, LEG, start) - string.saving
    loads, pending = window(table, LOAD, start), work.cycle[0].pending
    if pending != NONE:
        for gap in work.gaps[2 * pending : 2 * pending + 2]:
            loads = select(on_route(plan, start, gap.route), loads + gap.load, loads)
    excess = maximum(loads + span.load - maximum(loads, problem.capacity) * LOAD_ERROR, 0.0)
    pull = window(table, PULL, start) - 0.5 / math.sqrt(plan.routes[route].size - 0.25)
    between = excess * (0.0 if may_overload else usual.load_weight) + pull * (
        plan.status[0].packing_weight * string.size
    )
    inner = on_route(plan, start, route)
    prices = delta_costs + select(
        inner,
        -thresholds[1] - lateness_paid(plan, route),
        between - (thresholds[0] + plan.penalty_weights[route].credit),
    )
    if problem.timed:
        arrivals = window(table, FINISH, start) + drive_in
        onward = maximum(arrivals, span.ready) + span.duration + drive_out - window(table, LATEST, start)
        late = maximum(arrivals - span.due, onward) - problem.time_error
        # On its own route, the string leaves its time behind.
        ends = plan.visits[string.gap[0]].drive + plan.visits[plan.nodes[string.gap[1]].previous].drive
        prices = prices + maximum(select(inner, late - (span.duration + ends), late), 0.0) * usual.time_weight
    passing, node = below(prices, 0.0), string.gap[0]
    while node != string.gap[1]:
        passing &= ~lane_of(problem, start, node)
        node = plan.nodes[node].next
    while passing and work.cycle[0].candidates < most:
        lane = _cheapest(prices, passing)
        note_relocation(problem, plan, work, string, origin_of(problem, start + lane))
        passing &= ~(_ONE << np.uint64(lane))


@internal
def _cheapest(prices: Any, lanes: np.uint64) -> int:
    """Of lanes whose prices are negative."""
    return lowest_lane(below(prices, np.float32(0.999) * least(select(lanes, prices, 0.0))) & lanes or lanes)
