"""Conditioning by duals: taking out of the costs what every valid choice pays anyway."""

import numpy as np


def reduced_costs(costs: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, float]:
    """For a choice of columns that covers each row exactly once; column `columns[k]` covers row `rows[k]`.

    Returns costs that are not negative, and the optimum of the linear relaxation. Any exact cover costs that
    optimum plus its reduced costs.
    """
    # Imported here to keep it out of the start-up of runs that use no such encoding.
    from scipy import optimize, sparse

    covers = sparse.csc_array((np.ones(len(rows)), (np.unique(rows, return_inverse=True)[1], columns)))
    relaxed = optimize.linprog(costs, A_eq=covers, b_eq=np.ones(covers.shape[0]), method="highs-ds")
    reduced = costs - covers.T @ relaxed.eqlin.marginals
    return np.where(reduced > 1e-9 * costs.max(), reduced, 0.0), float(relaxed.fun)
