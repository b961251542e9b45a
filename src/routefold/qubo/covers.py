"""Exact covers by linear programming: duals that condition a QUBO, and optima to judge its samples by.

Throughout, column `columns[k]` covers row `rows[k]`, and each row is to be covered exactly once.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, sparse

from routefold.jit import compiled

Route = tuple[int, ...]

_EXACT_SECONDS = 120


class Limits(NamedTuple):
    """A cover has at most `most[g]` of the columns that row g of `members` marks."""

    members: np.ndarray
    most: np.ndarray

    @classmethod
    def of(cls, vehicles: "int | Limits", columns: int) -> "Limits":
        """A number limits all columns together."""
        return vehicles if isinstance(vehicles, Limits) else cls(np.ones((1, columns), bool), np.array([vehicles]))


def incidence(pool: Sequence[Route]) -> tuple[np.ndarray, np.ndarray]:
    """`rows` and `columns` for routes that cover customers."""
    return np.concatenate(pool), np.repeat(np.arange(len(pool)), [len(route) for route in pool])


def serving(pool: Sequence[Route]) -> np.ndarray:
    """(routes, their customers): 1 where the route serves the customer."""
    return _matrix(*incidence(pool)).T.toarray(order="C")


def reduced_costs(
    costs: np.ndarray, rows: np.ndarray, columns: np.ndarray, most: int | Limits | None = None
) -> tuple[np.ndarray, float]:
    """Costs less the optimal duals, none negative, and the relaxation's optimum. A cover costs the sum of both.

    With `most`, a cover has at most that many columns, and one with fewer may cost more than that sum.
    """
    covers, limits = _matrix(rows, columns), None if most is None else Limits.of(most, len(costs))
    limit = {} if limits is None else {"A_ub": limits.members.astype(float), "b_ub": limits.most}
    relaxed = optimize.linprog(costs, A_eq=covers, b_eq=np.ones(covers.shape[0]), method="highs-ds", **limit)
    reduced = (
        costs - covers.T @ relaxed.eqlin.marginals - (relaxed.ineqlin.marginals @ limits.members if limits else 0.0)
    )
    return np.where(reduced > 1e-9 * costs.max(), reduced, 0.0), float(relaxed.fun)


def best_cover(pool: Sequence[Route], costs: np.ndarray, vehicles: int | Limits | None = None) -> np.ndarray | None:
    """Whether each route is in the cheapest cover. None if there is no cover, or none is proven best in time."""
    rules = [optimize.LinearConstraint(_matrix(*incidence(pool)), 1, 1)]
    if vehicles is not None:
        members, most = Limits.of(vehicles, len(pool))
        rules.append(optimize.LinearConstraint(members.astype(float), 0, most))
    options = {"mip_rel_gap": 0.0, "time_limit": _EXACT_SECONDS}
    exact = optimize.milp(costs, integrality=1, bounds=(0, 1), constraints=rules, options=options)
    return np.rint(exact.x) if exact.success else None


def completable(pool: Sequence[Route], most: int) -> np.ndarray:
    """The numbers of at most `most` routes, from as long a start of the pool as yields no more.

    A route is passed over if some customer outside it is served by no other route that keeps clear of it, since no
    cover can hold it then. The pool must start with a cover of at most `most` routes.
    """
    served = serving(pool) > 0
    masks = np.packbits(np.pad(served, ((0, 0), (0, -served.shape[1] % 64))), axis=1).view(np.uint64)
    fits, too_many = min(most, len(pool)), len(pool) + 1
    while too_many - fits > 1:
        middle = (fits + too_many) // 2
        fits, too_many = (middle, too_many) if len(_probe(masks[:middle])) <= most else (fits, middle)
    return _probe(masks[:fits])


def pool_measures(
    pool: Sequence[Route], costs: np.ndarray, found: float | None, vehicles: int | None = None
) -> dict[str, Any]:
    """The pool's size, its proven optimum (None if not proven in time), and the gap of the cost `found` to it."""
    best = best_cover(pool, costs, vehicles)
    optimum = None if best is None else float(costs @ best)
    gap = round(found / optimum - 1, 12) + 0.0 if found is not None and optimum else None
    return {"pool_routes": len(pool), "pool_optimum": optimum, "pool_gap": gap}


def _matrix(rows: np.ndarray, columns: np.ndarray) -> sparse.csc_array:
    return sparse.csc_array((np.ones(len(rows)), (np.unique(rows, return_inverse=True)[1], columns)))


@compiled
def _probe(masks: np.ndarray) -> np.ndarray:
    """The columns that are left once every column that cannot be completed is dropped. Each is a row of bits."""
    everyone, reached = np.zeros_like(masks[0]), np.zeros_like(masks[0])
    for mask in masks:
        everyone |= mask
    alive, has_dropped = np.ones(len(masks), np.bool_), True
    while has_dropped:
        left, has_dropped = np.flatnonzero(alive), False
        for column in left:
            reached[:] = masks[column]
            for other in left:
                is_clear = alive[other]
                for word in range(len(reached)):
                    is_clear &= (masks[column, word] & masks[other, word]) == 0
                if is_clear:
                    for word in range(len(reached)):
                        reached[word] |= masks[other, word]
            if (reached != everyone).any():
                alive[column], has_dropped = False, True
    return np.flatnonzero(alive)
