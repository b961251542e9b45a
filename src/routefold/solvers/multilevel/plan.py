"""Routes as linked lists, with a summary of the head and the tail at every node."""

import numpy as np

from routefold.jit import Index, inlined, kernel
from routefold.problem.checker import check
from routefold.problem.instance import DEPOT, Arrays, Instance, Routes
from routefold.problem.spans import SLACK
from routefold.problem.tours import to_tour
from routefold.problem.travel import leg
from routefold.solvers.multilevel.state import NODE, ROUTE, STATUS, Plan


def new_status(instance: Instance, routes: Routes, price: float, rng: np.random.Generator) -> np.ndarray:
    """What a thread carries from one plan to the next. Its unit is the cost per customer of `routes`."""
    status = np.zeros(1, STATUS)
    status["random"] = rng.integers(2**63)
    status["unit"] = check(instance, routes).cost / instance.customers or 1.0
    status["load_unit"] = status["unit"] / (instance.demand[1:].mean() or 1.0)
    status["time_price"], status["load_price"] = price, price * status["load_unit"]
    return status


def new_plan(problem: Arrays, routes: Routes, fleet: int, status: np.ndarray) -> Plan:
    """`routes` may serve only some of the customers."""
    tour = to_tour(routes)
    members = tour[tour != DEPOT].astype(np.uint32)
    slots = 1 + max(len(routes), min(fleet, len(members)))
    nodes = np.zeros(len(problem.demand) + slots, NODE)
    nodes["latest"][DEPOT], status["fleet"], status["leeway"] = problem.due[DEPOT], fleet, fleet
    plan = Plan(nodes, np.zeros(slots, ROUTE), np.zeros(slots, np.uint32), members, status)
    _load(problem, plan, tour)
    return plan


def standing(plan: Plan) -> tuple[int, float]:
    """A sort key for today's routes: how many are too many, then their cost with prices."""
    status, routes = plan.status[0], plan.routes
    prices = status["time_price"] * routes["late"].sum() + status["load_price"] * routes["excess"].sum()
    return max(status["used"], status["fleet"]), status["cost"] + prices


def routes_of(plan: Plan, best: bool = False) -> Routes:
    following = plan.nodes["best_next" if best else "next"].tolist()
    routes = []
    for node in following[len(following) - len(plan.routes) :]:
        route = []
        while node != DEPOT:
            route.append(node)
            node = following[node]
        routes.append(route)
    return [route for route in routes if route]


@inlined
def start_of(plan: Plan, route: Index) -> np.uint32:
    return np.uint32(len(plan.nodes) - len(plan.routes) + route)


@kernel
def refresh(problem: Arrays, plan: Plan, number: Index) -> None:
    """Bring a route's summaries, and the totals, in line with its `next` and `leg` fields."""
    route, status = plan.routes[number], plan.status[0]
    _tally(route, status, -1)
    here = start_of(plan, number)
    time, load, cost, late, size = problem.ready[DEPOT], 0.0, 0.0, 0.0, 0
    while True:
        node = plan.nodes[here]
        node.finish, node.carried, node.route, node.position = time, load, number, size
        cost += node.leg
        time += node.leg
        late += max(0.0, time - problem.due[node.next])
        if node.next == DEPOT:
            break
        plan.nodes[node.next].previous, here = here, node.next
        time = min(max(time, problem.ready[here]), problem.due[here]) + problem.service[here]
        load += problem.demand[here]
        size += 1
    route.cost, route.late, route.excess = cost, late, max(0.0, load - problem.capacity)
    route.last, route.size = here, size
    latest, load = problem.due[DEPOT], 0.0
    for _ in range(size):
        node = plan.nodes[here]
        latest = max(problem.ready[here], min(problem.due[here], latest - node.leg - problem.service[here]))
        load += problem.demand[here]
        node.latest, node.remaining, here = latest, load, node.previous
    _tally(route, status, 1)
    if size == 0:
        status.spare = number
    if not route.unsaved:
        route.unsaved, plan.unsaved[status.unsaved] = 1, number
        status.unsaved += 1


@inlined
def _tally(route: np.record, status: np.record, sign: int) -> None:
    status.cost += sign * route.cost
    status.used += sign * (route.size > 0)
    status.late += sign * (route.late > 10 * SLACK)
    status.overloaded += sign * (route.excess > 10 * SLACK)


@kernel
def keep_if_best(plan: Plan) -> None:
    """Among plans that are on time and within capacity, the best has fewest routes too many, then least cost."""
    status = plan.status[0]
    used = max(status.used, status.fleet)
    if status.late or status.overloaded or (used, status.cost) >= (status.best_used, status.best - 1e-9):
        return
    status.best, status.best_used = status.cost, used
    for number in plan.unsaved[: status.unsaved]:
        plan.routes[number].unsaved = 0
        here = start_of(plan, number)
        while here != DEPOT:
            node = plan.nodes[here]
            node.best_next = here = node.next
    status.unsaved = 0


@kernel
def _load(problem: Arrays, plan: Plan, tour: np.ndarray) -> None:
    status = plan.status[0]
    status.cost, status.best, status.best_used = 0.0, np.inf, 2**40
    status.used = status.late = status.overloaded = status.unsaved = 0
    number, place, here = 0, DEPOT, start_of(plan, 0)
    for there in tour:
        plan.nodes[here].next, plan.nodes[here].leg = there, leg(problem.travel, place, there)
        number += there == DEPOT
        place, here = there, start_of(plan, number) if there == DEPOT else np.uint32(there)
    for number in range(len(plan.routes)):
        refresh(problem, plan, number)
    keep_if_best(plan)
