"""Training against what earlier releases stored."""

import shutil

import pytest

from routefold.learning.architecture import Architecture
from routefold.learning.module import ScorerModule
from routefold.learning.weights import read_weights
from tests.training import SMALL, STORED, digest, metrics

V2 = STORED.parents[1] / "v2" / "train"
RESIZED = f"{SMALL} scorer=gat scorer.hidden=4 scorer.heads=2 training.epochs=2 lr_scheduler=cosine logger=csv"


def test_default_keys_give_the_first_releases_fit(cli, tmp_path):
    """To the last bit on one kind of processor, and so within rounding on any."""
    assert cli(f"{SMALL} scorer=gcn training.epochs=2", candidates=STORED, out=tmp_path)[0] == 0
    old, new = ([epoch["val_loss"] for epoch in metrics(run)["rounds"][0]["history"]] for run in (STORED, tmp_path))
    assert new == pytest.approx(old, abs=1e-4)


def test_version_2_loads_and_resumes(cli, tmp_path, monkeypatch):
    assert read_weights(V2 / "scorer.safetensors").architecture == Architecture.named("gat", hidden=4, heads=2)
    monkeypatch.setattr(ScorerModule, "training_step", lambda *given: pytest.fail("stored work was done again"))
    out = shutil.copytree(V2, tmp_path / "train", ignore=shutil.ignore_patterns("*.safetensors"))
    assert cli(RESIZED, candidates=STORED, out=out)[0] == 0
    assert digest(out) == digest(V2) == digest(V2, "checkpoints/round-0.ckpt")
