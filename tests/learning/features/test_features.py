import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import torch

from routefold import Features, InputError, Network
from routefold.learning.features.paper import edges_of
from routefold.learning.features.sets import LINKS, PAPER, RULES, Unloaded, record_of, tables, trial
from routefold.learning.inference.architecture import Architecture
from routefold.learning.networks.network import predict
from routefold.learning.networks.scorer import LearnedScorer, load_scorer, starting_network
from routefold.learning.networks.weights import NETWORKS, SHIPPED, Weights, new_network, read_weights
from tests.networks import Flat, Legs, Lengths
from tests.training import FIT, digest


def test_edges_are_each_pair_both_ways_once_in_order():
    pairs = np.random.default_rng(0).integers(0, 9, (40, 2))
    assert edges_of(pairs, 12).T.tolist() == np.unique(np.vstack([pairs, pairs[:, ::-1]]), axis=0).tolist()


@pytest.mark.parametrize("features", [PAPER, LINKS, RULES, Legs(20)], ids=["paper", "links", "rules", "own"])
@pytest.mark.parametrize("name", [*NETWORKS, "gnn"])
def test_every_trunk_takes_any_features_and_its_file_remembers_them(tmp_path, name, features):
    network = new_network(Architecture.named(name, hidden=6, layers=2), features=features).eval()
    Weights.of(network).save(tmp_path / "w", {})
    scorer = pickle.loads(pickle.dumps(load_scorer(weights=tmp_path / "w")))
    assert record_of(scorer.weights.feature_set) == record_of(features)
    logits = predict(network, *trial())[0]
    assert scorer.score(*trial()) == pytest.approx(1 / (1 + np.exp(-logits)), abs=1e-5)


def test_a_file_imports_no_features_and_ours_solve_on_them_without_torch(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import routefold\n"
        "class Legs(routefold.Features):\n"
        "    def __init__(self, scale): self.scale = scale\n"
        "    def compute(self, instance, pairs): return instance.demand[:, None], pairs / self.scale\n"
    )
    weights = Weights.of(new_network("gcn", features=Legs(20)))
    moved = Unloaded(record_of(weights.features) | {"name": "mine.Legs"})
    replace(weights, features=moved).save(tmp_path / "w", {})
    program = """
import sys, pytest, routefold
from routefold.learning.networks.scorer import load_scorer
with pytest.raises(routefold.InputError, match="needs the class mine.Legs"):
    load_scorer(weights="w")
assert "mine" not in sys.modules
import mine
assert routefold.solve("generated-R1-12-1", max_calls=5, scorer=load_scorer(weights="w")).feasible
assert "torch" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)


def test_features_that_contradict_the_weights_are_refused(tmp_path):
    Weights.of(new_network("sage", features=Legs(20))).save(tmp_path / "w", {})
    with pytest.raises(InputError, match="shipped sage: was trained with features=paper, not links"):
        load_scorer("sage", features="links")
    with pytest.raises(InputError, match=r"the arguments {'scale': 20}, not {'scale': 30}"):
        load_scorer("sage", tmp_path / "w", features=Legs(30))
    assert load_scorer("sage", features="paper").weights.digest() == read_weights(SHIPPED / "sage.safetensors").digest()


@pytest.mark.parametrize(
    ("compute", "cause"),
    [
        (lambda nodes, pairs: pairs, "two arrays"),
        (lambda nodes, pairs: (nodes[1:], pairs), "a row for each of 26 nodes"),
        (lambda nodes, pairs: (nodes, pairs[:, 0]), r"pairs, and returned shape \(\d+,\)"),
        (lambda nodes, pairs: (nodes, pairs * [1, np.inf]), "column 1 of the pairs is not finite"),
    ],
)
def test_bad_features_are_named(compute, cause):
    class Bad(Features):
        def compute(self, instance, pairs):
            return compute(instance.demand[:, None], pairs)

    with pytest.raises(InputError, match=f"Bad.compute.*{cause}"):
        tables(Bad(), *trial())


def test_a_network_of_ones_own_takes_features_or_says_why_not():
    network = starting_network(0, Flat(3), features=LINKS)
    assert network.graph(*trial()).pair_features.shape[1] == 18
    assert Network.graph(*trial()).pair_features.shape[1] == Flat(3).graph(*trial()).pair_features.shape[1] == 8
    with pytest.raises(InputError, match=r"features would have no effect: Lengths.graph"):
        starting_network(0, Lengths(3), features=LINKS)
    narrow = Flat(3)
    narrow.layers[0] = torch.nn.Linear(8, 3)
    with pytest.raises(InputError, match=r"does not run on features=links.* 18 for a pair"):
        starting_network(0, narrow, features=LINKS)


def test_the_head_knows_which_node_comes_first():
    class NodesOnly(Features):
        def compute(self, instance, pairs):
            return instance.demand[:, None], np.zeros((len(pairs), 1))

    scorer = LearnedScorer("sage", new_network("sage", features=NodesOnly()))
    there, back = scorer.score(trial()[0], np.array([[1, 2], [2, 1]]))
    assert there != back


def test_the_groups_reach_training_and_the_weights_then_suffice(cli, tmp_path):
    for loss in ("bce", "softmax"):
        code, printed = cli(f"{FIT} training.epochs=1 features=links", loss=loss, out=tmp_path / loss)
        assert code == 0, printed
    assert digest(tmp_path / "bce") != digest(tmp_path / "softmax")
    weights, solve = tmp_path / "bce" / "scorer.safetensors", "solve instance=generated-R1-12-1 max_calls=2"
    assert read_weights(weights).features is LINKS
    assert cli(solve, scorer__weights=weights, out=tmp_path / "solved")[0] == 0
    for keys, cause in {
        f"features=paper scorer.weights={weights}": "trained with features=links, not paper",
        "features=links scorer=savings": "scorer=savings takes no features",
        "features=links +features.width=3": "features.width would have no effect",
    }.items():
        code, printed = cli(f"{solve} {keys}", out=tmp_path / "refused")
        assert (code, cause in printed) == (2, True), printed
