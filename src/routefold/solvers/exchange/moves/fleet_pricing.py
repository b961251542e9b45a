"""The exact price of one exchange with a fleet, from segments. Each route takes the cheapest available vehicle."""

import math

import numpy as np

from routefold.jit import internal, kernel
from routefold.problem.segments import copy_loads, is_able, join_loads, joined
from routefold.solvers.exchange.moves.fleet_screen import left_out_price
from routefold.solvers.exchange.plan.problem import Problem, cost_of, drive_of, end_of, start_of
from routefold.solvers.exchange.plan.state import NONE, PlanState, Vehicles
from routefold.solvers.exchange.plan.vehicles import (
    HEAD,
    LEFT_OUT,
    OWN,
    TAIL,
    Stretch,
    cargo_of,
    from_depot,
    overload,
    overtime,
    priced_cargo,
    stored,
)

_NO_NODE = np.uint32(0)


@internal
def _extended(
    problem: Problem, plan: PlanState, fleet: Vehicles, stretch: Stretch, piece: tuple, most: float
) -> Stretch:
    """Return `stretch` followed by a piece of a route, or stop early once the time warp exceeds `most`.

    The piece is (before, after, reverse), which means the customers between two nodes, perhaps in reverse order. The
    loads of the stretch are joined in `priced_cargo`.
    """
    nodes, (before, after, reverse), (first, last, segment) = plan.nodes, piece, stretch
    node, stop = (nodes[after].previous, before) if reverse else (nodes[before].next, after)
    is_known = not reverse and nodes[before].route != LEFT_OUT and max(before, after) > problem.customers
    while node != stop and segment.time_warp <= most:
        far = nodes[after].previous if is_known else node
        row, known = (TAIL, node) if is_known and after > problem.customers else (HEAD if is_known else OWN, far)
        part = stored(fleet, row, known)
        if first == 0:
            first, segment = node, part
            if fleet.has_cargo:
                copy_loads(priced_cargo(fleet), cargo_of(fleet, row, known))
        else:
            distance = cost_of(problem, last, node, False)
            time = distance if problem.costs_time else drive_of(problem, last, node, False)
            segment = joined(segment, time, distance, part)
            if fleet.has_cargo:
                join_loads(priced_cargo(fleet), priced_cargo(fleet), cargo_of(fleet, row, known))
        last, node = far, nodes[far].previous if reverse else nodes[far].next
    return Stretch(first, last, segment)


@internal
def _refilled(
    problem: Problem, plan: PlanState, fleet: Vehicles, gap: np.record, other: np.record, reverse: bool, most: float
) -> Stretch:
    """Return the customers of `gap`'s route after the exchange. If both gaps are on it, `gap` must be the earlier."""
    nodes, start, end = plan.nodes, start_of(problem, gap.route), end_of(problem, gap.route)
    has_both = gap.route == other.route and gap.before != other.before
    nothing = start, nodes[start].next, False
    pieces = (
        (start, nodes[gap.before].next, False),
        (other.before, other.after, reverse),
        (nodes[gap.after].previous, nodes[other.before].next, False) if has_both else nothing,
        (gap.before, gap.after, reverse) if has_both else nothing,
        (nodes[other.after if has_both else gap.after].previous, end, False),
    )
    stretch = Stretch(_NO_NODE, _NO_NODE, stored(fleet, OWN, 0))
    for piece in pieces:
        stretch = _extended(problem, plan, fleet, stretch, piece, most)
    return stretch


@internal
def _share(added: float, used: float, limit: float) -> float:
    """Return the fraction of a route's remaining room, `limit` - `used`, that `added` takes up. It is at most 1."""
    return 0.0 if added <= 0 else 1.0 if used + added >= limit else added / (limit - used)


