import numpy as np
import pytest

from routefold import LaneSampler, read
from routefold.coarsening.exact import ExactCoarsening
from routefold.coarsening.midpoint import MidpointCoarsening
from routefold.learning.fitting.ranking import auc, recall_at_k
from routefold.learning.networks.scorer import load_scorer
from routefold.learning.oracles.exchange import RouteOracle
from routefold.learning.oracles.pipeline import RewardOracle
from routefold.learning.oracles.reward import Reward
from routefold.qubo.link import LinkEncoding
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.solvers.pipeline import PipelineSolver
from routefold.solvers.reference import reference_cost
from tests.instances import optimum, random_instance


def candidate(feasible=True, raw_feasible=False, gap=0.0, raw_violations=0, is_rollout=False):
    return locals()


def test_the_published_reward():
    assert Reward()(candidate(gap=0.4, raw_violations=3)) == pytest.approx(2 - 0.2 - 0.06)
    assert Reward()(candidate(raw_feasible=True, gap=-0.1)) == 3
    assert Reward()(candidate(gap=9, raw_violations=99)) == 0
    assert Reward()(candidate(feasible=False, gap=1)) == 0


def test_ties_go_to_the_heuristic_and_another_reward_rescores():
    histories = [[[candidate(gap=0.2)], [candidate(gap=gap, is_rollout=True)]] for gap in (0.1, 0.2, 0.3, 0.3)]
    published, flat = (RewardOracle(None, reward).figures(histories) for reward in (Reward(), Reward(2, 1, 0, 0)))
    assert (published["rollout_win_rate"], published["oracle_changes"]) == (0.25, 0)
    assert (flat["rollout_win_rate"], flat["oracle_changes"]) == (0, 1)


@pytest.mark.parametrize(("coarsening", "swept"), [(MidpointCoarsening(), 5), (ExactCoarsening(), 6)])
def test_every_merge_of_the_best_folding_is_a_label(coarsening, swept):
    instance = read("generated-R1-14-0")
    oracle = RewardOracle(PipelineSolver(None, coarsening, LinkEncoding(), LaneSampler(), reads=20))
    history = [oracle.explore(instance, scorer, 0, reference_cost(instance)) for scorer in (None, load_scorer("sage"))]
    assert list(map(len, history)) == [swept, 5]
    assert len({str(rollout["merges"]) for rollout in history[1]}) > 1
    best = max(history[0] + history[1], key=Reward())
    assert [example.labels.sum() for example in oracle.examples(instance, history)] == list(map(len, best["merges"]))


def test_route_labels_are_the_links_of_each_levels_optimum():
    instance, oracle = (
        random_instance(1, 6, roads=True),
        RouteOracle(ExchangeSolver(None, LaneSampler()), 2000),
    )
    examples = oracle.examples(instance, [oracle.explore(instance, None, 1, None)])
    assert len(examples) > 1
    for level, pairs, labels, _ in examples:
        first, second, travel = *pairs[labels].T, level.travel.to_matrix()
        saved = travel[first, 0] + travel[0, second] - travel[first, second]
        assert travel[0].sum() + travel[:, 0].sum() - saved.sum() == pytest.approx(optimum(level))


def test_ranking_measures():
    scores, labels = np.array([0.9, 0.8, 0.3, 0.3, 0.1]), np.array([True, False, True, False, False])
    assert auc(scores, labels) == pytest.approx((3 + 1.5) / 6)
    assert auc(scores, labels & False) is None
    assert recall_at_k(scores, labels, np.array([0, 1, 1, 2, 0])) == 0.5
