import numpy as np
import pytest

from routefold.learning.networks.scorer import load_scorer
from routefold.learning.oracles.policy_examples import Exchanges
from routefold.solvers.exchange.guidance.description import FAMILIARITY, RESTORES
from routefold.solvers.exchange.plan.state import JUDGED
from tests.instances import random_instance
from tests.training import ROUTES, metrics


def test_progress_counts_links_of_the_best_plan_and_worth_fades_with_repetition():
    """The best plan is 0 1 2 3 0. Turning 3 2 round in 0 1 3 2 0 cuts two wrong links, and makes two right ones."""
    sample, wrong, right = np.zeros(5, JUDGED), [(1, 3), (2, 0)], [(2, 1), (3, 0)]
    sample["links"][:, :, :2] = [(wrong, right), (right, wrong), (wrong, wrong), (wrong, right), (wrong, right)]
    sample["features"][3, FAMILIARITY], sample["features"][4, RESTORES] = np.log(1 + 3), 1
    labelled = Exchanges.labelled(sample, [[1, 2, 3]])
    for exchanges in (labelled, Exchanges.unpacked("", labelled.packed())):
        assert exchanges.progress.tolist() == [2, -2, 0, 2, 2]
        assert exchanges.worth == pytest.approx([1, 0, 0.5, 0.25, 0], abs=0.01)


def test_a_head_is_used_only_once_it_has_had_labels(cli, tmp_path):
    command, instance = f"{ROUTES} scorer=successor scorer.hidden=4 workers=1 logger=none", random_instance(0, 9)
    command = command.replace("customers=8", "customers=20 training.batch_size=1")
    assert cli(command, out=tmp_path / "plain")[0] == 0
    first, second = (load_scorer(weights=path) for path in sorted(tmp_path.glob("plain/checkpoints/*.safetensors")))
    assert first.exchange_policy is None
    assert second.exchange_policy is not None
    before, after = (epoch["val_policy_loss"] for epoch in metrics(tmp_path / "plain")["rounds"][1]["history"])
    assert after < before
    assert second.setting(instance).depth == 0.5
    assert cli(f"{command} oracle.stopping_head=true training.rounds=1", out=tmp_path / "head")[0] == 0
    assert load_scorer(weights=tmp_path / "head" / "scorer.safetensors").setting(instance).depth != 0.5
