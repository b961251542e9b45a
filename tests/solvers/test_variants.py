"""Distances apart from times, open routes and missing roads, through the encodings and the simpler solvers."""

from dataclasses import replace

import numpy as np
import pytest

from routefold.coarsening.exact import ExactCoarsening
from routefold.coarsening.midpoint import MidpointCoarsening
from routefold.coarsening.scorers import HeuristicScorer, SavingsScorer
from routefold.errors import InputError
from routefold.problem import travel
from routefold.problem.checker import check
from routefold.problem.neighbours import nearest_pairs
from routefold.qubo.arcs import ArcEncoding
from routefold.qubo.link import LinkEncoding
from routefold.qubo.position import PositionEncoding
from routefold.qubo.set_partition import SetPartitionEncoding
from routefold.sampling.lanes import LaneSampler
from routefold.solvers.ortools import OrToolsSolver
from routefold.solvers.pipeline import PipelineSolver
from routefold.solvers.pyvrp import PyVrpSolver
from routefold.solvers.repair_only import RepairOnlySolver
from routefold.solvers.route_pool import RoutePoolSolver
from routefold.solvers.solver import Outcome, run
from tests.instances import line, optimum, random_instance, route_cost

ENCODINGS = [ArcEncoding(), LinkEncoding(), PositionEncoding(), SetPartitionEncoding()]


def with_distances(seed):
    lengths = np.random.default_rng(seed).uniform(1000, 9000, (7, 7))
    return replace(random_instance(seed, 6), distances=travel.from_matrix(lengths))


def with_open_routes(seed):
    instance = random_instance(seed, 6)
    return replace(instance, travel=instance.travel.without_return())


def with_missing_roads(seed):
    """No deadlines, so that nothing but the missing road speaks against a leg."""
    instance = random_instance(seed, 6, windows=False, roads=True)
    matrix = instance.travel.matrix.copy()
    matrix[np.arange(1, 7), 1 + np.argsort(matrix[1:, 1:])[:, 1]] = np.inf
    matrix[0, 2] = matrix[5, 0] = np.inf
    return replace(instance, travel=travel.from_matrix(matrix))


@pytest.fixture(params=[with_distances, with_open_routes, with_missing_roads], scope="module")
def instance(request):
    return request.param(1)


@pytest.mark.parametrize(
    "solver", [PyVrpSolver(0.1), OrToolsSolver(solutions=100), RoutePoolSolver(LaneSampler(), max_calls=25, sweeps=20)]
)
def test_searches_reach_the_optimum(instance, solver):
    result = run(solver, instance, 0)
    assert result.feasible and result.cost == pytest.approx(optimum(instance))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("coarsening", [ExactCoarsening(0.7), MidpointCoarsening(0.7)])
def test_the_pipeline_is_feasible(instance, encoding, coarsening):
    solver = PipelineSolver(HeuristicScorer(), coarsening, encoding, LaneSampler(), 16, 20, final_repair=True)
    result = run(solver, instance, 0)
    assert result.feasible and result.cost == pytest.approx(sum(route_cost(instance, r) for r in result.routes))


def test_local_search_lowers_what_is_paid_for(instance):
    plain, searched = (run(RepairOnlySolver(flag), instance, 0) for flag in (False, True))
    assert plain.feasible and searched.feasible and searched.cost <= plain.cost


def test_a_folded_plan_costs_what_its_inflation_does_but_for_a_constant(instance):
    folding = ExactCoarsening(0.5).fold(instance, SavingsScorer())
    inside = sum(instance.cost.between(np.array(run[:-1]), np.array(run[1:])).sum() for run in folding.members)
    plan = [[node] for node in range(1, folding.coarse.nodes)]
    assert check(folding.coarse, plan).cost + inside == pytest.approx(check(instance, folding.inflate(plan)).cost)


@pytest.mark.parametrize("encoding", [ArcEncoding(), LinkEncoding(links=6), SetPartitionEncoding()])
def test_the_energy_of_a_feasible_plan_is_its_cost(instance, encoding):
    qubo = encoding.encode(instance, 0)
    samples = LaneSampler().sample(qubo.bqm, num_reads=64, num_sweeps=200, seed=0)
    plans = [run(RepairOnlySolver(), instance, 0).routes]
    plans += [qubo.decode(np.array([sample[v] for v in qubo.bqm.variables])) for sample in samples]
    plan = next(p for p in plans if check(instance, p).feasible and sorted(qubo.decode(qubo.sample_of(p))) == sorted(p))
    energy = qubo.bqm.energy(dict(zip(qubo.bqm.variables, qubo.sample_of(plan))))
    assert energy == pytest.approx(check(instance, plan).cost)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_missing_road_gives_no_huge_coefficient(encoding):
    def largest(instance):
        linear, (_, _, quadratic), _ = encoding.encode(instance, 0).bqm.to_numpy_vectors()
        return np.abs(np.concatenate([linear, quadratic])).max()

    assert largest(with_missing_roads(1)) < 3 * largest(random_instance(1, 6, windows=False, roads=True))


def test_the_checker_and_the_neighbours_know_a_missing_road():
    instance = with_missing_roads(1)
    verdict = check(instance, [[node] for node in range(1, 7)])
    assert [str(violation) for violation in verdict.violations] == [
        "route 2 drives from the depot to customer 2, where there is no road",
        "route 5 drives from customer 5 to the depot, where there is no road",
    ]
    pairs = nearest_pairs(instance, 5)
    assert np.isfinite(verdict.cost) and np.isfinite(instance.travel.between(*pairs.T)).all()
    assert 2 in pairs[:, 0] and 5 in pairs[:, 1]


def test_each_variant_has_its_own_digest():
    assert len({made.digest() for made in (random_instance(1, 6), with_distances(1), with_open_routes(1))}) == 3


@pytest.mark.parametrize(
    "make", [lambda **keys: PyVrpSolver(0.05, **keys), lambda **keys: OrToolsSolver(None, 20, **keys)]
)
def test_the_peers_put_vehicles_before_distance(make):
    # One vehicle must cross the depot twice to keep the windows.
    instance = line([0, 10, -10, 11], ready=[0, 10, 30, 51], due=[200, 10, 30, 51])
    by_distance, by_vehicles = (run(make(objective=name), instance, 0) for name in ("distance", "vehicles"))
    assert (by_distance.vehicles, by_distance.cost, by_vehicles.vehicles, by_vehicles.cost) == (2, 42, 1, 62)
    assert by_vehicles.measures["objective"] == "vehicles"
    with pytest.raises(InputError, match="objective must be one of"):
        make(objective="time")


def test_the_peers_take_their_settings():
    instance = random_instance(0, 40, windows=False)
    starts = {
        run(OrToolsSolver(None, 1, first_solution=name), instance, 0).cost for name in ("SAVINGS", "path_cheapest_arc")
    }
    assert len(starts) == 2
    assert run(PyVrpSolver(0.05, max_penalty=1000), instance.first(5), 0).feasible
    with pytest.raises(InputError, match="first_solution must be one of"):
        OrToolsSolver(first_solution="best")


def test_set_up_comes_before_solving():
    calls = []

    class Prepared:
        def prepare(self, instance):
            calls.append("prepare")

        def solve(self, instance, seed):
            calls.append("solve")
            return Outcome([[1]])

    run(Prepared(), line([0, 1]), 0)
    assert calls == ["prepare", "solve"]
