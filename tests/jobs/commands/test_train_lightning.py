"""The groups trainer, optimizer, lr_scheduler, callbacks and debug."""

import math
import os

import pytest
import torch

from routefold.learning.oracles.exchange import RouteOracle
from tests.commands import rows
from tests.training import FIT, ROUTES, digest, logged, metrics


def test_each_setting_changes_the_weights(cli, tmp_path):
    settings = [
        "",
        "optimizer=adamw",
        "optimizer=sgd",
        "optimizer=sgd optimizer.momentum=0",
        "lr_scheduler=cosine",
        "lr_scheduler=cosine lr_scheduler.warmup=0.9",
        "trainer.gradient_clip_val=0.01",
        "trainer.precision=bf16-mixed",
        "trainer.precision=bf16-true",
        "+trainer.accumulate_grad_batches=2",
        "training.learning_rate=0.1",
        "scorer.dropout=0.5",
    ]
    twins = {
        "trainer=cpu trainer.deterministic=true lr_scheduler=none": "",
        "training.decay=true": "lr_scheduler=cosine",
        "optimizer.lr=0.1": "training.learning_rate=0.1",
    }
    found = {}
    for number, setting in enumerate([*settings, *twins]):
        assert cli(f"{FIT} training.epochs=1 {setting}", out=tmp_path / str(number))[0] == 0, setting
        found[setting] = digest(tmp_path / str(number))
    assert len({found[setting] for setting in settings}) == len(settings)
    assert all(found[one] == found[other] for one, other in twins.items())
    assert not torch.are_deterministic_algorithms_enabled()


def test_the_cosine_and_the_monitor(cli, tmp_path):
    assert cli(f"{FIT} training.epochs=4 lr_scheduler=cosine callbacks=lr_monitor logger=csv", out=tmp_path)[0] == 0
    expected = [3e-4, *(3e-3 * (1 + math.cos(math.pi * epoch / 4)) / 2 for epoch in (1, 2, 3))]
    assert [rate for _, rate in logged(tmp_path, "lr-Adam")] == pytest.approx(expected)


def test_a_plateau_changes_the_weights_and_resumes_exactly(cli, tmp_path, monkeypatch):
    common = f"{FIT} training.epochs=5 logger=csv callbacks=lr_monitor"
    plateau = "lr_scheduler=plateau lr_scheduler.patience=1 +lr_scheduler.threshold=0.9"
    command = f"{common} {plateau} +callbacks.stop._target_=tests.training.Interrupt"
    whole, resumed, plain = (tmp_path / name for name in ("whole", "resumed", "plain"))
    assert cli(command, out=whole)[0] == cli(common, out=plain)[0] == 0
    assert [rate for _, rate in logged(whole, "lr-Adam")] == pytest.approx([3e-3] * 3 + [1.5e-3] * 2)
    last = [torch.load(each / "checkpoints" / "round-0.ckpt")["state_dict"] for each in (whole, plain)]
    assert not torch.equal(*(state["network.encoder.weight"] for state in last))
    monkeypatch.setenv("INTERRUPT_AT", "2")
    assert cli(command, out=resumed)[0] == 130
    monkeypatch.delenv("INTERRUPT_AT")
    assert cli(command, out=resumed)[0] == 0
    assert metrics(resumed) == metrics(whole)
    for column in ("lr-Adam", "train_loss", "val_auc"):
        assert sum(logged(resumed, column), ()) == pytest.approx(sum(logged(whole, column), ()))


def test_early_stopping_ends_each_round_and_stays_ended(cli, tmp_path):
    stop = "callbacks.early_stopping.patience=2 callbacks.early_stopping.min_delta=9"
    callbacks = f"callbacks=[early_stopping,model_checkpoint] {stop}"
    command = f"{ROUTES} scorer=sage training.epochs=30 workers=1 logger=none {callbacks}"
    for _ in range(2):
        assert cli(command, out=tmp_path)[0] == 0
        assert [len(each["history"]) for each in metrics(tmp_path)["rounds"]] == [3, 3]
        assert all(each["val_gap"] is not None for each in metrics(tmp_path)["rounds"])
    (saved,) = (tmp_path / "checkpoints" / "round-1").rglob("*.ckpt")
    assert (
        cli("solve instance=generated-R1-8-1 scorer=sage max_calls=2", scorer__weights=saved, out=tmp_path / "s")[0]
        == 0
    )


