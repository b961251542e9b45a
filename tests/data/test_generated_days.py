"""Generated days have the rules that their names ask for, and a feasible plan."""

from itertools import combinations

import numpy as np
import pytest

import routefold
from routefold.data.datasets import GeneratedFleet
from routefold.data.drafts.options import ReadOptions
from routefold.data.generator.days import FEATURES, day_name, generate_day
from routefold.errors import InputError
from routefold.problem.fleet import RULES

CHOICES = [chosen for size in range(1, 6) for chosen in combinations(FEATURES, size)]


@pytest.mark.parametrize(("seed", "features"), list(enumerate(CHOICES)))
def test_the_planted_plan_is_feasible(seed, features):
    customers, rounding = (1, 7, 40, 150)[seed % 4], ("exact", "round", "dimacs")[seed % 3]
    day = routefold.read(day_name(features, customers, seed), rounding=rounding)
    assert day.fleet.rules == tuple(rule for rule, feature in zip(RULES, FEATURES) if feature in features)
    shift = len(day.fleet.depots) - 1
    routes = [[row - shift for row in route] for _, route in generate_day(features, customers, seed)[1]]
    verdict = routefold.check(day, routes)
    assert verdict.feasible
    assert not verdict.skipped
    assert day.vehicles == len(routes) + len(day.fleet.depots)


def test_a_dataset_of_days():
    days = GeneratedFleet("test", count=2).instances(150, ReadOptions())
    assert [day.name for day in days] == ["generated-fleet-150-1", "generated-fleet-150-3"]
    assert days[0].digest() == routefold.read("generated-fleet-150-1").digest() != days[1].digest()
    assert np.isfinite(days[0].fleet.skip_penalty).sum() == 30
    with pytest.raises(InputError, match=r"dataset\.features"):
        GeneratedFleet(features=["skills"])
