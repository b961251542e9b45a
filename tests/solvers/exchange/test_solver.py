import math
from concurrent.futures import Future
from dataclasses import replace

import neal
import pytest
from hypothesis import given
from hypothesis import strategies as st

import routefold
from routefold import InputError, LaneSampler, check, read
from routefold.coarsening.scorers import SavingsScorer
from routefold.data.plans.solutions import read_solution
from routefold.problem import travel
from routefold.sampling.controls import RandomSampler
from routefold.sampling.halt import DryRun
from routefold.sampling.hardware.simulated import SimulatedQpuSampler
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.solvers.solver import run
from tests.instances import line, optimum, random_instance
from tests.solvers.test_variants import with_distances, with_missing_roads, with_open_routes

OURS = ExchangeSolver(SavingsScorer(), LaneSampler(), max_calls=1000)


class Mute(RandomSampler):
    """Notes the size of each QUBO, and returns nothing that can be decoded."""

    def __init__(self):
        self.sizes = []

    def sample(self, bqm, num_reads=1, seed=None):
        self.sizes.append(bqm.num_variables)
        samples = super().sample(bqm, num_reads, seed)
        samples.record.sample[:] = 0
        return samples


class Packing(LaneSampler):
    """Packs as a QPU does."""

    def places(self, variables):
        return 6

    def sample_together(self, bqms, initial_states=None, **options):
        return [self.sample(bqm, **options) for bqm in bqms]


@given(st.integers(0, 9999), st.integers(2, 6), st.booleans(), st.booleans(), st.sampled_from([None, 2, 3]))
def test_finds_the_enumerated_optimum(seed, customers, roads, windows, vehicles):
    instance = random_instance(seed, customers, windows, roads, vehicles=vehicles)
    result, best = run(OURS, instance, seed), optimum(instance)
    assert result.feasible == (best < math.inf)
    assert not result.feasible or result.cost == pytest.approx(best)


def test_without_usable_samples_nothing_moves():
    instance, sampler = read("generated-R1-60-0"), Mute()
    first = run(replace(OURS, max_calls=0), instance, 0)
    result = run(replace(OURS, sampler=sampler, max_calls=300, max_variables=20), instance, 0)
    assert result.routes == first.routes
    assert len(sampler.sizes) == result.measures["qubo_calls"] == 300
    assert max(sampler.sizes) == result.measures["qubo_variables"] <= 20
    assert run(replace(OURS, max_calls=300), instance, 0).cost < 0.98 * first.cost


@pytest.mark.parametrize("sampler", [LaneSampler(), neal.SimulatedAnnealingSampler(), Packing()])
def test_each_driver_improves_and_keeps_true_accounts(sampler):
    instance = read("generated-RC2-50-1")
    result = run(replace(OURS, sampler=sampler, max_calls=200, reads=70), instance, 0)
    assert result.feasible
    assert result.outcome.trace[-1].cost == pytest.approx(result.cost)
    assert result.cost < 0.93 * result.outcome.trace[0].cost


@pytest.mark.parametrize("name", ["generated-R2-60-0", "generated-R1-300-0"])
def test_threads_are_repeatable_on_copies_and_on_regions(name):
    first, second = (run(replace(OURS, threads=3, max_calls=2001), read(name), 1) for _ in range(2))
    assert first.feasible
    assert first.routes == second.routes
    assert first.measures["qubo_calls"] == 2001
    assert first.outcome.trace[-1].cost == pytest.approx(first.cost)
    assert first.cost < 0.95 * first.outcome.trace[0].cost


def test_travel_on_demand_for_a_large_instance():
    result = run(replace(OURS, max_calls=500), read("generated-C1-1500-0"), 0)
    assert result.feasible
    assert result.outcome.trace[0].cost > result.outcome.trace[-1].cost == pytest.approx(result.cost)


