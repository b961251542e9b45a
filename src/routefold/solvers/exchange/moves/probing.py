"""The choice of a cycle's variables: exchanges that pass the Metropolis rule, alone or with one that relieves them.

The rule's random number is drawn first, and turned into a threshold on the price. An exchange that would be rejected
therefore never takes up a variable.
"""

from typing import NamedTuple

import numpy as np

from routefold.jit import internal
from routefold.sampling.vectors import LANES
from routefold.solvers.exchange.guidance.guide import belief_in_todays
from routefold.solvers.exchange.moves.admission import consider
from routefold.solvers.exchange.moves.candidates import Probe
from routefold.solvers.exchange.moves.crossings import cuts_incoming, probe_crossings
from routefold.solvers.exchange.moves.ejection_chain import end_pending, next_to_eject
from routefold.solvers.exchange.moves.optional import note_drop, probe_replacements
from routefold.solvers.exchange.moves.relocate import fold_string, note_relocation, probe_relocations
from routefold.solvers.exchange.moves.swap_tails import note_split
from routefold.solvers.exchange.moves.swap_vehicles import note_swap_vehicles
from routefold.solvers.exchange.params.groups import SearchParams
from routefold.solvers.exchange.plan.problem import start_of
from routefold.solvers.exchange.plan.rng import bits, exponential, index, uniform
from routefold.solvers.exchange.plan.state import LONGEST_STRING, NONE, Scratch, SearchState, Vehicles
from routefold.solvers.exchange.plan.vehicles import LEFT_OUT

_RUN = 8  # this many probes in a row are of one kind, which keeps branches predictable for the processor
_MOST_SKIPPED = 0.99  # the highest probability of skipping a customer, so that each is still probed at times
_WIDENED = 0.3  # the share of probes that allow for a saving in wages which their screen cannot see


class Kind(NamedTuple):
    """The random choices that a run of consecutive probes shares."""

    is_crossing: bool  # whether the probes try crossings, and not relocations
    # Opening probes move customers into an empty route. Without a fleet, they move them into the route that is being
    # removed, if there is one.
    is_opening: bool
    may_overload: bool  # whether an exchange may start an ejection chain
    is_dropping: bool  # whether the probes try to leave customers out
    swaps_vehicles: bool


@internal
def choose_variables(search: SearchState, fleet: Vehicles | None, work: Scratch, probes: int) -> int:
    """Probe until the QUBO is full or about `probes` probes are made, and return how many were made."""
    problem, plan, guide, params = search
    status, cycle, made, moves, removal = plan.status[0], work.cycle[0], 0, params.moves, params.route_removal
    cycle.variables, cycle.pending = 0, NONE
    if fleet is None:
        is_missing = status.unserved != NONE
        # A strict stage may open more routes than the fleet allows, in order to repair those that break a rule.
        must_mend = status.strict and status.late + status.overloaded > 0
        may_open = status.spare != NONE and (status.used < status.fleet or must_mend)
        opening = removal.ejection_rate if is_missing else moves.new_route_rate if may_open else 0.0
    else:
        is_missing = plan.routes[LEFT_OUT].time_warp > 0
        opening = moves.new_route_rate if status.used < status.fleet else 0.0
        dropping = moves.drop_rate if fleet.has_optional else removal.ejection_rate * (is_missing or status.strict)
    # Guidance takes this offset back from each exchange when it is priced, except as far as it gains trusted links.
    lead = params.guidance.offset * status.temperature if len(guide.scored) else 0.0
    focus = (removal.unserved_rate if is_missing else params.probing.violation_rate) if status.focused else 0.0
    while made < probes and cycle.variables < len(work.exchanges):
        is_focused, is_opening = uniform(status) < focus, uniform(status) < opening
        is_crossing, may_overload = uniform(status) < moves.crossing_rate, uniform(status) < moves.ejection_chain_rate
        backwards, reverse = uniform(status) < 0.5, uniform(status) < moves.reversal_rate
        length, where = _length(status, params, is_crossing, reverse), uniform(status)
        is_dropping, swaps_vehicles, wage = False, False, 0.0
        if fleet is not None:
            is_dropping, swaps_vehicles = uniform(status) < dropping, uniform(status) < moves.swap_vehicles_rate
            if fleet.wage > 0 and uniform(status) < _WIDENED:
                wage = fleet.wage * uniform(status) ** 3
        kind = Kind(is_crossing, is_opening, may_overload, is_dropping, swaps_vehicles)
        for _turn in range(_RUN):
            word, is_chaining = bits(status), cycle.pending != NONE
            threshold = status.temperature * exponential(word)
            if is_chaining:
                customer, threshold = next_to_eject(problem, plan, cycle), cycle.budget
            elif is_focused:
                customer = plan.focus[index(status, status.focused)]
            else:
                customer = _next_in_turn(search, is_crossing and not cuts_incoming(word))
            threshold *= 1.0 if is_chaining else guide.heat[customer]
            start = _window_start(search, customer, where, word)
            thresholds = threshold + lead, threshold * params.acceptance.intra_route_share + lead
            if is_chaining:
                thresholds = threshold, -np.inf
            probe, cycle.candidates = Probe(customer, start, thresholds, length, reverse, backwards, word), 0
            if fleet is None:
                _probe(search, work, probe, kind)
            else:
                _probe_with_fleet(search, fleet, work, _widened(search, probe, wage), kind)
            was_pending = cycle.pending
            most = min(len(work.exchanges), cycle.variables + int(params.probing.variables_per_probe))
            for candidate in work.candidates[: cycle.candidates]:
                if cycle.variables < most and cycle.pending == was_pending:
                    is_inner = plan.nodes[candidate.before].route == plan.nodes[candidate.other_before].route
                    consider(search, fleet, work, candidate, thresholds[1] if is_inner else thresholds[0], may_overload)
            if cycle.pending != NONE and cycle.tries == 0:
                end_pending(problem, plan, fleet, work)
        made += _RUN
    if cycle.pending != NONE:
        end_pending(problem, plan, fleet, work)
    return made


