"""OR-Tools' guided local search, the paper's reference."""

from dataclasses import dataclass

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from routefold.errors import require_choice, require_positive, require_whole
from routefold.jit import clock
from routefold.problem.instance import DEPOT, Instance
from routefold.solvers.integers import WholeInstance, in_whole_numbers
from routefold.solvers.solver import DEFAULT_SECONDS, OBJECTIVES, Outcome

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
    """OR-Tools' guided local search. It uses no seed.

    Args:
        time_limit: In seconds. None is 10, unless `solutions` is given.
        solutions: Stop after this many, which is repeatable.
        objective: `distance`, or `vehicles`: the fewest vehicles first, then distance.
        first_solution: OR-Tools' name of the strategy, in either case: one of `FIRST_SOLUTIONS`.

    Raises:
        InputError: An argument is out of its range.
    """

    time_limit: float | None = None
    solutions: int | None = None
    objective: str = "distance"
    first_solution: str = "parallel_cheapest_insertion"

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
        whole = in_whole_numbers(instance, "OR-Tools")
        manager = pywrapcp.RoutingIndexManager(instance.nodes, whole.vehicles, DEPOT)
        model = _model(whole, manager, whole.vehicle_price if self.objective == "vehicles" else 0)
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
        for vehicle in range(whole.vehicles if found else 0):
            route, index = [], found.Value(model.NextVar(model.Start(vehicle)))
            while not model.IsEnd(index):
                route.append(manager.IndexToNode(index))
                index = found.Value(model.NextVar(index))
            routes.append(route)
        return Outcome(routes, lambda: {"objective": self.objective})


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
