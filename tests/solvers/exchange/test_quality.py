"""How good the plans are, against published ones. A limit on calls makes each run repeatable."""

import numpy as np
import pytest

import routefold

# Two tuning instances, large enough that the gap varies little with the seed or the processor.
ROUNDINGS = {"R1_10_1": "dimacs", "X-n641-k35": "round"}
# Seeds 0 to 3 give mean gaps of 1.15% to 1.5%, so a search whose gap is twice as large fails.
HIGHEST_GAP = 0.021


@pytest.mark.slow
def test_the_mean_gap_to_the_best_known_plans_stays_small(benchmarks):
    gaps = []
    for name, rounding in ROUNDINGS.items():
        instance = routefold.read(name, rounding=rounding)
        result = routefold.solve(instance, scorer="savings", max_calls=8000, seed=0)
        assert result.feasible
        gaps.append(result.cost / instance.best_known - 1)
    assert 0 <= np.mean(gaps) < HIGHEST_GAP
