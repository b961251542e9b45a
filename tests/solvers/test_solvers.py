"""What every solver must do."""

import pytest

from routefold import LaneSampler, read
from routefold.coarsening.exact import ExactCoarsening
from routefold.coarsening.scorers import SavingsScorer
from routefold.qubo.link import LinkEncoding
from routefold.solvers.multilevel.solver import MultilevelSolver
from routefold.solvers.ortools import OrToolsSolver
from routefold.solvers.pipeline import PipelineSolver
from routefold.solvers.pyvrp import PyVrpSolver
from routefold.solvers.repair_only import RepairOnlySolver
from routefold.solvers.route_pool import RoutePoolSolver
from routefold.solvers.solver import run
from tests.instances import random_instance

SEARCHES = {
    "multilevel": MultilevelSolver(SavingsScorer(), LaneSampler(), max_calls=1000),
    "ortools": OrToolsSolver(solutions=300),
    "pyvrp": PyVrpSolver(time_limit=0.3),
}
SOLVERS = SEARCHES | {
    "pipeline": PipelineSolver(SavingsScorer(), ExactCoarsening(), LinkEncoding(), LaneSampler()),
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
