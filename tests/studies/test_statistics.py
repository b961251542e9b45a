import numpy as np
import pandas as pd
import pytest
from scipy import stats

from routefold.studies.statistics import compare, estimate, holm, wilcoxon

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
    assert compare(same, same[:0], "gap", KEYS)[:4] == (None, None, *[(0, None, "too few pairs")] * 2)


@pytest.mark.parametrize("pairs", [2, 7, 8, 14, 50, 51, 300])
@pytest.mark.parametrize("digits", [0, 9], ids=["ties", "no ties"])
def test_the_signed_rank_test_gives_scipys_p(pairs, digits):
    random = np.random.default_rng(pairs)
    differences = random.uniform(1, 5, pairs).round(digits) * random.choice([-1, 1, 1], pairs)
    assert wilcoxon(np.append(differences, 0)).p == pytest.approx(stats.wilcoxon(differences).pvalue, rel=1e-9)


def test_intervals_are_scipys_percentile_bootstrap_and_a_difference_is_paired():
    random = np.random.default_rng(1)
    base, extra = random.normal(5, 3, (15, 1)), random.normal(0.2, 0.1, (15, 1))

    def theirs(values):
        options = {"n_resamples": 2000, "method": "percentile", "rng": np.random.default_rng(0)}
        return pytest.approx(
            (values.mean(), *stats.bootstrap([values.ravel()], np.mean, **options).confidence_interval)
        )

    assert estimate(runs(base), "gap") == theirs(base)
    assert compare(runs(base + extra), runs(base), "gap", KEYS).difference == theirs(extra)


def test_a_few_trainings_get_a_t_interval():
    trainings = pd.DataFrame({"instance": [0, 1, 2], "val_auc": [0.7, 0.8, 0.9]})
    assert estimate(trainings, "val_auc").high == pytest.approx(0.8 + 4.303 * 0.1 / 3**0.5, abs=1e-4)


def test_holm_steps_down_and_never_falls():
    assert holm([0.01, 0.04, None, 0.03, 0.005]) == [pytest.approx(p) for p in (0.03, 0.06, None, 0.06, 0.02)]
    assert holm([0.6, 0.7]) == [1, 1]
