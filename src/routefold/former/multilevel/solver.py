"""`MultilevelSolver`."""

from dataclasses import dataclass, fields, make_dataclass
from typing import Any

from routefold.former.multilevel.tuning import Tuning, changes
from routefold.solvers.budget import Watch
from routefold.solvers.exchange.params.defaults import Basis
from routefold.solvers.exchange.params.groups import SearchParams
from routefold.solvers.exchange.solver import ExchangeSolver

# A dataclass orders its arguments as its last base does.
_FIRST = [*(field.name for field in fields(ExchangeSolver) if not field.kw_only), "tuning"]
_Order: Any = make_dataclass("_Order", _FIRST, frozen=True)


@dataclass(frozen=True)
class MultilevelSolver(ExchangeSolver, _Order):
    """`ExchangeSolver`, with its arguments in their first order.

    Args:
        scorer, sampler, max_variables, reads, sweeps, assignment, reverse, start, polish: As for `ExchangeSolver`.
        time_limit, max_calls, calls_per_customer, threads, watch, objective, max_submissions: Likewise.
        acceptance, moves, probing, penalties, qubo, stages, route_removal, guidance: Likewise.
        tuning: Parameters under their former names. One that is also set in its group has the group's value.
    """

    tuning: Any = Tuning()  # noqa: RUF009
    watch: Watch | None = None
    objective: str = "distance"
    max_submissions: int | None = None

    @property
    def params(self) -> SearchParams:
        own, usual = super().params, SearchParams()
        groups = {name: new for name, new in changes(self.tuning).items() if name != "basis"}
        for name, new in groups.items():
            for key in [key for key in new if getattr(getattr(own, name), key) != getattr(getattr(usual, name), key)]:
                del new[key]
        return own.updated(**groups)

    @property
    def _basis(self) -> Basis:
        return Basis(**changes(self.tuning)["basis"])
