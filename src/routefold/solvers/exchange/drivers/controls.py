"""Controls that replace the sampler by an exact classical optimum. Both ignore the couplings for load and time."""

from collections.abc import Callable, Iterator
from typing import Any

import dimod
import numpy as np

from routefold.solvers.exchange.drivers.sampler import Posed, SamplerDriver
from routefold.solvers.exchange.plan.state import Scratch
from routefold.solvers.exchange.schedule.pace import PacedBudget


class ControlDriver(SamplerDriver):
    """Poses the same QUBOs as for a sampler, and decodes and prices the control's answer in the same way."""

    def __init__(self, control: Callable[[Scratch, dimod.BinaryQuadraticModel], dimod.SampleSet], *rest: Any) -> None:
        super().__init__(dimod.NullSampler(), *rest)
        self._control = control

    def submit(self, qubos: Iterator[Posed], budget: PacedBudget) -> bool:
        qubo = next(qubos, None)
        if qubo is not None:
            self.finish(qubo, self._control(qubo.work, qubo.bqm))
        return qubo is not None


def assign_links(work: Scratch, bqm: dimod.BinaryQuadraticModel) -> dimod.SampleSet:
    """Solve the assignment relaxation: choose the best set of exchanges that replaces each link at most once."""
    gaps = work.gaps[: 2 * bqm.num_variables]
    route, start, end = gaps["route"], gaps["start"], gaps["end"]
    # If two gaps share a link, they share the first link of one of them.
    return _best_packing((route[:, None] == route) & (start <= start[:, None]) & (start[:, None] < end), bqm)


def assign_routes(work: Scratch, bqm: dimod.BinaryQuadraticModel) -> dimod.SampleSet:
    """Choose the best set of exchanges that changes each route at most once.

    Such exchanges have no couplings for load or time, so each keeps the price that it has alone.
    """
    route = work.gaps["route"][: 2 * bqm.num_variables]
    return _best_packing(np.unique(route)[:, None] == route, bqm)


def _best_packing(uses: np.ndarray, bqm: dimod.BinaryQuadraticModel) -> dimod.SampleSet:
    """Solve a set-packing problem over the exchanges, with the QUBO's linear terms as their costs.

    `uses[k, g]` says that gap g needs resource k, which at most one exchange can have.
    """
    from scipy import optimize  # slow to import, and only the controls need it

    linear = np.array([bqm.linear[variable] for variable in bqm.variables])
    once = optimize.LinearConstraint(np.unique(uses[:, ::2] | uses[:, 1::2], axis=0), 0, 1)
    best = optimize.milp(linear, integrality=1, bounds=(0, 1), constraints=once, options={"presolve": False})
    return dimod.SampleSet.from_samples_bqm((np.rint(best.x).astype(np.int8), bqm.variables), bqm)
