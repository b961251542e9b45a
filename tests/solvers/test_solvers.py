"""What every solver must do."""

from dataclasses import replace

import numpy as np
import pytest

from routefold import LaneSampler, check, read
from routefold.coarsening.exact import TO_THE_END, ExactCoarsening
from routefold.coarsening.scorers import SavingsScorer
from routefold.problem import travel
from routefold.qubo.link import LinkEncoding
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.solvers.ortools import OrToolsSolver
from routefold.solvers.pipeline import PipelineSolver
from routefold.solvers.pyvrp import PyVrpSolver
from routefold.solvers.refolding.solver import RefoldingSolver
from routefold.solvers.repair_only import RepairOnlySolver
from routefold.solvers.route_pool import RoutePoolSolver
from routefold.solvers.solver import run
from tests.instances import line, optimum, random_instance

SEARCHES = {
    "exchange": ExchangeSolver(SavingsScorer(), LaneSampler(), max_calls=1000),
    "ortools": OrToolsSolver(solutions=300),
    "pyvrp": PyVrpSolver(time_limit=0.3),
}
SOLVERS = SEARCHES | {
    "pipeline": PipelineSolver(SavingsScorer(), ExactCoarsening(), LinkEncoding(), LaneSampler()),
    "refolding": RefoldingSolver(SavingsScorer(), LaneSampler(), max_calls=5),
    "repair_only": RepairOnlySolver(local_search=True),
    "route_pool": RoutePoolSolver(LaneSampler(), max_calls=10),
}
OPTIMA = {
    "decimals.txt": 17.1897,
    "late_depot.txt": 3448.2133,
    "just_in_time.txt": 0.4,
    "one_customer.txt": 10,
    "full_fleet.txt": 132.0832,
    "depot_last.vrp": 95.3010,
    "lower_row.vrp": 63,
}


@pytest.mark.parametrize("name", SOLVERS)
@pytest.mark.parametrize(("roads", "windows"), [(False, True), (True, True), (True, False)])
def test_returns_a_feasible_plan(name, roads, windows):
    assert run(SOLVERS[name], random_instance(5, 18, windows, roads), seed=0).feasible


@pytest.mark.parametrize("name", sorted(set(SOLVERS) - {"pyvrp"}))
def test_a_seed_is_repeatable(name):
    first, second = (run(SOLVERS[name], random_instance(6, 18), seed=4) for _ in range(2))
    assert (first.routes, first.measures) == (second.routes, second.measures)


@pytest.mark.parametrize("name", SEARCHES)
@pytest.mark.parametrize("case", OPTIMA)
def test_searches_find_the_known_optima(cases, name, case):
    result = run(SEARCHES[name], read(cases / case), seed=0)
    assert result.feasible
    assert result.cost == pytest.approx(OPTIMA[case], abs=1e-4)


@pytest.mark.parametrize("name", SOLVERS)
def test_too_small_a_fleet_is_reported_by_the_checker(cases, name):
    assert not run(SOLVERS[name], read(cases / "full_fleet.txt", vehicles=2), seed=0).feasible


def in_a_row(customers, **fields):
    """One vehicle that serves them in order is best, if it can."""
    return line(np.arange(customers + 1) / 7, **fields)


def appointments(customers):
    """Back to back, and in single precision, so that some are reached a hair late."""
    times = np.float32(np.arange(customers + 1) / 7)
    return in_a_row(customers, ready=times, due=[9, *times[1:]])


BORDERLINE = {
    "single precision": (in_a_row(4, demand=np.float32([0, 9, 9, 9, 3]) / 30, capacity=1), True),
    "thirds": (in_a_row(3, demand=1 / 3, capacity=1), True),
    "many small": (in_a_row(14, demand=np.float32(1 / 14), capacity=1, due=1e9), True),
    "a hair heavy": (in_a_row(3, demand=1 + 3e-7, capacity=3), True),
    "too heavy": (in_a_row(3, demand=1 + 4e-7, capacity=3), False),
    "appointments": (appointments(20), True),
    "a hair late": (in_a_row(3, service=1 + 3e-7, due=3 + 6 / 7), True),
    "too late": (in_a_row(3, service=1 + 4e-7, due=3 + 6 / 7), False),
    "later and later": (in_a_row(3, service=1 + 6e-7, due=[9, 1 / 7, 9 / 7, 17 / 7]), False),
}


@pytest.mark.parametrize("name", [*SEARCHES, "refolding", "repair_only", "folding"])
@pytest.mark.parametrize("case", BORDERLINE)
def test_solvers_and_checker_agree_on_what_fits(name, case):
    instance, fits = BORDERLINE[case]
    assert check(instance, [list(range(1, instance.nodes))]).feasible == fits
    if name == "folding":
        routes = TO_THE_END.fold(instance, SavingsScorer()).members[1:]
    else:
        routes = run(PyVrpSolver(0.1) if name == "pyvrp" else SOLVERS[name], instance, seed=0).routes
    assert check(instance, routes).feasible and (len(routes) == 1) == fits


@pytest.mark.parametrize("name", [*SEARCHES, "refolding"])
def test_the_only_plan_is_a_chain(cases, name):
    instance = read(cases / "few_roads.csv", matrix=cases / "few_roads.matrix.csv", capacity=10, vehicles=1)
    result = run(SOLVERS[name], instance, seed=0)
    assert (result.routes, result.cost, result.feasible) == ([[3, 2, 1]], 75, True)


def test_ortools_finds_a_plan_among_few_roads():
    for seed in range(40):
        instance = random_instance(seed, 5, windows=False, roads=True, capacity=50, vehicles=1 + seed % 3)
        missing = np.random.default_rng(seed).random((6, 6)) < 0.5
        instance = replace(instance, travel=travel.from_matrix(np.where(missing, np.inf, instance.travel.matrix)))
        assert run(OrToolsSolver(solutions=30), instance, seed=0).feasible == (optimum(instance) < np.inf), seed
