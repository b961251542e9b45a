"""Networks of any size, convolution or class, and the files of their weights."""

import json
import sys

import pytest
import safetensors.numpy
import torch

from routefold import InputError
from routefold.learning.networks.scorer import load_scorer
from routefold.learning.networks.weights import read_weights
from tests.commands import rows
from tests.training import FIT, ROUTES, SMALL, STORED, digest, metrics

EVALUATE = "evaluate customers=6 dataset.count=2 seed=0 reference=false solver.reads=4 workers=1 logger=none"


def own_scorer(folder, name):
    (folder := folder / "conf").joinpath("scorer").mkdir(parents=True, exist_ok=True)
    (folder / "scorer" / "mine.yaml").write_text(
        "_target_: routefold.learning.networks.scorer.load_scorer\n"
        f"network: {{_target_: tests.networks.{name}, width: 5}}\nweights: null\n"
    )
    return f"--config-dir {folder} scorer=mine"


@pytest.mark.parametrize(
    ("name", "sizes", "key", "shape"),
    [
        ("gat", "scorer.hidden=6 scorer.layers=3 scorer.heads=2", "convolutions.2.lin.weight", (12, 6)),
        ("successor", "solver=pipeline scorer.hidden=6 scorer.layers=1", "layers.0.link.weight", (6, 6)),
        (
            "gnn",
            "scorer.conv=TransformerConv scorer.hidden=6 +scorer.conv_args.heads=3",
            "convolutions.1.convolution.lin_edge.weight",
            (18, 8),
        ),
    ],
)
def test_the_weights_alone_say_what_to_evaluate(cli, tmp_path, name, sizes, key, shape):
    assert cli(f"{FIT} training.epochs=2 scorer={name} {sizes}", out=tmp_path)[0] == 0
    assert read_weights(tmp_path / "scorer.safetensors").tensors[key].shape == shape
    assert digest(tmp_path, "checkpoints/round-0.ckpt") == digest(tmp_path)
    assert cli(EVALUATE, scorer__weights=tmp_path / "scorer.safetensors", out=tmp_path / "rows")[0] == 0
    assert {row["scorer"] for row in rows(tmp_path / "rows")} == {name}
    for wrong, message in (("scorer=sage", f"for scorer={name}"), ("scorer.hidden=9", "scorer.hidden=6, not 9")):
        code, printed = cli(f"{EVALUATE} {wrong}", scorer__weights=tmp_path / "scorer.safetensors", out=tmp_path / "no")
        assert (code, message in printed) == (2, True), printed


def test_training_goes_on_from_weights_with_another_dropout(cli, tmp_path):
    command = f"{FIT} training.epochs=1 training.learning_rate=1e-9 scorer.dropout=0.3"
    assert cli(command, scorer__weights=STORED / "scorer.safetensors", out=tmp_path)[0] == 0
    old, new = (read_weights(folder / "scorer.safetensors") for folder in (STORED, tmp_path))
    assert (new.name, new.architecture.dropout) == ("gcn", 0.3)
    assert new.tensors["encoder.weight"] == pytest.approx(old.tensors["encoder.weight"], abs=1e-6)


@pytest.mark.parametrize(
    ("name", "command"),
    [("Flat", f"{SMALL} training.rounds=2 training.epochs=2 solver.reads=4"), ("Lengths", f"{ROUTES} logger=none")],
)
def test_ones_own_network_trains_and_evaluates(cli, tmp_path, name, command):
    mine, weights = own_scorer(tmp_path, name), tmp_path / "out" / "scorer.safetensors"
    workers = 2 if name == "Lengths" else 1
    assert cli(f"{command} {mine} workers={workers}", out=tmp_path / "out")[0] == 0
    assert metrics(tmp_path / "out")["network"] == f"tests.networks.{name}"
    assert cli(f"{EVALUATE} {mine}", scorer__weights=weights, out=tmp_path / "rows")[0] == 0
    assert {row["scorer"] for row in rows(tmp_path / "rows")} == {"mine"}
    for arguments, message in (
        (mine, "no weights are shipped"),
        (f"{mine} scorer.weights={weights} scorer.network.width=6", "does not fit"),
        (f"scorer.weights={weights}", f"class tests.networks.{name}"),
    ):
        code, printed = cli(f"{EVALUATE} {arguments}", out=tmp_path / "no")
        assert (code, message in printed) == (2, True), printed


def test_the_seed_alone_decides_ones_own_networks_weights(cli, tmp_path):
    for number, seed in enumerate((0, 0, 1)):
        torch.manual_seed(number)
        cli(f"{FIT} training.epochs=1 {own_scorer(tmp_path, 'Flat')}", seed=seed, out=tmp_path / str(number))
    assert digest(tmp_path / "0") == digest(tmp_path / "1") != digest(tmp_path / "2")


def test_a_forward_of_the_wrong_shape_is_explained(cli, tmp_path):
    code, printed = cli(f"{FIT} {own_scorer(tmp_path, 'PerNode')}", out=tmp_path / "out")
    assert (code, "one logit for each" in printed) == (2, True)


@pytest.mark.parametrize(
    "about",
    [
        {"network": "planted.Network", "architecture": None},
        {"network": "planted.Network", "architecture": {}},
        {"network": "gnn", "architecture": {"conv": "planted.Network"}},
        {"network": "gcn", "architecture": {"_target_": "planted.Network"}},
        {"network": "gcn", "architecture": {"layers": 10**12}},
        {"network": "gnn", "architecture": {"hidden": 10**12}},
    ],
)
def test_a_weights_file_imports_and_allocates_nothing(tmp_path, monkeypatch, about):
    (tmp_path / "planted.py").write_text("class Network: ...")
    monkeypatch.syspath_prepend(tmp_path)
    metadata = {"routefold": json.dumps({"format_version": 2, **about})}
    safetensors.numpy.save_file(read_weights(STORED / "scorer.safetensors").tensors, tmp_path / "w", metadata)
    with pytest.raises(InputError):
        load_scorer(weights=tmp_path / "w")
    assert "planted" not in sys.modules


def test_checkpoints_load_or_are_told_from_corrupt_files(tmp_path):
    assert digest(STORED, "checkpoints/round-0.ckpt") == digest(STORED)
    (tmp_path / "cut.ckpt").write_bytes((STORED / "checkpoints" / "round-0.ckpt").read_bytes()[:-99])
    torch.save({"format_version": 2, "state_dict": tmp_path}, tmp_path / "code.ckpt")
    for name in ("cut.ckpt", "code.ckpt"):
        with pytest.raises(InputError, match="corrupt"):
            load_scorer(weights=tmp_path / name)
