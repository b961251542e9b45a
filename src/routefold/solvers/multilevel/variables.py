"""Choosing a cycle's variables: exchanges that pass the Metropolis rule, alone or with a second that relieves them.

The rule is drawn first, as an allowance on the cost, so that an exchange which could not pass needs no variable.
"""

import numpy as np

from routefold.jit import internal
from routefold.sampling.vectors import LANES
from routefold.solvers.multilevel.chance import bits, exponential, index, uniform
from routefold.solvers.multilevel.penalties import set_tariff
from routefold.solvers.multilevel.plan import end_of, start_of
from routefold.solvers.multilevel.pricing import locate, overlap, time_charge, transfer_charges, turning_cost
from routefold.solvers.multilevel.probing import (
    fold_string,
    note_relocation,
    note_split,
    probe_crossings,
    probe_relocations,
)
from routefold.solvers.multilevel.problem import Problem
from routefold.solvers.multilevel.state import LONGEST_STRING, NONE, Plan, Scratch, Search
from routefold.solvers.multilevel.tuning import Tuning

_RUN = 8  # probes of one kind in a row, which keeps branches predictable


@internal
def choose_variables(search: Search, work: Scratch, probes: int) -> int:
    """Probe until the QUBO is full, or about `probes` times. Returns how often."""
    problem, plan, _, tuning = search
    status, cycle, made = plan.status[0], work.cycle[0], 0
    cycle.variables, cycle.pending = 0, NONE
    is_shrinking = status.unserved != NONE
    may_open = status.spare != NONE and status.used < status.fleet + (
        status.strict and status.late + status.overloaded > 0
    )
    opening = tuning.ejection if is_shrinking else tuning.spare if may_open else 0.0
    focus = 0.0 if status.focused == 0 else tuning.tight_focus if is_shrinking else tuning.focus
    while made < probes and cycle.variables < len(work.exchanges):
        is_focused, is_opening = uniform(status) < focus, uniform(status) < opening
        is_crossing, may_overload = uniform(status) < tuning.crossing, uniform(status) < tuning.pairing
        backwards, turned = uniform(status) < 0.5, uniform(status) < tuning.turning
        length, where = _length(status, tuning, is_crossing, turned), uniform(status)
        for _probe in range(_RUN):
            word, is_scouting = bits(status), cycle.pending != NONE
            allowance = status.temperature * exponential(word)
            if is_scouting:
                customer, allowance = _scout(problem, plan, cycle), cycle.budget
            elif is_focused:
                customer = plan.focus[index(status, status.focused)]
            else:
                status.turn = status.turn + 1 if status.turn + 1 < len(plan.members) else 0
                customer = plan.members[np.uint64(status.turn)]
            start = _window_start(search, customer, where, word)
            allowances = allowance, -np.inf if is_scouting else allowance * tuning.inner_heat
            cycle.candidates = 0
            if is_crossing and is_opening and not is_scouting:
                note_split(problem, plan, work, customer, status.unserved if is_shrinking else status.spare)
            elif is_crossing and not is_scouting:
                probe_crossings(problem, plan, work, customer, start, backwards, turned, length, allowances, word)
            else:
                string = fold_string(problem, plan, customer, 1 if is_scouting else length, turned)
                if is_opening:
                    spare = status.unserved if is_shrinking else status.spare
                    note_relocation(problem, plan, work, string, start_of(problem, spare))
                else:
                    is_lenient = may_overload and not is_scouting
                    probe_relocations(problem, plan, work, string, start, allowances, is_lenient, int(tuning.rivals))
            was_pending, most = cycle.pending, min(len(work.exchanges), cycle.variables + int(tuning.rivals))
            for candidate in work.candidates[: cycle.candidates]:
                if cycle.variables < most and cycle.pending == was_pending:
                    is_inner = plan.nodes[candidate.before].route == plan.nodes[candidate.other_before].route
                    _consider(search, work, candidate, allowances[1] if is_inner else allowances[0], may_overload)
            if cycle.pending != NONE and cycle.tries == 0:
                _end_pending(problem, plan, work)
        made += _RUN
    if cycle.pending != NONE:
        _end_pending(problem, plan, work)
    return made


