"""A solver that grows a pool of routes, and lets small set-partitioning QUBOs choose from it."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import dimod
import numpy as np

from routefold.errors import require_whole
from routefold.problem.instance import Instance
from routefold.problem.neighbours import nearest
from routefold.problem.tours import to_routes, to_tour
from routefold.qubo.covers import incidence, pool_measures, reduced_costs
from routefold.qubo.posed.qubo import PosedQubo
from routefold.qubo.posed.recording import record
from routefold.qubo.set_partition import PoolQubo, cover_qubo
from routefold.sampling.calls import arguments, columns, connect
from routefold.sampling.usage import QpuUsage
from routefold.sampling.waiting import Wait
from routefold.solvers.budget import Budget, require_limits
from routefold.solvers.insertion import insert
from routefold.solvers.pool import Column, Cover, Pool
from routefold.solvers.repair import repair
from routefold.solvers.solver import Outcome

_NEIGHBOURS = 12  # a QUBO may replace the routes of one random customer and of this many of its neighbours
_VARIATIONS = 6  # ruin-and-recreate variations of those routes that join the pool before each QUBO


@dataclass(frozen=True)
class RoutePoolSolver:
    """A search that makes routes by greedy insertion, and uses the sampler only to choose among them.

    Args:
        sampler: Any dimod sampler.
        max_variables: The most routes in one QUBO.
        reads: The number of samples drawn from each QUBO.
        sweeps: The number of annealing sweeps in each read.
        time_limit: The most seconds. None is 10, unless `max_calls` is given.
        max_calls: The most QUBOs that are sampled.

    Raises:
        InputError: An argument is out of its range.
    """

    sampler: dimod.Sampler
    max_variables: int = 64
    reads: int = 64
    sweeps: int = 200
    time_limit: float | None = None
    max_calls: int | None = None

    def __post_init__(self) -> None:
        require_whole("solver.max_variables", self.max_variables, least=_NEIGHBOURS + 2)
        require_whole("solver.reads", self.reads)
        require_whole("solver.sweeps", self.sweeps)
        require_limits(self.time_limit, self.max_calls)

    def prepare(self, instance: Instance) -> None:
        """Connect to a QPU, before the clock starts.

        Args:
            instance: The instance that will be solved.
        """
        connect(self.sampler)

    def solve(self, instance: Instance, seed: int) -> Outcome:
        """See `Solver.solve`."""
        budget, rng = Budget(self.time_limit, self.max_calls), np.random.default_rng(seed)
        pool, usage, sizes = Pool(instance), QpuUsage(), list[int]()
        plan, near = [pool.add(route) for route in repair(instance, [])], nearest(instance, _NEIGHBOURS)
        budget.note(pool.cost_within_fleet(plan))
        with budget:
            while budget.is_left:
                centre = int(rng.integers(1, instance.nodes))
                around = [centre, *near[centre][near[centre] > 0].tolist()]
                kept = [column for column in plan if column.customers.isdisjoint(around)]
                opened = [column for column in plan if not column.customers.isdisjoint(around)]
                for _ in range(_VARIATIONS):
                    _vary(pool, opened, around, rng)
                qubo = self._qubo(pool, opened)
                record(partial(_in_plan, qubo, pool, kept, len(opened)))
                options = {
                    "num_reads": self.reads,
                    "num_sweeps": self.sweeps,
                    "num_threads": 1,
                    "seed": int(rng.integers(2**31)),
                    "incumbent": dict.fromkeys(range(len(opened)), 1),
                }
                samples = budget.wait.answer(self.sampler.sample(qubo.bqm, **arguments(self.sampler, options, {})))
                usage.add(samples)
                sizes.append(len(qubo.pool))
                spare = instance.arrays.vehicles - len(kept)
                plan = kept + _best_cover(pool, opened, qubo, columns(samples, qubo.bqm), spare)
                budget.calls += 1
                budget.note(pool.cost_within_fleet(plan))
        measure = partial(_measure, pool, pool.cost_within_fleet(plan), sizes, usage, budget.wait)
        return budget.outcome(pool.orders(plan), measure)

    def _qubo(self, pool: Pool, opened: Cover) -> PoolQubo:
        """Build the QUBO that may replace the incumbent's routes in `opened`.

        Its variables are those routes, and the pool's routes of least reduced cost that serve only their customers.
        """
        costs, routes = zip(*(pool.routes[column] for column in pool.within(opened)))
        reduced = reduced_costs(np.array(costs), *incidence(routes))[0]
        others = len(opened) + np.argsort(reduced[len(opened) :], kind="stable")
        chosen = [*range(len(opened)), *others[: self.max_variables - len(opened)]]
        return cover_qubo([routes[k] for k in chosen], reduced[chosen], reduced[chosen].max() / 2 or 1.0)


def _in_plan(qubo: PoolQubo, pool: Pool, kept: Cover, opened: int) -> PosedQubo:
    return PosedQubo(qubo, kept=pool.orders(kept), incumbent=list(range(opened)))


def _vary(pool: Pool, plan: Cover, around: list[int], rng: np.random.Generator) -> None:
    """Remove some customers, reinsert them greedily in random order, and add the feasible routes to the pool."""
    problem, moved = pool.instance.arrays, rng.permutation(around[: rng.integers(1, len(around) + 1)]).tolist()
    tour = to_tour([[c for c in route if c not in moved] for route in pool.orders(plan)])
    if rng.random() < 0.2:
        tour = np.append(tour, [moved.pop(), 0])
    for customer in moved:
        tour = insert(problem, tour, customer)
    for route, (cost,) in zip(routes := to_routes(tour), pool.costs(routes)):
        if cost < np.inf:
            pool.add(route, 0, cost)


def _best_cover(pool: Pool, opened: Cover, qubo: PoolQubo, samples: np.ndarray, spare: int) -> Cover:
    """The best of the incumbent's routes in `opened` and the samples that serve each of their customers once."""
    customers = sorted(customer for column in opened for customer in column.customers)
    plans = (qubo.decode(sample) for sample in np.unique(samples, axis=0))
    exact = (plan for plan in plans if sorted(c for route in plan for c in route) == customers)
    covers = [[Column(frozenset(route), 0) for route in plan] for plan in exact]
    return min(
        [opened, *covers],
        key=lambda cover: (len(pool.broken.intersection(cover)), max(len(cover), spare), pool.cost(cover)),
    )


def _measure(pool: Pool, cost: float | None, sizes: list[int], usage: QpuUsage, wait: Wait) -> dict[str, Any]:
    costs, routes = zip(*pool.routes.values())
    return {
        "qubo_variables": max(sizes, default=0),
        "qubo_calls": len(sizes),
        **pool_measures(routes, np.array(costs), cost, pool.instance.vehicles),
        **usage.measures(),
        **wait.measures(),
    }
