import json
import shutil

import pytest

from routefold.learning.oracles.pipeline import RewardOracle
from tests.commands import ROUTEFOLD, journal_length, result, running, wait_until

QUICK = "train experiment=quick dataset.count=6 training.batch_size=4 logger=none"


def metrics(folder):
    return json.loads((folder / "metrics.json").read_text())


@pytest.mark.parametrize(
    ("scorer", "arguments"),
    [
        ("sage", ""),
        ("gat", "coarsening=exact encoding=link"),
        ("gcn", "solver=exchange oracle.calls_per_node=2"),
        ("successor", "oracle.calls_per_node=2"),
    ],
)
def test_learns_and_its_weights_solve(cli, tmp_path, scorer, arguments):
    assert cli(f"{QUICK} training.epochs=8 workers=1 scorer={scorer} {arguments}", out=tmp_path)[0] == 0
    first, _ = metrics(tmp_path)["rounds"]
    assert first["history"][-1]["train_loss"] < first["history"][0]["train_loss"]
    solve = f"solve instance=generated-C1-12-1 scorer={scorer} max_calls=20"
    assert cli(solve, scorer__weights=tmp_path / "scorer.safetensors", out=tmp_path / "solved")[0] == 0
    assert result(tmp_path / "solved")["scorer"] == scorer


def test_another_reward_rescores_without_solving(cli, tmp_path, monkeypatch):
    command = f"{QUICK} training.epochs=2 workers=1"
    cli(command, out=tmp_path / "first")
    monkeypatch.setattr(RewardOracle, "explore", lambda *arguments: pytest.fail("a candidate was solved again"))
    assert cli(f"{command} reward=no_trailing_terms", candidates=tmp_path / "first", out=tmp_path / "again")[0] == 0
    assert metrics(tmp_path / "first")["oracle_changes"] == 0 < metrics(tmp_path / "again")["oracle_changes"]
    code, printed = cli(f"{command} customers=7", candidates=tmp_path / "first", out=tmp_path / "other")
    assert code == 2
    assert "lacks" in printed


def test_trains_on_a_folder_of_small_files(cli, tmp_path, cases):
    (tmp_path / "in").mkdir()
    for name in ("decimals.txt", "full_fleet.txt", "lower_row.vrp", "depot_last.vrp"):
        shutil.copy(cases / name, tmp_path / "in")
    command = "train dataset=files training.epochs=2 workers=1 logger=none"
    assert cli(command, dataset__path=tmp_path / "in", out=tmp_path / "out")[0] == 0
    assert metrics(tmp_path / "out")["instances"] == 4


def test_after_kill_9_in_labelling_and_in_fitting_the_weights_are_the_same(cli, tmp_path):
    command, out = f"{QUICK} training.epochs=30", tmp_path / "killed"
    moments = (lambda: journal_length(out) >= 8, (out / "checkpoints" / "round-1.ckpt").exists)
    for moment in moments:
        with running([*ROUTEFOLD, *command.split(), "workers=1", f"out={out}"]) as process:
            wait_until(moment, process)
        assert not (out / "scorer.safetensors").exists()
    for folder, workers in ((out, 1), (tmp_path / "undisturbed", 2)):
        assert cli(command, workers=workers, out=folder)[0] == 0
    assert metrics(out) == metrics(tmp_path / "undisturbed")
    assert (out / "scorer.safetensors").read_bytes() == (tmp_path / "undisturbed" / "scorer.safetensors").read_bytes()
    assert cli(command, workers=1, out=out)[0] == 0
    assert metrics(out) == metrics(tmp_path / "undisturbed")
