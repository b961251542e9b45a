import subprocess
import sys
from dataclasses import replace

import dimod
import numpy as np
import pytest
from dwave.samplers import SteepestDescentSolver

import routefold
from routefold import InputError, LaneSampler, check
from routefold.coarsening.exact import TO_THE_END
from routefold.coarsening.scorers import HeuristicScorer, SavingsScorer
from routefold.learning.networks.scorer import load_scorer
from routefold.qubo.pool_penalties import PoolAdaptive, PoolStatic
from routefold.sampling.controls import OnePassSampler, RandomSampler
from routefold.sampling.halt import DryRun, SamplingHalted
from routefold.sampling.hardware.simulated import SimulatedQpuSampler
from routefold.solvers.pool import Pool
from routefold.solvers.refolding import regimes, search
from routefold.solvers.refolding.choice import Choice
from routefold.solvers.refolding.cuts import Incumbent
from routefold.solvers.refolding.plan import Move, PoolPlan
from routefold.solvers.refolding.refolder import Refolder
from routefold.solvers.refolding.solver import RefoldingSolver
from routefold.solvers.solver import run
from tests.instances import line, optimum, random_instance, route_cost

SOLVER = RefoldingSolver(SavingsScorer(), LaneSampler(), proposals=16, max_calls=4)
FORTY = random_instance(3, 40)


class Watched(LaneSampler):
    """Keeps its QUBOs, and raises `error` in place of the third answer."""

    def __init__(self, error=None):
        super().__init__()
        self.error, self.bqms = error, []

    def sample(self, bqm, num_reads=1, num_sweeps=1, seed=None, num_threads=1):
        if self.error and len(self.bqms) == 2:
            raise self.error
        self.bqms.append(bqm)
        return super().sample(bqm, num_reads=num_reads, num_sweeps=num_sweeps, seed=seed, num_threads=num_threads)


def filled_plan(instance, seed):
    """A poor plan, with the routes of a few other foldings in its pool."""
    everyone = np.ravel([[customer, 0] for customer in range(1, instance.nodes)])
    first, *others = Refolder(instance, SavingsScorer(), 3.0).refold([everyone] * 6, np.random.default_rng(seed))
    plan = PoolPlan(Pool(instance), first)
    for route in (route for routes in others for route in routes):
        plan.pool.add(route)
    return plan


def cheapest_cover(pool, left):
    options = (column for column in pool.routes if min(left) in column.customers and column.customers <= left)
    costs = (pool.cost([column]) + cheapest_cover(pool, left - column.customers) for column in options)
    return min(costs, default=np.inf) if left else 0.0


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("roads", "windows"), [(False, True), (True, False)])
def test_finds_the_optimum_of_a_few_customers(seed, roads, windows):
    instance = random_instance(seed, 6, windows, roads)
    result = run(replace(SOLVER, noise=2.0, proposals=64), instance, seed)
    assert result.feasible and result.cost == pytest.approx(optimum(instance))


@pytest.mark.parametrize("scorer", [SavingsScorer(), HeuristicScorer(), load_scorer("successor")])
def test_the_parts_of_a_batch_are_folded_apart_into_feasible_routes(scorer):
    routes = TO_THE_END.fold(FORTY, SavingsScorer()).members[1:]
    plan = Incumbent(FORTY, routes)
    parts = [plan.cut(plan.freeing(plan.nearest(centre, 12))).runs for centre in (1, 1, 9, 30)]
    for runs, folded in zip(parts, Refolder(FORTY, scorer, 1.0).refold(parts, np.random.default_rng(0))):
        assert sorted(customer for route in folded for customer in route) == sorted(runs[runs > 0])
        assert all(route_cost(FORTY, route) < np.inf for route in folded)


@pytest.mark.parametrize("seed", range(8))
def test_a_qubo_that_has_room_holds_the_pools_optimum_and_the_annealer_finds_it(seed):
    instance = random_instance(seed, 14, capacity=20)
    plan = filled_plan(instance, seed)
    best = cheapest_cover(plan.pool, frozenset(range(1, 15)))
    if choice := Choice.among(plan, plan.cover, 128):
        samples = LaneSampler().sample(choice.posed(PoolAdaptive(1.0), 1.0).bqm, num_reads=256, seed=0)
        move, exact = choice.best_move(samples.record.sample), choice.exact_move()
        assert plan.pool.cost(move.new) - plan.pool.cost(move.old) == pytest.approx(
            plan.pool.cost(exact.new) - plan.pool.cost(exact.old)
        )
        plan.apply([move])
    assert plan.cost == pytest.approx(best)


def test_the_adaptive_weight_follows_the_pool_and_the_static_one_does_not():
    def lightest(penalty, seed):
        plan = filled_plan(FORTY, seed)
        choice = Choice.among(plan, plan.cover, 64)
        return min(choice.posed(penalty, 10.0).bqm.quadratic.values()) / 2, choice.gap

    (first, first_gap), (second, second_gap) = (lightest(PoolAdaptive(0.5), seed) for seed in (0, 1))
    assert first != second and (first, second) == pytest.approx((first_gap / 2, second_gap / 2))
    assert [lightest(PoolStatic(0.5), seed)[0] for seed in (0, 1)] == pytest.approx([5, 5])


