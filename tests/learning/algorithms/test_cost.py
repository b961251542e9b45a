import json
from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import torch

import routefold
from routefold.learning.algorithms import cost
from routefold.learning.algorithms.cost import BestOfK, Reinforce, RolloutAlgorithm
from routefold.learning.algorithms.rollouts import likelihoods, sample
from routefold.learning.features.sets import LINKS, RULES
from routefold.learning.inference.architecture import Architecture
from routefold.learning.networks.network import initialised
from routefold.learning.networks.scorer import LearnedScorer
from routefold.learning.networks.weights import new_network
from routefold.solvers.refolding.refolder import Refolder
from tests.commands import ROUTEFOLD, running, wait_until
from tests.fleets import random_day
from tests.networks import Flat, Legs
from tests.training import COST, digest, metrics

NETWORKS = {
    "successor": lambda: new_network(Architecture.named("successor", hidden=8, layers=2), features=RULES),
    "gat": lambda: new_network(Architecture.named("gat", hidden=8, rivals=1), features=LINKS),
    "own features": lambda: new_network(Architecture.named("sage", hidden=8), features=Legs(1)),
    "own network": lambda: initialised(Flat(4), 0),
}


def singles(customers):
    return np.array([stop for customer in range(1, customers + 1) for stop in (customer, 0)])


@pytest.mark.parametrize("name", NETWORKS)
def test_log_probabilities_are_those_of_the_solvers_own_rollouts(name):
    instance, network = routefold.read("mtvrp-ovrpb-train-12-0"), NETWORKS[name]().eval()
    scorer, wanted = LearnedScorer(name, network), np.array([True, False, True, True])
    rollouts = Refolder(instance, scorer).rollouts(singles(12), 4, np.random.default_rng(0))
    drawn = sample(instance, [singles(12)], 4, scorer, None, np.random.default_rng(0))
    found, _ = likelihoods(network, [drawn, drawn], [wanted, ~wanted], lambda batch: batch)
    assert found.tolist() == pytest.approx([rollouts[each].log_probability for each in (0, 2, 3, 1)], abs=1e-3)
    assert drawn.costs[0] == pytest.approx([routefold.check(instance.first(12), each.routes).cost for each in rollouts])


def test_the_entropy_is_that_of_the_refoldings_frequencies():
    instance, network = routefold.read("mtvrp-cvrp-train-3-0"), NETWORKS["successor"]().eval()
    scorer = LearnedScorer("successor", network)
    rollouts = Refolder(instance, scorer).rollouts(singles(3), 1500, np.random.default_rng(0))
    shares = np.array([*Counter(str([step.chosen for step in each.steps]) for each in rollouts).values()]) / 1500
    drawn = sample(instance, [singles(3)], 300, scorer, None, np.random.default_rng(1))
    _, entropy = likelihoods(network, [drawn], [np.ones(300, bool)], lambda batch: batch)
    assert entropy.mean().item() == pytest.approx(-shares @ np.log(shares), abs=0.05)


@pytest.mark.parametrize("k", [2, 4, 6])
def test_an_advantage_is_what_a_refolding_adds_to_the_best_of_the_others(k):
    rewards = [3.0, -1.0, 7.0, 3.0, 0.5, 2.0]
    others = [combinations(rewards[:place] + rewards[place + 1 :], k - 1) for place in range(6)]
    expected = [sum(max(0, own - max(choice)) for choice in choices) for own, choices in zip(rewards, others)]
    assert BestOfK(k, rollouts=6).advantages(torch.tensor([rewards]))[0].tolist() == pytest.approx(expected)


def test_cost_alone_teaches_random_weights(cli, tmp_path):
    keys = "dataset=mtvrp dataset.variant=cvrp dataset.count=9 validation.customers=30 training.rounds=1 optimizer=muon"
    keys += " customers=20 algorithm.passes=9 algorithm.rate=10 algorithm.imitation_weight=0"
    assert cli(f"{COST} {keys} algorithm=best_of_k solver.proposals=1", out=tmp_path)[0] == 0
    record = json.loads((tmp_path / "validation.json").read_text())
    assert record["rounds"][0]["gap"] < 0.5 * record["start"]["gap"]


