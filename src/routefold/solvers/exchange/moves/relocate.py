"""A probe: the exchanges between one customer and a window of 64 links, screened by a lower bound on their price.

It has two allowances: for exchanges between routes, and within one.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from routefold.jit import internal
from routefold.problem.spans import Span, join, lateness
from routefold.sampling.vectors import LANES, below, least, lowest_lane, maximum, select, window
from routefold.solvers.exchange.moves.swap_strings import Gap, note, note_swaps
from routefold.solvers.exchange.plan.links import (
    CARRIED,
    DUE,
    EARLIEST,
    FINISH,
    LATEST,
    LEG,
    LOAD,
    PULL,
    lane_of,
    new_legs,
    on_route,
    origin_of,
)
from routefold.solvers.exchange.plan.problem import Problem, cost_of, drive_of
from routefold.solvers.exchange.plan.routes import WARP_NOISE, end_of, start_of
from routefold.solvers.exchange.plan.state import NONE, Plan, Scratch

_ONE = np.uint64(1)
_LOAD_ERROR = 1 + 1e-6  # of single precision


class String(NamedTuple):
    """Customers in a row, folded into one node that is entered at `first` and left from `last`."""

    gap: Gap
    first: np.uint32
    last: np.uint32
    size: int
    span: Span
    saving: float  # of taking it out
    turned: bool


@internal
def _span(plan: Plan, node: np.uint32) -> Span:
    visit = plan.visits[node]
    return Span(visit.ready, visit.due, visit.service, plan.nodes[node].demand)


@internal
def fold_string(problem: Problem, plan: Plan, customer: np.uint32, length: int, turned: bool) -> String:
    """From `customer` on, as far as its route goes, and if it is to be turned round, as far as the windows allow."""
    nodes, far, span, size = plan.nodes, customer, _span(plan, customer), 1
    while size < length and nodes[far].next <= problem.customers:
        node = nodes[far].next
        first, second = (_span(plan, node), span) if turned else (span, _span(plan, node))
        drive = drive_of(problem, far, node, True) if turned and problem.timed else plan.visits[far].drive
        if turned and lateness(first, drive, second) > WARP_NOISE:
            break
        far, span, size = node, join(first, drive, second), size + 1
    gap = nodes[customer].previous, nodes[far].next
    saving = nodes[customer].leg_in + nodes[far].leg_out - cost_of(problem, gap[0], gap[1], False)
    return String(
        gap, far if turned else customer, customer if turned else far, size, span, saving, turned and size > 1
    )


@internal
def note_relocation(problem: Problem, plan: Plan, work: Scratch, string: String, before: np.uint32) -> None:
    after = plan.nodes[before].next
    detour = cost_of(problem, string.first, before, True) + cost_of(problem, string.last, after, False)
    note(work, (before, after), string.gap, string.turned, detour - plan.nodes[before].leg_out - string.saving)


@internal
def _lateness_paid(plan: Plan, route: np.uint32) -> float:
    return plan.tariffs[route].time_price * plan.routes[route].time_warp


@internal
def probe_relocations(
    problem: Problem,
    plan: Plan,
    work: Scratch,
    string: String,
    start: int,
    allowances: tuple[float, float],
    may_overload: bool,
    most: int,
) -> None:
    """Try the string in each link, and note the `most` cheapest places that pass."""
    table, span, route, usual = plan.links, string.span, plan.nodes[string.first].route, plan.tariffs[-1]
    cost_in, drive_in = new_legs(problem, plan, work, start, string.first, True)
    cost_out, drive_out = new_legs(problem, plan, work, start, string.last, False)
    detours = cost_in + cost_out - window(table, LEG, start) - string.saving
    loads, pending = window(table, LOAD, start), work.cycle[0].pending
    if pending != NONE:
        for gap in work.gaps[2 * pending : 2 * pending + 2]:
            loads = select(on_route(plan, start, gap.route), loads + gap.load, loads)
    excess = maximum(loads + span.load - maximum(loads, problem.capacity) * _LOAD_ERROR, 0.0)
    pull = window(table, PULL, start) - 0.5 / math.sqrt(plan.routes[route].size - 0.25)
    between = excess * (0.0 if may_overload else usual.load_price) + pull * (plan.status[0].packing_price * string.size)
    inner = on_route(plan, start, route)
    prices = detours + select(
        inner, -allowances[1] - _lateness_paid(plan, route), between - (allowances[0] + plan.tariffs[route].credit)
    )
    if problem.timed:
        arrivals = window(table, FINISH, start) + drive_in
        onward = maximum(arrivals, span.ready) + span.duration + drive_out - window(table, LATEST, start)
        late = maximum(arrivals - span.due, onward) - problem.time_error
        # On its own route, the string leaves its time behind.
        ends = plan.visits[string.gap[0]].drive + plan.visits[plan.nodes[string.gap[1]].previous].drive
        prices = prices + maximum(select(inner, late - (span.duration + ends), late), 0.0) * usual.time_price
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


@internal
def _any_lane(lanes: np.uint64, word: np.uint64) -> int:
    turn = word & np.uint64(LANES - 1)
    return lowest_lane(lanes >> turn << turn or lanes)


@internal
def note_split(problem: Problem, plan: Plan, work: Scratch, customer: np.uint32, route: int) -> None:
    """Hand what follows `customer` to the end of another route."""
    nodes, end = plan.nodes, end_of(problem, route)
    if nodes[customer].route != route:
        _note_crossing(problem, plan, work, customer, nodes[end].previous, False)


@internal
def _note_crossing(problem: Problem, plan: Plan, work: Scratch, one: np.uint32, other: np.uint32, turned: bool) -> None:
    """Cut the links that leave two nodes. Join them crosswise, or if `turned`, origin to origin."""
    nodes = plan.nodes
    if turned and nodes[one].route == nodes[other].route and nodes[other].position < nodes[one].position:
        one, other = other, one
    after, other_after, tail = nodes[one].next, nodes[other].next, (one, end_of(problem, nodes[one].route))
    detour = cost_of(problem, one, other if turned else other_after, False) - nodes[one].leg_out
    detour += cost_of(problem, after, other_after if turned else other, not turned) - nodes[other].leg_out
    if not turned:
        note(work, tail, (other, end_of(problem, nodes[other].route)), False, detour)
    elif nodes[one].route == nodes[other].route:
        note(work, (one, other_after), (one, other_after), True, detour)
    else:
        note(work, tail, (start_of(problem, nodes[other].route), other_after), True, detour)


@internal
def cuts_incoming(word: np.uint64) -> bool:
    """Which of its customer's two links a crossing cuts."""
    return bool((word >> np.uint64(6)) & _ONE)