def test_of_two_moves_that_share_a_route_the_better_is_made():
    instance = random_instance(0, 3, windows=False, capacity=99)
    plan = PoolPlan(Pool(instance), [[1], [2], [3]])
    one, two, three = plan.cover
    plan.apply([Move.between([one, two], [plan.pool.add([1, 2])]), Move.between([one, three], [plan.pool.add([1, 3])])])
    costs = [check(instance, routes).cost for routes in ([[1, 2], [3]], [[1, 3], [2]])]
    assert plan.cost == pytest.approx(min(costs)) and len(plan.cover) == 2


def test_a_size_price_moves_a_stop_to_the_longer_route_and_an_allowance_accepts_a_worse_plan():
    instance = replace(line([0, 10, 11, 12, -10, -1]), capacity=99)
    before, after = [[1, 2, 3], [5, 4]], [[1, 2, 3, 5], [4]]
    extra, drained = check(instance, after).cost - check(instance, before).cost, 3**0.5 + 2**0.5 - 2 - 1
    for size_price, allowance, wanted in [
        (0.9 * extra / drained, 0.0, before),
        (1.1 * extra / drained, 0.0, after),
        (0.0, 0.9 * extra, before),
        (0.0, 1.1 * extra, after),
    ]:
        plan = PoolPlan(Pool(instance), before)
        plan.size_price = size_price
        plan.apply([Move.between(plan.cover, list(map(plan.pool.add, after)), allowance)])
        assert plan.routes == wanted
        assert Choice.among(plan, plan.cover, 16) is None  # no QUBO would undo it


def test_a_large_map_is_annealed_and_the_best_plan_is_returned(monkeypatch):
    hot = regimes.regime_of(1000)._replace(temperature=50.0)
    monkeypatch.setattr(search, "regime_of", lambda customers: hot)
    current, best = [], search.RefoldingSearch.best
    monkeypatch.setattr(search.RefoldingSearch, "best", lambda self: current.append(self.plan.cost) or best(self))
    solver = replace(SOLVER, max_calls=8, noise=1.0)
    result = run(solver, FORTY, 0)
    costs = [step.cost for step in result.outcome.trace]
    assert current != sorted(current, reverse=True) and costs == sorted(costs, reverse=True)
    assert result.feasible and result.cost == pytest.approx(min(costs[0], *current))
    assert run(replace(solver, threads=2), FORTY, 0).routes == result.routes
    current.clear()
    run(replace(solver, start=result.routes), FORTY, 0)
    assert current == sorted(current, reverse=True)


def test_the_sampler_is_credited_with_what_it_adds_to_the_same_refoldings():
    solver = replace(SOLVER, max_calls=1, proposals=64, noise=0.5)
    sampled, alone = (run(replace(solver, control=control), FORTY, 0) for control in (None, "no_qubo"))
    first = sampled.outcome.trace[0].cost
    assert sampled.measures["sampler_gain"] == pytest.approx(alone.cost - sampled.cost) and sampled.cost < alone.cost
    assert sampled.measures["sampler_share"] == pytest.approx((alone.cost - sampled.cost) / (first - sampled.cost))
    assert alone.measures["sampler_gain"] == 0 and not alone.measures["reached_sampler"]
    assert run(replace(solver, control="exact"), FORTY, 0).cost <= sampled.cost + 1e-9


def test_a_dive_saves_something_on_the_same_refoldings_but_no_more_than_the_optimum():
    solver = replace(SOLVER, max_calls=1, proposals=64, noise=0.5)
    dived, exact = (
        np.array([run(replace(solver, control=control), FORTY, seed).measures["sampler_gain"] for seed in range(5)])
        for control in ("lp", "exact")
    )
    assert (dived <= exact + 1e-9).all() and dived.sum() > 0


def test_a_warm_start_gives_the_sampler_the_incumbent_and_states_near_it():
    class Seen(SteepestDescentSolver):
        def sample(self, bqm, initial_states=None, incumbent=None, **keys):
            self.states, self.incumbent = initial_states[0], list(incumbent)
            return super().sample(bqm, initial_states=initial_states, **keys)

    solver = replace(SOLVER, sampler=Seen(), warm_start=True, noise=1.0)
    assert run(solver, FORTY, 0).feasible and len(np.unique(solver.sampler.states, axis=0)) > 100
    assert np.flatnonzero(solver.sampler.states[0]).tolist() == solver.sampler.incumbent


@pytest.mark.parametrize("scorer", [SavingsScorer(), load_scorer("refolder")], ids=["savings", "refolder"])
def test_any_number_of_threads_gives_the_same_plan(scorer):
    one, *others = (
        run(replace(SOLVER, scorer=scorer, threads=n, noise=1.0, proposals=48), FORTY, 0) for n in (1, 2, 5)
    )
    for other in others:
        assert other.routes == one.routes and other.measures["pool_routes"] == one.measures["pool_routes"]