def test_rounds_share_one_axis_and_a_finished_run_takes_another(cli, tmp_path, monkeypatch):
    command = f"{ROUTES} scorer=successor workers=1 logger=csv test.customers=8 test.seeds=0 max_calls=10"
    grown, whole = tmp_path / "grown", tmp_path / "whole"
    code, printed = cli(f"{command} training.rounds=2", out=whole)
    assert code == 0
    assert "round 1: kept epoch 1, train_loss" in printed
    steps = [step for step, _ in logged(whole, "val_loss")]
    assert len(steps) == 4 and steps == sorted(set(steps))
    costs = [each["oracle_cost"] for each in metrics(whole)["rounds"]]
    assert logged(whole, "oracle_cost") == [(steps[1], pytest.approx(costs[0])), (steps[3], pytest.approx(costs[1]))]

    assert cli(f"{command} training.rounds=1", out=grown)[0] == 0
    first, explore, explored = (grown / "checkpoints" / "round-0.ckpt").stat(), RouteOracle.explore, []
    monkeypatch.setattr(RouteOracle, "explore", lambda *given: explored.append(given[2]) or explore(*given))
    assert cli(f"{command} training.rounds=2", out=grown)[0] == 0
    assert len(explored) == 3 and None not in explored
    assert (grown / "checkpoints" / "round-0.ckpt").stat().st_mtime_ns == first.st_mtime_ns
    assert (metrics(grown), rows(grown), digest(grown)) == (metrics(whole), rows(whole), digest(whole))
    assert logged(grown, "val_loss") == logged(whole, "val_loss")
    assert len({digest(grown, f"checkpoints/round-{number}.safetensors") for number in (0, 1)}) == 2


def test_ddp_fits_in_two_processes_and_labels_in_one(cli, tmp_path, monkeypatch):
    explore, explored = RouteOracle.explore, []
    monkeypatch.setattr(RouteOracle, "explore", lambda *given: explored.append(given[1]) or explore(*given))
    command = f"{ROUTES} scorer=successor training.rounds=1 training.batch_size=1 workers=1 logger=csv"
    witness = f"+callbacks.witness._target_=tests.training.Witness +callbacks.witness.folder={tmp_path}"
    assert (
        cli(f"{command} trainer=ddp trainer.devices=2 trainer.accelerator=cpu {witness}", out=tmp_path / "out")[0] == 0
    )
    one, other = tmp_path.glob("process-*")
    assert one.read_text() == other.read_text()
    assert f"process-{os.getpid()}" not in (one.name, other.name)
    assert int(one.read_text().split()[1]) == math.ceil(metrics(tmp_path / "out")["graphs"] / 2)
    assert len(explored) == 3
    assert len(logged(tmp_path / "out", "train_loss")) == 2


def test_debug(cli, tmp_path):
    assert cli(f"{FIT} debug=one_batch", out=tmp_path / "one")[0] == 0
    assert torch.load(tmp_path / "one" / "checkpoints" / "round-0.ckpt")["global_step"] == 1
    assert cli(f"{FIT} debug=overfit training.epochs=25", out=tmp_path / "overfit")[0] == 0
    history = metrics(tmp_path / "overfit")["rounds"][0]["history"]
    assert torch.load(tmp_path / "overfit" / "checkpoints" / "round-0.ckpt")["global_step"] == 25
    assert history[-1]["train_loss"] < 0.8 * history[0]["train_loss"]
    assert cli(f"{FIT} debug=profiler", out=tmp_path / "profiled")[0] == 0
    assert "training_step" in (tmp_path / "profiled" / "checkpoints" / "fit-profile-round-0.txt").read_text()


def test_without_validation_the_last_epoch_is_kept(cli, tmp_path):
    assert cli(f"{FIT} training.epochs=3 +trainer.limit_val_batches=0", out=tmp_path)[0] == 0
    assert metrics(tmp_path)["epoch"] == 2


def test_a_fit_that_diverges_saves_no_weights(cli, tmp_path):
    code, printed = cli(f"{FIT} training.epochs=2 optimizer=sgd training.learning_rate=1e30", out=tmp_path)
    assert (code, "diverged" in printed) == (2, True)
    assert not (tmp_path / "scorer.safetensors").exists()


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("+trainer.gradient_clip=1", "gradient_clip_val"),
        ("+optimizer.beta=1", "betas"),
        ("optimizer.lr=-1", "optimizer: Invalid learning rate"),
        ("trainer.precision=7", "trainer: Precision"),
        ("+trainer.logger=false", "logger="),
        ("trainer=ddp trainer.strategy=ddp_find_unused_parameters_true", "oracle in every process"),
        ("lr_scheduler=plateau lr_scheduler.factor=2", "lr_scheduler: Factor"),
        ("callbacks=early_stopping callbacks.early_stopping.monitor=loss", "val_loss"),
        ("training.epochs=3 trainer.max_epochs=4", "training.epochs would have no effect"),
        ("training.decay=true lr_scheduler=none", "training.decay would have no effect"),
    ],
)
def test_bad_settings_are_refused_before_any_labelling(cli, tmp_path, setting, message):
    code, printed = cli(f"{FIT} {setting}", out=tmp_path / "out")
    assert (code, message in printed) == (2, True), printed
    assert not (tmp_path / "out" / "journal.jsonl").exists()
