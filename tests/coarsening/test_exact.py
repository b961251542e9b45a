import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from routefold import check
from routefold.coarsening.exact import TO_THE_END, ExactCoarsening
from routefold.coarsening.scorers import SavingsScorer
from routefold.problem.tours import to_routes
from tests.instances import line, random_instance


class RandomScorer:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def score(self, instance, pairs):
        return self.rng.random(len(pairs))


@given(st.integers(0, 9999), st.floats(0.2, 0.9), st.booleans(), st.booleans())
def test_a_coarse_plan_is_feasible_exactly_when_its_inflation_is(seed, depth, roads, windows):
    instance, rng = random_instance(seed, 9, windows, roads, capacity=35), np.random.default_rng(seed)
    folding = ExactCoarsening(depth).fold(instance, RandomScorer(seed))
    inside = sum(instance.travel.between(np.array(run[:-1]), np.array(run[1:])).sum() for run in folding.members)
    verdicts = set()
    for breaks in [*rng.integers(0, 12, 40), None]:
        nodes = list(range(1, folding.coarse.nodes))
        routes = [[n] for n in nodes] if breaks is None else to_routes(rng.permutation(nodes + [0] * breaks))
        coarse, fine = check(folding.coarse, routes), check(instance, folding.inflate(routes))
        assert coarse.feasible == fine.feasible
        assert coarse.cost + inside == pytest.approx(fine.cost)
        verdicts.add(fine.feasible)
    assert True in verdicts


@pytest.mark.parametrize(("customers", "depth"), [(10, 0.5), (15, 0.5), (40, 0.3), (7, 1.0)])
def test_stops_at_the_depth_exactly(customers, depth):
    folding = ExactCoarsening(depth).fold(random_instance(0, customers, False, capacity=999), SavingsScorer())
    assert folding.coarse.customers == math.ceil(depth * customers)


def test_a_node_sums_up_its_run():
    instance = line([0, 1, 3], ready=[0, 0, 20], due=[99, 5, 30], service=2)
    coarse = TO_THE_END.fold(instance, SavingsScorer()).coarse
    # Leaving customer 1 at 7 at the latest, the vehicle waits from 9 to 20.
    assert (coarse.ready[1], coarse.due[1], coarse.service[1], coarse.demand[1]) == (5, 5, 17, 2)
    assert coarse.travel.to_matrix().tolist() == [[0, 1], [3, 0]]


def test_replay_rebuilds_every_stage():
    instance = random_instance(3, 20)
    folding = TO_THE_END.fold(instance, SavingsScorer())
    *_, last = TO_THE_END.replay(instance, [level.tolist() for level in folding.merges])
    assert last.members == folding.members
    assert last.coarse.digest() == folding.coarse.digest()
