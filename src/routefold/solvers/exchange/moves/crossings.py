"""The screen that 2-opt*, 2-opt and cross-exchange share. A crossing cuts two links and reconnects their ends."""

import numpy as np

from routefold.jit import internal
from routefold.sampling.vectors import below, maximum, select, window
from routefold.solvers.exchange.moves.candidates import Probe, any_lane, lateness_paid
from routefold.solvers.exchange.moves.fleet_screen import in_order, tail_prices
from routefold.solvers.exchange.moves.swap_strings import note_swap_strings
from routefold.solvers.exchange.moves.swap_tails import note_swap_tails
from routefold.solvers.exchange.moves.two_opt import note_two_opt
from routefold.solvers.exchange.plan.links import (
    CARRIED,
    DUE,
    EARLIEST,
    FINISH,
    LATEST,
    LEG,
    LOAD,
    LOAD_ERROR,
    lane_of,
    new_legs,
    on_route,
    origin_of,
)
from routefold.solvers.exchange.plan.problem import Problem
from routefold.solvers.exchange.plan.state import PlanState, Scratch, Vehicles

_ONE = np.uint64(1)


@internal
def cuts_incoming(word: np.uint64) -> bool:
    """Return whether a probe with these random bits cuts the link into its customer, and not the link out of it."""
    return bool((word >> np.uint64(6)) & _ONE)


@internal
def probe_crossings(problem: Problem, plan: PlanState, fleet: Vehicles | None, work: Scratch, probe: Probe) -> None:
    """Screen the crossings of one of the customer's links with each link of the window, and note some that pass.

    On its own, a crossing swaps the tails of two routes (2-opt*) or reverses a part of a route (2-opt). It may also be
    one end of a swap of two strings, which extend `backwards` or forwards from it. Screening one end is enough: if both
    ends pass together, then one of them passes alone.
    """
    customer, start, thresholds, _, reverse, backwards, word = probe
    table, nodes, route, usual = plan.links, plan.nodes, plan.nodes[customer].route, plan.penalty_weights[-1]
    origin = nodes[customer].previous if cuts_incoming(word) else customer
    follower, own = nodes[origin].next, plan.penalty_weights[route]
    cost_in, drive_in = new_legs(problem, plan, work, start, origin if reverse else follower, True)
    cost_out, drive_out = new_legs(problem, plan, work, start, follower if reverse else origin, False)
    inner = on_route(plan, start, route)
    crossed = cost_in + cost_out - window(table, LEG, start) - nodes[origin].leg_out
    if fleet is not None:
        crossed = crossed * plan.routes[route].rate
    prices = select(
        inner, crossed - (thresholds[1] + lateness_paid(plan, route)), crossed - (thresholds[0] + own.credit)
    )
    clear = ~(lane_of(problem, start, origin) | lane_of(problem, start, follower) * (follower <= problem.customers))
    clear &= ~(lane_of(problem, start, nodes[origin].previous) * (origin <= problem.customers))
    if reverse and (problem.timed or not problem.symmetric):
        clear &= inner
    if fleet is not None and not reverse:
        clear &= in_order(plan, fleet, start, follower, origin)
    if not below(prices, 0.0) & clear and (fleet is None or not fleet.is_mixed):
        return
    if fleet is None:
        heads, loads, capacity = window(table, CARRIED, start), window(table, LOAD, start), plan.routes[route].capacity
        head, tail = nodes[origin].carried, plan.routes[route].load - nodes[origin].carried
        kept = (heads if reverse else loads - heads) + head - capacity * LOAD_ERROR
        given = (loads - heads if reverse else heads) + tail - maximum(loads, capacity) * LOAD_ERROR
        tails = prices + maximum(kept, 0.0) * own.load_weight + maximum(given, 0.0) * usual.load_weight
    else:
        tails = tail_prices(problem, plan, fleet, start, origin, (cost_in, cost_out), reverse)
        tails = tails - (thresholds[0] + own.credit)
    whole = select(inner, prices, tails)
    if problem.timed and not reverse:
        leaves, error = nodes[origin].finish, problem.time_error
        arrivals = window(table, FINISH, start) + drive_in
        whole = whole + maximum(drive_out - window(table, LATEST, start) + (leaves - error), 0.0) * own.time_weight
        whole = whole + maximum(arrivals - (nodes[follower].latest + error), 0.0) * usual.time_weight
        if backwards:
            earliest = plan.visits[origin].ready + plan.visits[origin].service
            here = window(table, EARLIEST, start) + drive_in - nodes[follower].latest
            there = drive_out - window(table, LATEST, start) + earliest
        else:
            here, there = drive_out - window(table, DUE, start) + leaves, arrivals - plan.visits[follower].due
        late = maximum(here - error, 0.0) * own.time_weight + maximum(there - error, 0.0) * usual.time_weight
        prices = select(inner, prices, prices + late)
    passing = below(whole, 0.0) & (clear if reverse else clear & ~inner)
    if passing:
        other = origin_of(problem, start + any_lane(passing, word))
        if reverse:
            note_two_opt(problem, plan, work, origin, other)
        else:
            note_swap_tails(problem, plan, work, origin, other)
    passing = below(prices, 0.0) & (clear & ~inner if reverse else clear)
    if passing:
        other = origin_of(problem, start + any_lane(passing, word))
        partner = nodes[other].next if backwards == reverse else other
        limit = (
            thresholds[1]
            if nodes[other].route == route
            else thresholds[0] + plan.penalty_weights[nodes[other].route].credit
        )
        anchor = follower if backwards else origin
        note_swap_strings(problem, plan, work, probe, anchor, partner, limit + own.credit)
