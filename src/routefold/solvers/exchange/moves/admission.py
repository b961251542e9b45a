"""Whether a candidate becomes a variable."""

import numpy as np

from routefold.jit import internal
from routefold.solvers.exchange.guidance.guide import trust_in
from routefold.solvers.exchange.guidance.policy import withheld
from routefold.solvers.exchange.moves.ejection_chain import begin_pending, may_wait
from routefold.solvers.exchange.moves.pricing import locate, overlap, reversal_cost, time_charge, transfer_charges
from routefold.solvers.exchange.plan.state import NONE, Plan, Scratch, Search


@internal
def consider(search: Search, work: Scratch, candidate: np.record, threshold: float, may_overload: bool) -> None:
    """Price a candidate exactly, and make it a variable if it passes, or if relief might let it pass."""
    problem, plan, guide, params = search
    cycle, variable = work.cycle[0], np.uint64(work.cycle[0].variables)
    gap, other = work.gaps[np.uint64(2) * variable], work.gaps[np.uint64(2) * variable + np.uint64(1)]
    locate(plan, gap, candidate.before, candidate.after)
    locate(plan, other, candidate.other_before, candidate.other_after)
    gain, for_load, reverse = threshold - candidate.delta_cost, 0.0, candidate.reversed != 0
    is_one_gap = gap.before == other.before and gap.after == other.after
    if gap.route != other.route:
        for_load, rest = transfer_charges(problem, plan, gap, other)
        gain -= rest
    elif cycle.pending != NONE or (overlap(gap, other) and not is_one_gap):
        return
    may_save = plan.penalty_weights[gap.route].time_weight * plan.routes[gap.route].time_warp
    may_save += plan.penalty_weights[other.route].time_weight * plan.routes[other.route].time_warp
    overloads = gain + may_save <= for_load
    if overloads and not (gain > 0 and may_wait(work) and may_overload):
        return
    if reverse and not problem.symmetric:
        gain -= reversal_cost(problem, plan, gap) + (0.0 if is_one_gap else reversal_cost(problem, plan, other))
    unpaid = for_load if overloads else 0.0
    gain -= for_load - unpaid
    if problem.timed:
        first, second = (gap, other) if gap.start <= other.start else (other, gap)
        gain -= time_charge(problem, plan, first, second, reverse, gain)
    if len(guide.scored) and gain > 0 and cycle.pending == NONE:
        doubt = _doubt(search, gap, other, reverse)
        gain, threshold = gain - doubt, threshold - doubt
        if len(guide.memory) and gain > 0 and plan.status[0].unserved == NONE:
            doubt = withheld(
                search, work, gap, other, reverse, (candidate.delta_cost, threshold - gain, unpaid), threshold
            )
            gain, threshold = gain - doubt, threshold - doubt
    if not gain > 0 or not _is_free(plan, work, gap, other, reverse):
        return
    exchange = work.exchanges[variable]
    exchange.gain, exchange.threshold = gain, threshold if cycle.pending == NONE else 0.0
    exchange.reversed, exchange.overloads, exchange.relieves = reverse, overloads, cycle.pending
    exchange.gaps = 1 if is_one_gap else 2
    cycle.variables += 1
    if overloads:
        begin_pending(problem, plan, work, gain - unpaid, int(params.moves.ejection_chain_probes))


@internal
def _doubt(search: Search, gap: np.record, other: np.record, reverse: bool) -> float:
    """What an exchange gives back of its threshold, for trading links that the scorer trusts for ones it does not."""
    lost, params = _trust_forgone(search, gap, other, reverse), search.params
    if gap.before != other.before:
        lost += _trust_forgone(search, other, gap, reverse)
    return search.plan.status[0].temperature * max(0.0, params.guidance.offset + params.guidance.weight * lost)


@internal
def _trust_forgone(search: Search, gap: np.record, source: np.record, reverse: bool) -> float:
    """At the ends of a gap, when it takes the string of `source`."""
    problem, nodes, guide = search.problem, search.plan.nodes, search.guide
    lost = trust_in(problem, guide, gap.before, nodes[gap.before].next)
    if nodes[gap.before].next != gap.after:
        lost += trust_in(problem, guide, nodes[gap.after].previous, gap.after)
    first, last = nodes[source.before].next, nodes[source.after].previous
    if first == source.after:
        return lost - trust_in(problem, guide, gap.before, gap.after)
    lost -= trust_in(problem, guide, gap.before, last if reverse else first)
    return lost - trust_in(problem, guide, first if reverse else last, gap.after)


@internal
def _is_free(plan: Plan, work: Scratch, gap: np.record, other: np.record, reverse: bool) -> bool:
    """Whether the exchange is new, and clear of the one that it relieves and of other QUBOs' links."""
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
