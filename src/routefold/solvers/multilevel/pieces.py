"""Folding what lies between the cuts into heads, middles and tails, and pricing the links between them."""

import numpy as np

from routefold.jit import inlined, kernel
from routefold.problem.instance import DEPOT, Arrays
from routefold.problem.spans import Span, join, lateness, span_of
from routefold.problem.travel import leg
from routefold.solvers.multilevel.plan import start_of
from routefold.solvers.multilevel.state import Plan, Scratch

FORBIDDEN = np.float32(1e9)


@inlined
def before(cut: np.record) -> Span:
    return Span(cut.ready, cut.due, cut.duration, cut.load)


@inlined
def after(cut: np.record) -> Span:
    return Span(cut.after_ready, cut.after_due, cut.after_duration, cut.after_load)


@inlined
def _sort_along_routes(plan: Plan, work: Scratch) -> None:
    keys, cuts = work.masks[0], work.cuts
    for cut in range(work.trial[0].cuts):
        origin = cuts[cut].origin
        key = np.uint64((np.int64(plan.nodes[origin].route) << 32) + plan.nodes[origin].position)
        place = np.uint64(cut)
        while place > 0 and keys[place - np.uint64(1)] > key:
            keys[place], cuts[place].origin = keys[place - np.uint64(1)], cuts[place - np.uint64(1)].origin
            place -= np.uint64(1)
        keys[place], cuts[place].origin = key, origin


@kernel
def fold_pieces(problem: Arrays, plan: Plan, work: Scratch) -> None:
    """Afterwards the cuts are in route order, so the middle after cut j is the piece before cut j + 1."""
    _sort_along_routes(plan, work)
    nodes, count = plan.nodes, work.trial[0].cuts
    for number in range(np.uint64(count)):
        cut = work.cuts[number]
        node = nodes[cut.origin]
        cut.destination, cut.place = node.next, cut.origin if cut.origin < start_of(plan, 0) else DEPOT
        cut.is_head = number == 0 or work.cuts[number - np.uint64(1)].is_tail
        if cut.is_head:
            cut.ready, cut.due, cut.duration, cut.load = node.finish, node.finish, 0.0, node.carried
        following = work.cuts[min(np.int64(number) + 1, count - 1)]
        cut.is_tail = np.int64(number) + 1 == count or nodes[following.origin].route != node.route
        if cut.is_tail:
            piece = Span(problem.ready[DEPOT], nodes[node.next].latest, 0.0, nodes[node.next].remaining)
        else:
            here, piece = node.next, span_of(problem, node.next)
            while here != following.origin:
                piece, here = (
                    join(piece, nodes[here].leg, span_of(problem, nodes[here].next)),
                    nodes[here].next,
                )
            following.ready, following.due, following.duration, following.load = piece
        cut.after_ready, cut.after_due, cut.after_duration, cut.after_load = piece


@inlined
def price(problem: Arrays, status: np.record, first: Span, travel: float, second: Span) -> float:
    excess = max(0.0, first.load + second.load - problem.capacity)
    return status.time_price * lateness(first, travel, second) + status.load_price * excess


@kernel
def price_links(problem: Arrays, plan: Plan, work: Scratch) -> None:
    """The least that each link can cost, in units of a typical link."""
    status, count = plan.status[0], np.uint64(work.trial[0].cuts)
    scale = 1.0 / status.unit
    for out in range(count):
        source = work.cuts[out]
        first = before(source)
        for into in range(count):
            target = work.cuts[into]
            travel = leg(problem.travel, source.place, target.destination)
            cost = travel + price(problem, status, first, travel, after(target))
            # Handing over an empty head or an empty tail would only rename routes.
            renames = ((source.place | target.place) == DEPOT) | ((source.destination | target.destination) == DEPOT)
            if (source.place | target.destination) == DEPOT:
                cost -= status.bonus
            work.travel[out, into] = travel
            work.assignment.costs[out, into] = FORBIDDEN if renames & (out != into) else min(cost * scale, 1e5)
        if not source.is_head:
            work.assignment.costs[out, out - np.uint64(1)] = FORBIDDEN


@kernel
def exact_cost(problem: Arrays, plan: Plan, work: Scratch, choice: np.ndarray) -> float:
    """Travel and prices of the routes in which out-end i links to in-end `choice[i]`; infinite with a loop."""
    status, total, reached = plan.status[0], 0.0, 0
    for head in range(np.uint64(work.trial[0].cuts)):
        if not work.cuts[head].is_head:
            continue
        out, time, load = np.uint64(head), work.cuts[head].ready, work.cuts[head].load
        if (work.cuts[head].place | work.cuts[choice[head]].destination) == DEPOT:
            total -= status.bonus
        while True:
            into = np.uint64(choice[out])
            piece, travel = after(work.cuts[into]), work.travel[out, into]
            total += travel + status.time_price * max(0.0, time + travel - piece.due)
            time = min(max(time + travel, piece.ready), piece.due) + piece.duration
            load += piece.load
            reached += 1
            if work.cuts[into].is_tail:
                break
            out = into + np.uint64(1)
        total += status.load_price * max(0.0, load - problem.capacity)
    return total / status.unit if reached == work.trial[0].cuts else np.inf
