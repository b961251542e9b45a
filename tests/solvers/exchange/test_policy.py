from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numba
import numpy as np
import pytest
import torch

from routefold import LaneSampler, read
from routefold.learning.networks.scorer import load_scorer
from routefold.solvers.exchange.guidance.description import FAMILIARITY, RESTORES
from routefold.solvers.exchange.guidance.guide import new_guide
from routefold.solvers.exchange.guidance.policy import log_odds
from routefold.solvers.exchange.plan.state import EXCHANGE_FEATURES, new_annealing, new_scratch
from routefold.solvers.exchange.qubo.cycle import pose
from routefold.solvers.exchange.schedule.pace import sweeps_for
from routefold.solvers.exchange.schedule.population import Population
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.solvers.solver import run
from tests.instances import optimum, random_instance
from tests.solvers.exchange.test_qubo import HARD, exchanged, one_way, timed, untimed

SUCCESSOR = load_scorer("successor")
GUIDED = ExchangeSolver(SUCCESSOR, LaneSampler(), calls_per_customer=2)
UNADVISED = replace(GUIDED, guidance={"policy": False})


def links_of(pairs):
    return Counter(frozenset(map(int, pair)) for pair in pairs if pair[0] != pair[1])


def in_plan(routes):
    return links_of(link for route in routes for link in pairwise([0, *route, 0]))


def test_the_compiled_policy_gives_torchs_odds():
    policy = new_guide(timed(), None, HARD, np.arange(41), SUCCESSOR.exchange_policy).policy
    features = np.random.default_rng(0).normal(size=(50, EXCHANGE_FEATURES)).astype(np.float32)
    compiled = numba.njit(lambda policy, row: log_odds(policy, row))
    theirs = SUCCESSOR.network.exchange_policy(torch.from_numpy(features))[:, 0].tolist()
    assert [compiled(policy, row) for row in features] == pytest.approx(theirs, abs=1e-4)


@pytest.mark.parametrize("make", [timed, untimed, one_way])
def test_the_policy_sees_the_links_that_an_exchange_changes_and_how_often_the_plan_had_them(make):
    """The search is led back and forth between three plans, and the last cycle's exchanges are checked."""
    instance, rng = replace(make(), vehicles=None), np.random.default_rng(0)
    plans = [run(replace(GUIDED, calls_per_customer=0.2), instance, seed).routes for seed in range(3)]
    guide = new_guide(instance, SUCCESSOR, HARD, np.arange(instance.nodes), sample=5000)
    population, history = Population(instance, guide, HARD, plans[0], rng), [0, 1, 0, 1, 2, 2, 2, 2, 0, 2]
    work, annealing = new_scratch(64), new_annealing(64, np.zeros(1), rng)
    for number in history:
        population.share_out(plans[number], instance.customers, 1, 1)
        search = population.searches[0]
        search.plan.status["temperature"], search.plan.status["judged"] = search.plan.status["unit"], 0
        pose(search, work, annealing.model, 20.0)
    today, held = in_plan(plans[2]), [in_plan(plans[number]) for number in history]
    judged = guide.sample[: population.total("judged")]
    seen = [today + links_of(new) - links_of(old) for old, new in judged["links"]]
    alone = [v for v in range(work.cycle["variables"][0]) if work.exchanges["relieves"][v] < 0]
    assert len(alone) > 10
    assert all(in_plan(exchanged(search, work, [variable])) in seen for variable in alone)
    right = []
    for features, made in zip(judged["features"], (links_of(new) for _, new in judged["links"])):
        times = min(sum(link in now and link not in was for was, now in pairwise([{}, *held])) for link in made)
        restores = all(any(link in plan for plan in held[-5:]) for link in made)
        right.append((round(np.expm1(features[FAMILIARITY])), features[RESTORES]) == (times, restores))
    assert np.mean(right) > 0.9  # a few links share a record
    assert len(set(judged["features"][:, FAMILIARITY])) > 1


def test_taking_a_sample_leaves_the_search_as_it_was():
    outcome, sample = UNADVISED.solve_and_sample(timed(), 0, 100)
    assert outcome.routes == UNADVISED.solve(timed(), 0).routes
    assert len(sample) == 100
    assert np.abs(sample["features"]).max() < 5


def test_the_policy_is_asked_only_where_calls_are_few():
    for calls, is_asked in ((8, True), (9, False)):
        moves = {run(replace(s, calls_per_customer=calls), timed(), 0).measures["moves"] for s in (GUIDED, UNADVISED)}
        assert len(moves) == 1 + is_asked


def test_the_shipped_policy_finds_cheaper_plans_with_fewer_moves():
    instances = [read(f"generated-{family}-100-{number}") for family in ("R1", "R2", "RC2") for number in (1, 3, 5)]
    advised, plain = (
        [run(replace(solver, calls_per_customer=0.5), each, 0) for each in instances] for solver in (GUIDED, UNADVISED)
    )
    assert sum(each.cost for each in advised) < sum(each.cost for each in plain)
    assert sum(each.measures["moves"] for each in advised) < sum(each.measures["moves"] for each in plain)


@pytest.mark.parametrize("seed", range(6))
def test_with_the_policy_a_small_instance_reaches_its_optimum(seed):
    instance = random_instance(seed, 6, windows=seed % 2, roads=seed > 2)
    solver = replace(GUIDED, calls_per_customer=100, guidance={"policy": True})
    assert run(solver, instance, seed).cost == pytest.approx(optimum(instance))


def test_sweeps_follow_the_calls():
    assert [sweeps_for(calls) for calls in (1, 2000, 20_000, 10**6, None)] == [100, 100, 10, 4, 4]
    default, same, fewer = (run(replace(GUIDED, sweeps=sweeps), timed(), 0).measures for sweeps in (None, 100, 4))
    assert default == same != fewer
