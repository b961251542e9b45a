from itertools import pairwise

import numpy as np
import pytest

import routefold
from routefold import LaneSampler
from routefold.learning.networks.scorer import load_scorer
from routefold.learning.oracles.refolding import RefoldingOracle
from routefold.solvers.refolding.solver import RefoldingSolver
from tests.instances import random_instance
from tests.training import digest

SOLVER = RefoldingSolver(None, LaneSampler(), proposals=16, max_calls=1)
TINY = "dataset.count=3 customers=14 training.rounds=2 training.epochs=1 oracle.start_calls=1 validation.max_calls=1"
KEYS = [*TINY.split(), "max_calls=1", "workers=1", "logger=none"]


@pytest.mark.parametrize("start", ["savings", "heuristic", "exchange"])
def test_a_round_goes_on_from_the_plan_before_it(start):
    instance, oracle = random_instance(2, 30), RefoldingOracle(SOLVER, start, start_calls=1)
    first = oracle.explore(instance, None, 0, None)
    second = oracle.explore(instance, load_scorer("refolder"), 1, None, [first])
    assert routefold.check(instance, second[0]["routes"]).cost == pytest.approx(second[0]["cost"])
    assert oracle.figures([[first, second]])["oracle_gain"] == pytest.approx(1 - second[0]["cost"] / first[0]["cost"])
    assert second[0]["cost"] <= first[0]["cost"] + 1e-9


def test_a_label_is_true_where_the_pair_is_a_link_of_the_plan():
    instance, oracle = random_instance(1, 30, roads=True), RefoldingOracle(SOLVER, start_calls=1, graphs=6)
    history = [oracle.explore(instance, None, 0, None)]
    legs = instance.travel.to_matrix()  # all differ, so a length tells which link it is
    links = [legs[link] for route in history[0][0]["routes"] for link in pairwise(route)]
    examples = oracle.examples(instance, history)
    assert len(examples) == 6 and all(example.labels.any() for example in examples)
    for coarse, pairs, labels, _ in examples:
        assert np.isin(coarse.travel.between(*pairs.T), links).tolist() == labels.tolist()


def test_the_starter_trains_any_network_and_tests_it_beside_the_others(tmp_path, capsys):
    test = ["test.customers=12", "test.dataset.count=1", "test.max_calls=1", "validation.max_customers=30"]
    trained = routefold.train("experiment=starter", "scorer=sage", "scorer.layers=1", *KEYS, *test, out=tmp_path)
    assert [each["scorer"] for each in trained.comparison] == ["trained", "savings", "heuristic", "shipped"]
    assert "shipped refolder" in capsys.readouterr().out and trained.rows[0]["solver"] == "refolding"
    assert [each["val_gap"] is not None for each in trained.metrics["rounds"]] == [True, True]


def test_a_seed_repeats_a_training_which_starts_from_random_weights(tmp_path, capsys):
    for name in "ab":
        trained = routefold.train("scorer=refolder", "scorer.layers=1", "scorer.hidden=8", *KEYS, out=tmp_path / name)
    assert digest(tmp_path / "a") == digest(tmp_path / "b") and "oracle_sampler_gain" in trained.metrics["rounds"][0]
    assert "cannot go on from the shipped refolder: has scorer.hidden=32" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("key", "cause"),
    [("reward=cost_first", "reward"), ("oracle.start=best", "oracle.start"), ("max_calls=null", "budget")],
)
def test_keys_that_cannot_matter_are_refused(cli, tmp_path, key, cause):
    code, printed = cli(f"train solver=refolding {key}", out=tmp_path / "out")
    assert (code, cause in printed) == (2, True), printed
