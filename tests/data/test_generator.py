from dataclasses import replace

import numpy as np
import pytest

from routefold import check, read
from routefold.data.generator import FAMILIES, generate, generate_with_plan
from routefold.problem import travel


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("customers", [1, 2, 10, 37, 300])
def test_feasible_within_the_fleet_under_every_rounding(family, customers):
    for seed in range(3):
        instance, plan = generate_with_plan(family, customers, seed)
        assert (instance.customers, instance.family) == (customers, family)
        for rounding in travel.ROUNDINGS:
            assert check(replace(instance, travel=travel.from_points(instance.coordinates, rounding)), plan).feasible


def test_the_name_gives_the_instance_and_the_seed_changes_it():
    named = read("Generated-rc2-20-7")
    assert (named.name, named.family) == ("generated-RC2-20-7", "RC2")
    assert named.digest() == generate("RC2", 20, 7).digest() != generate("RC2", 20, 8).digest()


@pytest.mark.parametrize("kind", ["C", "R", "RC"])
def test_series_two_has_longer_routes(kind):
    short, long = (np.mean([len(generate_with_plan(kind + n, 100, s)[1]) for s in range(4)]) for n in "12")
    assert short >= 9 and long <= 5
