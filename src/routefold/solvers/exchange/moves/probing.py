"""Choosing a cycle's variables: exchanges that pass the Metropolis rule, alone or with a second that relieves them.

The rule is drawn first, as an allowance on the cost, so that an exchange which could not pass needs no variable.
"""

import numpy as np

from routefold.jit import internal
from routefold.sampling.vectors import LANES
from routefold.solvers.exchange.guidance.guide import belief_in
from routefold.solvers.exchange.moves.admission import consider
from routefold.solvers.exchange.moves.ejection_chain import end_pending, scout
from routefold.solvers.exchange.moves.relocate import (
    cuts_incoming,
    fold_string,
    note_relocation,
    note_split,
    probe_crossings,
    probe_relocations,
)
from routefold.solvers.exchange.params.groups import Tuning
from routefold.solvers.exchange.plan.problem import place_of
from routefold.solvers.exchange.plan.rng import bits, exponential, index, uniform
from routefold.solvers.exchange.plan.routes import start_of
from routefold.solvers.exchange.plan.state import LONGEST_STRING, NONE, Scratch, Search

_RUN = 8  # probes of one kind in a row, which keeps branches predictable
_MOST_SKIPPED = 0.99


@internal
def choose_variables(search: Search, work: Scratch, probes: int) -> int:
    """Probe until the QUBO is full, or about `probes` times. Returns how often."""
    problem, plan, guide, tuning = search
    status, cycle, made = plan.status[0], work.cycle[0], 0
    cycle.variables, cycle.pending = 0, NONE
    is_shrinking = status.unserved != NONE
    must_mend = status.strict and status.late + status.overloaded > 0  # if need be, with a vehicle too many
    may_open = status.spare != NONE and (status.used < status.fleet or must_mend)
    spare = status.unserved if is_shrinking else status.spare
    lead = tuning.sharpness * status.temperature if len(guide.scored) else 0.0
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
                customer, allowance = scout(problem, plan, cycle), cycle.budget
            elif is_focused:
                customer = plan.focus[index(status, status.focused)]
            else:
                customer = _next_in_turn(search, is_crossing and not cuts_incoming(word))
            start = _window_start(search, customer, where, word)
            allowances = allowance + lead, allowance * tuning.inner_heat + lead
            if is_scouting:
                allowances = allowance, -np.inf
            cycle.candidates = 0
            if is_crossing and is_opening and not is_scouting:
                note_split(problem, plan, work, customer, spare)
            elif is_crossing and not is_scouting:
                probe_crossings(problem, plan, work, customer, start, backwards, turned, length, allowances, word)
            else:
                string = fold_string(problem, plan, customer, 1 if is_scouting else length, turned)
                if is_opening:
                    note_relocation(problem, plan, work, string, start_of(problem, spare))
                else:
                    is_lenient = may_overload and not is_scouting
                    probe_relocations(problem, plan, work, string, start, allowances, is_lenient, int(tuning.rivals))
            was_pending, most = cycle.pending, min(len(work.exchanges), cycle.variables + int(tuning.rivals))
            for candidate in work.candidates[: cycle.candidates]:
                if cycle.variables < most and cycle.pending == was_pending:
                    is_inner = plan.nodes[candidate.before].route == plan.nodes[candidate.other_before].route
                    consider(search, work, candidate, allowances[1] if is_inner else allowances[0], may_overload)
            if cycle.pending != NONE and cycle.tries == 0:
                end_pending(problem, plan, work)
        made += _RUN
    if cycle.pending != NONE:
        end_pending(problem, plan, work)
    return made


@internal
def _next_in_turn(search: Search, cuts_outgoing: bool) -> np.uint32:
    """The likelier the link that the probe would cut, the more often its customer is passed over."""
    problem, plan, guide, tuning = search
    status = plan.status[0]
    while True:
        status.turn = status.turn + 1 if status.turn + 1 < len(plan.members) else 0
        customer = plan.members[np.uint64(status.turn)]
        if tuning.skipping == 0 or len(guide.scored) == 0:
            return customer
        origin = customer if cuts_outgoing else plan.nodes[customer].previous
        chance = belief_in(guide, place_of(problem, origin), place_of(problem, plan.nodes[origin].next))[0]
        if uniform(status) >= min(tuning.skipping * chance, _MOST_SKIPPED):
            return customer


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
