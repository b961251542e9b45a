"""PyVRP as a solver, so that ours can be compared with it."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.search import NeighbourhoodParams
from pyvrp.stop import FirstFeasible, MaxIterations

from routefold.errors import require_choice, require_number, require_positive
from routefold.jit import clock
from routefold.problem.fleet import RULES
from routefold.problem.instance import Instance
from routefold.solvers.integers import WholeInstance, in_whole_numbers
from routefold.solvers.pyvrp_model import problem_data
from routefold.solvers.solver import DEFAULT_SECONDS, OBJECTIVES, Outcome, require_countable

Data = pyvrp.ProblemData
Solution = pyvrp.Solution
_FLEET_SHARE = 0.75  # the largest share of the time limit that goes into reducing the number of vehicles
_MENDING = 50  # iterations of each of the two short searches that try to make an infeasible result feasible


@dataclass(frozen=True)
class PyVrpSolver:
    """PyVRP on one thread, with its own default settings but for `max_penalty`.

    Args:
        time_limit: The most seconds. None is 10.
        objective: `distance`, or `vehicles`: the fewest vehicles first, then distance.
        max_penalty: The most that PyVRP charges for a unit of lateness or overload. None is PyVRP's default.

    Raises:
        InputError: An argument is out of its range.
    """

    time_limit: float | None = None
    objective: str = "distance"
    max_penalty: float | None = None
    rules: ClassVar[tuple[str, ...]] = RULES

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            require_positive("time_limit", self.time_limit)
        require_choice("objective", self.objective, OBJECTIVES)
        if self.max_penalty is not None:
            require_number("solver.max_penalty", self.max_penalty, least=pyvrp.PenaltyParams().min_penalty)

    def solve(self, instance: Instance, seed: int) -> Outcome:
        """See `Solver.solve`."""
        start, seconds = clock(), self.time_limit or DEFAULT_SECONDS
        require_countable(self.objective, instance)
        penalty = self.max_penalty or pyvrp.PenaltyParams().max_penalty
        whole = in_whole_numbers(instance, "PyVRP", penalty, adapt=self.max_penalty is None)
        search, data, best = partial(_search, _params(whole), seed), problem_data(whole), None
        if self.objective == "vehicles":
            data, best = _fewest_vehicles(search, data, start + _FLEET_SHARE * seconds)
        best = search(data, lambda _: clock() > start + seconds, best)
        if not best.is_feasible():
            # A slight violation may cost less than a detour, a vehicle or a skip penalty. So search briefly with those
            # costs lowered, and then with the true costs again.
            cheap = _cheapened(data, whole)
            if (mended := search(cheap, MaxIterations(_MENDING), _moved(best, cheap))).is_feasible():
                best = search(data, MaxIterations(_MENDING), _moved(mended, data))
        routes = [[int(data.client(client).name) for client in route] for route in _clients(best)]
        groups = [route.vehicle_type() for route in best.routes()]
        vehicles = None if instance.fleet is None else instance.fleet.numbered(groups)
        return Outcome(routes, lambda: {"objective": self.objective}, route_vehicles=vehicles)


def _params(whole: WholeInstance) -> pyvrp.SolveParams:
    """PyVRP's default parameters, scaled to the instance, since they assume that a unit of driving costs 1."""
    least, waiting = pyvrp.PenaltyParams().min_penalty, NeighbourhoodParams().weight_wait_time
    return pyvrp.SolveParams(
        penalty=pyvrp.PenaltyParams(min_penalty=least * whole.rate, max_penalty=whole.penalty),
        neighbourhood=NeighbourhoodParams(weight_wait_time=waiting * whole.rate),
    )


def _search(params: pyvrp.SolveParams, seed: int, data: Data, stop: Any, start: Solution | None) -> Solution:
    # PyVRP warns when it finds nothing feasible. Our checker says so too, with the reason.
    with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
        return pyvrp.solve(data, stop, seed % 2**32, collect_stats=False, params=params, initial_solution=start).best


def _fewest_vehicles(search: Callable[..., Solution], data: Data, deadline: float) -> tuple[Data, Solution | None]:
    """Return the problem with the smallest fleet for which a plan is found in time, and that plan.

    The fleet loses one vehicle at a time for as long as a feasible plan is found. `pyvrp.minimise_fleet` does the same,
    but does not return its plan. A fixed cost for each vehicle would not work instead: it would outweigh the penalties,
    and leave the search infeasible.
    """
    fleet, trial, best, start = data.vehicle_type(0), data, None, None
    least = max(1, math.ceil(sum(client.delivery[0] for client in data.clients()) / max(1, fleet.capacity[0])))
    has_plan = FirstFeasible()
    while (found := search(trial, lambda cost: has_plan(cost) or clock() > deadline, start)).is_feasible():
        routes = sorted(_clients(found), key=len)
        data = data.replace(vehicle_types=[fleet.replace(num_available=len(routes))])
        best = Solution(data, routes)
        if len(routes) <= least or clock() > deadline:
            break
        trial = data.replace(vehicle_types=[fleet.replace(num_available=len(routes) - 1)])
        start = Solution(trial, [routes[0] + routes[1], *routes[2:]])
    return data, best


def _clients(solution: Solution) -> list[list[int]]:
    return [[stop.idx for stop in route if stop.is_client()] for route in solution.routes()]


def _moved(solution: Solution, data: Data) -> Solution:
    routes = zip(_clients(solution), solution.routes())
    return Solution(data, [pyvrp.Route(data, clients, route.vehicle_type()) for clients, route in routes])


def _cheapened(data: Data, whole: WholeInstance) -> Data:
    """The same problem with lower costs, so that the penalties for breaking a rule weigh more.

    Distances get a coarser unit where there is one. Otherwise all costs and prizes are removed.
    """
    if whole.fineness > 1:
        distances: list[Any] = [whole.coarse_distance]
        return data.replace(distance_matrices=distances)
    kept = "location delivery pickup service_duration tw_early tw_late required group name".split()
    clients = [pyvrp.Client(**{name: getattr(client, name) for name in kept}) for client in data.clients()]
    kinds = [kind.replace(fixed_cost=0, unit_distance_cost=0, unit_duration_cost=0) for kind in data.vehicle_types()]
    return data.replace(clients=clients, vehicle_types=kinds)
