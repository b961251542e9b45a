"""The current plan's links as a table in single precision, so that 64 adjacent links can be screened at once.

Column c describes the link that leaves customer c. With n customers, column n + 1 + r describes the link that starts
route r. A window is a range of 64 columns, and each of its links takes one lane of a vector and one bit of a mask.
Customers are numbered by their place on the map, so a window is a neighbourhood.
"""

from typing import Any

import numpy as np

from routefold.jit import Index, internal
from routefold.problem.instance import DEPOT, Instance
from routefold.sampling.vectors import LANES, below, load, maximum, select, square_root, window
from routefold.solvers.exchange.plan.problem import Problem, cost_of, drive_of, place_of
from routefold.solvers.exchange.plan.state import PlanState, Scratch

# These are the table's rows. The first five describe the link's origin: its coordinates, the earliest time at which any
# plan could leave it, the time at which the current plan leaves it, and the load delivered up to there.
X, Y, EARLIEST, FINISH, CARRIED = range(5)
# These rows describe the link's destination: its coordinates, its deadline, and the latest arrival that keeps the rest
# of the route on time.
NEXT_X, NEXT_Y, DUE, LATEST = range(5, 9)
# LEG is the link's cost, or -inf if the link must not be cut. PAID is 0 if the link ends an open route, and else 1.
# ROUTE and LOAD are the number and the load of its route. PULL is the slope of the square root of the route's size,
# from which a screen estimates the packing price of one more customer.
LEG, PAID, ROUTE, LOAD, PULL = range(9, 14)
# The remaining rows exist only with a fleet. DRIVEN is the distance up to the link's origin, and LENGTH that of the
# whole route. FIXED, RATE and CAPACITY are the vehicle's fixed cost, its cost per distance and its capacity for the
# first kind of load. BUSY is the route's travel and service time minus the longest allowed day, and at most 0.
DRIVEN, LENGTH, FIXED, RATE, CAPACITY, BUSY = range(14, 20)
# Where deliveries must precede pickups, these rows hold the phase in which the origin is left and the phase in which
# the destination is entered. `vehicles.phases` defines them.
LEAVING, ENTERING = range(20, 22)
LOAD_ERROR = 1 + 1e-6  # a factor on capacities, so that rounding to single precision never looks like an overload


def new_links(instance: Instance, problem: Problem, routes: int) -> tuple[np.ndarray, np.ndarray]:
    """Return a table in which no link may be cut yet, and an array for the destination of each link."""
    columns = max(1 + LANES, instance.nodes + routes)
    links = np.zeros(((PULL if instance.fleet is None else ENTERING) + 1, columns), np.float32)
    places = np.where(np.arange(columns) < instance.nodes, np.arange(columns), DEPOT)
    links[LEG], links[EARLIEST] = -np.inf, np.where(places, instance.service[places], 0) + instance.ready[places]
    if len(problem.points):
        if instance.fleet is not None:
            starts = [instance.fleet.place_of(route % len(instance.fleet.depots)) for route in range(routes)]
            places[instance.nodes : instance.nodes + routes] = starts
        links[[X, Y]] = problem.points[places, :2].T
    return links, np.zeros(columns, np.uint32)


@internal
def column_of(problem: Problem, node: Index) -> np.uint64:
    return np.uint64(node if node <= problem.customers else (node + problem.customers + 1) >> 1)


@internal
def origin_of(problem: Problem, column: Index) -> np.uint32:
    return np.uint32(column if column <= problem.customers else 2 * column - problem.customers - 1)


@internal
def note_link(problem: Problem, plan: PlanState, origin: np.uint32, destination: np.uint32) -> None:
    """Write a new link's cost and destination into the table. The only link of an empty route is never cut."""
    links, column, place = plan.links, column_of(problem, origin), place_of(problem, destination)
    links[LEG, column] = plan.nodes[origin].leg_out if min(origin, destination) <= problem.customers else -np.inf
    links[DUE, column], plan.destinations[column] = plan.visits[destination].due, destination
    if len(problem.points):
        links[NEXT_X, column], links[NEXT_Y, column] = problem.points[place, 2], problem.points[place, 3]
        links[PAID, column] = destination <= problem.customers or not problem.cost.travel.open_routes


