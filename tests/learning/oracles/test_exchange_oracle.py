import pytest

from routefold import LaneSampler
from routefold.learning.networks.scorer import load_scorer
from routefold.learning.oracles.exchange import RouteOracle
from routefold.solvers.exchange.solver import ExchangeSolver
from tests.instances import random_instance
from tests.training import ROUTES


def test_the_retired_examples_of_the_policy_are_empty_and_warn():
    with pytest.warns(UserWarning, match="exchanges is retired"):
        assert len(RouteOracle(ExchangeSolver(None, LaneSampler())).exchanges([]).features) == 0


def test_pacing_and_the_stopping_head_are_used_only_once_they_are_trained(cli, tmp_path):
    command, instance = f"{ROUTES} scorer=successor scorer.hidden=4 workers=1 logger=none", random_instance(0, 9)
    command = command.replace("customers=8", "customers=20 training.batch_size=1")
    assert cli(command, out=tmp_path / "plain")[0] == 0
    first, second = (load_scorer(weights=path) for path in sorted(tmp_path.glob("plain/checkpoints/*.safetensors")))
    assert (first.paces_search, second.paces_search) == (False, True)
    assert second.setting(instance).depth == 0.5
    assert cli(f"{command} oracle.stopping_head=true training.rounds=1", out=tmp_path / "head")[0] == 0
    assert load_scorer(weights=tmp_path / "head" / "scorer.safetensors").setting(instance).depth != 0.5
