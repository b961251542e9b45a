import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from routefold.coarsening.exact import TO_THE_END
from routefold.coarsening.scorers import SavingsScorer
from routefold.problem import travel
from routefold.problem.neighbours import nearest
from tests.instances import line, random_instance, route_cost


@given(st.integers(0, 999), st.booleans(), st.sampled_from(["plane", "round", "sphere", "roads", "flat", "crowd"]))
def test_finds_the_nearest_among_feasible_partners(seed, preceding, kind):
    instance = random_instance(seed, 25, roads=kind == "roads", capacity=15)
    if kind == "round":
        instance = replace(instance, travel=travel.from_points(instance.coordinates, "round"))
    if kind == "sphere":
        instance = replace(instance, travel=travel.from_degrees(instance.coordinates, speed=8000))
    if kind in ("flat", "crowd"):
        points = instance.coordinates * [1, 0] if kind == "flat" else instance.coordinates // 25
        instance = replace(instance, travel=travel.from_points(points))
    matrix = instance.travel.to_matrix()

    def nearness(own, other):
        a, b = (other, own) if preceding else (own, other)
        if a == b or route_cost(instance, [a, b], matrix) == math.inf:
            return math.inf
        return matrix[a, b] + 0.2 * max(0, instance.ready[b] - instance.due[a] - instance.service[a] - matrix[a, b])

    for own, row in enumerate(nearest(instance, 4, preceding)[1:], 1):
        best = sorted(nearness(own, other) for other in range(1, 26))[:4]
        assert [nearness(own, other) if other else math.inf for other in row] == pytest.approx(best)


@pytest.mark.parametrize("as_matrix", [False, True])
def test_a_crowd_at_one_point_folds_in_few_levels(as_matrix):
    crowd = line([0] + [5] * 1000, capacity=20)
    if as_matrix:
        crowd = replace(crowd, travel=travel.from_matrix(crowd.travel.to_matrix()))
    assert len(TO_THE_END.fold(crowd, SavingsScorer()).merges) < 25
