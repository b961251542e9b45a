"""OR-Tools' guided local search, the paper's reference."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from routefold.errors import require_choice, require_positive, require_whole
from routefold.jit import clock
from routefold.problem.fleet import BACKHAULS, RULES
from routefold.problem.instance import Instance
from routefold.solvers.integers import WholeInstance, WholeVehicle, in_whole_numbers
from routefold.solvers.solver import DEFAULT_SECONDS, OBJECTIVES, Outcome, require_countable

# The search stops after this many failed branches for each solution that was asked for. Without that limit, a search
# that has no neighbours to move to would never reach its number of solutions.
_FAILURES_A_SOLUTION = 200
FIRST_SOLUTIONS = (
    "parallel_cheapest_insertion",
    "sequential_cheapest_insertion",
    "local_cheapest_insertion",
    "savings",
    "parallel_savings",
    "christofides",
    "path_cheapest_arc",
    "path_most_constrained_arc",
    "global_cheapest_arc",
    "local_cheapest_arc",
    "automatic",
)


@dataclass(frozen=True)
class OrToolsSolver:
    """OR-Tools' guided local search. It ignores the seed.

    Args:
        time_limit: The most seconds. None is 10, unless `solutions` is given.
        solutions: The search stops after this many solutions. Unlike a time limit, this gives the same plan every time.
        objective: `distance`, or `vehicles`: the fewest vehicles first, then distance.
        first_solution: The strategy that builds the first plan: one of `FIRST_SOLUTIONS`, in upper or lower case.

    Raises:
        InputError: An argument is out of its range.
    """

    time_limit: float | None = None
    solutions: int | None = None
    objective: str = "distance"
    first_solution: str = "parallel_cheapest_insertion"
    rules: ClassVar[tuple[str, ...]] = RULES

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            require_positive("time_limit", self.time_limit)
        if self.solutions is not None:
            require_whole("solver.solutions", self.solutions)
        require_choice("objective", self.objective, OBJECTIVES)
        require_choice("solver.first_solution", str(self.first_solution).lower(), FIRST_SOLUTIONS)

    def solve(self, instance: Instance, seed: int) -> Outcome:
        """See `Solver.solve`."""
        start = clock()
        require_countable(self.objective, instance)
        whole = in_whole_numbers(instance, "OR-Tools")
        groups = [group for group, kind in enumerate(whole.vehicles) for _ in range(kind.number)]
        homes = [whole.depots[whole.vehicles[group].depot] for group in groups]
        manager = pywrapcp.RoutingIndexManager(len(whole.travel), len(groups), homes, homes)
        model = _model(whole, groups, manager, self.objective == "vehicles")
        search = pywrapcp.DefaultRoutingSearchParameters()
        search.first_solution_strategy = getattr(routing_enums_pb2.FirstSolutionStrategy, self.first_solution.upper())
        search.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
        if self.solutions is not None:
            search.solution_limit = self.solutions
            model.AddSearchMonitor(model.solver().FailuresLimit(_FAILURES_A_SOLUTION * self.solutions))
        if self.time_limit is not None or self.solutions is None:
            left = (self.time_limit or DEFAULT_SECONDS) - (clock() - start)
            search.time_limit.FromMilliseconds(max(1, round(1000 * left)))
        found = model.SolveWithParameters(search)
        routes = []
        for vehicle in range(model.vehicles() if found else 0):
            route, index = [], found.Value(model.NextVar(model.Start(vehicle)))
            while not model.IsEnd(index):
                route.append(manager.IndexToNode(index))
                index = found.Value(model.NextVar(index))
            routes.append(route)
        used = [group for group, route in zip(groups, routes) if route]
        vehicles = None if instance.fleet is None else instance.fleet.numbered(used)
        return Outcome([*filter(None, routes)], lambda: {"objective": self.objective}, route_vehicles=vehicles)


def _can_each_go_alone(whole: WholeInstance) -> bool:
    """Whether every customer can be served in time on a route of its own.

    With a travel matrix, the way through another customer may be faster than the direct one, or the only way.
    """
    nodes = len(whole.ready)
    is_served = np.zeros(nodes, bool)
    for kind in whole.vehicles:
        home = whole.depots[kind.depot]
        start = np.maximum(kind.ready + whole.travel[home, :nodes], whole.ready)
        is_served |= (start <= whole.due) & (start + whole.service + whole.travel[:nodes, home] <= kind.due)
    return bool(is_served[1:].all())


def _model(
    whole: WholeInstance, groups: list[int], manager: pywrapcp.RoutingIndexManager, counts_vehicles: bool
) -> pywrapcp.RoutingModel:
    """Build the routing model. For each of its vehicles, `groups` gives the index in `whole.vehicles`."""
    model, kinds = pywrapcp.RoutingModel(manager), [whole.vehicles[group] for group in groups]
    rates, further = {kind.distance_cost for kind in kinds}, (0, len(whole.depots) - 1)
    distance, home = whole.coarse_distance, whole.depots[kinds[0].depot]
    wages = max(kind.duration_cost for kind in kinds) * whole.too_long
    dearest = max(rates) * int(distance.max()) + max(kind.fixed_cost for kind in kinds) + wages
    # To minimise vehicles first, each one costs more than serving every customer on a route of its own.
    alone = max(rates) * int(distance[home].sum() + distance[:, home].sum()) + wages * len(kinds)
    vehicle_price = alone + dearest + 1 if counts_vehicles else 0
    price = 1000 * (dearest + max(prize or 0 for prize in whole.prizes)) + 2 * vehicle_price + 1
    # With a tight fleet there may be no first solution that serves everyone, so dropping is allowed at a price.
    needs_chains = not _can_each_go_alone(whole)
    may_drop = needs_chains or bool(whole.fleet.rules) or len(kinds) < len(whole.ready) - 1
    ready, due, service = (np.pad(values, further, "edge") for values in (whole.ready, whole.due, whole.service))
    ready[whole.depots], due[whole.depots], service[whole.depots] = whole.ready[0], whole.due[0], 0
    usable, drop_price = np.array(True), price
    if needs_chains or (may_drop and (whole.travel == whole.too_long).any()):
        # Customers enter a route one at a time, so a chain that is only feasible as a whole would never be built. A leg
        # that no plan can use is therefore allowed, takes no time and costs `price`, so that the search removes it
        # later.
        usable, drop_price = (ready + service)[:, None] + whole.travel <= due, 3 * price
    costs = {rate: model.RegisterTransitMatrix(np.where(usable, rate * distance, price).tolist()) for rate in rates}
    _keep_loads(model, manager, whole, kinds)
    if any(kind.max_distance is not None for kind in kinds):
        ranges = [2**62 if kind.max_distance is None else kind.max_distance for kind in kinds]
        driven = model.RegisterTransitMatrix(np.where(usable, whole.distance, 0).tolist())
        model.AddDimensionWithVehicleCapacity(driven, 0, ranges, True, "distance")
    durations = np.where(usable, whole.travel, 0) + service[:, None]
    model.AddDimension(model.RegisterTransitMatrix(durations.tolist()), whole.too_long, whole.too_long, False, "time")
    time = model.GetDimensionOrDie("time")
    for vehicle, kind in enumerate(kinds):
        model.SetArcCostEvaluatorOfVehicle(costs[kind.distance_cost], vehicle)
        model.SetFixedCostOfVehicle(kind.fixed_cost + vehicle_price, vehicle)
        for index in (model.Start(vehicle), model.End(vehicle)):
            time.CumulVar(index).SetRange(kind.ready, kind.due)
        if kind.duration_cost:
            time.SetSpanCostCoefficientForVehicle(kind.duration_cost, vehicle)
        if kind.max_duration is not None:
            time.SetSpanUpperBoundForVehicle(kind.max_duration, vehicle)
    for depot in set(range(len(whole.depots))).difference(kind.depot for kind in kinds):
        # OR-Tools would take a depot without vehicles for a customer.
        model.AddDisjunction([index := manager.NodeToIndex(whole.depots[depot])], 0)
        model.ActiveVar(index).SetValue(0)
    for customer, prize in enumerate(whole.prizes[1:], 1):
        index = manager.NodeToIndex(customer)
        time.CumulVar(index).SetRange(int(whole.ready[customer]), int(whole.due[customer]))
        if may_drop:
            model.AddDisjunction([index], drop_price if prize is None else prize)
        if (barred := whole.fleet.barred[customer]).any():
            model.VehicleVar(index).RemoveValues(np.flatnonzero(barred[groups]).tolist())
    return model


def _keep_loads(
    model: pywrapcp.RoutingModel, manager: pywrapcp.RoutingIndexManager, whole: WholeInstance, kinds: list[WholeVehicle]
) -> None:
    """Add a dimension for each quantity that accumulates along a route: deliveries, pickups and stops."""
    fleet, nodes = whole.fleet, len(whole.ready)

    def summed(name: str, amounts: np.ndarray, limits: list[int], from_zero: bool = True) -> pywrapcp.RoutingDimension:
        each = model.RegisterUnaryTransitVector(np.pad(amounts.astype(np.int64), (0, len(whole.depots) - 1)).tolist())
        model.AddDimensionWithVehicleCapacity(each, 0, limits, from_zero, name)
        return model.GetDimensionOrDie(name)

    for number, (loads, pickups) in enumerate(zip(whole.loads.T, whole.pickups.T)):
        rooms = [kind.capacity[number] for kind in kinds]
        delivered = summed(f"delivered {number}", loads, rooms)
        if pickups.any():
            summed(f"picked up {number}", pickups, rooms)
        if pickups.any() and not fleet.deliveries_first:  # else the vehicle is empty before its first pickup
            on_board = summed(f"on board {number}", pickups - loads, rooms, from_zero=False)
            for vehicle in range(len(kinds)):
                model.solver().Add(on_board.CumulVar(model.Start(vehicle)) == delivered.CumulVar(model.End(vehicle)))
    if any(kind.max_stops is not None for kind in kinds):
        summed("stops", fleet.stops, [2**62 if kind.max_stops is None else kind.max_stops for kind in kinds])
    if BACKHAULS in fleet.rules:
        delivers, picks_up = fleet.loads.sum(axis=1) > 0, fleet.pickups.sum(axis=1) > 0
        earlier_pickups = summed("pickups", picks_up, [nodes] * len(kinds))
        for customer in np.flatnonzero(delivers).tolist():
            earlier_pickups.CumulVar(manager.NodeToIndex(customer)).SetMax(0)
        if not fleet.pickups_alone:
            earlier_deliveries = summed("deliveries", delivers, [nodes] * len(kinds))
            for customer in np.flatnonzero(picks_up & ~delivers).tolist():
                earlier_deliveries.CumulVar(manager.NodeToIndex(customer)).SetMin(1)