@internal
def _offer(
    problem: Problem, plan: PlanState, fleet: Vehicles, gap: np.record, other: np.record, side: int, stretch: Stretch
) -> None:
    """Price a changed route on each vehicle that it could have, and store the results in `fleet.choices[side]`.

    These are its two cheapest groups, and its price on its own vehicle without the penalty for excess load.
    """
    choice, route, weights = fleet.choices[side], plan.routes[gap.route], plan.penalty_weights[gap.route]
    partner, sign, depot = plan.routes[other.route], 1.0 - 2 * side, gap.route % len(fleet.empty)
    ends = cost_of(problem, start_of(problem, gap.route), stretch.first, False)
    distance = ends + cost_of(problem, end_of(problem, gap.route), stretch.last, True) + stretch.segment.distance
    for group in range(len(fleet.groups)):
        vehicle, is_own = fleet.groups[group], route.size > 0 and group == route.group
        is_partners = other.route != LEFT_OUT and partner.size > 0 and group == partner.group
        if not (is_own or (vehicle.depot == depot and not choice.keeps and (fleet.spare[group] > 0 or is_partners))):
            continue
        price = vehicle.fixed_cost + vehicle.distance_cost * distance
        if not is_able(priced_cargo(fleet), group) or (not is_own and price >= choice.second_price):
            continue
        for_load = weights.load_weight * overload(fleet, gap.route, group, sign)
        if not is_own and price + for_load >= choice.second_price:
            continue
        whole = from_depot(problem, gap.route, vehicle, stretch)
        price += vehicle.duration_cost * whole.duration
        price += weights.time_weight * overtime(fleet, whole, priced_cargo(fleet), group)
        if is_own:
            choice.own_price, choice.for_load = price, for_load - weights.load_weight * route.excess
            gap.share = max(
                _share(whole.duration - route.duration, route.duration, vehicle.max_duration),
                _share(whole.distance - route.distance, route.distance, vehicle.max_distance),
            )
            for load in range(1, len(fleet.load_scale)):  # The QUBO couples exchanges by the first load separately.
                carried, room = fleet.loads[gap.route, load], fleet.capacity[group, load]
                gap.share = max(gap.share, _share(sign * fleet.moved[load], carried, room))
        price += for_load
        if price < choice.price or (is_own and price == choice.price):
            choice.second_price, choice.second_group = choice.price, choice.group
            choice.price, choice.group = price, group
        elif price < choice.second_price:
            choice.second_price, choice.second_group = price, group


@kernel
def exchange_price(
    problem: Problem, plan: PlanState, fleet: Vehicles, gap: np.record, other: np.record, reverse: bool, limit: float
) -> tuple[float, float, float]:
    """Price an exchange with the best vehicles for its routes, and store in the gaps which vehicles those are.

    This returns three numbers. The first is that price, which may be reported as infinite if it exceeds `limit`. The
    other two add up to the price on the routes' present vehicles: the part that is not for excess load, and the part
    that is.
    """
    status, routes, nodes = plan.status[0], plan.routes, plan.nodes
    sides = 1 if gap.route == other.route else 2
    for load in range(len(fleet.load_scale)):
        taken = fleet.carried[nodes[other.after].previous, load] - fleet.carried[other.before, load]
        given = fleet.carried[nodes[gap.after].previous, load] - fleet.carried[gap.before, load]
        fleet.moved[load] = (taken - given) * (sides - 1)
    gap.load, other.load = fleet.moved[0], -fleet.moved[0]
    grown = (np.int64(other.end) - np.int64(other.start) - np.int64(gap.end) + np.int64(gap.start)) * (sides - 1)
    price = own_price = for_load = 0.0
    room = limit + routes[gap.route].cost + routes[other.route].cost
    room += plan.penalty_weights[gap.route].credit + plan.penalty_weights[other.route].credit
    gap.share = other.share = 0.0
    gap.group = other.group = NONE
    gap.empties = other.empties = False
    for side in range(sides):
        own, source = (gap, other) if side == 0 else (other, gap)
        choice, route, weights = fleet.choices[side], routes[own.route], plan.penalty_weights[own.route]
        choice.price = choice.second_price = choice.own_price = np.inf
        choice.group, choice.second_group, choice.for_load = NONE, NONE, 0.0
        if own.route == LEFT_OUT:
            added, is_required = left_out_price(plan, fleet, source.before, source.after)
            added += status.packing_weight * route.pull * (grown if side == 0 else -grown)
            if is_required and not (status.strict or route.time_warp > 0):
                return np.inf, np.inf, 0.0
            choice.price = added - left_out_price(plan, fleet, own.before, own.after)[0]
            price, own_price = price + choice.price, own_price + choice.price
            continue
        size, most = route.size + (grown if side == 0 else -grown), room / weights.time_weight
        stretch = _refilled(problem, plan, fleet, own, source, reverse, most)
        if stretch.segment.time_warp > most:
            return np.inf, np.inf, 0.0
        if size > 0:
            _offer(problem, plan, fleet, own, source, side, stretch)
        elif not choice.keeps:
            choice.price, own.empties = 0.0, True
        today = (
            route.cost + weights.time_weight * route.time_warp - status.packing_weight * (math.sqrt(size) - route.bulk)
        )
        price += choice.price - today - weights.load_weight * route.excess
        own_price, for_load = own_price + choice.own_price - today, for_load + choice.for_load
    first, second = fleet.choices[0], fleet.choices[1]
    # If both routes want the same group and it has too few vehicles, the route that loses less takes its second choice.
    if sides == 2 and price < np.inf and first.group == second.group != NONE:
        held = 0
        for own in (gap, other):
            held += routes[own.route].size > 0 and routes[own.route].group == first.group
        if fleet.spare[first.group] + held < 2:
            yielding = first if first.second_price - first.price < second.second_price - second.price else second
            price, yielding.group = price + yielding.second_price - yielding.price, yielding.second_group
    for side in range(sides):
        own, group = gap if side == 0 else other, fleet.choices[side].group
        own.group = NONE if routes[own.route].size > 0 and group == routes[own.route].group else group
    return price, own_price, for_load
