import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import routefold
from routefold.coarsening.scorers import SavingsScorer
from routefold.data.datasets import Generated, Mixed, Mtvrp, Solomon
from routefold.data.drafts.options import ReadOptions
from routefold.learning.networks.scorer import LearnedScorer, load_scorer
from routefold.learning.oracles.refolding import RefoldingOracle
from routefold.learning.training import timetable
from routefold.learning.training.curriculum import Curriculum, is_generated
from routefold.learning.training.settings import Training
from routefold.runs.journal import Journal
from routefold.solvers.refolding.solver import RefoldingSolver
from tests.training import COST, digest, metrics

TUNING = "solver.proposals=4 dataset.count=3 customers=12 training.epochs=1 training.rounds=1 workers=1 logger=none"


def validation(folder):
    return json.loads((folder / "validation.json").read_text())


def test_the_gaps_are_those_that_solve_gives_against_the_datasets_references(tmp_path, capsys):
    names = [f"mtvrp-{variant}-train-30-{number}" for variant in ("cvrp", "vrptw") for number in (7, 8)]
    instances = [replace(routefold.read(name), reference=5.0) for name in names]
    trained = routefold.train("scorer=refolder", *TUNING.split(), out=tmp_path, **{"validation.dataset": instances})
    record, solver = validation(tmp_path), RefoldingSolver(None, routefold.LaneSampler(), proposals=4, max_calls=2)
    for scorer, score in (
        (SavingsScorer(), record["baselines"]["savings"]),
        (load_scorer("refolder"), record["start"]),
    ):
        gaps = [
            routefold.check(each, replace(solver, scorer=scorer).solve(each, 0).routes).cost / 5 - 1
            for each in instances
        ]
        assert score["gap"] == pytest.approx(np.mean(gaps))
        assert score["groups"]["vrptw"]["gap"] == pytest.approx(np.mean(gaps[2:]))
        assert score["high"] - score["gap"] == pytest.approx(3.182 * np.std(gaps, ddof=1) / 2, rel=1e-3)
    assert trained.metrics["val_gap"] == min(each["gap"] for each in (record["start"], *record["rounds"]))
    assert "training successor from the shipped refolder" in capsys.readouterr().out


def test_a_training_that_only_harms_keeps_the_starting_weights_and_says_so(cli, tmp_path, monkeypatch):
    guides, explore = [], RefoldingOracle.explore
    monkeypatch.setattr(RefoldingOracle, "explore", lambda *given, **more: guides.append(given[2]) or explore(*given))
    keys = "scorer=successor scorer.weights=shipped solver=refolding customers=40 training.learning_rate=0.3"
    code, printed = cli(f"train {TUNING} {keys} test.customers=8 test.seeds=0 test.reference=false", out=tmp_path)
    assert (code, "no round beat the starting weights" in printed) == (0, True), printed
    start = LearnedScorer("successor", load_scorer("successor").network)  # the shipped file also holds a retired part
    assert {digest(tmp_path), *(each.weights.digest() for each in guides)} == {start.weights.digest()}
    assert metrics(tmp_path)["round"] is validation(tmp_path)["kept"] is None
    assert cli("report", runs=tmp_path)[0] == 0


def test_validation_instances_are_never_trained_on(cli, tmp_path):
    assert (
        cli(
            f"{COST} dataset.count=6 validation.dataset.count=2 validation.customers=10 training.rounds=1", out=tmp_path
        )[0]
        == 0
    )
    used = [key.split("/") for key in Journal(tmp_path).entries if key.startswith(("candidates/", "validation/round"))]
    trained, validated = ({key[2] for key in used if key[0] == kind} for kind in ("candidates", "validation"))
    assert (len(trained), len(validated), trained & validated) == (4, 2, set())


@pytest.mark.parametrize("dataset", [Mtvrp(["cvrp", "ovrp"], "train"), Generated("train")])
def test_fresh_instances_never_repeat_and_grow(dataset):
    settings = Training(fresh=True, instances=6, first_size=0.5)
    curriculum = Curriculum(dataset, lambda each: each.instances(10, ReadOptions()), settings)
    rounds = [curriculum.instances(number, number / 4) for number in range(4)]
    drawn = [*(each for added in rounds for each in added), *curriculum.held_out, *curriculum.unseen(40)]
    assert len({each.name for each in drawn}) == len(drawn) >= 28
    assert [(len(added), added[0].customers) for added in rounds] == [(5, 5), (6, 8), (6, 10), (6, 10)]


def test_only_a_generators_training_split_has_fresh_instances():
    mixed = Mixed([{"customers": [5], "dataset": each} for each in (Solomon("train"), Generated("train"))])
    assert list(map(is_generated, (mixed, Solomon("train"), Mtvrp(split="val"), Generated("test")))) == [1, 0, 0, 0]


def test_a_time_limit_ends_the_rounds_and_a_pause_does_not_count(tmp_path, monkeypatch):
    def rounds(minutes, now):
        monkeypatch.setattr(timetable, "time", type("Clock", (), {"time": lambda: now[0]}))
        for each in timetable.Timetable(Training(rounds=None, max_minutes=minutes), Journal(tmp_path)).rounds():
            now[0] += 120
            yield each

    assert list(rounds(5, [0.0])) == [(0, 0.0), (1, 0.4)]
    assert list(rounds(8, [1e6])) == [(0, 0.0), (1, 0.4), (2, 0.5), (3, 0.75)]


def test_a_time_limit_cuts_a_fit_short(cli, tmp_path):
    assert cli(f"{COST} training.rounds=null training.max_minutes=1e-4 training.epochs=500", out=tmp_path)[0] == 0
    assert [len(each["history"]) for each in metrics(tmp_path)["rounds"]] == [1]


def test_the_first_stored_validation_is_reported(cli, tmp_path):
    code, printed = cli("report", runs=Path(__file__).parents[2] / "stored" / "validation-v1", out=tmp_path)
    assert code == 0, printed
    assert "savings" in next(tmp_path.glob("*.html")).read_text()
