import math

import pytest

from routefold import LaneSampler
from routefold.coarsening.scorers import SavingsScorer
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.solvers.solver import run
from tests.fleets import COMBINATIONS, optimum, random_day

OURS = ExchangeSolver(SavingsScorer(), LaneSampler(), max_calls=1500, sweeps=4)


@pytest.mark.parametrize("number", range(len(COMBINATIONS)))
def test_tiny_days_reach_their_optimum(number):
    for seed in range(10 * number, 10 * number + 10):
        day = random_day(seed, COMBINATIONS[number])
        result = run(OURS, day, seed)
        assert (result.cost if result.feasible else math.inf) == pytest.approx(optimum(day)), seed
