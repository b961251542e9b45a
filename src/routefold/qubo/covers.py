"""Exact covers by linear programming: duals that condition a QUBO, and optima to judge its samples by.

Throughout, column `columns[k]` covers row `rows[k]`, and each row is to be covered exactly once.
"""

from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, sparse

from routefold.jit import compiled
from routefold.qubo.simplex import dual_simplex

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
    return np.fromiter(chain.from_iterable(pool), np.int64), np.repeat(
        np.arange(len(pool)), [len(route) for route in pool]
    )


def serving(pool: Sequence[Route]) -> np.ndarray:
    """(routes, their customers): 1 where the route serves the customer."""
    rows, columns = incidence(pool)
    places = np.cumsum(np.bincount(rows) > 0) - 1
    serves = np.zeros((len(pool), places[-1] + 1))
    serves[columns, places[rows]] = 1.0
    return serves


def reduced_costs(
    costs: np.ndarray, rows: np.ndarray, columns: np.ndarray, most: int | Limits | None = None
) -> tuple[np.ndarray, float]:
    """Costs less the optimal duals, none negative, and the relaxation's optimum. A cover costs the sum of both.

    With `most`, a cover has at most that many columns, and one with fewer may cost more than that sum.
    """
    _, reduced, bound = _relaxed(costs, rows, columns, most)
    return np.where(reduced > 1e-9 * costs.max(), reduced, 0.0), bound


def dived_cover(pool: Sequence[Route], costs: np.ndarray, vehicles: int | Limits | None = None) -> np.ndarray | None:
    """Whether each route is in the cover that a dive finds. None if it ends without one.

    A dive solves the relaxation, fixes the route with the largest fraction, and repeats until no fraction is left.
    Where that leaves no solution, the route is forbidden instead.
    """
    (rows, columns), serves, is_open = incidence(pool), serving(pool), np.ones(len(pool), bool)
    instead = None
    while True:
        shares, _, bound = _relaxed(costs, rows, columns, vehicles, is_open)
        if bound == np.inf:
            if instead is None:
                return None
            is_open, instead = instead, None
        elif (fractions := np.where(shares < 1 - 1e-6, shares, 0.0)).max() < 1e-6:
            return np.rint(shares)
        else:
            is_fixed = np.arange(len(pool)) == fractions.argmax()
            is_open, instead = is_open & (is_fixed | (serves @ serves[is_fixed][0] == 0)), is_open & ~is_fixed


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


def _relaxed(
    costs: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    most: int | Limits | None,
    is_open: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray, float]:
    """Each column's share and reduced cost, and the optimum. A column that is not open is left without rows."""
    # Rows that are in the same columns are one. They are known by a sum of random numbers, one for each column.
    marks = np.zeros(rows.max() + 1, np.uint64)
    np.add.at(marks, rows, np.random.default_rng(0).integers(2**64, size=len(costs), dtype=np.uint64)[columns])
    distinct, number = np.unique(marks, return_index=True)[1], np.full(len(marks), -1)
    distinct = np.sort(distinct[marks[distinct] > 0])
    number[distinct], totals = np.arange(len(distinct)), np.ones(len(distinct))
    rows, count = number[rows], len(costs)
    if most is not None:  # a limit is a row too, with a column of no cost for the vehicles that stay at home
        members, limits = Limits.of(most, count)
        binding = np.flatnonzero(limits < members.sum(axis=1))
        groups, limited = np.nonzero(np.hstack([members[binding], np.eye(len(binding), dtype=bool)]))
        rows, columns = np.append(rows, len(totals) + groups), np.append(columns, limited)
        costs, totals = np.append(costs, np.zeros(len(binding))), np.append(totals, limits[binding])
    is_kept = rows >= 0
    if is_open is not None:
        is_kept &= np.append(is_open, np.ones(len(costs) - count, bool))[columns]
    order = np.flatnonzero(is_kept)[np.argsort(columns[is_kept], kind="stable")]
    starts = np.searchsorted(columns[order], np.arange(len(costs) + 1))
    shares, reduced, bound = dual_simplex(np.array(costs, np.float64), starts, rows[order], totals)
    return shares[:count], reduced[:count], bound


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
