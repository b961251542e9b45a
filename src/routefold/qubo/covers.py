"""Exact covers by linear programming: duals that condition a QUBO, and optima to judge its samples by.

Throughout, column `columns[k]` covers row `rows[k]`, and each row is to be covered exactly once.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import optimize, sparse

Route = tuple[int, ...]

_EXACT_SECONDS = 120


def incidence(pool: Sequence[Route]) -> tuple[np.ndarray, np.ndarray]:
    """`rows` and `columns` for routes that cover customers."""
    return np.concatenate(pool), np.repeat(np.arange(len(pool)), [len(route) for route in pool])


def reduced_costs(costs: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, float]:
    """Costs less the optimal duals, none negative, and the relaxation's optimum. A cover costs the sum of both."""
    covers = _matrix(rows, columns)
    relaxed = optimize.linprog(costs, A_eq=covers, b_eq=np.ones(covers.shape[0]), method="highs-ds")
    reduced = costs - covers.T @ relaxed.eqlin.marginals
    return np.where(reduced > 1e-9 * costs.max(), reduced, 0.0), float(relaxed.fun)


def pool_measures(
    pool: Sequence[Route], costs: np.ndarray, found: float | None, vehicles: int | None = None
) -> dict[str, Any]:
    """The pool's size, its proven optimum (None if not proven in time), and the gap of the cost `found` to it."""
    rules = [optimize.LinearConstraint(_matrix(*incidence(pool)), 1, 1)]
    if vehicles is not None:
        rules.append(optimize.LinearConstraint(np.ones(len(pool)), 0, vehicles))
    options = {"mip_rel_gap": 0.0, "time_limit": _EXACT_SECONDS}
    exact = optimize.milp(costs, integrality=1, bounds=(0, 1), constraints=rules, options=options)
    optimum = float(costs @ np.rint(exact.x)) if exact.success else None
    gap = round(found / optimum - 1, 12) + 0.0 if found is not None and optimum else None
    return {"pool_routes": len(pool), "pool_optimum": optimum, "pool_gap": gap}


def _matrix(rows: np.ndarray, columns: np.ndarray) -> sparse.csc_array:
    return sparse.csc_array((np.ones(len(rows)), (np.unique(rows, return_inverse=True)[1], columns)))
