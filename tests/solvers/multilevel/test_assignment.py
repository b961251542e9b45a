from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from routefold.solvers.multilevel.assignment import bound_links, reduce_costs
from routefold.solvers.multilevel.state import new_scratch


@given(st.integers(0, 9999), st.integers(2, 6), st.sampled_from([3, 100]))
def test_optimum_duals_and_bounds_agree_with_enumeration(seed, size, spread):
    costs = np.random.default_rng(seed).integers(-2, spread, (size, size))
    work = new_scratch(64).assignment
    work.costs[:size, :size] = costs
    totals = {order: costs[range(size), order].sum() for order in permutations(range(size))}
    optimum = reduce_costs(work, size)
    bound_links(work, size)
    assert optimum == min(totals.values()) == totals[tuple(work.taken[:size])]
    assert work.costs[:size, :size].min() == 0
    for order, total in totals.items():
        assert work.costs[range(size), order].sum() == total - optimum
    for out, into in np.ndindex(size, size):
        best = min(total for order, total in totals.items() if order[out] == into)
        assert work.bounds[out, into] == pytest.approx(best - optimum)
