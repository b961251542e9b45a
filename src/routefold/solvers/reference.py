"""The reference cost that a `gap` is measured against. OR-Tools computes it repeatably, and it is cached."""

import contextlib
import json
from dataclasses import replace
from importlib.metadata import version

from routefold.errors import InputError
from routefold.problem.checker import Verdict, check
from routefold.problem.instance import Instance
from routefold.solvers.solver import Solver
from routefold.storage import cache_folder, write_atomically

FORMAT_VERSION = 1


def reference_cost(instance: Instance) -> float:
    """The cost that OR-Tools reaches with a vehicle for each customer, or with the instance's fleet if it has rules."""
    from routefold.solvers.ortools import OrToolsSolver

    if instance.fleet is None or not instance.fleet.rules:
        instance = replace(instance, vehicles=None, fleet=None)
    solutions = solution_count(instance.customers)
    verdict = cached_plan(instance, OrToolsSolver(solutions=solutions), f"ortools-{version('ortools')}-{solutions}")
    if verdict.feasible:
        return verdict.cost
    if instance.fleet is not None:
        raise InputError(
            f"OR-Tools found no reference that the fleet of {instance.name} can drive: {verdict.violations[0]}; "
            "use reference=false"
        )
    raise RuntimeError(f"OR-Tools found no feasible reference for {instance.name}: {verdict.violations[0]}")


def cached_plan(instance: Instance, solver: Solver, method: str) -> Verdict:
    """Solve an instance, or take its plan from the cache, and return the checker's verdict on that plan.

    The cache holds only feasible plans, and they are checked again on every use.
    """
    path = cache_folder() / "references" / f"v{FORMAT_VERSION}-{method}" / f"{instance.digest()}.json"
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(path.read_bytes())
        if (verdict := check(instance, stored["routes"], stored.get("vehicles"))).feasible:
            return verdict
    if (found := solver.solve(instance, seed=0)).interrupted:
        raise KeyboardInterrupt
    plan = {"routes": found.routes} | ({} if instance.fleet is None else {"vehicles": found.route_vehicles})
    if (verdict := check(instance, found.routes, found.route_vehicles)).feasible:
        # A cache that cannot be written costs time, not results.
        with contextlib.suppress(OSError):
            write_atomically(path, json.dumps({"format_version": FORMAT_VERSION, **plan}))
    return verdict


def solution_count(customers: int) -> int:
    """The number of solutions after which OR-Tools stops.

    From 40 customers up, it is about what the paper's 3 seconds reach. Below that, it is enough to find the optimum.
    """
    return min(50 * customers, 1000, max(250, 1_600_000 // customers**2))


def gap(cost: float, reference: float | None) -> float | None:
    """The excess of `cost` over `reference`, as a fraction of the reference.

    It is None if there is no reference, or if the reference is 0 and the cost is not.
    """
    if reference is None or (reference == 0 and cost > 0):
        return None
    return (cost - reference) / reference if reference else 0.0
