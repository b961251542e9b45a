"""`scorer=FILE`."""

import sys
from dataclasses import replace

import pytest
import torch

import routefold
from routefold.learning.features.sets import LINKS, trial
from routefold.learning.inference.architecture import Architecture
from routefold.learning.networks.network import predict
from routefold.learning.networks.scorer import load_scorer
from routefold.learning.networks.weights import Weights, new_network, read_weights
from tests.commands import result
from tests.networks import Flat, Legs
from tests.training import FIT

SOLVE = "solve instance=generated-R1-12-1 max_calls=2"
GRID = "solver=exchange max_calls=2 customers=8 dataset.count=1 seed=0 reference=false workers=1 logger=none"
MODULE = """
import torch, routefold
class Tiny(routefold.Network):
    def __init__(self, width, last=None):
        super().__init__()
        self.layers = torch.nn.Sequential(torch.nn.LazyLinear(width), torch.nn.Linear(width, 1), *[last] * bool(last))
    def forward(self, graph):
        return self.layers(graph.pair_features)
"""


def save(path, network):
    predict(network, *trial())
    Weights.of(network).save(path, {})
    return path


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    """A user's module and config, and weights of that class. The class is not among those loaded."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    kind = f"Tiny{abs(hash(tmp_path))}"
    write(tmp_path / "tiny.py", MODULE.replace("Tiny", kind))
    config = f"_target_: routefold.learning.scorer.load_scorer\nweights: null\nnetwork: {{_target_: tiny.{kind}, "
    write(tmp_path / "conf/scorer/net.yaml", config + "width: 3}")
    for width in (3, 5):
        sizes = {"0.weight": (width, 8), "0.bias": (width,), "1.weight": (1, width), "1.bias": (1,)}
        tensors = {f"layers.{key}": torch.rand(size).numpy() for key, size in sizes.items()}
        Weights(f"tiny.{kind}", None, tensors, None, {"width": width}).save(tmp_path / f"{width}.safetensors", {})
    yield config
    sys.modules.pop("tiny", None)


def test_one_sweep_holds_files_of_any_class_and_size_beside_other_scorers(cli, tmp_path, tiny):
    write(tmp_path / "conf/features/legs.yaml", "_target_: tests.networks.Legs\nscale: 1")
    save(tmp_path / "a/w.safetensors", new_network(Architecture.named("gat", hidden=4), features=LINKS))
    save(tmp_path / "b/w.safetensors", new_network(Architecture.named("sage", hidden=6), features=Legs(20)))
    scorers = ["a/w.safetensors", "b/w.safetensors", "3.safetensors", "5.safetensors", "successor", "savings"]
    code, printed = cli(f"evaluate -m --config-dir conf scorer={','.join(scorers)} {GRID} out=sweep")
    assert code == 0, printed
    assert routefold.load_results("sweep").scorer.tolist() == scorers
    page = routefold.report("sweep").read_text()
    assert [name for name in scorers if f"scorer={name.removesuffix('.safetensors')}" not in page] == []


def test_only_a_config_causes_an_import(cli, tiny):
    code, printed = cli(f"{SOLVE} scorer=5.safetensors out=refused")
    assert (code, "may not import" in printed, "tiny" in sys.modules) == (2, True, False)
    assert cli(f"{SOLVE} --config-dir conf scorer=5.safetensors out=solved")[0] == 0
    assert routefold.solve("generated-R1-12-1", max_calls=2, scorer="3.safetensors").feasible
    code, printed = cli(f"{SOLVE} --config-dir conf scorer=net scorer.weights=5.safetensors out=refused")
    assert (code, "which scorer=5.safetensors would take" in printed) == (2, True)


def test_an_argument_that_no_file_can_hold_comes_from_the_config(cli, tmp_path, tiny):
    arguments = {"width": 5, "last": {"_object_": "torch.nn.Tanh"}}
    replace(read_weights(tmp_path / "5.safetensors"), arguments=arguments).save(tmp_path / "w.safetensors", {})
    command = f"{SOLVE} --config-dir conf scorer=w.safetensors out=solved"
    assert "cannot record the argument last" in cli(command)[1]
    write(tmp_path / "conf/scorer/net.yaml", tiny + "width: 3, last: {_target_: torch.nn.Tanh}}")
    assert cli(command)[0] == 0
    write(tmp_path / "conf/scorer/other.yaml", tiny + "width: 3, last: {_target_: torch.nn.ReLU}}")
    assert "scorer=net or other" in cli(command)[1]


def test_a_files_arguments_are_data_and_never_config(cli, tmp_path, tiny):
    arguments = {"width": {"_target_": "this.anything"}}
    replace(read_weights(tmp_path / "5.safetensors"), arguments=arguments).save(tmp_path / "w.safetensors", {})
    assert cli(f"{SOLVE} --config-dir conf scorer=w.safetensors out=solved")[0] == 2
    assert "this" not in sys.modules


def test_any_path_gives_the_files_routes_and_names_the_result(cli, tmp_path):
    path = save(tmp_path / "it's a=${b} (1)" / "w.safetensors", Flat(2))
    expected = routefold.solve("generated-R1-12-1", max_calls=2, scorer=load_scorer(Flat(2), path)).routes
    for scorer in (path, str(path)):
        assert routefold.solve("generated-R1-12-1", max_calls=2, scorer=scorer).routes == expected
    assert cli(SOLVE, scorer=path, out=tmp_path / "solved")[0] == 0
    assert (result(tmp_path / "solved")["scorer"], result(tmp_path / "solved")["routes"]) == (str(path), expected)


def test_what_contradicts_a_file_is_refused(cli, tmp_path):
    path = save(tmp_path / "w.safetensors", new_network("gcn"))
    for keys, cause in {
        "scorer=absent.safetensors": "absent.safetensors: no such weights file",
        f"scorer={path} scorer.hidden=3": "scorer.hidden is not a key",
        f"scorer={path} features=links": "trained with features=paper",
        f"scorer={path},savings": "add --multirun",
    }.items():
        code, printed = cli(f"{SOLVE} {keys}", out=tmp_path / "out")
        assert (code, cause in printed) == (2, True), printed


def test_training_goes_on_from_a_file(cli, tmp_path):
    path = save(tmp_path / "w.safetensors", new_network(Architecture.named("gcn", hidden=3), seed=7, features=LINKS))
    assert cli(f"{FIT} training.epochs=1 training.learning_rate=1e-9", scorer=path, out=tmp_path / "out")[0] == 0
    before, after = read_weights(path), read_weights(tmp_path / "out/scorer.safetensors")
    assert after.describe() == before.describe()
    assert after.tensors["encoder.weight"] == pytest.approx(before.tensors["encoder.weight"], abs=1e-6)