@internal
def _window_start(search: Search, customer: np.uint32, where: float, word: np.uint64) -> int:
    """Mostly around one of the customer's likely partners; else anywhere, or among the links that leave the depot."""
    problem, plan, guide, tuning = search
    draw, columns = np.int64((word >> np.uint64(8)) & np.uint64(0xFFFFFF)), plan.links.shape[1]
    if where < tuning.wild:
        middle = draw * (problem.customers + 1) >> 24
    elif where < tuning.wild + tuning.depot:
        middle = problem.customers + 1 + (draw * plan.status[0].used >> 24)
    else:
        rank = np.uint64(draw * guide.partners.shape[2] >> 24)
        middle = np.int64(guide.partners[(word >> np.uint64(7)) & np.uint64(1), customer, rank] or customer)
    return max(1, min(middle - LANES // 2, columns - LANES))


@internal
def _length(status: np.record, tuning: Tuning, is_crossing: bool, turned: bool) -> int:
    """Of the string to relocate, or of the longest strings to swap. A single customer cannot be turned round."""
    length = int(tuning.string) if is_crossing else 1 + turned
    while length < LONGEST_STRING and uniform(status) < tuning.longer:
        length += 1 + length // 4
    return length


@internal
def _consider(search: Search, work: Scratch, candidate: np.record, allowance: float, may_overload: bool) -> None:
    """Price a candidate exactly, and make it a variable if it passes, or if relief might let it pass."""
    problem, plan, _, tuning = search
    cycle, variable = work.cycle[0], np.uint64(work.cycle[0].variables)
    gap, other = work.gaps[np.uint64(2) * variable], work.gaps[np.uint64(2) * variable + np.uint64(1)]
    locate(plan, gap, candidate.before, candidate.after)
    locate(plan, other, candidate.other_before, candidate.other_after)
    gain, for_load, turned = allowance - candidate.detour, 0.0, candidate.reversed != 0
    is_one_gap = gap.before == other.before and gap.after == other.after
    if gap.route != other.route:
        for_load, rest = transfer_charges(problem, plan, gap, other)
        gain -= rest
    elif cycle.pending != NONE or (overlap(gap, other) and not is_one_gap):
        return
    may_save = plan.tariffs[gap.route].time_price * plan.routes[gap.route].time_warp
    may_save += plan.tariffs[other.route].time_price * plan.routes[other.route].time_warp
    overloads = gain + may_save <= for_load
    if overloads and not (gain > 0 and _may_wait(work) and may_overload):
        return
    if turned and not problem.symmetric:
        gain -= turning_cost(problem, plan, gap) + (0.0 if is_one_gap else turning_cost(problem, plan, other))
    unpaid = for_load if overloads else 0.0
    gain -= for_load - unpaid
    if problem.timed:
        first, second = (gap, other) if gap.start <= other.start else (other, gap)
        gain -= time_charge(problem, plan, first, second, turned, gain)
    if not gain > 0 or not _is_free(plan, work, gap, other, turned):
        return
    exchange = work.exchanges[variable]
    exchange.gain, exchange.allowance = gain, allowance if cycle.pending == NONE else 0.0
    exchange.reversed, exchange.overloads, exchange.relieves = turned, overloads, cycle.pending
    exchange.gaps = 1 if is_one_gap else 2
    cycle.variables += 1
    if overloads:
        _begin_pending(problem, plan, work, gain - unpaid, int(tuning.scouting))


@internal
def _is_free(plan: Plan, work: Scratch, gap: np.record, other: np.record, turned: bool) -> bool:
    """Whether the exchange is new, and clear of the one that it relieves and of other QUBOs' links."""
    cycle = work.cycle[0]
    key = (np.int64(gap.before) * 1_000_003 + gap.after) * (np.int64(other.before) * 1_000_003 + other.after)
    work.keys[cycle.variables], clashes = 2 * key + turned, 0
    for variable in range(np.uint64(cycle.variables)):
        clashes += work.keys[variable] == 2 * key + turned
    for own in (gap, other):
        if cycle.pending != NONE:
            clashes += overlap(own, work.gaps[2 * cycle.pending]) or overlap(own, work.gaps[2 * cycle.pending + 1])
        node = own.before
        while cycle.apart and node != own.after:
            clashes += plan.visits[node].locked
            node = plan.nodes[node].next
    return clashes == 0


@internal
def _may_wait(work: Scratch) -> bool:
    return work.cycle[0].pending == NONE and work.cycle[0].variables + 2 <= len(work.exchanges)


@internal
def _begin_pending(problem: Problem, plan: Plan, work: Scratch, budget: float, tries: int) -> None:
    """Pretend that the last variable's loads have moved, and probe the route that it overloads."""
    cycle = work.cycle[0]
    cycle.pending, cycle.budget = cycle.variables - 1, budget
    for gap in work.gaps[2 * cycle.pending : 2 * cycle.pending + 2]:
        route = plan.routes[gap.route]
        route.load += gap.load
        set_tariff(problem, plan, gap.route)
        if gap.load > 0:
            cycle.tries, cycle.scout = min(tries, route.size), gap.before


@internal
def _scout(problem: Problem, plan: Plan, cycle: np.record) -> np.uint32:
    """The next customer of the overloaded route, round and round."""
    node = plan.nodes[cycle.scout].next
    if node > problem.customers:
        node = plan.nodes[start_of(problem, plan.nodes[cycle.scout].route)].next
    cycle.scout, cycle.tries = node, cycle.tries - 1
    return node


@internal
def _end_pending(problem: Problem, plan: Plan, work: Scratch) -> None:
    cycle = work.cycle[0]
    for gap in work.gaps[2 * cycle.pending : 2 * cycle.pending + 2]:
        plan.routes[gap.route].load = plan.nodes[end_of(problem, gap.route)].carried
        set_tariff(problem, plan, gap.route)
    cycle.variables -= cycle.variables == cycle.pending + 1  # nothing relieves it
    cycle.pending = NONE
