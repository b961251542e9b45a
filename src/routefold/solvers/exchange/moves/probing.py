"""Choosing a cycle's variables: exchanges that pass the Metropolis rule, alone or with a second that relieves them.

The rule is drawn first, as a threshold on the price, so that an exchange which could not pass needs no variable.
"""

import numpy as np

from routefold.jit import internal
from routefold.sampling.vectors import LANES
from routefold.solvers.exchange.guidance.guide import belief_in
from routefold.solvers.exchange.moves.admission import consider
from routefold.solvers.exchange.moves.candidates import Probe
from routefold.solvers.exchange.moves.crossings import cuts_incoming, probe_crossings
from routefold.solvers.exchange.moves.ejection_chain import end_pending, next_to_eject
from routefold.solvers.exchange.moves.relocate import fold_string, note_relocation, probe_relocations
from routefold.solvers.exchange.moves.swap_tails import note_split
from routefold.solvers.exchange.params.groups import SearchParams
from routefold.solvers.exchange.plan.problem import place_of
from routefold.solvers.exchange.plan.rng import bits, exponential, index, uniform
from routefold.solvers.exchange.plan.routes import start_of
from routefold.solvers.exchange.plan.state import LONGEST_STRING, NONE, Scratch, Search

_RUN = 8  # probes of one kind in a row, which keeps branches predictable
_MOST_SKIPPED = 0.99


@internal
def choose_variables(search: Search, work: Scratch, probes: int) -> int:
    """Probe until the QUBO is full, or about `probes` times. Returns how often."""
    problem, plan, guide, params = search
    status, cycle, made = plan.status[0], work.cycle[0], 0
    cycle.variables, cycle.pending = 0, NONE
    is_shrinking = status.unserved != NONE
    must_mend = status.strict and status.late + status.overloaded > 0  # if need be, with a vehicle too many
    may_open = status.spare != NONE and (status.used < status.fleet or must_mend)
    spare = status.unserved if is_shrinking else status.spare
    lead = params.guidance.offset * status.temperature if len(guide.scored) else 0.0
    opening = params.route_removal.ejection_rate if is_shrinking else params.moves.new_route_rate if may_open else 0.0
    focus = (
        0.0
        if status.focused == 0
        else params.route_removal.unserved_rate
        if is_shrinking
        else params.probing.violation_rate
    )
    at_most = int(params.probing.variables_per_probe)
    while made < probes and cycle.variables < len(work.exchanges):
        is_focused, is_opening = uniform(status) < focus, uniform(status) < opening
        is_crossing, may_overload = (
            uniform(status) < params.moves.crossing_rate,
            uniform(status) < params.moves.ejection_chain_rate,
        )
        backwards, reverse = uniform(status) < 0.5, uniform(status) < params.moves.reversal_rate
        length, where = _length(status, params, is_crossing, reverse), uniform(status)
        for _probe in range(_RUN):
            word, is_chaining = bits(status), cycle.pending != NONE
            threshold = status.temperature * exponential(word)
            if is_chaining:
                customer, threshold = next_to_eject(problem, plan, cycle), cycle.budget
            elif is_focused:
                customer = plan.focus[index(status, status.focused)]
            else:
                customer = _next_in_turn(search, is_crossing and not cuts_incoming(word))
            start = _window_start(search, customer, where, word)
            thresholds = threshold + lead, threshold * params.acceptance.intra_route_share + lead
            if is_chaining:
                thresholds = threshold, -np.inf
            probe, cycle.candidates = Probe(customer, start, thresholds, length, reverse, backwards, word), 0
            if is_crossing and is_opening and not is_chaining:
                note_split(problem, plan, work, customer, spare)
            elif is_crossing and not is_chaining:
                probe_crossings(problem, plan, work, probe)
            else:
                string = fold_string(problem, plan, customer, 1 if is_chaining else length, reverse)
                if is_opening:
                    note_relocation(problem, plan, work, string, start_of(problem, spare))
                else:
                    is_lenient = may_overload and not is_chaining
                    probe_relocations(problem, plan, work, probe, string, is_lenient, at_most)
            was_pending, most = cycle.pending, min(len(work.exchanges), cycle.variables + at_most)
            for candidate in work.candidates[: cycle.candidates]:
                if cycle.variables < most and cycle.pending == was_pending:
                    is_inner = plan.nodes[candidate.before].route == plan.nodes[candidate.other_before].route
                    consider(search, work, candidate, thresholds[1] if is_inner else thresholds[0], may_overload)
            if cycle.pending != NONE and cycle.tries == 0:
                end_pending(problem, plan, work)
        made += _RUN
    if cycle.pending != NONE:
        end_pending(problem, plan, work)
    return made


@internal
def _next_in_turn(search: Search, cuts_outgoing: bool) -> np.uint32:
    """The likelier the link that the probe would cut, the more often its customer is passed over."""
    problem, plan, guide, params = search
    status = plan.status[0]
    while True:
        status.turn = status.turn + 1 if status.turn + 1 < len(plan.members) else 0
        customer = plan.members[np.uint64(status.turn)]
        if params.guidance.skip_rate == 0 or len(guide.scored) == 0:
            return customer
        origin = customer if cuts_outgoing else plan.nodes[customer].previous
        chance = belief_in(guide, place_of(problem, origin), place_of(problem, plan.nodes[origin].next))[0]
        if uniform(status) >= min(params.guidance.skip_rate * chance, _MOST_SKIPPED):
            return customer


@internal
def _window_start(search: Search, customer: np.uint32, where: float, word: np.uint64) -> int:
    """Mostly around one of the customer's likely partners; else anywhere, or among the links that leave the depot."""
    problem, plan, guide, params = search
    draw, columns = np.int64((word >> np.uint64(8)) & np.uint64(0xFFFFFF)), plan.links.shape[1]
    if where < params.probing.random_neighbour_rate:
        middle = draw * (problem.customers + 1) >> 24
    elif where < params.probing.random_neighbour_rate + params.probing.depot_rate:
        middle = problem.customers + 1 + (draw * plan.status[0].used >> 24)
    else:
        rank = np.uint64(draw * guide.partners.shape[2] >> 24)
        middle = np.int64(guide.partners[(word >> np.uint64(7)) & np.uint64(1), customer, rank] or customer)
    return max(1, min(middle - LANES // 2, columns - LANES))


@internal
def _length(status: np.record, params: SearchParams, is_crossing: bool, reverse: bool) -> int:
    """Of the string to relocate, or of the longest strings to swap. A single customer cannot be reversed."""
    length = int(params.moves.swap_length) if is_crossing else 1 + reverse
    while length < LONGEST_STRING and uniform(status) < params.moves.string_growth_rate:
        length += 1 + length // 4
    return length
