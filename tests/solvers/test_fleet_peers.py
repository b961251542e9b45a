from dataclasses import replace
from itertools import compress, product

import numpy as np
import pytest
import pyvrp

from routefold.errors import InputError
from routefold.problem import travel
from routefold.problem.fleet import DEPOTS, LOADS, OPTIONAL, RULES, SHIFTS, TYPES, VehicleType
from routefold.problem.instance import Instance
from routefold.solvers.integers import in_whole_numbers
from routefold.solvers.ortools import OrToolsSolver
from routefold.solvers.pyvrp import PyVrpSolver
from routefold.solvers.pyvrp_model import problem_data
from routefold.solvers.reference import reference_cost
from routefold.solvers.solver import run
from tests.fleets import optimum, random_day, share_of_optima

PEERS = PyVrpSolver(0.04), OrToolsSolver(solutions=250)


@pytest.mark.parametrize("solver", PEERS, ids=["pyvrp", "ortools"])
def test_a_peer_keeps_every_combination_of_rules_and_mostly_finds_the_optimum(solver):
    assert share_of_optima(lambda day: run(solver, day, 0)) > 0.8


@pytest.mark.parametrize("solver", PEERS, ids=["pyvrp", "ortools"])
@pytest.mark.parametrize(("fixed_cost", "skip_penalty", "excess"), [(1e7, np.inf, 0.001), (0, 1e9, 0.5)])
def test_a_slight_overload_is_not_preferred_to_a_great_price(solver, fixed_cost, skip_penalty, excess):
    points = np.array([[0, 0], [10, 1], [10, 2], [11, 3]])
    day = Instance("slight", travel.from_points(points), [0, 5, 5, excess], [0] * 4, [np.inf] * 4, [0] * 4, 10)
    vans = VehicleType((10,), 2 if fixed_cost else 1, fixed_cost=fixed_cost, distance_cost=0.37)
    day = day.with_fleet([vans], skip_penalty=[skip_penalty] * 4)
    result = run(solver, day, 0)
    assert result.feasible and result.cost == pytest.approx(optimum(day), rel=1e-6)


@pytest.mark.parametrize("solver", PEERS, ids=["pyvrp", "ortools"])
def test_vehicles_are_counted_only_where_they_are_alike_and_serve_every_stop(solver):
    solver = replace(solver, objective="vehicles")
    for rule, cause in ((TYPES, "vehicles that differ"), (DEPOTS, "vehicles that differ"), (OPTIONAL, "optional")):
        with pytest.raises(InputError, match=f"objective=vehicles.*{cause}"):
            run(solver, random_day(1, [rule]), 0)
    # Two vehicles drive 80, and one has to cross the depot twice.
    points = np.array([[0, 0], [10, 0], [-10, 0], [20, 0], [-20, 0]])
    ready = np.array([0, 0, 100, 200, 300])
    day = Instance("zigzag", travel.from_points(points), [0] * 5, ready, [999, 20, 120, 220, 320], [0] * 5, 1)
    day = day.with_fleet([VehicleType((1,), 3, max_distance=500)])
    assert run(solver, day, 0).vehicles == 1
    assert run(replace(solver, objective="distance"), day, 0).cost == pytest.approx(80)


@pytest.mark.parametrize("solver", PEERS, ids=["pyvrp", "ortools"])
@pytest.mark.parametrize("depot", [0, 1])
def test_a_depot_without_vehicles_is_not_visited(solver, depot):
    day = random_day(1, [DEPOTS])
    vans = VehicleType((99,), 3, depot=depot)
    day = replace(day, fleet=replace(day.fleet, types=(vans,), tied_depot=np.full(day.nodes, -1)))
    assert run(solver, day, 0).cost == pytest.approx(optimum(day), rel=1e-4)


def test_the_reference_keeps_the_fleet_also_from_its_cache():
    day = random_day(2, [LOADS, TYPES, SHIFTS])
    assert reference_cost(day) == reference_cost(day) == pytest.approx(optimum(day))
    small = replace(day, fleet=replace(day.fleet, types=(VehicleType((9, 9)),)))
    with pytest.raises(InputError, match="reference=false"):
        reference_cost(small)


def on_a_line(places, deliveries, pickups, kinds, **rules):
    nodes = len(places) + 1
    legs = travel.from_points(np.array([[0, 0], *([x, 1] for x in places)]))
    day = Instance("line", legs, [0, *deliveries], [0] * nodes, [np.inf] * nodes, [0] * nodes, 1)
    return day.with_fleet(kinds, pickups={"load": [0, *pickups]}, **rules)


@pytest.mark.parametrize("solver", PEERS, ids=["pyvrp", "ortools"])
@pytest.mark.parametrize("pickups_alone", [True, False])
@pytest.mark.parametrize("skip_penalty", [np.inf, 15])
def test_a_stop_without_any_load_may_lie_anywhere_on_a_backhaul_route(solver, pickups_alone, skip_penalty):
    for seed in range(4):
        places = np.random.default_rng(seed).integers(-40, 40, 6)
        rules = {"deliveries_first": True, "pickups_alone": pickups_alone}
        rules["skip_penalty"] = [np.inf] * 5 + [skip_penalty] * 2
        day = on_a_line(places, [2, 2, 0, 0, 0, 0], [0, 0, 2, 2, 0, 0], [VehicleType((4,), 2, max_stops=4)], **rules)
        result = run(solver, day, 0)
        assert result.feasible and result.cost == pytest.approx(optimum(day), rel=1e-4)


@pytest.mark.parametrize("solver", PEERS, ids=["pyvrp", "ortools"])
@pytest.mark.parametrize(("excess", "routes"), [(0, 1), (3e-7, 1), (4e-7, 2)])
def test_pickups_that_fill_a_vehicle_exactly_fit_as_for_the_checker(solver, excess, routes):
    day = on_a_line([10, 11, 12], [0, 0, 0], [1 / 3 + excess] * 3, [VehicleType((1,), 2, duration_cost=0.3)])
    result = run(solver, day, 0)
    assert result.feasible and result.vehicles == routes


@pytest.mark.parametrize(("vehicles", "skills"), [(40, 3), (3, 6)])
def test_skills_take_pyvrp_no_further_matrix_and_bar_the_right_vehicles(vehicles, skills):
    rng, names = np.random.default_rng(0), [f"skill {k}" for k in range(skills)]
    kinds = [VehicleType((9 + k,), skills=tuple(filter(lambda _: rng.random() < 0.6, names))) for k in range(vehicles)]
    day = on_a_line(range(30), [1] * 30, [0] * 30, kinds, skills={name: rng.random(31) < 0.3 for name in names})
    data = problem_data(in_whole_numbers(day, "PyVRP"))
    assert data.num_profiles == 1 and data.num_load_dimensions <= 1 + min(vehicles, 2**skills)
    for customer, vehicle in product(range(1, 31), range(vehicles)):
        is_able = all(name in kinds[vehicle].skills for name in compress(names, day.fleet.needs[customer]))
        assert pyvrp.Route(data, [customer - 1], vehicle).is_feasible() == is_able


def test_the_reference_keeps_every_rule():
    day = next(day for day in map(random_day, range(99)) if optimum(day) < np.inf)
    assert day.fleet.rules == RULES and reference_cost(day) == pytest.approx(optimum(day), rel=1e-4)
