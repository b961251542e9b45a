import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from routefold import InputError, check
from routefold.problem.checker import count_violations
from routefold.problem.tours import to_routes, to_tour, to_tours
from tests.instances import line, random_instance, route_cost

ROW = line([0, 1, 2, 3])


@pytest.mark.parametrize(
    ("instance", "routes", "kinds"),
    [
        (ROW, [[1, 2, 3], []], []),
        (ROW, [[1, 3]], ["missing"]),
        (ROW, [[1, 2, 3], [2]], ["duplicate"]),
        (replace(ROW, capacity=2), [[1, 2, 3]], ["overload"]),
        (replace(ROW, vehicles=1), [[1, 2], [3]], ["fleet"]),
        (line([0, 1, 2], due=[9, 2.9, 9]), [[2, 1]], ["late"]),
        (line([0, 1, 2], due=[3.9, 9, 9]), [[1, 2]], ["late_return"]),
        (line([0, 1], ready=[5, 0], due=[9, 5.5]), [[1]], ["late"]),
        (line([0, 1], due=[9, 1 - 5e-7]), [[1]], []),
        (line([0, 1], due=[9, 1 - 5e-6]), [[1]], ["late"]),
    ],
)
def test_names_each_kind_of_violation(instance, routes, kinds):
    assert [violation.kind for violation in check(instance, routes).violations] == kinds


@pytest.mark.parametrize("customer", [0, 4, -1, 1.5])
def test_refuses_a_customer_that_does_not_exist(customer):
    with pytest.raises(InputError, match="numbered 1 to 3"):
        check(ROW, [[customer]])


@given(st.integers(0, 999), st.permutations([0, 0, 0, 1, 2, 3, 4, 5]), st.booleans())
def test_agrees_with_a_plain_simulation(seed, tour, roads):
    instance, routes = random_instance(seed, 5, roads=roads), to_routes(np.array(tour))
    verdict, expected = check(instance, routes), sum(route_cost(instance, route) for route in routes)
    assert verdict.feasible == (expected < math.inf)
    assert not verdict.feasible or verdict.cost == pytest.approx(expected)
    assert count_violations(instance, to_tours([routes, []])).tolist() == [len(verdict.violations), 5]
    assert to_routes(to_tour(routes)) == routes
