"""Turns samples into moves. The lowest valid read is decoded, priced exactly, and applied where it passes."""

import numpy as np

from routefold.jit import Index, internal, kernel
from routefold.sampling.metropolis import Block, Model
from routefold.sampling.vectors import below, fill_like, lane_count, least, load, lowest_lane, select
from routefold.solvers.exchange.plan.penalties import priced
from routefold.solvers.exchange.plan.problem import Problem
from routefold.solvers.exchange.plan.routes import link, refresh, take_stock
from routefold.solvers.exchange.plan.state import NONE, PlanState, Scratch, Vehicles
from routefold.solvers.exchange.qubo.building import CONFLICT

_ROUNDING = 1e-9  # in typical links. A price that exceeds its threshold by no more than this still passes
_TIE = 1e-3  # reads whose energies differ by less than this count as equally low


@internal
def judge_reads(status: np.ndarray, work: Scratch, model: Model, block: Block, reads: np.uint64) -> None:
    """Keep the lowest of the `reads` that hold no forbidden pair, if it is the lowest of this cycle so far.

    The energies are computed from the block's local fields, which must be up to date.
    """
    cycle, valid = work.cycle[0], reads
    doubled = fill_like(load(block.fields, 0), 0.0)
    for variable in range(np.uint64(cycle.variables)):
        state = block.states[variable]
        doubled = select(state, doubled + load(block.fields, variable) + model.linear[variable], doubled)
        for entry in range(np.uint64(model.starts[variable]), np.uint64(model.starts[variable + np.uint64(1)])):
            forbidden = np.uint64(0) - np.uint64(model.couplings[entry] >= CONFLICT)
            valid &= ~(state & block.states[model.neighbours[entry]] & forbidden)
    status[0].reads += lane_count(reads)
    status[0].valid_reads += lane_count(valid)
    energies = select(valid, doubled * 0.5, np.inf)
    lowest = least(energies)
    if lowest < cycle.lowest:
        lane = np.uint64(lowest_lane(below(energies, lowest + _TIE)))
        cycle.lowest = lowest
        for variable in range(np.uint64(cycle.variables)):
            work.chosen[variable] = (block.states[variable] >> lane) & np.uint64(1)


@internal
def _splice(
    problem: Problem, plan: PlanState, gap: np.record, first: np.uint32, last: np.uint32, reverse: bool
) -> None:
    """Put the string from `first` to `last` in a gap. A `first` of 0 leaves it empty."""
    tail = gap.before
    if first != 0 and reverse:
        node = last
        while tail != first:
            following = plan.nodes[node].previous
            link(problem, plan, tail, node)
            tail, node = node, following
    elif first != 0:
        link(problem, plan, tail, first)
        tail = last
    link(problem, plan, tail, gap.after)


@internal
def _string(plan: PlanState, gap: np.record) -> tuple[np.uint32, np.uint32]:
    """Return the first and last customer of a gap's string. The first is 0 if the string is empty."""
    first = plan.nodes[gap.before].next
    return np.uint32(0 if first == gap.after else first), plan.nodes[gap.after].previous


@kernel
def _exchange(problem: Problem, plan: PlanState, work: Scratch, variable: int) -> None:
    """Make a variable's exchange by relinking its strings. A second call undoes it."""
    exchange, gaps = work.exchanges[variable], work.gaps[2 * variable : 2 * variable + 2]
    strings = _string(plan, gaps[1]), _string(plan, gaps[0])
    for side in range(exchange.gaps):
        _splice(problem, plan, gaps[side], strings[side][0], strings[side][1], exchange.reversed != 0)
    for gap in gaps:
        if gap.group != NONE:
            gap.group, plan.routes[gap.route].group = plan.routes[gap.route].group, gap.group


@internal
def _claims_vehicles(plan: PlanState, fleet: Vehicles | None, work: Scratch, variable: int) -> bool:
    """Reserve the spare vehicles that an exchange needs, or return False if they are no longer available.

    A vehicle that the exchange gives up becomes spare only in the next cycle.
    """
    if fleet is None:
        return True
    one, other = work.gaps[2 * variable], work.gaps[2 * variable + 1]
    needs = _needed(plan, one, other), _needed(plan, other, one) * (one.group != other.group)
    if (needs[0] > 0 and fleet.spare[one.group] < needs[0]) or (needs[1] > 0 and fleet.spare[other.group] < needs[1]):
        return False
    fleet.spare[one.group] -= needs[0]
    fleet.spare[other.group] -= needs[1]
    return True


@internal
def _needed(plan: PlanState, gap: np.record, other: np.record) -> int:
    """Return how many spare vehicles an exchange needs from the group that `gap` asks for."""
    needed = 0
    for each in (gap, other):
        route = plan.routes[each.route]
        gives_up = route.size > 0 and route.group == gap.group and (each.group != NONE or each.empties != 0)
        needed += int(each.group == gap.group) - int(gives_up)
    return max(needed, 0) if gap.group != NONE else 0


@internal
def _root(plan: PlanState, route: Index) -> np.int64:
    """Return the route that represents `route`'s component, as in a union-find structure."""
    number = np.int64(route)
    while plan.routes[number].component != number:
        number = plan.routes[number].component
    return number


@kernel
def make_moves(problem: Problem, plan: PlanState, work: Scratch) -> None:
    """Apply the chosen exchanges, and undo those whose exact price exceeds their thresholds.

    The QUBO knows only pairs, so three exchanges may still overload a route. Exchanges that are connected by shared
    routes are therefore priced again together, and are kept or undone together.
    """
    status, cycle, routes = plan.status[0], work.cycle[0], plan.routes
    status.calls += 1
    status.variables += cycle.variables
    status.largest = max(status.largest, cycle.variables)
    if cycle.lowest >= 0:
        return
    for route in routes:
        route.component = NONE
    for variable in range(cycle.variables):
        work.chosen[variable] = work.chosen[variable] and _claims_vehicles(plan, plan.fleet, work, variable)
        if work.chosen[variable]:
            one, other = work.gaps[2 * variable].route, work.gaps[2 * variable + 1].route
            for number in (one, other):
                if routes[number].component == NONE:
                    routes[number].component, routes[number].change = number, -priced(plan, number)
            routes[_root(plan, one)].component = _root(plan, other)
            routes[one].change -= work.exchanges[variable].threshold
            _exchange(problem, plan, work, variable)
    for number, route in enumerate(routes):
        if route.component != NONE:
            refresh(problem, plan, number)
            change, route.change = route.change + priced(plan, number), 0.0
            routes[_root(plan, number)].change += change
    limit = _ROUNDING * status.unit
    for variable in range(cycle.variables):
        if work.chosen[variable] and routes[_root(plan, work.gaps[2 * variable].route)].change > limit:
            _exchange(problem, plan, work, variable)
            status.undone += 1
        else:
            status.moves += work.chosen[variable]
    for number, route in enumerate(routes):
        if route.component != NONE and routes[_root(plan, number)].change > limit:
            refresh(problem, plan, number)
    take_stock(problem, plan)
