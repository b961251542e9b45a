import pickle
import subprocess
import sys

import numpy as np
import pytest
import torch

from routefold import InputError, read
from routefold.coarsening.exact import TO_THE_END, ExactCoarsening
from routefold.coarsening.midpoint import MidpointCoarsening
from routefold.coarsening.scorers import SavingsScorer
from routefold.learning.inference import passes
from routefold.learning.inference.architecture import Architecture
from routefold.learning.networks.network import predict
from routefold.learning.networks.scorer import LearnedScorer, load_scorer, starting_network
from routefold.learning.networks.weights import NETWORKS, SHIPPED, new_network
from tests.instances import line, random_instance

RESIZED = [
    Architecture.named("sage", hidden=7, layers=3),
    Architecture.named("gat", hidden=10, layers=1, heads=3),
    Architecture.named("gcn", hidden=96, layers=4, dropout=0.5),
    Architecture.named("successor", hidden=13, layers=2, dropout=0.2),
    Architecture.named("successor", hidden=48, layers=0),
]


def graphs():
    large = read("generated-RC2-150-1")
    folded = ExactCoarsening(0.5).fold(large, SavingsScorer()).coarse
    for instance in (large, folded, random_instance(1, 14, windows=False, roads=True), line([0, 0, 0])):
        yield instance, TO_THE_END.candidates(instance)
        yield instance, MidpointCoarsening().candidates(instance)
    yield large, np.array([[3, 3], [3, 4], [3, 4]])


def without_torch(scorer):
    return passes.ForwardPass(scorer.weights.architecture, scorer.weights.tensors, scorer.weights.feature_set)


def assert_as_torch(scorer):
    for instance, pairs in graphs():
        ours = without_torch(scorer).predict(instance, pairs)
        for mine, theirs in zip(ours, predict(scorer.network, instance, pairs), strict=True):
            assert mine is theirs is None or np.abs(mine - theirs).max() < 1e-4


@pytest.mark.parametrize("path", sorted(SHIPPED.iterdir()), ids=lambda path: path.stem)
def test_shipped_weights_give_torchs_logits(path):
    assert_as_torch(load_scorer(path.stem))


@pytest.mark.parametrize("architecture", [*map(Architecture.named, NETWORKS), *RESIZED], ids=lambda each: each.name)
def test_any_size_gives_torchs_logits(architecture):
    network, noise = new_network(architecture), torch.Generator().manual_seed(0)
    for tensor in network.parameters():  # new biases and norms are 0 and 1, which would hide their misuse
        tensor.data += 0.05 * torch.randn(tensor.shape, generator=noise)
    assert passes.shapes(architecture) == {key: tensor.shape for key, tensor in network.state_dict().items()}
    assert_as_torch(LearnedScorer(architecture.name, network))


@pytest.mark.parametrize("name", ["sage", "gat", "gcn"])
def test_a_head_that_hears_rivals_gives_torchs_logits(name):
    scorer = LearnedScorer(name, starting_network(0, name, features="links"))
    assert (scorer.weights.architecture.hidden, scorer.weights.architecture.rivals) == (24, 3)
    for instance, pairs in graphs():
        ours = without_torch(scorer).predict(instance, pairs)[0]
        assert np.abs(ours - predict(scorer.network, instance, pairs)[0]).max() < 1e-4
    with pytest.raises(InputError, match="needs directed links"):
        starting_network(0, name, rivals=1)


def test_pairs_outside_the_instance_are_refused():
    with pytest.raises(IndexError):
        load_scorer("successor").score(line([0, 1, 2]), np.array([[1, 3]]))


def test_solving_and_a_worker_import_no_torch(tmp_path):
    (tmp_path / "task").write_bytes(pickle.dumps(LearnedScorer("gat", new_network("gat"))))
    program = """
import pickle, sys, routefold
from routefold.cli.main import main
assert main("solve instance=generated-R1-12-1 max_calls=5 out=solved".split()) == 0
assert '"scorer": "successor"' in open("solved/result.json").read()
assert routefold.solve("generated-R1-12-1", max_calls=5).feasible
assert routefold.solve("generated-R1-12-1", max_calls=5, scorer=pickle.load(open("task", "rb"))).feasible
assert "torch" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