@internal
def _probe(search: SearchState, work: Scratch, probe: Probe, kind: Kind) -> None:
    """Make one probe on an instance without a fleet, and leave its candidates in `work`."""
    problem, plan, status, is_chaining = (
        search.problem,
        search.plan,
        search.plan.status[0],
        work.cycle[0].pending != NONE,
    )
    spare = status.unserved if status.unserved != NONE else status.spare
    if kind.is_crossing and kind.is_opening and not is_chaining:
        note_split(problem, plan, work, probe.customer, spare)
    elif kind.is_crossing and not is_chaining:
        probe_crossings(problem, plan, plan.fleet, work, probe)
    else:
        string = fold_string(problem, plan, probe.customer, 1 if is_chaining else probe.length, probe.reverse, False)
        if kind.is_opening:
            note_relocation(problem, plan, work, string, start_of(problem, spare))
        else:
            probe_relocations(search, plan.fleet, work, probe, string, kind.may_overload and not is_chaining)


@internal
def _widened(search: SearchState, probe: Probe, wage: float) -> Probe:
    """Raise a probe's thresholds by `wage` times the duration of its customer's route.

    A detour may spare the route a long wait, and the screens cannot see that saving. A customer that is left out takes
    the duration of a random route.
    """
    plan, (customer, start, thresholds, length, reverse, backwards, word) = search.plan, probe
    room = 0.0
    if wage > 0:
        route = plan.nodes[customer].route
        room = wage * plan.routes[index(plan.status[0], len(plan.routes)) if route == LEFT_OUT else route].duration
    return Probe(customer, start, (thresholds[0] + room, thresholds[1] + room), length, reverse, backwards, word)


@internal
def _probe_with_fleet(search: SearchState, fleet: Vehicles, work: Scratch, probe: Probe, kind: Kind) -> None:
    problem, plan, is_chaining = search.problem, search.plan, work.cycle[0].pending != NONE
    is_listed = plan.nodes[probe.customer].route == LEFT_OUT
    spare = fleet.empty[index(plan.status[0], len(fleet.empty))] if kind.is_opening else NONE
    is_driven = not (is_listed or is_chaining)
    if is_driven and kind.swaps_vehicles:
        note_swap_vehicles(search, work, probe.customer)
    elif is_driven and kind.is_crossing and spare != NONE:
        note_split(problem, plan, work, probe.customer, spare)
    elif is_driven and kind.is_crossing and not kind.is_dropping:
        probe_crossings(problem, plan, fleet, work, probe)
    else:
        most = 1 if is_chaining else LONGEST_STRING if is_listed and spare != NONE and probe.backwards else probe.length
        most = 1 + int(probe.reverse) if is_listed and kind.is_crossing and spare == NONE else most
        string = fold_string(problem, plan, probe.customer, most, probe.reverse and not is_listed, is_listed)
        if not is_listed and (kind.is_dropping or (is_chaining and fleet.has_optional)):
            note_drop(search, fleet, work, string, probe.thresholds[0])
        if spare != NONE:
            note_relocation(problem, plan, work, string, start_of(problem, spare))
        elif is_listed and kind.is_crossing:
            probe_replacements(problem, plan, fleet, work, probe, string)
        elif not (is_driven and kind.is_dropping):
            probe_relocations(search, fleet, work, probe, string, kind.may_overload and not is_chaining)


@internal
def _next_in_turn(search: SearchState, cuts_outgoing: bool) -> np.uint32:
    """Return the next customer to probe, going through the plan's customers in turn.

    With guidance, the likelier the link that the probe would cut, the more often its customer is skipped.
    """
    problem, plan, guide, params = search
    status = plan.status[0]
    while True:
        status.turn = status.turn + 1 if status.turn + 1 < len(plan.members) else 0
        customer = plan.members[np.uint64(status.turn)]
        if params.guidance.skip_rate == 0 or len(guide.scored) == 0:
            return customer
        origin = customer if cuts_outgoing else plan.nodes[customer].previous
        chance = belief_in_todays(problem, plan, guide, origin)[0]
        if uniform(status) >= min(params.guidance.skip_rate * chance, _MOST_SKIPPED):
            return customer


@internal
def _window_start(search: SearchState, customer: np.uint32, where: float, word: np.uint64) -> int:
    """Return the first column of the window of links that a probe tries.

    Most windows are centred on one of the customer's nearest partners. The others lie at a random place, or among the
    links that leave the depot.
    """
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
    """Draw the length of the string to relocate, or of the longest strings to swap.

    A string that is relocated in reverse gets at least two customers, since reversing one changes nothing.
    """
    length = int(params.moves.swap_length) if is_crossing else 1 + reverse
    while length < LONGEST_STRING and uniform(status) < params.moves.string_growth_rate:
        length += 1 + length // 4
    return length