def test_solve_says_how_many_qubos_were_sampled_and_does_not_warn_of_needless_ones(cli, tmp_path):
    code, printed = cli("solve instance=generated-R1-2-0 solver=refolding scorer=savings max_calls=3", out=tmp_path)
    assert code == 0 and "calls: 3, QUBOs sampled: 0" in printed and "warning" not in printed


def test_random_bits_earn_nothing_and_harm_nothing():
    random, alone = (
        run(replace(SOLVER, max_calls=1, proposals=64, noise=0.5, **keys), FORTY, 0)
        for keys in ({"sampler": RandomSampler()}, {"control": "no_qubo"})
    )
    assert random.measures["qubos_sampled"] == 1 and random.routes == alone.routes


@pytest.mark.parametrize("sampler", [SteepestDescentSolver(), OnePassSampler(), dimod.RandomSampler()])
def test_any_sampler_will_do(sampler):
    result = run(replace(SOLVER, sampler=sampler, reads=8), FORTY, 0)
    assert result.feasible and result.measures["qubos_sampled"] > 0


def test_a_large_instance_goes_by_regions_within_the_limits():
    solver = replace(SOLVER, sampler=Watched(), max_variables=24, max_calls=12, noise=0.5)
    result = run(solver, random_instance(1, 150), 0)
    assert result.feasible and (result.measures["qubo_calls"], result.measures["refoldings"]) == (12, 12 * 16)
    assert max(bqm.num_variables for bqm in solver.sampler.bqms) == result.measures["qubo_variables"] <= 24
    costs = [progress.cost for progress in result.outcome.trace]
    assert costs == sorted(costs, reverse=True) and costs[0] > costs[-1] == pytest.approx(result.cost)


def test_keeps_to_a_fleet_that_the_first_folding_exceeds():
    instance, fleet = random_instance(5, 24, windows=False, capacity=22), 7  # the demands add up to 151
    assert len(TO_THE_END.fold(instance, SavingsScorer()).members) - 1 > fleet
    assert run(replace(SOLVER, max_calls=8, proposals=32), replace(instance, vehicles=fleet), 0).feasible


@pytest.mark.parametrize("error", [KeyboardInterrupt(), SamplingHalted("spent")])
def test_an_interrupted_or_halted_run_returns_its_plan(error):
    result = run(replace(SOLVER, sampler=Watched(error), max_calls=50, noise=1.0), FORTY, 0)
    assert result.feasible and result.cost < result.outcome.trace[0].cost and result.measures["qubos_sampled"] == 2
    assert result.outcome.halted == "spent" if isinstance(error, SamplingHalted) else result.outcome.interrupted


def test_a_start_is_never_made_worse():
    good = run(replace(SOLVER, max_calls=10), FORTY, 0)
    assert run(replace(SOLVER, scorer=HeuristicScorer(), start=good.routes), FORTY, 1).cost <= good.cost + 1e-9


@pytest.mark.parametrize(("gauges", "submissions"), [(0, 7), (2, 6)])
def test_a_chip_takes_several_qubos_in_a_submission(gauges, submissions):
    with SimulatedQpuSampler(zephyr_size=4, gauges=gauges) as chip:
        solver = replace(SOLVER, sampler=chip, max_variables=16, max_calls=None, max_submissions=7, reads=8, noise=1.0)
        result = run(replace(solver, proposals=32), random_instance(3, 60, capacity=15), 0)
    assert result.feasible and 0 < result.measures["qpu_submissions"] <= submissions
    assert gauges or result.measures["qubos_sampled"] > result.measures["qpu_submissions"]


def test_a_dry_run_says_how_many_submissions_follow():
    with SimulatedQpuSampler(zephyr_size=4, dry_run=True) as chip, pytest.raises(DryRun, match="about 4 such"):
        run(replace(SOLVER, sampler=chip, max_variables=12, max_calls=12, noise=1.0), FORTY, 0)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("penalty=adaptive", "takes penalty=pool_adaptive or penalty=pool_static"),
        ("scorer=none", "needs a scorer"),
        ("solver.control=greedy", "solver.control"),
        ("solver.proposals=0", "solver.proposals"),
        ("penalty.weight=0", "penalty.weight"),
        ("encoding=link", "encoding"),
        ("cuts.shares.long_legs=-1", "cuts.shares.long_legs"),
        ("sampler=random solver.warm_start=true", "takes initial_states"),
    ],
)
def test_bad_keys_are_named(override, message):
    with pytest.raises(InputError, match=message):
        routefold.solve(FORTY, solver="refolding", max_calls=1, overrides=override.split())


def test_the_default_network_solves_open_routes_without_torch():
    script = """
import sys, routefold
instance = routefold.read("data/bakery.csv", capacity=40, open_routes=True)
result = routefold.solve(instance, solver="refolding", max_calls=2)
assert result.feasible and "torch" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
