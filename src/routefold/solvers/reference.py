"""The reference cost behind every `gap`: OR-Tools, repeatable and cached."""

import contextlib
import json
from dataclasses import replace
from importlib.metadata import version

from routefold.problem.checker import check
from routefold.problem.instance import Instance
from routefold.storage import cache_folder, write_atomically

FORMAT_VERSION = 1


def reference_cost(instance: Instance) -> float:
    """The cost that OR-Tools reaches with a vehicle for each customer.

    The cache holds routes, which are checked again on every use.
    """
    from routefold.solvers.ortools import OrToolsSolver

    instance, solutions = replace(instance, vehicles=None), solution_count(instance.customers)
    method = f"v{FORMAT_VERSION}-ortools-{version('ortools')}-{solutions}"
    path = cache_folder() / "references" / method / f"{instance.digest()}.json"
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        if (verdict := check(instance, json.loads(path.read_bytes())["routes"])).feasible:
            return verdict.cost
    routes = OrToolsSolver(solutions=solutions).solve(instance, seed=0).routes
    if not (verdict := check(instance, routes)).feasible:
        raise RuntimeError(f"OR-Tools found no feasible reference for {instance.name}: {verdict.violations[0]}")
    # A cache that cannot be written costs time, not results.
    with contextlib.suppress(OSError):
        write_atomically(path, json.dumps({"format_version": FORMAT_VERSION, "routes": routes}))
    return verdict.cost


def solution_count(customers: int) -> int:
    """About what the paper's 3 s reach from 40 customers up, and plenty to find the optimum below that."""
    return min(50 * customers, 1000, max(250, 1_600_000 // customers**2))


def gap(cost: float, reference: float | None) -> float | None:
    """As a fraction of the reference. None without one, and where a reference of 0 is exceeded."""
    if reference is None or (reference == 0 and cost > 0):
        return None
    return (cost - reference) / reference if reference else 0.0
