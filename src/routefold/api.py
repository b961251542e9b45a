"""`routefold.solve`."""

import os
from collections.abc import Sequence

import dimod

from routefold.coarsening.scorer import Scorer
from routefold.coarsening.scorers import SavingsScorer
from routefold.data.reading import read
from routefold.problem.instance import Instance
from routefold.sampling.lanes import LaneSampler
from routefold.solvers.multilevel.solver import MultilevelSolver
from routefold.solvers.solver import Result, run


def solve(
    instance: Instance | str | os.PathLike[str],
    time_limit: float | None = None,
    *,
    max_calls: int | None = None,
    seed: int = 0,
    threads: int = 1,
    scorer: Scorer | None = None,
    sampler: dimod.Sampler | None = None,
    start: Sequence[Sequence[int]] | None = None,
) -> Result:
    """Solve with the multilevel solver, for `time_limit` seconds (10 if no limit is given) or `max_calls`.

    The result has `routes`, `cost`, `feasible`, `violations`, `vehicles` and `seconds`. On Ctrl-C it is the
    best plan so far. `start` is a plan to improve.
    """
    solver = MultilevelSolver(
        scorer or SavingsScorer(),
        sampler or LaneSampler(),
        start=start,
        time_limit=time_limit,
        max_calls=max_calls,
        threads=threads,
    )
    return run(solver, instance if isinstance(instance, Instance) else read(instance), seed)