def test_starts_from_a_given_plan_even_a_late_one():
    instance = read("generated-R1-40-0")
    good = run(OURS, instance, 0)
    assert routefold.solve(instance, max_calls=0, start=good.routes).routes == good.routes
    assert routefold.solve(instance, max_calls=50, start=good.routes).cost <= good.cost
    late = [route[::-1] for route in good.routes]
    assert not check(instance, late).feasible
    assert routefold.solve(instance, max_calls=3000, start=late).feasible
    with pytest.raises(InputError, match="not visited"):
        routefold.solve(instance, start=good.routes[1:])


def test_a_customer_that_is_in_time_only_by_way_of_another():
    instance = replace(line([0, 1, 2], due=[99, 9, 3]), travel=travel.from_matrix([[0, 1, 9], [1, 0, 1], [9, 1, 0]]))
    assert run(replace(OURS, scorer=None), instance, 0).routes == [[1, 2]]


def test_too_small_a_fleet_leaves_the_fewest_sound_routes(cases):
    result = run(OURS, read(cases / "full_fleet.txt", vehicles=2), 0)
    assert ([v.kind for v in result.violations], result.vehicles) == (["fleet"], 3)


@pytest.mark.parametrize("name", ["R103", "RC107", "R207"])
def test_fits_the_fleet_of_the_best_known_plan(benchmarks, name):
    fleet = len(read_solution(benchmarks / "solomon" / f"{name}.sol").routes)
    instance = read(name, rounding="dimacs", vehicles=fleet)
    result = run(replace(OURS, max_calls=60_000), instance, 0)
    assert result.feasible
    assert result.cost < 1.04 * instance.best_known


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_keeps_the_best_plan(threads):
    def watch(spent, cost):
        if spent > 0.1:
            raise KeyboardInterrupt

    result = run(replace(OURS, max_calls=5000, watch=watch, threads=threads), read("generated-R1-60-0"), 0)
    assert result.outcome.interrupted
    assert result.feasible
    assert 0 < result.measures["qubo_calls"] < 1000
    assert result.cost < result.outcome.trace[0].cost


@pytest.mark.parametrize("reverse", [False, True])
def test_on_the_simulated_qpu_qubos_share_submissions_until_the_budget_ends(reverse):
    sampler = SimulatedQpuSampler(zephyr_size=6, qubit_yield=1.0, budget_seconds=1.0)
    result = run(
        replace(OURS, sampler=sampler, max_variables=16, reverse=reverse, max_calls=None, time_limit=600),
        read("generated-R2-40-0"),
        0,
    )
    assert "budget" in result.outcome.halted
    assert result.measures["qubo_calls"] > 2 * result.measures["qpu_submissions"]
    assert result.measures["qpu_access_seconds"] <= 1.0
    assert result.feasible
    assert result.cost < result.outcome.trace[0].cost


def test_a_dry_run_counts_the_submissions_to_come():
    with pytest.raises(DryRun, match=r"max_calls=1000 takes about \d+ such submissions"):
        run(
            replace(OURS, sampler=SimulatedQpuSampler(zephyr_size=6, dry_run=True), max_variables=16),
            read("generated-R2-40-0"),
            0,
        )


def test_a_short_run_improves_a_very_large_plan():
    trace = replace(OURS, max_calls=1000).solve(read("generated-R1-10000-1"), 0).trace
    assert trace[-1].cost < 0.997 * trace[0].cost


@pytest.mark.parametrize("make", [with_distances, with_open_routes, with_missing_roads])
@pytest.mark.parametrize("seed", range(4))
def test_reaches_the_optimum_with_distances_open_routes_and_missing_roads(make, seed):
    instance = make(seed)
    result, best = run(OURS, instance, seed), optimum(instance)
    assert result.feasible == (best < math.inf)
    assert not result.feasible or result.cost == pytest.approx(best)


