"""PyVRP, the strongest open peer."""

import warnings
from dataclasses import dataclass
from typing import Any

import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning

from routefold.errors import require_positive
from routefold.jit import clock
from routefold.problem.instance import DEPOT, Instance
from routefold.solvers.integers import WholeInstance, in_whole_numbers
from routefold.solvers.solver import DEFAULT_SECONDS, Outcome


@dataclass(frozen=True)
class PyVrpSolver:
    """With its own default settings, on one thread."""

    time_limit: float | None = None

    def __post_init__(self) -> None:
        if self.time_limit is not None:
            require_positive("time_limit", self.time_limit)

    def solve(self, instance: Instance, seed: int) -> Outcome:
        deadline = clock() + (self.time_limit or DEFAULT_SECONDS)
        data = _problem_data(in_whole_numbers(instance, "PyVRP"))
        with warnings.catch_warnings():
            # It warns when it finds nothing feasible. The checker says so too, with the reason.
            warnings.simplefilter("ignore", PenaltyBoundWarning)
            found = pyvrp.solve(data, lambda best_cost: clock() > deadline, seed % 2**32, collect_stats=False)
        return Outcome([[stop.idx + 1 for stop in route if stop.is_client()] for route in found.best.routes()])


def _problem_data(whole: WholeInstance) -> pyvrp.ProblemData:
    demand, ready, due, service = (values.tolist() for values in whole[1:5])
    matrices: list[Any] = [whole.travel]
    clients = [
        pyvrp.Client(node, [demand[node]], [], service[node], ready[node], due[node]) for node in range(1, len(demand))
    ]
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in demand],  # it reads travel from the matrices alone
        clients,
        [pyvrp.Depot(DEPOT, ready[DEPOT], due[DEPOT])],
        [pyvrp.VehicleType(whole.vehicles, [whole.capacity], tw_early=ready[DEPOT], tw_late=due[DEPOT])],
        matrices,
        matrices,
    )
