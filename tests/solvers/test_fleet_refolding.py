from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import routefold
from routefold.coarsening.scorers import SavingsScorer
from routefold.problem import travel
from routefold.problem.checker import check
from routefold.problem.fleet import VehicleType
from routefold.problem.instance import Instance
from routefold.sampling.lanes import LaneSampler
from routefold.solvers.pool import Pool
from routefold.solvers.refolding.choice import Choice
from routefold.solvers.refolding.plan import PoolPlan
from routefold.solvers.refolding.solver import RefoldingSolver
from routefold.solvers.solver import run
from tests.fleets import optimum, random_day, share_of_optima

SOLVER = RefoldingSolver(SavingsScorer(), LaneSampler(), proposals=16, reads=64, sweeps=100, max_calls=12)


def test_keeps_every_combination_of_rules_and_finds_the_optimum():
    def solve(day):
        result = run(SOLVER, day, 0)
        assert result.outcome.trace[-1].cost == (pytest.approx(result.cost) if result.feasible else None)
        return result

    assert share_of_optima(solve) > 0.93


def test_a_qubo_chooses_vehicles_and_skipped_stops_within_the_fleet():
    points = np.array([[0, 0], [10, 0], [-30, 0], [0, 40]])
    day = Instance("star", travel.from_points(points), [0, 1, 1, 1], [0] * 4, [np.inf] * 4, [0] * 4, 1)
    kinds = [VehicleType((1,)), VehicleType((1,), 2, distance_cost=2)]
    day = day.with_fleet(kinds, skip_penalty=[np.inf, np.inf, np.inf, 90])
    plan = PoolPlan(Pool(day), [[1], [2], [3]], [0, 1, 2])
    plan.offers(plan.routes)  # pools each route with each kind of vehicle
    plan.apply([Choice.among(plan, plan.cover, 16).exact_move()])
    verdict = check(day, plan.found.routes, plan.found.vehicles)
    assert verdict.feasible and verdict.skipped == (3,) and verdict.cost == optimum(day) == 40 + 60 + 90


def test_starts_from_a_saved_plan_with_its_vehicles(tmp_path):
    day = random_day(3)
    first = run(SOLVER, day, 0)
    again = run(replace(SOLVER, start=first.save(tmp_path / "day.sol"), max_calls=0), day, 1)
    assert (again.routes, again.route_vehicles, again.cost) == (first.routes, first.route_vehicles, first.cost)


@pytest.mark.parametrize(
    ("name", "keys", "cost"),
    [
        ("refolding_with_shift_limit", {"open_routes": True}, 132.0328),
        ("three_orders", {"matrix": "matrix", "distances": "distances"}, 56.5),
        ("three_depots", {}, 77.78),
        ("one_order", {"matrix": "matrix"}, 20),
    ],
)
def test_reaches_optima_that_need_a_stop_before_the_end_or_a_second_depot(name, keys, cost):
    stem = Path(__file__).parents[1] / "cases" / "refolding" / name
    files = {key: value is True or f"{stem}.{value}.csv" for key, value in (keys | {"fleet": "fleet"}).items()}
    result = routefold.solve(routefold.read(f"{stem}.csv", **files), solver="refolding", max_calls=20)
    assert result.feasible and result.cost == pytest.approx(cost, abs=0.01)