@pytest.mark.parametrize("seed", range(6))
def test_fewest_vehicles_come_before_distance(seed):
    instance = random_instance(seed, 6, roads=True)
    costs = {fleet: optimum(replace(instance, vehicles=fleet)) for fleet in range(1, 7)}
    fewest = min(fleet for fleet, cost in costs.items() if cost < math.inf)
    result = run(replace(OURS, objective="vehicles"), instance, seed)
    assert (result.vehicles, result.cost) == (fewest, pytest.approx(costs[fewest]))


@pytest.mark.parametrize("name", ["R103", "RC105"])
def test_reaches_a_best_known_fleet_that_distance_would_not_choose(benchmarks, name):
    instance = read(name)
    assert run(replace(OURS, max_calls=500), instance, 0).vehicles > instance.best_known_vehicles
    result = run(replace(OURS, objective="vehicles", max_calls=20_000), instance, 0)
    assert (result.feasible, result.vehicles) == (True, instance.best_known_vehicles)


def test_fills_four_vehicles_exactly_at_the_published_optimum(benchmarks):
    instance = read("XSH-n20-k4-04")
    result = run(replace(OURS, max_calls=80_000), instance, 0)
    assert (result.feasible, result.cost) == (True, instance.best_known)


def test_the_controls_make_fewer_moves_with_the_same_calls():
    instance, ours = read("generated-R2-100-0"), replace(OURS, max_calls=40)
    annealed, random = (run(solver, instance, 0) for solver in (ours, replace(ours, sampler=RandomSampler())))
    assert annealed.cost < 0.95 * random.cost
    for assignment in (True, "routes"):
        control = run(replace(ours, assignment=assignment), instance, 0)
        assert control.feasible
        assert 0 < control.measures["moves"] < 0.8 * annealed.measures["moves"]


class Slow(Packing):
    """Answers a submission only when it is waited for, and notes how many were out by then."""

    in_flight = 3

    def __init__(self):
        super().__init__()
        self.out, self.most_out, self.submitted = 0, 0, 0

    def batch(self, variables):
        sampler, bqms = self, []

        class Batch(Future):
            def add(self, bqm, initial_state):
                bqms.append(bqm)
                return True

            def submit(self, **options):
                sampler.out, sampler.submitted = sampler.out + 1, sampler.submitted + 1
                sampler.most_out = max(sampler.most_out, sampler.out)
                self.set_result(sampler.sample_together(bqms, **options))
                return self

            def result(self):
                sampler.out -= 1
                return super().result()

        return Batch()


@pytest.mark.parametrize(("time_limit", "most_out"), [(None, 1), (600, 3)])
def test_submissions_overlap_when_time_counts_and_keep_to_their_limit(time_limit, most_out):
    sampler = Slow()
    solver = replace(OURS, sampler=sampler, max_calls=None, max_submissions=25, time_limit=time_limit)
    result = run(solver, read("generated-R2-60-0"), 0)
    assert (sampler.submitted, sampler.most_out, sampler.out) == (25, most_out, 0)
    assert result.outcome.trace[0].cost > result.outcome.trace[-1].cost == pytest.approx(result.cost)


def test_a_run_has_a_cold_plan_long_before_its_end():
    """Within a fifth of its calls, it makes most of the way from the first plan to the last."""
    trace = run(replace(OURS, max_calls=10_000), read("generated-R2-100-0"), 0).outcome.trace
    early = min(each.cost for each in trace if each.calls <= 2000)
    assert trace[0].cost - early > 0.8 * (trace[0].cost - trace[-1].cost)


def test_a_plan_that_is_frozen_while_cold_is_still_reheated():
    """With nothing to pose in the descent, a run that counts calls must go on to its hot stages."""
    frozen = replace(OURS, acceptance={"end_temperature": 1e-9}, max_calls=300)
    instance = random_instance(3, 6)
    start = run(OURS, instance, 0).routes
    assert run(replace(frozen, start=start), instance, 0).measures["qubo_calls"] > 0
