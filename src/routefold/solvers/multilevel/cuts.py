"""Choosing which links to cut. Nothing here looks at what a move would gain."""

import numpy as np

from routefold.jit import inlined, kernel
from routefold.problem.instance import DEPOT
from routefold.solvers.multilevel.chance import index, uniform
from routefold.solvers.multilevel.guide import Guide
from routefold.solvers.multilevel.plan import start_of
from routefold.solvers.multilevel.state import MAX_CUTS, Plan, Scratch, Search


@inlined
def _trust(plan: Plan, guide: Guide, origin: np.uint32) -> float:
    """The scorer's probability of today's link out of `origin`; 0 if it gives none."""
    destination = plan.nodes[origin].next
    if len(guide.trust) == 0:
        return 0.0
    if origin >= len(guide.trust):
        return guide.start_trust[destination]
    for place in range(guide.scored.shape[1] - 1, -1, -1):
        if guide.scored[origin, place] == destination:
            return guide.trust[origin, place]
    return 0.0


@inlined
def _cut_after(plan: Plan, work: Scratch, origin: np.uint32) -> None:
    trial, node = work.trial[0], plan.nodes[origin]
    if not node.cut and trial.cuts < MAX_CUTS:
        node.cut, work.cuts[trial.cuts].origin = 1, origin
        trial.cuts += 1


@kernel
def _cut_at(search: Search, work: Scratch, customer: np.uint32, forward: bool) -> None:
    """Cut before the customer (or after it), and perhaps at the far end of a short run from it as well."""
    plan, tuning = search.plan, search.tuning
    status, nodes = plan.status[0], plan.nodes
    _cut_after(plan, work, nodes[customer].previous if forward else customer)
    if uniform(status) >= tuning.pairing:
        return
    while True:
        origin = customer if forward else nodes[customer].previous
        customer = nodes[customer].next if forward else origin
        longer = 0.3 + 0.65 * _trust(plan, search.guide, origin) if len(search.guide.trust) else tuning.longer
        if customer == DEPOT or customer >= start_of(plan, 0) or uniform(status) >= longer:
            _cut_after(plan, work, origin)
            return


@inlined
def _troubled_route(plan: Plan) -> int:
    """A route that is late or overloaded, or the shortest of a few while one is to be emptied, or -1."""
    status, found = plan.status[0], -1
    for _ in range(min(2 * len(plan.routes), 32)):
        number = plan.nodes[plan.members[index(status, len(plan.members))]].route
        route = plan.routes[number]
        if route.late > 0 or route.excess > 0:
            return number
        if status.bonus > 0 and (found < 0 or route.size < plan.routes[found].size):
            found = number
    return found


@inlined
def _first_cuts(search: Search, work: Scratch) -> None:
    plan, tuning, status = search.plan, search.tuning, search.plan.status[0]
    customer, forward = plan.members[index(status, len(plan.members))], uniform(status) < 0.5
    focus = (
        tuning.tight_focus if status.best_used > status.fleet else tuning.focus * (status.late + status.overloaded > 0)
    )
    number = _troubled_route(plan) if uniform(status) < focus else -1
    if number >= 0:
        customer = start_of(plan, number)
        if status.bonus > 0:
            _cut_after(plan, work, customer)
            _cut_after(plan, work, plan.routes[number].last)
        for _ in range(1 + index(status, plan.routes[number].size)):
            customer = plan.nodes[customer].next
    _cut_at(search, work, customer, forward)


@inlined
def _cut_a_partner(search: Search, work: Scratch) -> None:
    """An end of a cut draws a likely partner, whose own link is cut to set it free."""
    plan, guide, status, cuts = search.plan, search.guide, search.plan.status[0], work.trial[0].cuts
    origin = work.cuts[index(status, min(2, cuts) if uniform(status) < search.tuning.stay else cuts)].origin
    destination, ticket = plan.nodes[origin].next, index(status, guide.successors.shape[1])
    forward = origin < start_of(plan, 0) and (destination == DEPOT or uniform(status) < 0.5)
    partner = guide.successors[origin, ticket] if forward else guide.predecessors[destination, ticket]
    if status.used >= status.fleet and status.late + status.overloaded > 0 and uniform(status) < search.tuning.wild:
        partner = plan.members[index(status, len(plan.members))]
    # A blank, or a customer of another thread's region, has no position.
    if plan.nodes[partner].position == 0:
        return
    trust = _trust(plan, guide, plan.nodes[partner].previous if forward else partner)
    if trust == 0 or uniform(status) >= search.tuning.deference * trust:
        _cut_at(search, work, partner, forward)


@kernel
def choose_cuts(search: Search, work: Scratch) -> None:
    """Links whose origin is marked as cut belong to another QUBO, and are left alone."""
    plan, tuning, status, trial = search.plan, search.tuning, search.plan.status[0], work.trial[0]
    trial.cuts = 0
    _first_cuts(search, work)
    wanted = int(tuning.min_cuts + uniform(status) * (tuning.max_cuts - tuning.min_cuts + 1))
    for _ in range(4 * wanted):
        if not 0 < trial.cuts < wanted:
            break
        _cut_a_partner(search, work)
    if status.used < min(status.leeway, len(plan.routes)) and uniform(status) < tuning.spare:
        while plan.routes[status.spare].size > 0:
            status.spare = (status.spare + 1) % len(plan.routes)
        _cut_after(plan, work, start_of(plan, status.spare))
    for cut in work.cuts[: trial.cuts]:
        plan.nodes[cut.origin].cut = 0
