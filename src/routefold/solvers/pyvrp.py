"""PyVRP, the strongest open peer."""

import warnings
from dataclasses import dataclass
from typing import Any

import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning

from routefold.errors import require_choice, require_number, require_positive
from routefold.jit import clock
from routefold.problem.instance import DEPOT, Instance
from routefold.solvers.integers import WholeInstance, in_whole_numbers
from routefold.solvers.solver import DEFAULT_SECONDS, OBJECTIVES, Outcome


@dataclass(frozen=True)
class PyVrpSolver:
    """On one thread, with its own default settings but for `max_penalty`."""

    time_limit: float | None = None
    objective: str = "distance"
    max_penalty: float | None = None  # the most that it charges for a unit of lateness or overload, as scaled

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            require_positive("time_limit", self.time_limit)
        require_choice("objective", self.objective, OBJECTIVES)
        if self.max_penalty is not None:
            require_number("solver.max_penalty", self.max_penalty, least=pyvrp.PenaltyParams().min_penalty)

    def solve(self, instance: Instance, seed: int) -> Outcome:
        deadline = clock() + (self.time_limit or DEFAULT_SECONDS)
        whole = in_whole_numbers(instance, "PyVRP")
        data = _problem_data(whole, whole.vehicle_price if self.objective == "vehicles" else 0)
        limit: dict[str, Any] = {} if self.max_penalty is None else {"max_penalty": self.max_penalty}
        params = pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(**limit))
        with warnings.catch_warnings():
            # It warns when it finds nothing feasible. The checker says so too, with the reason.
            warnings.simplefilter("ignore", PenaltyBoundWarning)
            found = pyvrp.solve(data, lambda _: clock() > deadline, seed % 2**32, collect_stats=False, params=params)
        routes = [[stop.idx + 1 for stop in route if stop.is_client()] for route in found.best.routes()]
        return Outcome(routes, lambda: {"objective": self.objective})


def _problem_data(whole: WholeInstance, vehicle_price: int) -> pyvrp.ProblemData:
    demand, ready, due, service = (values.tolist() for values in whole[1:5])
    costs: list[Any] = [whole.cost]
    times: list[Any] = [whole.travel]
    day: dict[str, Any] = {"tw_early": ready[DEPOT], "tw_late": due[DEPOT]}
    clients = [
        pyvrp.Client(node, [demand[node]], [], service[node], ready[node], due[node]) for node in range(1, len(demand))
    ]
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in demand],  # it reads travel from the matrices alone
        clients,
        [pyvrp.Depot(DEPOT, ready[DEPOT], due[DEPOT])],
        [pyvrp.VehicleType(whole.vehicles, [whole.capacity], fixed_cost=vehicle_price, **day)],
        costs,
        times,
    )
