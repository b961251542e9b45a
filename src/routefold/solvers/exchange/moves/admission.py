"""The exact test that decides whether a candidate exchange becomes a variable of the QUBO."""

import numpy as np

from routefold.jit import internal
from routefold.solvers.exchange.guidance.guide import belief_in_todays, trust_in
from routefold.solvers.exchange.guidance.tabu import withheld
from routefold.solvers.exchange.moves.candidates import lateness_paid
from routefold.solvers.exchange.moves.ejection_chain import begin_pending, may_wait
from routefold.solvers.exchange.moves.fleet_pricing import exchange_price
from routefold.solvers.exchange.moves.pricing import locate, overlap, reversal_cost, time_charge, transfer_charges
from routefold.solvers.exchange.plan.state import NONE, PlanState, Scratch, SearchState, Vehicles
from routefold.solvers.exchange.plan.timing import leaving, refill
from routefold.solvers.exchange.plan.vehicles import LEFT_OUT


@internal
def consider(
    search: SearchState,
    fleet: Vehicles | None,
    work: Scratch,
    candidate: np.record,
    threshold: float,
    may_overload: bool,
) -> None:
    """Price a candidate exactly, and make it a variable if its price is below the acceptance threshold.

    If `may_overload`, a candidate that fails only because it overloads a route is admitted too. It then starts an
    ejection chain, in which further probes look for an exchange that relieves the route.
    """
    plan, cycle, variable = search.plan, work.cycle[0], np.uint64(work.cycle[0].variables)
    gap, other = work.gaps[np.uint64(2) * variable], work.gaps[np.uint64(2) * variable + np.uint64(1)]
    locate(plan, gap, candidate.before, candidate.after)
    locate(plan, other, candidate.other_before, candidate.other_after)
    is_one_gap, reverse = gap.before == other.before and gap.after == other.after, candidate.reversed != 0
    if gap.route == other.route and (cycle.pending != NONE or (overlap(gap, other) and not is_one_gap)):
        return
    may_overload = may_overload and may_wait(work)
    if fleet is None:
        gain, threshold, unpaid, overloads = _gain(search, work, candidate, gap, other, threshold, may_overload)
    else:
        gain, unpaid, overloads = _gain_with_fleet(search, fleet, work, gap, other, reverse, threshold, may_overload)
    if not gain > 0 or not _is_free(plan, work, gap, other, reverse):
        return
    exchange = work.exchanges[variable]
    exchange.gain, exchange.threshold = gain, threshold if cycle.pending == NONE else 0.0
    exchange.reversed, exchange.overloads, exchange.relieves = reverse, overloads, cycle.pending
    exchange.gaps = 1 if is_one_gap else 2
    cycle.variables += 1
    if overloads:
        begin_pending(plan, fleet, work, gain - unpaid, int(search.params.moves.ejection_chain_probes))


@internal
def _gain(
    search: SearchState,
    work: Scratch,
    candidate: np.record,
    gap: np.record,
    other: np.record,
    threshold: float,
    may_overload: bool,
) -> tuple[float, float, float, bool]:
    """Price an exchange without a fleet. Its gain is the threshold minus the price, and is positive if it passes.

    This returns the gain, the threshold after guidance has lowered it, the penalty for excess load that was left out of
    the gain, and whether the exchange needs relief from that load.
    """
    problem, plan, guide, _ = search
    gain, for_load, reverse = threshold - candidate.delta_cost, 0.0, candidate.reversed != 0
    if gap.route != other.route:
        for_load, rest = transfer_charges(plan, gap, other)
        gain -= rest
    overloads = gain + (lateness_paid(plan, gap.route) + lateness_paid(plan, other.route)) <= for_load
    if overloads and not (gain > 0 and may_overload):
        return 0.0, 0.0, 0.0, False
    if reverse and not problem.symmetric:
        rest = 0.0 if gap.before == other.before else reversal_cost(problem, plan, other)
        gain -= reversal_cost(problem, plan, gap) + rest
    unpaid = for_load if overloads else 0.0
    gain -= for_load - unpaid
    if problem.timed:
        first, second = (gap, other) if gap.start <= other.start else (other, gap)
        gain -= time_charge(problem, plan, first, second, reverse, gain)
    if len(guide.scored) and gain > 0 and work.cycle[0].pending == NONE:
        doubt = _doubt(search, gap, other, reverse)
        gain, threshold = gain - doubt, threshold - doubt
    if len(guide.memory) and gain > 0 and work.cycle[0].pending == NONE and plan.status[0].unserved == NONE:
        doubt = withheld(search, gap, other, reverse, threshold)
        gain, threshold = gain - doubt, threshold - doubt
    return gain, threshold, unpaid, overloads


