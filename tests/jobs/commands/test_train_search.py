"""Sweeps and searches over training, and the labels that their jobs share."""

import json

import pytest

from routefold.learning.oracles.exchange import RouteOracle
from tests.training import ROUTES, metrics

SWEEP = f"{ROUTES} --multirun scorer=sage workers=1 logger=none"


@pytest.fixture
def explored(monkeypatch):
    """For each instance that is labelled, whether a network guided that."""
    explore, calls = RouteOracle.explore, []
    monkeypatch.setattr(RouteOracle, "explore", lambda *given: calls.append(given[2] is not None) or explore(*given))
    return calls


def test_the_shipped_search_labels_once_and_returns_the_validation_loss(cli, tmp_path, explored):
    assert cli(f"{SWEEP} hparams_search=optuna hydra.sweeper.n_trials=3", out=tmp_path)[0] == 0
    assert explored == [False] * 3
    trials = [metrics(tmp_path / str(number)) for number in range(3)]
    assert len({trial["parameters"] for trial in trials}) > 1
    values = [job["value"] for job in json.loads((tmp_path / "sweep.json").read_text())["jobs"]]
    assert values == [trial["val_loss"] for trial in trials]


@pytest.mark.parametrize(
    ("varied", "unguided", "guided"),
    [
        ("training.learning_rate=0.01,0.02", 3, 6),
        ("training.rounds=2,1", 3, 3),
        ("training.rounds=1 seed=0,1", 6, 0),
        ("training.rounds=1 solver.sweeps=1,2", 6, 0),
    ],
)
def test_labels_are_shared_only_where_they_are_the_same(cli, tmp_path, explored, varied, unguided, guided):
    assert cli(f"{SWEEP} {varied} training.epochs=1", out=tmp_path)[0] == 0
    assert (explored.count(False), explored.count(True)) == (unguided, guided)
