from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numba
import numpy as np
import pytest

from routefold import LaneSampler, read
from routefold.coarsening.scorers import SavingsScorer
from routefold.learning.networks.scorer import load_scorer
from routefold.solvers.exchange.guidance.guide import new_guide
from routefold.solvers.exchange.guidance.tabu import familiarity
from routefold.solvers.exchange.plan.state import new_annealing, new_scratch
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


@numba.njit
def familiarity_of(search, work, variable):
    gap, other = work.gaps[2 * variable], work.gaps[2 * variable + 1]
    return familiarity(search, gap, other, work.exchanges[variable].reversed != 0)


@pytest.mark.parametrize("make", [timed, untimed, one_way])
def test_the_rule_knows_how_often_and_how_lately_the_plan_had_the_links_that_an_exchange_makes(make):
    """The search is led back and forth between three plans, and the last cycle's exchanges are checked."""
    instance, rng = replace(make(), vehicles=None), np.random.default_rng(0)
    plans = [run(replace(GUIDED, calls_per_customer=0.2), instance, seed).routes for seed in range(3)]
    params = HARD.updated(guidance={"policy": 1.0, "policy_weight": 0.0})
    guide = new_guide(instance, None, params, np.arange(instance.nodes))
    population, history = Population(instance, guide, params, plans[0], rng), [0, 1, 0, 1, 2, 2, 2, 2, 0, 2]
    work, annealing = new_scratch(64), new_annealing(64, np.zeros(1), rng)
    for number in history:
        population.share_out(plans[number], instance.customers, 1, 1)
        search = population.searches[0]
        search.plan.status["temperature"] = search.plan.status["unit"]
        pose(search, work, annealing.model, 20.0)
    search.plan.status["cycles"] -= 1  # as it was while the exchanges were found
    held, found, expected = [in_plan(plans[number]) for number in history], [], []
    for variable in np.flatnonzero(work.exchanges["relieves"][: work.cycle["variables"][0]] < 0):
        if made := in_plan(exchanged(search, work, [variable])) - held[-1]:
            times = min(sum(link in now and link not in was for was, now in pairwise([{}, *held])) for link in made)
            expected.append((times, all(any(link in plan for plan in held[-5:]) for link in made)))
            found.append(familiarity_of(search, work, variable))
    assert len(found) > 10
    assert len(set(expected)) > 1
    assert np.mean([one == other for one, other in zip(found, expected)]) > 0.9  # a few links share a record


def test_the_retired_sampling_of_exchanges_still_solves_and_warns():
    with pytest.warns(UserWarning, match="solve_and_sample is retired"):
        outcome, sample = GUIDED.solve_and_sample(timed(), 0, 100)
    assert outcome.routes == GUIDED.solve(timed(), 0).routes
    assert len(sample["features"]) == len(sample["links"]) == 0


def test_the_rule_is_on_only_where_calls_are_few():
    for calls, is_asked in ((8, True), (9, False)):
        moves = {run(replace(s, calls_per_customer=calls), timed(), 0).measures["moves"] for s in (GUIDED, UNADVISED)}
        assert len(moves) == 1 + is_asked


@pytest.mark.parametrize("scorer", [SUCCESSOR, SavingsScorer()], ids=["successor", "savings"])
def test_the_rule_finds_cheaper_plans_with_fewer_moves(scorer):
    instances = [read(f"generated-{family}-100-{number}") for family in ("R1", "R2", "RC2") for number in (1, 3, 5)]
    ruled, plain = (
        [run(replace(GUIDED, scorer=scorer, guidance={"policy": is_on}), each, 0) for each in instances]
        for is_on in (True, False)
    )
    assert sum(each.cost for each in ruled) < sum(each.cost for each in plain)
    assert sum(each.measures["moves"] for each in ruled) < sum(each.measures["moves"] for each in plain)


@pytest.mark.parametrize("seed", range(6))
def test_with_the_rule_a_small_instance_reaches_its_optimum(seed):
    instance = random_instance(seed, 6, windows=seed % 2, roads=seed > 2)
    solver = replace(GUIDED, calls_per_customer=100, guidance={"policy": True})
    assert run(solver, instance, seed).cost == pytest.approx(optimum(instance))


def test_sweeps_follow_the_calls():
    assert [sweeps_for(calls) for calls in (1, 2000, 20_000, 10**6, None)] == [100, 100, 10, 4, 4]
    default, same, fewer = (run(replace(GUIDED, sweeps=sweeps), timed(), 0).measures for sweeps in (None, 100, 4))
    assert default == same != fewer