def test_a_subclass_trains_ones_own_network_on_days_with_every_rule(tmp_path):
    seen = []

    class Watching(RolloutAlgorithm):
        def loss(self, rollouts):
            seen.append(rollouts)
            return Reinforce().loss(rollouts)

    days = [random_day(seed, customers=6) for seed in range(6)]
    days = [replace(day, name=f"day-{number}", reference=1.0) for number, day in enumerate(days)]
    keys = [
        word
        for word in COST.split()[1:]
        if not word.startswith(("scorer", "dataset", "customers", "validation.d", "validation.c"))
    ]
    algorithm = Watching(rollouts=5, cuts=4, reward=lambda refolding: -len(refolding["routes"][0]))
    routefold.train(
        *keys,
        "customers=all",
        scorer=Flat(4),
        algorithm=algorithm,
        dataset=days,
        out=tmp_path,
    )
    assert seen and all(each.cost.shape == each.entropy.shape == (len(each.reward), 5) for each in seen)
    assert all((each.reward == each.reward.round()).all() and (each.log_probability <= 0).all() for each in seen)


def test_with_imitate_windows_each_instance_gets_only_one_loss(tmp_path, monkeypatch):
    trained_on = {"_cost_loss": set(), "_imitation_loss": set()}
    for name, variants in trained_on.items():

        def spy(module, cases, *more, variants=variants, loss=getattr(cost.RolloutAlgorithm, name)):  # noqa: B008
            variants |= {instance.name.split("-")[1] for instance, _ in cases if module.network.training}
            return loss(module, cases, *more)

        monkeypatch.setattr(cost.RolloutAlgorithm, name, spy)
    keys = "dataset=mtvrp dataset.variant=[ovrp,vrptw] training.rounds=1 algorithm=best_of_k"
    routefold.train(*COST.split()[1:], *keys.split(), "algorithm.imitate_windows=true", out=tmp_path)
    assert trained_on == {"_cost_loss": {"ovrp"}, "_imitation_loss": {"vrptw"}}


def test_a_stage_without_a_round_is_named(cli, tmp_path):
    code, printed = cli(f"{COST} algorithm=stages training.rounds=1", out=tmp_path)
    assert (code, "no round for the stage best_of_k" in printed) == (0, True), printed


def test_stages_in_two_processes_resume_after_kill_9(cli, tmp_path):
    command = f"{COST} algorithm=stages training.fresh=true training.first_size=0.7 training.window=2"
    command += " training.epochs=3 trainer=ddp trainer.strategy=ddp_fork"
    with running([*ROUTEFOLD, *command.split(), f"out={tmp_path / 'killed'}"]) as process:
        wait_until((tmp_path / "killed" / "checkpoints" / "round-1.ckpt").exists, process)
    assert not (tmp_path / "killed" / "scorer.safetensors").exists()
    for name in ("killed", "whole"):
        assert cli(command, out=tmp_path / name)[0] == 0
    assert [(each["algorithm"], each["instances"]) for each in metrics(tmp_path / "whole")["rounds"]] == [
        ("imitation", 5),
        ("best_of_k", 10),
    ]
    assert len({digest(tmp_path / name, "checkpoints/round-1.safetensors") for name in ("killed", "whole")}) == 1


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("algorithm=reinforce solver=exchange scorer=sage", "needs solver=refolding"),
        ("algorithm=reinforce reward=cost_first", "rank rollouts just as their cost does"),
        ("algorithm=reinforce loss=softmax", "only imitation reads it"),
        ("algorithm=best_of_k algorithm.k=9", "algorithm.k"),
        ("algorithm=reinforce algorithm.imitate_windows=true algorithm.imitation_weight=0", "imitation_weight above 0"),
        ("algorithm=stages algorithm.stages.second=nowhere", "nowhere"),
    ],
)
def test_what_cannot_work_is_refused(cli, tmp_path, keys, cause):
    code, printed = cli(f"train {keys}", out=tmp_path / "out")
    assert (code, cause in printed) == (2, True), printed
