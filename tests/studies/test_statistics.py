import numpy as np
import pandas as pd
import pytest

from routefold.studies.statistics import compare, estimate

KEYS = ["instance", "seed"]


def runs(gaps, feasible=True):
    """A row of `gaps` for each instance, a column for each seed."""
    gaps = np.array(gaps, float)
    instance, seed = np.indices(gaps.shape).reshape(2, -1)
    feasible = np.broadcast_to(feasible, gaps.shape).ravel()
    return pd.DataFrame({"instance": instance, "seed": seed, "gap": gaps.ravel(), "feasible": feasible})


def test_the_interval_treats_instances_not_seeds_as_observations():
    gaps = np.random.default_rng(0).normal(size=(200, 1))
    once, repeated = estimate(runs(gaps), "gap"), estimate(runs(np.tile(gaps, 9)), "gap")
    assert once.high - once.low == pytest.approx(2 * 1.96 * gaps.std() / 200**0.5, rel=0.1)
    assert repeated == pytest.approx(once)


def test_gaps_count_only_where_feasible():
    assert estimate(runs([[1, 9]], [True, False]), "gap") == (1, None, None)
    assert estimate(runs([[1, 9]], False), "gap").mean is None
    first, second = (
        runs([[1, 9], [2, 2]], [[True, True], [False, True]]),
        runs([[3, 0], [0, 4]], [[True, False], [True] * 2]),
    )
    assert compare(first, second, "gap", KEYS)[:2] == (1.5, 3.5)


def test_the_primary_test_takes_medians_over_seeds():
    worse = runs([[k, k, -99] for k in range(1, 7)])
    found = compare(worse, runs(np.zeros((6, 3))), "gap", KEYS)
    assert found.by_instance == (6, pytest.approx(2 / 2**6), None)
    assert found.pooled.pairs == 18
    assert found.pooled.p > 0.5


def test_ties_and_missing_cells_give_no_result():
    same = runs([[0.1 + 0.2], [2], [3]])
    assert compare(same, runs([[0.3], [2], [3]]), "gap", KEYS).by_instance == (3, None, "all tied")
    assert compare(same, same[:0], "gap", KEYS) == (None, None, *[(0, None, "too few pairs")] * 2)