@internal
def probe_crossings(
    problem: Problem,
    plan: Plan,
    work: Scratch,
    customer: np.uint32,
    start: int,
    backwards: bool,
    turned: bool,
    length: int,
    allowances: tuple[float, float],
    word: np.uint64,
) -> None:
    """Cut a link of the customer and each link of the window, and join them the other way.

    That swaps two routes' tails or turns a stretch round. It may also be one end of a swap of two strings, which
    reach `backwards` from it or forwards: if both ends pass together, one of them passes alone.
    """
    table, nodes, route, usual = plan.links, plan.nodes, plan.nodes[customer].route, plan.tariffs[-1]
    origin = nodes[customer].previous if cuts_incoming(word) else customer
    follower, own = nodes[origin].next, plan.tariffs[route]
    cost_in, drive_in = new_legs(problem, plan, work, start, origin if turned else follower, True)
    cost_out, drive_out = new_legs(problem, plan, work, start, follower if turned else origin, False)
    inner = on_route(plan, start, route)
    crossed = cost_in + cost_out - window(table, LEG, start) - nodes[origin].leg_out
    prices = select(
        inner, crossed - (allowances[1] + _lateness_paid(plan, route)), crossed - (allowances[0] + own.credit)
    )
    clear = ~(lane_of(problem, start, origin) | lane_of(problem, start, follower) * (follower <= problem.customers))
    clear &= ~(lane_of(problem, start, nodes[origin].previous) * (origin <= problem.customers))
    if turned and (problem.timed or not problem.symmetric):
        clear &= inner
    if not below(prices, 0.0) & clear:
        return
    heads, loads = window(table, CARRIED, start), window(table, LOAD, start)
    head, tail = nodes[origin].carried, plan.routes[route].load - nodes[origin].carried
    kept = (heads if turned else loads - heads) + head - problem.capacity * _LOAD_ERROR
    given = (loads - heads if turned else heads) + tail - maximum(loads, problem.capacity) * _LOAD_ERROR
    whole = select(inner, prices, prices + maximum(kept, 0.0) * own.load_price + maximum(given, 0.0) * usual.load_price)
    if problem.timed and not turned:
        leaves, error = nodes[origin].finish, problem.time_error
        arrivals = window(table, FINISH, start) + drive_in
        whole = whole + maximum(drive_out - window(table, LATEST, start) + (leaves - error), 0.0) * own.time_price
        whole = whole + maximum(arrivals - (nodes[follower].latest + error), 0.0) * usual.time_price
        if backwards:
            earliest = plan.visits[origin].ready + plan.visits[origin].service
            here = window(table, EARLIEST, start) + drive_in - nodes[follower].latest
            there = drive_out - window(table, LATEST, start) + earliest
        else:
            here, there = drive_out - window(table, DUE, start) + leaves, arrivals - plan.visits[follower].due
        late = maximum(here - error, 0.0) * own.time_price + maximum(there - error, 0.0) * usual.time_price
        prices = select(inner, prices, prices + late)
    passing = below(whole, 0.0) & (clear if turned else clear & ~inner)
    if passing:
        _note_crossing(problem, plan, work, origin, origin_of(problem, start + _any_lane(passing, word)), turned)
    passing = below(prices, 0.0) & (clear & ~inner if turned else clear)
    if passing:
        other = origin_of(problem, start + _any_lane(passing, word))
        partner = nodes[other].next if backwards == turned else other
        limit = (
            allowances[1] if nodes[other].route == route else allowances[0] + plan.tariffs[nodes[other].route].credit
        )
        anchor = follower if backwards else origin
        note_swaps(problem, plan, work, anchor, partner, backwards, turned, length, limit + own.credit)