@internal
def note_sums(
    problem: Problem, plan: PlanState, origin: np.uint32, route: int, latest: float, load: float, pull: float
) -> None:
    """Write into a link's column the values that depend on the rest of its route."""
    links, column, node = plan.links, column_of(problem, origin), plan.nodes[origin]
    links[CARRIED, column], links[ROUTE, column], links[LOAD, column] = node.carried, route, load
    links[PULL, column] = pull
    if problem.timed:
        links[FINISH, column], links[LATEST, column] = node.finish, latest


@internal
def on_route(plan: PlanState, start: int, route: Index) -> np.uint64:
    """Return the mask of those links in the window at column `start` that belong to `route`."""
    apart = window(plan.links, ROUTE, start) - route
    return below(apart * apart, 0.5)


@internal
def lane_of(problem: Problem, start: int, origin: np.uint32) -> np.uint64:
    """Return the mask of the link that leaves `origin`. The mask is empty if that link is outside the window."""
    lane = column_of(problem, origin) - np.uint64(start)
    return np.uint64(lane < LANES) << (lane & np.uint64(LANES - 1))


@internal
def new_legs(
    problem: Problem, plan: PlanState, work: Scratch, start: int, node: np.uint32, inward: bool
) -> tuple[Any, Any]:
    """Return lower bounds on the cost and on the travel time of the legs between `node` and a window's links.

    If `inward`, the legs lead from each link's origin to `node`. Otherwise they lead from `node` to each link's
    destination.
    """
    if len(problem.points) == 0:
        costs = _looked_up(problem, plan, work, start, node, inward, False)
        return costs, costs if problem.costs_time else _looked_up(problem, plan, work, start, node, inward, True)
    row, point, column = X if inward else NEXT_X, problem.points[place_of(problem, node)], 2 if inward else 0
    east, north = window(plan.links, row, start) - point[column], window(plan.links, row + 1, start) - point[column + 1]
    lengths = maximum(square_root(east * east + north * north) - problem.leg_error, 0.0)
    if problem.cost.travel.open_routes and inward:
        lengths = select(np.uint64(0) - np.uint64(node <= problem.customers), lengths, 0.0)
    elif problem.cost.travel.open_routes:
        lengths = lengths * window(plan.links, PAID, start)
    return lengths, lengths


@internal
def _column_node(depots: Any, problem: Problem, column: np.uint64) -> np.uint32:
    """Return a column's origin. With one depot, every number beyond the customers means it, so the column will do."""
    return np.uint32(column) if depots is None else origin_of(problem, column)


@internal
def _looked_up(
    problem: Problem, plan: PlanState, work: Scratch, start: int, node: np.uint32, inward: bool, is_time: bool
) -> Any:
    """Return the legs of `new_legs` where coordinates cannot give them: times if `is_time`, and else costs."""
    table = problem.travel.table if is_time else problem.cost.table
    lengths, first, done = work.looked_up[0], np.uint64(start), np.uint64(0)
    if len(table):  # The legs lie in one row of the matrix, and are read in loops without a branch.
        row = table[np.uint64(inward & (len(table) == 2)), place_of(problem, node)]
        if inward:
            done = np.uint64(max(0, min(LANES, int(np.int64(problem.customers)) + 1 - start)))
            for lane in range(done):
                lengths[lane] = row[first + lane]
        else:
            done = np.uint64(LANES)
            for lane in range(np.uint64(LANES)):
                lengths[lane] = row[place_of(problem, plan.destinations[first + lane])]
    for lane in range(done, np.uint64(LANES)):
        other = _column_node(problem.depots, problem, first + lane) if inward else plan.destinations[first + lane]
        lengths[lane] = drive_of(problem, node, other, inward) if is_time else cost_of(problem, node, other, inward)
    return load(work.looked_up, 0)
