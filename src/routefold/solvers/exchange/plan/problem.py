"""An instance in the form that the search needs: its legs are finite, and neighbours are close in memory."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from routefold.jit import Index, internal, kernel
from routefold.problem.fleet import SHIFTS, WAGES
from routefold.problem.instance import DEPOT, Instance, writable_travel
from routefold.problem.travel import Travel, leg

_FEW_NODES = 500  # up to this many nodes, a matrix is faster than computing a rounded leg inline
_MATRIX_NODES = 1200  # up to this many nodes, a matrix is faster than calling a function for a leg in the plane
_GLOBE_MATRIX_NODES = 3000  # up to this many nodes, a matrix is faster than computing a leg on the globe
_ROUNDED_OFF = (0.0, 0.1, 0.5, 0.0, 0.0005)  # the most distance that each rounding mode of `Travel` takes off a leg
_LEAF = 8  # the spatial order stops halving at this many customers, since their order no longer matters
_SINGLE = 2e-6  # a bound on the relative error of a few steps in single precision


class Legs(NamedTuple):
    """A `Travel` in a form that lets the legs both from a node and into it be read along one row of a matrix."""

    table: np.ndarray  # the matrix, then its transpose if that differs; empty for a large instance with coordinates
    travel: Travel
    # A leg in the plane that is rounded equals floor(steps * distance + bias) / steps. Both are 0 if legs are not
    # computed in this way.
    steps: float
    bias: float


class Problem(NamedTuple):
    """The parts of an instance that compiled code reads, and that no search changes."""

    cost: Legs
    travel: Legs
    customers: np.uint32
    costs_time: bool  # whether the cost of each leg equals its travel time
    timed: bool  # whether any route can be late, or pays for its time
    symmetric: bool  # whether a route costs the same in both directions
    # The screens work in single precision. For them, `points` has shape (nodes, 4), and holds the coordinates at which
    # each node is left and entered. It is empty if legs cannot be computed from coordinates in the plane.
    points: np.ndarray
    leg_error: float  # the most by which a distance between those points may exceed the true leg
    time_error: float  # the most by which a time in single precision may be too large
    # This is the number of depots, or None without a fleet. Numba compiles away a branch on whether an argument is
    # None, so plain instances pay nothing for the code of fleets.
    depots: Any


def spatial_order(instance: Instance) -> np.ndarray:
    """Return the depot and then the customers, in an order that keeps neighbours close together.

    The customers are halved recursively, by which of two far-apart customers they are nearer to. This needs only costs,
    and no coordinates.
    """
    between, order = instance.cost.bridged().between, [np.array([DEPOT])]

    def add(nodes: np.ndarray) -> None:
        if len(nodes) <= _LEAF:
            order.append(nodes)
            return
        from_one = between(nodes[between(order[-1][-1], nodes).argmax()], nodes)
        ranked = nodes[np.argsort(between(nodes[from_one.argmax()], nodes) - from_one, kind="stable")]
        add(ranked[: len(nodes) // 2])
        add(ranked[len(nodes) // 2 :])

    add(np.arange(1, instance.nodes))
    return np.concatenate(order)


def with_slow_roads(instance: Instance) -> Instance:
    """Replace each missing road by one that is too slow for any deadline, so that using it counts as lateness."""
    travel, cost = instance.legs_with_depots
    missing = np.isinf(travel.matrix)
    if cost.is_explicit and travel.is_explicit:
        missing |= np.isinf(cost.matrix)
    if not missing.any():
        return instance
    due, fleet = instance.finite_due(), instance.fleet
    if fleet is not None:
        end = due.max() + 2 * travel.longest()
        fleet = replace(fleet, depots=tuple(depot._replace(due=min(depot.due, end)) for depot in fleet.depots))
        due = np.append(end, due[1:])
    travel = travel._replace(matrix=np.where(missing, 2 * (due.max() - instance.ready.min()) + 1, travel.matrix))
    cost, nodes = cost.bridged(), np.arange(instance.nodes)
    if fleet is not None and fleet.travel is not None:
        fleet = replace(fleet, travel=travel, distances=cost)
        travel, cost = travel.select(nodes, nodes), cost.select(nodes, nodes)
    return replace(instance, due=due, travel=travel, distances=cost, fleet=fleet)


def new_problem(instance: Instance) -> Problem:
    fleet, (timing, paid) = instance.fleet, map(writable_travel, instance.legs_with_depots)
    cost = _legs(paid)
    travel = cost if instance.distances is None else _legs(timing)
    symmetric = len(cost.table) < 2 and np.array_equal(*paid[1:3]) and not paid.open_routes
    times = np.concatenate(
        [instance.ready, instance.due, *map(fleet.shift, fleet.types)] if fleet else [instance.ready, instance.due]
    )
    points, leg_error = _screening_points(paid, travel is cost)
    is_timed = np.isfinite(instance.due).any() or (
        fleet is not None and (SHIFTS in fleet.rules or WAGES in fleet.rules)
    )
    is_timed |= fleet is not None and any(math.isfinite(depot.due) for depot in fleet.depots)
    return Problem(
        cost,
        travel,
        np.uint32(instance.customers),
        travel is cost,
        bool(is_timed),
        symmetric,
        points,
        leg_error,
        _SINGLE * float(np.abs(times[np.isfinite(times)]).max()),
        None if fleet is None else np.uint32(len(fleet.depots)),
    )


def _legs(travel: Travel) -> Legs:
    steps, bias = travel.rounding_down()
    most = _FEW_NODES if steps else _GLOBE_MATRIX_NODES if travel.minutes_per_radian else _MATRIX_NODES
    if not travel.is_explicit and travel.nodes > most:
        return Legs(np.empty((0, 0, 0)), travel, steps, bias)
    matrix = travel.to_matrix()
    table = matrix[None] if np.array_equal(matrix, matrix.T) else np.ascontiguousarray([matrix, matrix.T])
    return Legs(table, travel, 0.0, 0.0)


def _screening_points(travel: Travel, costs_time: bool) -> tuple[np.ndarray, float]:
    """Return `Problem.points` and `Problem.leg_error`. The points are centred on the depot to keep their precision."""
    if travel.is_explicit or travel.minutes_per_radian or not costs_time:
        return np.empty((0, 4), np.float32), 0.0
    points = np.hstack([travel.exits, travel.entries]) - np.tile(travel.exits[DEPOT], 2)
    return points.astype(np.float32), _ROUNDED_OFF[travel.rounding] + _SINGLE * math.ceil(np.abs(points).max())


@kernel
def _computed(travel: Travel, origin: Index, destination: Index) -> float:
    return leg(travel, int(origin), int(destination))


@internal
def start_of(problem: Problem, route: Index) -> np.uint32:
    return np.uint32(problem.customers + 1 + 2 * route)


@internal
def end_of(problem: Problem, route: Index) -> np.uint32:
    return np.uint32(problem.customers + 2 + 2 * route)


@internal
def place_of(problem: Problem, node: Index) -> np.uint32:
    """Return a node's index in the tables of legs. A node beyond the customers ends a route, and gets its depot's."""
    return _place(problem.depots, problem.customers, problem.cost.travel.open_routes, node)


@internal
def _place(depots: Any, customers: np.uint32, is_open: bool, node: Index) -> np.uint32:
    if depots is not None and node > customers:
        end = np.uint32(node - customers - 1)
        depot = np.uint32(end >> 1) % depots
        # An open route ends at place 0 whatever its depot, because the leg into place 0 is free.
        return np.uint32(DEPOT if depot == 0 or (is_open and end & 1) else customers + depot)
    return np.uint32(node if node <= customers else DEPOT)


@internal
def _between(legs: Legs, row: np.uint32, column: np.uint32, inward: bool) -> float:
    if len(legs.table) > 0:
        return legs.table[np.uint64(inward & (len(legs.table) == 2)), row, column]
    if legs.steps > 0:  # The commonest kinds of leg are computed here, which saves a call.
        points = legs.travel.exits
        east, north = points[row, 0] - points[column, 0], points[row, 1] - points[column, 1]
        return np.floor(legs.steps * math.sqrt(east * east + north * north) + legs.bias) / legs.steps
    return _computed(legs.travel, column if inward else row, row if inward else column)


@internal
def cost_of(problem: Problem, node: Index, other: Index, inward: bool) -> float:
    """Return the cost of the leg from `node` to `other`, or of the opposite leg if `inward`.

    In a loop, `node` should be the argument that stays the same, so that one row of the matrix is read.
    """
    return _between(problem.cost, place_of(problem, node), place_of(problem, other), inward)


@internal
def drive_of(problem: Problem, node: Index, other: Index, inward: bool) -> float:
    """Return the travel time of a leg. The arguments are those of `cost_of`."""
    return _between(problem.travel, place_of(problem, node), place_of(problem, other), inward)
