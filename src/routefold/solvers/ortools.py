"""OR-Tools' guided local search, the paper's reference."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from routefold.errors import require_choice, require_positive, require_whole
from routefold.jit import clock
from routefold.problem.fleet import FREE, RULES
from routefold.problem.instance import DEPOT, Instance
from routefold.solvers.fleet_integers import WholeFleet, in_whole_fleet
from routefold.solvers.integers import WholeInstance, in_whole_numbers
from routefold.solvers.solver import DEFAULT_SECONDS, OBJECTIVES, Outcome, require_countable

# A search with no neighbours to move to finds no further solutions, and would never reach its count.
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
    """Stops at `time_limit` or after a count of `solutions`, which is repeatable. It uses no seed."""

    time_limit: float | None = None
    solutions: int | None = None
    objective: str = "distance"
    first_solution: str = "parallel_cheapest_insertion"  # OR-Tools' name of the strategy, in either case
    rules: ClassVar[tuple[str, ...]] = RULES

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            require_positive("time_limit", self.time_limit)
        if self.solutions is not None:
            require_whole("solver.solutions", self.solutions)
        require_choice("objective", self.objective, OBJECTIVES)
        require_choice("solver.first_solution", str(self.first_solution).lower(), FIRST_SOLUTIONS)

    def solve(self, instance: Instance, seed: int) -> Outcome:
        start, fleet = clock(), instance.fleet
        if fleet is None:
            whole = in_whole_numbers(instance, "OR-Tools")
            manager = pywrapcp.RoutingIndexManager(instance.nodes, whole.vehicles, DEPOT)
            model = _model(whole, manager, whole.vehicle_price if self.objective == "vehicles" else 0)
        else:
            require_countable(self.objective, instance)
            with_fleet = in_whole_fleet(instance, "OR-Tools")
            groups = [group for group, kind in enumerate(with_fleet.vehicles) for _ in range(kind.number)]
            homes = [with_fleet.depots[with_fleet.vehicles[group].depot] for group in groups]
            manager = pywrapcp.RoutingIndexManager(len(with_fleet.travel), len(groups), homes, homes)
            model = _fleet_model(with_fleet, groups, manager, self.objective == "vehicles")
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
        vehicles = None
        if fleet is not None:
            vehicles = fleet.numbered([group for group, route in zip(groups, routes) if route])
            routes = [route for route in routes if route]
        return Outcome(routes, lambda: {"objective": self.objective}, route_vehicles=vehicles)


def _can_each_go_alone(whole: WholeInstance) -> bool:
    """In a matrix, the way by another customer may be the faster one, or the only one."""
    start = np.maximum(whole.ready[DEPOT] + whole.travel[DEPOT], whole.ready)
    return bool(np.all((start <= whole.due) & (start + whole.service + whole.travel[:, DEPOT] <= whole.due[DEPOT])))


def _model(whole: WholeInstance, manager: pywrapcp.RoutingIndexManager, vehicle_price: int) -> pywrapcp.RoutingModel:
    cost, travel, price = whole.cost, whole.travel, 1000 * int(whole.cost.max()) + 2 * vehicle_price + 1
    # With a tight fleet there may be no first solution that serves everyone, so dropping is allowed at a price.
    is_tight = whole.vehicles < len(whole.demand) - 1
    needs_chains = not _can_each_go_alone(whole)
    if needs_chains or (is_tight and not whole.roads.all()):
        # Customers enter a route one at a time, so a chain that only works as a whole would never be built. A leg
        # that no plan can use is therefore open at that price and takes no time. The search works to be rid of it.
        usable = (whole.ready + whole.service)[:, None] + travel <= whole.due
        cost, travel, price = np.where(usable, cost, price), np.where(usable, travel, 0), 3 * price
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(cost.tolist()))
    model.SetFixedCostOfAllVehicles(vehicle_price)
    model.AddDimension(model.RegisterUnaryTransitVector(whole.demand.tolist()), 0, whole.capacity, True, "load")
    horizon, durations = int(whole.due.max()), travel + whole.service[:, None]
    model.AddDimension(model.RegisterTransitMatrix(durations.tolist()), horizon, horizon, False, "time")
    time = model.GetDimensionOrDie("time")
    for index in range(manager.GetNumberOfIndices()):
        node = manager.IndexToNode(index)
        time.CumulVar(index).SetRange(int(whole.ready[node]), int(whole.due[node]))
    if is_tight or needs_chains:
        for customer in range(1, len(whole.demand)):
            model.AddDisjunction([manager.NodeToIndex(customer)], price)
    return model


def _fleet_model(
    whole: WholeFleet, groups: list[int], manager: pywrapcp.RoutingIndexManager, counts_vehicles: bool
) -> pywrapcp.RoutingModel:
    """`groups` has the place of each of its vehicles in `whole.vehicles`."""
    model, kinds = pywrapcp.RoutingModel(manager), [whole.vehicles[group] for group in groups]
    rates, further = {kind.distance_cost for kind in kinds}, (0, len(whole.depots) - 1)
    dearest = max(rates) * int(whole.distance.max()) + max(kind.fixed_cost for kind in kinds)
    vehicle_price = 2 * len(whole.ready) * dearest + 1 if counts_vehicles else 0
    price = 1000 * (dearest + max(prize or 0 for prize in whole.prizes)) + 2 * vehicle_price + 1
    # As in `_model`: a leg without a road is open at a price, and a required customer may be dropped at a higher one.
    has_road = whole.travel != whole.too_long
    costs = {
        rate: model.RegisterTransitMatrix(np.where(has_road, rate * whole.distance, price).tolist()) for rate in rates
    }
    for number, loads in enumerate(whole.loads.T):
        demand = model.RegisterUnaryTransitVector(np.pad(loads, further).tolist())
        model.AddDimensionWithVehicleCapacity(demand, 0, [kind.capacity[number] for kind in kinds], True, f"{number}")
    if any(kind.max_distance is not None for kind in kinds):
        ranges = [2**62 if kind.max_distance is None else kind.max_distance for kind in kinds]
        driven = model.RegisterTransitMatrix(np.where(has_road, whole.distance, 0).tolist())
        model.AddDimensionWithVehicleCapacity(driven, 0, ranges, True, "distance")
    durations = np.where(has_road, whole.travel, 0) + np.pad(whole.service, further)[:, None]
    model.AddDimension(model.RegisterTransitMatrix(durations.tolist()), whole.too_long, whole.too_long, False, "time")
    time = model.GetDimensionOrDie("time")
    for vehicle, kind in enumerate(kinds):
        model.SetArcCostEvaluatorOfVehicle(costs[kind.distance_cost], vehicle)
        model.SetFixedCostOfVehicle(kind.fixed_cost + vehicle_price, vehicle)
        for index in (model.Start(vehicle), model.End(vehicle)):
            time.CumulVar(index).SetRange(kind.ready, kind.due)
        if kind.max_duration is not None:
            time.SetSpanUpperBoundForVehicle(kind.max_duration, vehicle)
    for customer, prize in enumerate(whole.prizes[1:], 1):
        index, depot = manager.NodeToIndex(customer), whole.tied_depot[customer]
        time.CumulVar(index).SetRange(int(whole.ready[customer]), int(whole.due[customer]))
        model.AddDisjunction([index], 3 * price if prize is None else prize)
        if depot != FREE:
            model.VehicleVar(index).RemoveValues([vehicle for vehicle, kind in enumerate(kinds) if kind.depot != depot])
    return model
