"""Today's links as a table in single precision, so that 64 in a row can be screened at once.

Column c is the link that leaves customer c, and column n + 1 + r the one that starts route r. Since customers are
numbered by place, a window of columns is a neighbourhood.
"""

from typing import Any

import numpy as np

from routefold.jit import Index, internal
from routefold.problem.instance import DEPOT, Instance
from routefold.sampling.vectors import LANES, below, load, maximum, select, square_root, window
from routefold.solvers.exchange.plan.problem import Problem, cost_of, drive_of, place_of
from routefold.solvers.exchange.plan.state import PlanState, Scratch

# Of the link's origin: its place, the earliest that it could ever be left, and when and with what load it is.
X, Y, EARLIEST, FINISH, CARRIED = range(5)
# Of its destination: its place, its deadline, and the latest arrival that keeps the rest of the route on time.
NEXT_X, NEXT_Y, DUE, LATEST = range(5, 9)
# Its cost, which is -inf if it is not to be cut; 0 if it ends an open route, else 1; and its route's number, load,
# and the slope of the packing price.
LEG, PAID, ROUTE, LOAD, PULL = range(9, 14)
# With a fleet: the distance to the link's origin and of its whole route; its vehicle's costs and first capacity; and
# the route's travel and service less the longest day.
DRIVEN, LENGTH, FIXED, RATE, CAPACITY, BUSY = range(14, 20)
# Where deliveries come first: the phase in which the origin is left, and that in which the destination is entered.
LEAVING, ENTERING = range(20, 22)
LOAD_ERROR = 1 + 1e-6  # of single precision


def new_links(instance: Instance, problem: Problem, routes: int) -> tuple[np.ndarray, np.ndarray]:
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
    links, column, node = plan.links, column_of(problem, origin), plan.nodes[origin]
    links[CARRIED, column], links[ROUTE, column], links[LOAD, column] = node.carried, route, load
    links[PULL, column] = pull
    if problem.timed:
        links[FINISH, column], links[LATEST, column] = node.finish, latest


@internal
def on_route(plan: PlanState, start: int, route: Index) -> np.uint64:
    """The mask of a window's links that belong to a route."""
    apart = window(plan.links, ROUTE, start) - route
    return below(apart * apart, 0.5)


@internal
def lane_of(problem: Problem, start: int, origin: np.uint32) -> np.uint64:
    """The mask of the link that leaves `origin`, which is empty if that is outside the window."""
    lane = column_of(problem, origin) - np.uint64(start)
    return np.uint64(lane < LANES) << (lane & np.uint64(LANES - 1))


@internal
def new_legs(
    problem: Problem, plan: PlanState, work: Scratch, start: int, node: np.uint32, inward: bool
) -> tuple[Any, Any]:
    """Least cost and time: from each link's origin to `node` if `inward`, else from it to each destination."""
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
    """With one depot, any number beyond the customers will do."""
    return np.uint32(column) if depots is None else origin_of(problem, column)


@internal
def _looked_up(
    problem: Problem, plan: PlanState, work: Scratch, start: int, node: np.uint32, inward: bool, is_time: bool
) -> Any:
    table = problem.travel.table if is_time else problem.cost.table
    lengths, first, done = work.looked_up[0], np.uint64(start), np.uint64(0)
    if len(table):  # along one row, in loops without a branch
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
