"""A plan as doubly linked routes, with the running sums that price an exchange without walking a whole route."""

import math

import numpy as np

from routefold.jit import internal, kernel
from routefold.problem.fleet import Fleet
from routefold.problem.instance import DEPOT, SLACK, Instance, Routes
from routefold.problem.tours import to_routes, to_tour
from routefold.solvers.exchange.plan.links import new_links, note_link, note_sums
from routefold.solvers.exchange.plan.problem import Problem, cost_of, drive_of, end_of, start_of
from routefold.solvers.exchange.plan.ranking import rank
from routefold.solvers.exchange.plan.state import (
    NODE,
    NONE,
    PENALTY_WEIGHTS,
    ROUTE,
    VISIT,
    PlanState,
    Vehicles,
    new_focus,
)
from routefold.solvers.exchange.plan.vehicles import (
    LEFT_OUT,
    Driven,
    count_vehicles,
    group_of,
    new_vehicles,
    refresh_left_out,
    refresh_loads,
    refresh_segments,
    take_shift,
)

WARP_NOISE = 1e-9  # in units of time. A time warp up to this is rounding error, and counts as 0
_SPARE_ROUTES = 8  # the empty routes that a plan can open, on top of a number that grows with its own routes


def new_plan(instance: Instance, problem: Problem, routes: Routes, status: np.ndarray) -> PlanState:
    """Build the arrays of a plan from its routes.

    With a fleet, the routes must be `Driven`, and the customers that are on none of them are left out.
    """
    slots = len(routes) + len(routes) // 2 + _SPARE_ROUTES
    if instance.fleet is not None:
        routes = _at_their_depots(instance, instance.fleet, routes)
        slots = len(routes)
    nodes, visits = (np.zeros(instance.nodes + 2 * slots, kind) for kind in (NODE, VISIT))
    customers, ends = visits[1 : instance.nodes], visits[instance.nodes :]
    # Deadlines include the checker's tolerance, so that any time warp beyond rounding error is a true violation.
    due = instance.due + SLACK
    customers["ready"], customers["due"], customers["service"] = instance.ready[1:], due[1:], instance.service[1:]
    customers["absences"] = 1 if instance.fleet is None else np.isinf(instance.fleet.skip_penalty[1:])
    nodes["demand"][1 : instance.nodes] = instance.demand[1:]
    nodes["finish"] = ends["ready"] = instance.ready[DEPOT]
    nodes["latest"] = ends["due"] = due[DEPOT]
    penalty_weights = np.zeros(slots + 1, PENALTY_WEIGHTS)
    tour = to_tour(routes)
    members = np.sort(tour[tour != DEPOT]).astype(np.uint32)
    plan = PlanState(
        nodes,
        visits,
        np.zeros(slots, ROUTE),
        penalty_weights,
        *new_links(instance, problem, slots),
        members,
        new_focus(),
        status,
        new_vehicles(instance, slots),
    )
    plan.routes["capacity"], plan.routes["rate"] = instance.capacity, 1.0
    plan.routes["group"][: len(routes)] = list(map(group_of, routes))
    status["unserved"], status["turn"], status["absence_weight"] = NONE, 0, status["unit"]
    if instance.fleet is not None:
        status["unserved"] = LEFT_OUT
        # Packing should move customers between routes, and not into or out of the list. The list therefore charges for
        # each customer what a route of average size does.
        plan.routes["pull"][LEFT_OUT] = 0.5 / math.sqrt(np.mean([len(route) for route in routes[1:] if route] or 1))
    forget_best(plan)
    _lay_out(problem, plan, tour)
    return plan


def _at_their_depots(instance: Instance, fleet: Fleet, routes: Routes) -> Routes:
    """Arrange the routes so that route r belongs to depot r modulo the number of depots.

    Route 0 lists the customers that are left out. Each depot also gets empty routes to spare.
    """
    depots, kinds = len(fleet.depots), list(fleet.alike)
    own: list[Routes] = [[] for _ in range(depots)]
    for route in routes:
        own[kinds[group_of(route)].depot].append(route)
    stock = int(np.bincount([kind.depot for kind in fleet.types], np.diff(fleet.firsts)).max())
    most = max(map(len, own))
    served = {customer for route in routes for customer in route}
    own[0].insert(0, [customer for customer in range(1, instance.nodes) if customer not in served])
    turns = range(1 + min(stock, 2 * most + _SPARE_ROUTES))
    return [own[depot][turn] if turn < len(own[depot]) else [] for turn in turns for depot in range(depots)]


def forget_best(plan: PlanState) -> None:
    plan.status["best"], plan.status["best_used"] = math.inf, len(plan.routes)


def routes_of(problem: Problem, plan: PlanState, best: bool = False) -> Routes:
    """Return the non-empty routes of the current plan, or of the best plan so far if `best`."""
    following = plan.visits["best_next"] if best else plan.nodes["next"]
    tour = np.zeros(len(plan.members) + len(plan.routes), np.int64)
    _write_tour(following.copy(), problem.customers, tour)
    if plan.fleet is None:
        return to_routes(tour)
    slots = np.split(tour, np.flatnonzero(tour == DEPOT) + 1)
    groups = plan.routes["best_group" if best else "group"].tolist()
    return [Driven(slot[:-1].tolist(), group) for slot, group in zip(slots[1:], groups[1:]) if len(slot) > 1]


