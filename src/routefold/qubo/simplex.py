"""The dual simplex method for the linear relaxation of an exact cover.

Refolding solves one or two such programs of about a hundred rows in each call. A general solver spends most of its
time on taking them in, while a dense inverse of that size fits the cache.
"""

import numpy as np

from routefold.jit import compiled

_LEAST_PIVOT = 1e-7
_TOLERANCE = 1e-9  # on a variable, and on a reduced cost as a share of the dearest column
_PIVOTS_A_ROW = 100  # far more than any program has needed; the duals give a valid bound wherever the method stops


@compiled
def dual_simplex(
    costs: np.ndarray, starts: np.ndarray, rows: np.ndarray, totals: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float]:
    """Minimises `costs @ x` over x >= 0, where the columns that have a row add up to its total. No cost is negative.

    Column j has `rows[starts[j] : starts[j + 1]]`. Returns x, the reduced costs, and the optimum, which is infinite if
    there is no such x. The first basis is of artificial variables, which must be 0 and never come back.
    """
    size, reduced, slopes, bound = len(totals), costs.copy(), np.empty(len(costs)), 0.0
    inverse, values, basis, norms = np.zeros((size, size)), totals.copy(), np.empty(size, np.int64), np.empty(size)
    for row in range(size):
        inverse[row, row], basis[row], norms[row] = 1.0, -1, 1.0
    slack = 0.0
    for cost in costs:
        slack = max(slack, 1e-3 * _TOLERANCE * cost)
    for _ in range(_PIVOTS_A_ROW * size):
        leaving, steepest = -1, 0.0
        for row in range(size):
            error = abs(values[row]) if basis[row] < 0 else -values[row]
            if error > _TOLERANCE and error * error > steepest * norms[row]:
                leaving, steepest = row, error * error / norms[row]
        if leaving < 0:
            break
        # Harris's ratio test: of the columns that nearly tie, the one with the largest pivot enters.
        own, sign, longest = inverse[leaving], 1.0 if values[leaving] > 0 else -1.0, np.inf
        for column in range(len(costs)):
            slope = 0.0
            for place in range(starts[column], starts[column + 1]):
                slope += own[np.uint64(rows[np.uint64(place)])]
            slopes[column] = sign * slope
            if slopes[column] > _LEAST_PIVOT and reduced[column] + slack < longest * slopes[column]:
                longest = (reduced[column] + slack) / slopes[column]
        if longest == np.inf:
            bound = np.inf
            break
        entering, pivot = -1, _LEAST_PIVOT
        for column in range(len(costs)):
            if slopes[column] > pivot and reduced[column] <= (1 + 1e-15) * longest * slopes[column]:
                entering, pivot = column, slopes[column]
        step = reduced[entering] / pivot
        for column in range(len(costs)):
            reduced[column] = max(0.0, reduced[column] - step * slopes[column])
        bound += step * abs(values[leaving])
        basis[leaving], values[leaving], norms[leaving] = (
            entering,
            abs(values[leaving]) / pivot,
            norms[leaving] / pivot**2,
        )
        for place in range(size):
            own[place] *= sign / pivot
        for row in range(size):
            share = 0.0
            for place in range(starts[entering], starts[entering + 1]):
                share += inverse[row, np.uint64(rows[np.uint64(place)])]
            if row != leaving and abs(share) > 1e-12:
                other = inverse[row]
                for place in range(size):
                    other[place] -= share * own[place]
                values[row], norms[row] = values[row] - share * values[leaving], np.dot(other, other)
    shares = np.zeros(len(costs))
    for row in range(size):
        if basis[row] >= 0:
            shares[basis[row]] = values[row]
    return shares, reduced, bound
