"""The paper's classical control."""

from dataclasses import dataclass

from routefold.errors import require_flag
from routefold.problem.instance import Instance
from routefold.solvers.local_search import local_search
from routefold.solvers.repair import repair
from routefold.solvers.solver import Outcome


@dataclass(frozen=True)
class RepairOnlySolver:
    """The pipeline's repair applied to no routes at all, which is greedy insertion.

    Args:
        local_search: Whether 2-opt and relocate moves improve the routes at the end.

    Raises:
        InputError: `local_search` is not true or false.
    """

    local_search: bool = False

    def __post_init__(self) -> None:
        require_flag("solver.local_search", self.local_search)

    def solve(self, instance: Instance, seed: int) -> Outcome:
        """See `Solver.solve`."""
        routes = repair(instance, [])
        return Outcome(local_search(instance, routes) if self.local_search else routes)
