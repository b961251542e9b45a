import json
import math
from dataclasses import replace

import numpy as np
import pytest

from routefold import InputError, LaneSampler, check, read
from routefold.coarsening.scorers import SavingsScorer
from routefold.problem import travel
from routefold.problem.fleet import LOADS, OPTIONAL, SHIFTS, VehicleType
from routefold.problem.instance import Instance
from routefold.solvers.exchange.solver import ExchangeSolver
from routefold.solvers.solver import run
from tests.fleets import COMBINATIONS, optimum, random_day, with_roads_closed

OURS = ExchangeSolver(SavingsScorer(), LaneSampler(), max_calls=1500, sweeps=4)


class Foreign(LaneSampler):
    """A subclass is called from Python, as any dimod sampler is."""


def cost_of(result):
    return result.cost if result.feasible else math.inf


@pytest.mark.parametrize("number", range(len(COMBINATIONS)))
def test_tiny_days_reach_their_optimum(number):
    for seed in range(10 * number, 10 * number + 10):
        day = random_day(seed, COMBINATIONS[number])
        assert cost_of(run(OURS, day, seed)) == pytest.approx(optimum(day)), seed


def test_tiny_days_with_missing_roads_reach_their_optimum():
    for seed, rules in enumerate(COMBINATIONS):
        day = with_roads_closed(random_day(seed, rules), seed)
        assert cost_of(run(OURS, day, seed)) == pytest.approx(optimum(day)), seed


def test_an_order_that_only_the_second_depot_has_a_road_to_is_served():
    legs = travel.from_matrix([[0, 5, np.inf], [5, 0, 10], [np.inf, 10, 0]])
    day = Instance("one order", legs, [0, 0, 1], [0] * 3, [np.inf] * 3, [0] * 3, 5)
    assert cost_of(run(OURS, day.with_fleet([VehicleType((5,), depot=depot) for depot in (0, 1)], 2), 0)) == 20


@pytest.mark.parametrize("name", ["fleets", "rules"])
def test_the_six_cases_reach_their_optima(cases, name):
    folder = cases / name
    for case in json.loads((folder / "cases.json").read_text()):
        more = {"deliveries_first": True} if "deliveries_first=true" in case["keys"] else {}
        day = read(folder / case["file"], fleet=folder / case["keys"][0].removeprefix("fleet="), **more)
        assert cost_of(run(OURS, day, 0)) == pytest.approx(case["cost"], abs=1e-4), case["file"]


@pytest.mark.parametrize("keys", [{"sampler": Foreign()}, {"assignment": True}, {"assignment": "routes"}])
def test_a_sampler_or_control_outside_the_compiled_loop_improves_and_keeps_true_accounts(keys):
    day = read("generated-fleet-40-100")
    first, result = (run(replace(OURS, max_calls=calls, **keys), day, 0) for calls in (0, 100))
    assert result.feasible and result.cost < cost_of(first)
    assert result.outcome.trace[-1].cost == pytest.approx(result.cost)


@pytest.mark.parametrize("customers", [60, 300])
def test_threads_are_repeatable_and_keep_true_accounts(customers):
    day = read(f"generated-fleet-{customers}-100")
    first, second = (run(replace(OURS, threads=2, max_calls=2001), day, 1) for _ in range(2))
    assert first.feasible and first.measures["qubo_calls"] == 2001
    assert (first.routes, first.route_vehicles) == (second.routes, second.route_vehicles)
    assert first.outcome.trace[-1].cost == pytest.approx(first.cost)
    assert first.cost < cost_of(run(replace(OURS, max_calls=0), day, 1))


def test_fewest_vehicles_come_before_cost():
    """Two vehicles drive 80, and one has to cross the depot twice."""
    points, ready = np.array([[0, 0], [10, 0], [-10, 0], [20, 0], [-20, 0]]), np.array([0, 0, 100, 200, 300])
    day = Instance("zigzag", travel.from_points(points), [0] * 5, ready, [999, 20, 120, 220, 320], [0] * 5, 1)
    day = day.with_fleet([VehicleType((1,), 3, max_distance=500)])
    fewest, shortest = (run(replace(OURS, objective=objective), day, 0) for objective in ("vehicles", "distance"))
    assert [(each.vehicles, cost_of(each)) for each in (fewest, shortest)] == [(1, 120), (2, 80)]


def test_the_fewest_vehicles_are_those_of_enumeration():
    for seed in range(12):
        day = random_day(seed, [LOADS, SHIFTS])
        sized = [replace(day.fleet, types=(day.fleet.types[0]._replace(count=count),)) for count in range(1, 6)]
        costs = [optimum(replace(day, fleet=fleet)) for fleet in sized]
        result = run(replace(OURS, objective="vehicles"), replace(day, fleet=sized[-1]), seed)
        assert cost_of(result) == pytest.approx(next((cost for cost in costs if cost < math.inf), math.inf)), seed
        assert not result.feasible or result.vehicles == 1 + costs.count(math.inf), seed


def test_starts_from_a_saved_plan_or_from_routes_even_late_ones(tmp_path):
    day = read("generated-fleet-40-100")
    good = run(OURS, day, 0)
    saved = replace(OURS, start=good.save(tmp_path / "day.sol"))
    again = run(replace(saved, max_calls=0), day, 1)
    assert sorted(again.routes) == sorted(good.routes) and again.cost == pytest.approx(good.cost)
    assert cost_of(run(replace(saved, max_calls=50), day, 1)) <= good.cost + 1e-9
    late = [route[::-1] for route in good.routes]
    assert not check(day, late).feasible
    assert run(replace(OURS, start=late), day, 0).feasible
    with pytest.raises(InputError, match="not visited"):
        run(replace(OURS, start=good.routes[1:]), day, 0)


@pytest.mark.parametrize(
    ("keys", "rule", "message"),
    [
        ({"polish": True}, SHIFTS, "solver.polish cannot be used with shifts"),
        ({"guidance": {"policy": True}}, LOADS, "solver.guidance.policy cannot be used with several loads"),
        ({"objective": "vehicles"}, OPTIONAL, "objective=vehicles.*optional stop.*fixed_cost"),
    ],
)
def test_what_cannot_keep_a_rule_is_refused_by_name(keys, rule, message):
    with pytest.raises(InputError, match=message):
        run(replace(OURS, **keys), random_day(1, [rule]), 0)


def test_the_first_plan_suits_a_fleet_with_one_large_vehicle():
    day = read("generated-R2-60-100")
    small = VehicleType((day.demand.sum() / 4,), 20)
    day = replace(day, ready=0 * day.ready, due=day.due + np.inf).with_fleet(
        [small._replace(capacity=(1.6 * small.capacity[0],), count=1), small]
    )
    assert run(replace(OURS, max_calls=0), day, 0).feasible
