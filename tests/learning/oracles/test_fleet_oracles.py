"""Training on days with a fleet."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pytest

import routefold
from routefold import LaneSampler
from routefold.learning.networks.scorer import load_scorer
from routefold.learning.oracles.exchange import RouteOracle
from routefold.learning.oracles.oracle import mean_gap
from routefold.learning.oracles.refolding import RefoldingOracle
from routefold.problem.fleet import RULES
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.solvers.refolding.solver import RefoldingSolver
from routefold.solvers.solver import Outcome
from tests.fleets import optimum, random_day
from tests.instances import line

DAY = next(day for day in map(random_day, range(99)) if optimum(day) < np.inf)


def test_refolding_goes_on_from_its_plan_with_its_vehicles_and_labels_no_link_to_a_skipped_stop():
    day = routefold.read("generated-fleet-30-2")
    oracle = RefoldingOracle(RefoldingSolver(None, LaneSampler(), proposals=16, max_calls=1), start_calls=2)
    (first,) = oracle.explore(day, None, 0, None)
    (second,) = oracle.explore(day, load_scorer("refolder"), 1, None, [[first]])
    verdict = routefold.check(day, second["routes"], second["route_vehicles"])
    assert verdict.feasible and verdict.skipped and verdict.cost == second["cost"] <= first["cost"] + 1e-9
    assert oracle.figures([[[first], [second]]])["oracle_feasible"] == 1
    links = day.travel.between(*np.array([link for route in second["routes"] for link in pairwise(route)]).T)
    for coarse, pairs, labels, _ in oracle.examples(day, [[second]]):
        assert labels.any() and np.isin(coarse.travel.between(*pairs[labels].T), links).all()


def test_the_exchange_oracle_labels_a_day_with_every_rule_by_its_optimum():
    oracle = RouteOracle(ExchangeSolver(None, LaneSampler()), calls_per_node=200)
    history = [oracle.explore(DAY, load_scorer("successor"), 0, None)]
    figures = oracle.figures([history])
    assert DAY.fleet.rules == RULES and figures["oracle_feasible"] == 1
    assert figures["oracle_cost"] == pytest.approx(optimum(DAY))
    for level in history[0][0]["levels"]:
        level["feasible"] = False
    assert oracle.examples(DAY, history) == []


def test_a_cheap_plan_that_breaks_a_rule_does_not_win_validation():
    @dataclass
    class Fixed:
        scorer: list

        def solve(self, instance, seed):
            return Outcome(self.scorer)

    cases = [(replace(line([0, 5, 6], demand=1), capacity=1), 22.0)]
    assert [mean_gap(Fixed([]), cases, routes) for routes in ([[1], [2]], [[1, 2]])] == [0, 1]


@pytest.mark.parametrize(
    "keys",
    [
        "solver=refolding dataset=mtvrp dataset.variant=[ovrpbltw,vrpmb] oracle.start_calls=1 oracle.judged_calls=1",
        "solver=exchange dataset=generated_fleet oracle.calls_per_node=5",
    ],
)
def test_training_ends_with_a_test_on_days_with_a_fleet(tmp_path, keys):
    keys += " scorer=successor scorer.layers=1 customers=12 dataset.count=2 training.rounds=2 training.epochs=1"
    keys += " test.customers=12 test.dataset=generated_fleet test.dataset.count=1 test.seeds=[0] test.reference=false"
    trained = routefold.train(*keys.split(), "test.max_calls=2", workers=1, logger="none", out=tmp_path)
    assert trained.metrics["oracle_feasible"] == 1 and trained.metrics["val_gap"] < 1
    assert [row["skipped"] is not None for row in trained.rows] == [True] and len(trained.comparison) == 4


@pytest.mark.parametrize("keys", ["dataset=generated_fleet", "test.dataset=generated_fleet test.customers=5"])
def test_the_pipeline_refuses_a_rule_by_name_before_it_labels(cli, tmp_path, keys):
    code, printed = cli(f"train {keys} dataset.count=2 customers=5", out=tmp_path / "out")
    assert code == 2 and "solver=pipeline cannot keep" in printed and "optional stops" in printed
