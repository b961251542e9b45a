"""PyVRP, the strongest open peer."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.stop import FirstFeasible, MaxIterations

from routefold.errors import require_choice, require_number, require_positive
from routefold.jit import clock
from routefold.problem.instance import DEPOT, Instance
from routefold.solvers.integers import WholeInstance, in_whole_numbers
from routefold.solvers.solver import DEFAULT_SECONDS, OBJECTIVES, Outcome

Data = pyvrp.ProblemData
_FLEET_SHARE = 0.75  # of the time, at most, goes into shrinking the fleet
_MENDING = 50  # iterations


@dataclass(frozen=True)
class PyVrpSolver:
    """PyVRP on one thread, with its own default settings but for `max_penalty`.

    Args:
        time_limit: In seconds. None is 10.
        objective: `distance`, or `vehicles`: the fewest vehicles first, then distance.
        max_penalty: The most that it charges for a unit of lateness or overload, as scaled. None is PyVRP's own.

    Raises:
        InputError: An argument is out of its range.
    """

    time_limit: float | None = None
    objective: str = "distance"
    max_penalty: float | None = None

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            require_positive("time_limit", self.time_limit)
        require_choice("objective", self.objective, OBJECTIVES)
        if self.max_penalty is not None:
            require_number("solver.max_penalty", self.max_penalty, least=pyvrp.PenaltyParams().min_penalty)

    def solve(self, instance: Instance, seed: int) -> Outcome:
        """See `Solver.solve`."""
        start, seconds = clock(), self.time_limit or DEFAULT_SECONDS
        penalty = self.max_penalty or pyvrp.PenaltyParams().max_penalty
        whole = in_whole_numbers(instance, "PyVRP", penalty)
        data, best = _problem_data(whole), None
        if self.objective == "vehicles":
            data, best = self._fewest_vehicles(data, seed, start + _FLEET_SHARE * seconds)
        best = self._search(data, seed, lambda _: clock() > start + seconds, best)
        if 0 < best.time_warp() + sum(best.excess_load()) < whole.fineness:
            # No penalty of its own makes so slight a violation matter, until costs count for less.
            costs: list[Any] = [whole.cost]
            strict = data.replace(distance_matrices=costs)
            best = self._search(strict, seed, MaxIterations(_MENDING), pyvrp.Solution(strict, _clients(best)))
        return Outcome(
            [[client + 1 for client in route] for route in _clients(best)], lambda: {"objective": self.objective}
        )

    def _fewest_vehicles(self, data: Data, seed: int, deadline: float) -> tuple[Data, pyvrp.Solution | None]:
        """The problem with the smallest fleet for which a plan is found in time, and that plan.

        As in `pyvrp.minimise_fleet`, which does not return its plan, the fleet shrinks while a plan is found.
        A price on each vehicle would outweigh the penalties, and leave the search infeasible.
        """
        fleet, trial, best, start = data.vehicle_type(0), data, None, None
        least = max(1, math.ceil(sum(client.delivery[0] for client in data.clients()) / max(1, fleet.capacity[0])))
        has_plan = FirstFeasible()
        while (
            found := self._search(trial, seed, lambda cost: has_plan(cost) or clock() > deadline, start)
        ).is_feasible():
            routes = sorted(_clients(found), key=len)
            data = data.replace(vehicle_types=[fleet.replace(num_available=len(routes))])
            best = pyvrp.Solution(data, routes)
            if len(routes) <= least or clock() > deadline:
                break
            trial = data.replace(vehicle_types=[fleet.replace(num_available=len(routes) - 1)])
            start = pyvrp.Solution(trial, [routes[0] + routes[1], *routes[2:]])
        return data, best

    def _search(self, data: Data, seed: int, stop: Any, start: pyvrp.Solution | None) -> pyvrp.Solution:
        limit: dict[str, Any] = {} if self.max_penalty is None else {"max_penalty": self.max_penalty}
        params = pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(**limit))
        with warnings.catch_warnings():
            # It warns when it finds nothing feasible. The checker says so too, with the reason.
            warnings.simplefilter("ignore", PenaltyBoundWarning)
            return pyvrp.solve(
                data, stop, seed % 2**32, collect_stats=False, params=params, initial_solution=start
            ).best


def _clients(solution: pyvrp.Solution) -> list[list[int]]:
    return [[stop.idx for stop in route if stop.is_client()] for route in solution.routes()]


def _problem_data(whole: WholeInstance) -> pyvrp.ProblemData:
    demand, ready, due, service = (values.tolist() for values in whole[1:5])
    costs: list[Any] = [whole.cost * whole.fineness]  # its penalties weigh lateness and overload against cost
    times: list[Any] = [whole.travel]
    day: dict[str, Any] = {"tw_early": ready[DEPOT], "tw_late": due[DEPOT]}
    clients = [
        pyvrp.Client(node, [demand[node]], [], service[node], ready[node], due[node]) for node in range(1, len(demand))
    ]
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in demand],  # it reads travel from the matrices alone
        clients,
        [pyvrp.Depot(DEPOT, ready[DEPOT], due[DEPOT])],
        [pyvrp.VehicleType(whole.vehicles, [whole.capacity], **day)],
        costs,
        times,
    )
