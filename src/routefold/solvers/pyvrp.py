"""PyVRP, the strongest open peer."""

import math
import warnings
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.stop import FirstFeasible, MaxIterations

from routefold.errors import require_choice, require_number, require_positive
from routefold.jit import clock
from routefold.problem.fleet import RULES, Fleet
from routefold.problem.instance import DEPOT, Instance
from routefold.solvers.fleet_integers import WholeFleet, in_whole_fleet
from routefold.solvers.integers import WholeInstance, in_whole_numbers
from routefold.solvers.solver import DEFAULT_SECONDS, OBJECTIVES, Outcome, require_countable

Data = pyvrp.ProblemData
_FLEET_SHARE = 0.75  # of the time, at most, goes into shrinking the fleet
_MENDING = 50  # iterations


@dataclass(frozen=True)
class PyVrpSolver:
    """On one thread, with its own default settings but for `max_penalty`."""

    time_limit: float | None = None
    objective: str = "distance"
    max_penalty: float | None = None  # the most that it charges for a unit of lateness or overload, as scaled
    rules: ClassVar[tuple[str, ...]] = RULES

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            require_positive("time_limit", self.time_limit)
        require_choice("objective", self.objective, OBJECTIVES)
        if self.max_penalty is not None:
            require_number("solver.max_penalty", self.max_penalty, least=pyvrp.PenaltyParams().min_penalty)

    def solve(self, instance: Instance, seed: int) -> Outcome:
        start, seconds = clock(), self.time_limit or DEFAULT_SECONDS
        penalty = self.max_penalty or pyvrp.PenaltyParams().max_penalty
        if instance.fleet is not None:
            require_countable(self.objective, instance)
            with_fleet = in_whole_fleet(instance, "PyVRP", penalty, adapt=self.max_penalty is None)
            solver = replace(self, max_penalty=with_fleet.penalty)
            return solver._with_fleet(instance.fleet, _fleet_data(with_fleet), seed, start, seconds)
        whole = in_whole_numbers(instance, "PyVRP", penalty)
        data, best = self._best(_problem_data(whole), seed, start, seconds)
        if 0 < best.time_warp() + sum(best.excess_load()) < whole.fineness:
            # No penalty of its own makes so slight a violation matter, until costs count for less.
            costs: list[Any] = [whole.cost]
            strict = data.replace(distance_matrices=costs)
            best = self._search(strict, seed, MaxIterations(_MENDING), pyvrp.Solution(strict, _clients(best)))
        return self._outcome(best)

    def _with_fleet(self, fleet: Fleet, data: Data, seed: int, start: float, seconds: float) -> Outcome:
        data, best = self._best(data, seed, start, seconds)
        if not best.is_feasible():
            # A slight violation may cost less than another vehicle or a skip penalty, until those are free.
            free = _without_costs(data)
            if (mended := self._search(free, seed, MaxIterations(_MENDING), _moved(best, free))).is_feasible():
                best = self._search(data, seed, MaxIterations(_MENDING), _moved(mended, data))
        return self._outcome(best, fleet.numbered([route.vehicle_type() for route in best.routes()]))

    def _outcome(self, best: pyvrp.Solution, vehicles: list[int] | None = None) -> Outcome:
        routes = [[client + 1 for client in route] for route in _clients(best)]
        return Outcome(routes, lambda: {"objective": self.objective}, route_vehicles=vehicles)

    def _best(self, data: Data, seed: int, start: float, seconds: float) -> tuple[Data, pyvrp.Solution]:
        best = None
        if self.objective == "vehicles":
            data, best = self._fewest_vehicles(data, seed, start + _FLEET_SHARE * seconds)
        return data, self._search(data, seed, lambda _: clock() > start + seconds, best)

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


def _moved(solution: pyvrp.Solution, data: Data) -> pyvrp.Solution:
    routes = zip(_clients(solution), solution.routes())
    return pyvrp.Solution(data, [pyvrp.Route(data, clients, route.vehicle_type()) for clients, route in routes])


def _without_costs(data: Data) -> Data:
    clients = [
        pyvrp.Client(c.location, c.delivery, [], c.service_duration, c.tw_early, c.tw_late, required=c.required)
        for c in data.clients()
    ]
    kinds = [kind.replace(fixed_cost=0, unit_distance_cost=0) for kind in data.vehicle_types()]
    return data.replace(clients=clients, vehicle_types=kinds)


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


def _fleet_data(whole: WholeFleet) -> Data:
    loads, ready, due, service = (values.tolist() for values in (whole.loads, whole.ready, whole.due, whole.service))
    clients = [
        pyvrp.Client(node, loads[node], [], service[node], ready[node], due[node], 0, prize or 0, prize is None)
        for node, prize in enumerate(whole.prizes)
        if node != DEPOT
    ]
    # Vehicles get a profile in which the way to a customer of another depot takes longer than the day.
    profiles: dict[tuple[int, ...], int] = {}
    kinds = []
    for kind in whole.vehicles:
        limits = {"shift_duration": kind.max_duration, "max_distance": kind.max_distance}
        given: dict[str, Any] = {name: limit for name, limit in limits.items() if limit is not None}
        given["profile"] = profiles.setdefault(tuple(whole.barred(kind.depot).tolist()), len(profiles))
        given["unit_distance_cost"] = kind.distance_cost
        ends = kind.depot, kind.depot
        kinds.append(
            pyvrp.VehicleType(kind.number, kind.capacity, *ends, kind.fixed_cost, kind.ready, kind.due, **given)
        )
    times: list[Any] = [whole.travel.copy() for _ in profiles]
    for matrix, barred in zip(times, map(list, profiles)):
        matrix[:, barred] = whole.too_long
        matrix[barred, barred] = 0
    distances: list[Any] = [whole.distance] * len(profiles)
    locations = [pyvrp.Location(0, 0) for _ in whole.travel]
    return Data(locations, clients, [pyvrp.Depot(place) for place in whole.depots], kinds, distances, times)