@kernel
def _write_tour(following: np.ndarray, customers: np.uint32, tour: np.ndarray) -> None:
    """Write the routes into a `tour` of zeros, skipping one entry after each route to stand for the depot."""
    place = 0
    for start in range(customers + 1, len(following), 2):
        node = following[start]
        while node <= customers:
            tour[place], node = node, following[node]
            place += 1
        place += 1


@kernel
def _lay_out(problem: Problem, plan: PlanState, tour: np.ndarray) -> None:
    place = 0
    for route in range(len(plan.routes)):
        last = start_of(problem, route)
        while place < len(tour) and tour[place] != DEPOT:
            link(problem, plan, last, np.uint32(tour[place]))
            last = np.uint32(tour[place])
            place += 1
        place += 1
        link(problem, plan, last, end_of(problem, route))
        refresh(problem, plan, route)
    take_stock(problem, plan)


@internal
def link(problem: Problem, plan: PlanState, origin: np.uint32, destination: np.uint32) -> None:
    """Make `destination` follow `origin`. The route's sums are out of date until `refresh` is called."""
    plan.nodes[origin].next, plan.nodes[destination].previous = destination, origin
    cost = plan.nodes[origin].leg_out = plan.nodes[destination].leg_in = cost_of(problem, origin, destination, False)
    if problem.timed:
        plan.visits[origin].drive = cost if problem.costs_time else drive_of(problem, origin, destination, False)
    note_link(problem, plan, origin, destination)


@kernel
def refresh(problem: Problem, plan: PlanState, route: int) -> None:
    """Bring a route's sums up to date with its links."""
    plan.routes[route].changed = 1
    _refresh(problem, plan, plan.fleet, route)


@internal
def _refresh(problem: Problem, plan: PlanState, fleet: Vehicles | None, route: int) -> None:
    if fleet is not None:
        refresh_loads(problem, plan, fleet, route)
        if route == LEFT_OUT:
            refresh_left_out(problem, plan, fleet)
            return
        take_shift(problem, plan, fleet, route)
    _sum_up(problem, plan, route)
    if fleet is not None:
        refresh_segments(problem, plan, fleet, route)


@internal
def _sum_up(problem: Problem, plan: PlanState, route: int) -> None:
    """Compute a route's cost, load and schedule in a forward pass, and its latest arrivals in a backward pass."""
    nodes, visits, start, end = plan.nodes, plan.visits, start_of(problem, route), end_of(problem, route)
    node, position, cost, load, absences = start, 0, 0.0, 0.0, 0.0
    time, waited, warp = nodes[start].finish, 0.0, 0.0
    nodes[start].route = route
    while node != end:
        cost += nodes[node].leg_out
        time += visits[node].drive
        node, position = nodes[node].next, position + 1
        visit = visits[node]
        load, absences = load + nodes[node].demand, absences + visit.absences
        nodes[node].route, nodes[node].position = route, position
        nodes[node].carried, visit.absences_before = load, absences
        if problem.timed:
            waited += max(0.0, visit.ready - time)
            warp += max(0.0, time - visit.due)
            time = min(max(time, visit.ready), visit.due) + visit.service
            nodes[node].finish, visit.waited, visit.warp_before = time, waited, warp
    record = plan.routes[route]
    record.cost, record.load, record.size, record.absences = cost, load, position - 1, absences
    record.excess, record.bulk = excess_load(record, load), math.sqrt(record.size)
    record.pull = 0.5 / math.sqrt(max(record.size - 0.25, 0.25))
    record.time_warp = warp if warp > WARP_NOISE else 0.0
    latest, warp, pull = visits[end].due, 0.0, 0.5 / math.sqrt(record.size + 0.25)
    while node != start:
        node = nodes[node].previous
        note_sums(problem, plan, node, route, latest, load, pull)
        if problem.timed:
            visit = visits[node]
            latest -= visit.drive + visit.service
            warp += max(0.0, visit.ready - latest)
            latest = min(max(latest, visit.ready), visit.due)
            nodes[node].latest, visit.warp_after = latest, warp


@internal
def excess_load(route: np.record, load: float) -> float:
    return load - route.capacity if load > route.capacity + SLACK else 0.0


@kernel
def take_stock(problem: Problem, plan: PlanState) -> None:
    """Update the plan's totals from its routes, and save the plan if it breaks no rule and is the best so far."""
    _take_stock(problem, plan, plan.fleet)


@internal
def _take_stock(problem: Problem, plan: PlanState, fleet: Vehicles | None) -> None:
    status, used, late, overloaded, cost, spare = plan.status[0], 0, 0, 0, 0.0, NONE
    for number, route in enumerate(plan.routes):
        used += route.size > 0
        late += route.time_warp > 0
        overloaded += route.excess > 0
        cost += route.cost
        spare = number if route.size == 0 else spare
    if fleet is not None:
        used -= plan.routes[LEFT_OUT].size > 0
        count_vehicles(plan, fleet)
    status.used, status.late, status.overloaded, status.cost, status.spare = used, late, overloaded, cost, spare
    best = rank(status.best_used, status.fleet, 0, status.best)
    if late + overloaded == 0 and rank(used, status.fleet, 0, cost) < best:
        status.best, status.best_used = cost, used
        for number, route in enumerate(plan.routes):
            node, end = start_of(problem, number), end_of(problem, number)
            while route.changed and node != end:
                plan.visits[node].best_next = plan.nodes[node].next
                node = plan.nodes[node].next
            route.best_group, route.changed = route.group, 0
