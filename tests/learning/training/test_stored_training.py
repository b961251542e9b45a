"""Training against what earlier releases stored."""

import shutil
from pathlib import Path

import pytest
import torch

from routefold import read
from routefold.learning.algorithms.imitation import Imitation
from routefold.learning.features.sets import LINKS
from routefold.learning.inference.architecture import Architecture
from routefold.learning.networks.scorer import LearnedScorer, load_scorer
from routefold.learning.networks.weights import read_weights
from tests.networks import Legs
from tests.training import ROUTES, SMALL, STORED, digest, logged, metrics

V2 = STORED.parents[1] / "v2" / "train"
RESIZED = f"{SMALL} scorer=gat scorer.hidden=4 scorer.heads=2 training.epochs=2 lr_scheduler=cosine logger=csv"
SUCCESSOR = f"{ROUTES} scorer=successor scorer.hidden=4 scorer.layers=1 workers=1 logger=none"


def test_default_keys_give_the_first_releases_fit(cli, tmp_path):
    """To the last bit on one kind of processor, and so within rounding on any."""
    assert cli(f"{SMALL} scorer=gcn training.epochs=2", candidates=STORED, out=tmp_path)[0] == 0
    old, new = ([epoch["val_loss"] for epoch in metrics(run)["rounds"][0]["history"]] for run in (STORED, tmp_path))
    assert new == pytest.approx(old, abs=1e-4)


def test_version_2_loads_and_resumes(cli, tmp_path, monkeypatch):
    assert read_weights(V2 / "scorer.safetensors").architecture == Architecture.named("gat", hidden=4, heads=2)
    monkeypatch.setattr(Imitation, "training_step", lambda *given: pytest.fail("stored work was done again"))
    out = shutil.copytree(V2, tmp_path / "train", ignore=shutil.ignore_patterns("*.safetensors"))
    assert cli(RESIZED, candidates=STORED, out=out)[0] == 0
    assert digest(out) == digest(V2) == digest(V2, "checkpoints/round-0.ckpt")


def test_the_released_successor_loads_and_does_not_pace_the_search(cli, tmp_path):
    path = STORED.parents[1] / "successor-v1.safetensors"
    scorer = load_scorer(weights=path)
    assert scorer.paces_search is LearnedScorer("successor", scorer.network).paces_search is False
    assert scorer.setting(read("generated-R1-40-1")).depth != 0.5
    assert cli("solve instance=generated-R1-20-1 max_calls=9", scorer__weights=path, out=tmp_path)[0] == 0


@pytest.mark.parametrize(("version", "round_number"), [("v2", 0), ("v4", 1)])
def test_an_interrupted_successor_goes_on(cli, tmp_path, monkeypatch, version, round_number):
    """The optimiser of version 4 also holds the parameters of the retired policy."""
    monkeypatch.chdir(shutil.copytree(V2.parents[1] / version, tmp_path / version))
    stored = torch.load(f"successor/checkpoints/round-{round_number}.ckpt")["history"]
    code, printed = cli(f"{SUCCESSOR} +callbacks.stop._target_=tests.training.Interrupt out=successor")
    assert code == 0, printed
    assert metrics(Path("successor"))["rounds"][round_number]["history"][:-1] == stored != []
    assert load_scorer(weights="successor/checkpoints/round-1.safetensors").paces_search


def test_version_3_loads_with_its_retired_policy_and_its_labels_are_learned_from_again(cli, tmp_path):
    stored = STORED.parents[1] / "v3" / "successor"
    scorer = load_scorer(weights=stored / "round-1.safetensors")
    assert scorer.paces_search is LearnedScorer("successor", scorer.network).paces_search is True
    assert cli(SUCCESSOR, candidates=stored, logger="csv", out=tmp_path)[0] == 0
    old, new = (sum(logged(folder, "val_loss"), ()) for folder in (stored, tmp_path))
    assert len(old) == 8
    assert new == pytest.approx(old, abs=1e-3)


def test_version_5_says_whether_it_paces_the_search():
    stored = STORED.parents[1] / "v5"
    assert [load_scorer(weights=stored / name).paces_search for name in ("round-0.ckpt", "round-1.safetensors")] == [
        False,
        True,
    ]


def test_version_4_has_its_features_and_arguments():
    stored = STORED.parents[1] / "v4"
    for name in ("sage-links.safetensors", "sage-links.ckpt"):
        assert load_scorer(weights=stored / name).weights.features is LINKS
    network = load_scorer(weights=stored / "flat-legs.safetensors").network
    assert (network.layers[0].out_features, type(network.feature_set), network.feature_set.scale) == (3, Legs, 20)