@internal
def _gain_with_fleet(
    search: SearchState,
    fleet: Vehicles,
    work: Scratch,
    gap: np.record,
    other: np.record,
    reverse: bool,
    threshold: float,
    may_overload: bool,
) -> tuple[float, float, bool]:
    """Return an exchange's gain with a fleet, the load penalty left out of it, and whether it needs relief.

    The routes of an ejection chain keep their vehicles.
    """
    problem, plan, pending = search.problem, search.plan, work.cycle[0].pending
    if gap.route == other.route and other.start < gap.start:
        gap, other = other, gap
    for side, route in enumerate((gap.route, other.route)):
        is_chained = pending != NONE and route in (work.gaps[2 * pending].route, work.gaps[2 * pending + 1].route)
        fleet.choices[side].keeps = is_chained
    price, own_price, for_load = exchange_price(problem, plan, fleet, gap, other, reverse, threshold)
    overloads = price >= threshold
    if overloads and not (may_overload and own_price < threshold and for_load > 0):
        return 0.0, 0.0, False
    for own, source in ((gap, other), (other, gap)):
        own.group, own.delay, own.slack = NONE if overloads else own.group, 0.0, np.inf
        own.share = np.inf if own.group != NONE or own.empties else own.share
        if problem.timed and own.route != LEFT_OUT:
            refill(problem, plan, leaving(plan, own.before), own, source, reverse, np.inf)
    return threshold - (own_price if overloads else price), for_load if overloads else 0.0, overloads


@internal
def _doubt(search: SearchState, gap: np.record, other: np.record, reverse: bool) -> float:
    """Return how much of its threshold an exchange loses for replacing links that the scorer trusts by others."""
    lost, params = _trust_forgone(search, gap, other, reverse), search.params
    if gap.before != other.before:
        lost += _trust_forgone(search, other, gap, reverse)
    return search.plan.status[0].temperature * max(0.0, params.guidance.offset + params.guidance.weight * lost)


@internal
def _trust_forgone(search: SearchState, gap: np.record, source: np.record, reverse: bool) -> float:
    """Return the trust in the links cut at the ends of `gap`, minus that in the links to the string of `source`."""
    problem, nodes, guide = search.problem, search.plan.nodes, search.guide
    lost = belief_in_todays(problem, search.plan, guide, gap.before)[1]
    if nodes[gap.before].next != gap.after:
        lost += belief_in_todays(problem, search.plan, guide, nodes[gap.after].previous)[1]
    first, last = nodes[source.before].next, nodes[source.after].previous
    if first == source.after:
        return lost - trust_in(problem, guide, gap.before, gap.after)
    lost -= trust_in(problem, guide, gap.before, last if reverse else first)
    return lost - trust_in(problem, guide, first if reverse else last, gap.after)


@internal
def _is_free(plan: PlanState, work: Scratch, gap: np.record, other: np.record, reverse: bool) -> bool:
    """Return whether an exchange may join the QUBO.

    It must not be a variable already, overlap the exchange that it relieves, or touch a link that another QUBO locked.
    """
    cycle = work.cycle[0]
    key = (np.int64(gap.before) * 1_000_003 + gap.after) * (np.int64(other.before) * 1_000_003 + other.after)
    work.keys[cycle.variables], clashes = 2 * key + reverse, 0
    for variable in range(np.uint64(cycle.variables)):
        clashes += work.keys[variable] == 2 * key + reverse
    for own in (gap, other):
        if cycle.pending != NONE:
            clashes += overlap(own, work.gaps[2 * cycle.pending]) or overlap(own, work.gaps[2 * cycle.pending + 1])
        node = own.before
        while cycle.apart and node != own.after:
            clashes += plan.visits[node].locked
            node = plan.nodes[node].next
    return clashes == 0
