"""The test after training."""

import pytest

import routefold
from routefold.studies import evaluation
from routefold.studies.comparison import compare
from tests.training import FIT, ROUTES

TRAIN = f"{ROUTES} scorer=sage training.rounds=1 workers=1 logger=none test.seeds=0 test.reference=false"


def test_all_scorers_get_the_same_calls_on_the_tests_own_dataset(tmp_path, capsys, monkeypatch):
    keys = f"{TRAIN} test.dataset=generated test.dataset.count=2 test.customers=14 test.max_calls=3".split()[1:]
    trained = routefold.train(*keys, out=tmp_path)
    assert [each["scorer"] for each in trained.comparison] == ["trained", "savings", "heuristic", "shipped"]
    assert 1 in [each["ratio"] for each in trained.comparison[1:3]] or trained.comparison[0]["ratio"] is None
    assert [row["instance"][-2:] for row in trained.rows] == ["-1", "-1"]  # of the test split
    assert [row["qubo_calls"] for row in trained.rows] == [3, 3]
    printed = capsys.readouterr().out
    assert "2 runs of each scorer, 3 calls each" in printed
    assert "shipped successor" in printed
    assert (tmp_path / "comparison.csv").read_text().count("\n") == 9
    assert len(routefold.load_results(tmp_path)) == 2
    monkeypatch.setattr(evaluation, "run", lambda *given: pytest.fail("a run was made again"))
    assert routefold.train(*keys, out=tmp_path).comparison == trained.comparison


def test_without_a_limit_the_search_still_counts_calls(tmp_path):
    instances = [routefold.read("generated-R1-14-1")]
    trained = routefold.train(*TRAIN.split()[1:], test={"dataset": instances, "customers": "all"}, out=tmp_path)
    assert [row["qubo_calls"] for row in trained.rows] == [28]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (f"{TRAIN} test.dataset=solomon", "nothing is tested without test.customers"),
        (f"{TRAIN} test.customers=8 test.dataset=nowhere", "nowhere is not an option"),
        (f"{TRAIN} test.customers=8 test.max_calls=0", "test.max_calls must be a whole number"),
        (f"{TRAIN} test.customers=8 test.baselines.savings=3", "test.baselines.savings is no scorer"),
        (f"{FIT} test.customers=8 test.max_calls=3", "solver=pipeline never reads max_calls"),
    ],
)
def test_bad_keys_are_refused_before_training(cli, tmp_path, command, cause):
    code, printed = cli(command, out=tmp_path / "out")
    assert (code, cause in printed, (tmp_path / "out").exists()) == (2, True, False), printed


def rows(*costs, best_known=100):
    fixed = {"customers": 5, "best_known": best_known, "reference_cost": None}
    return [{"instance": name, "cost": cost, "feasible": bool(cost), **fixed} for name, cost in enumerate(costs)]


def test_a_baseline_that_fails_changes_no_figure_of_the_others():
    scorers = {"net": rows(102, 104), "lucky": rows(101, None), "never": rows(None, None), "sound": rows(104, 108)}
    found = compare(scorers, hand_made=["lucky", "never", "sound"])
    assert (found.runs, found.yardstick) == (2, "the best known plans")
    assert [each[1:] for each in found.standings] == [
        pytest.approx(each) for each in [(1, 0.03, 0.5), (0.5, 0.01, 0.25), (0, None, None), (1, 0.06, 1)]
    ]


def test_there_is_no_ratio_to_a_gap_of_zero_or_without_a_plan():
    found = compare({"net": rows(110, best_known=None), "a": rows(100, best_known=None)}, hand_made=["a"])
    assert (found.standings[0], found.yardstick) == (
        ("net", 1, pytest.approx(0.1), None),
        "the best plans of this test",
    )
    assert compare({"net": rows(None), "a": rows(100)}, hand_made=["a"]).standings[0] == ("net", 0, None, None)
