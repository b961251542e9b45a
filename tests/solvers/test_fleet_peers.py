import math
from dataclasses import replace

import numpy as np
import pytest

from routefold.errors import InputError
from routefold.problem import travel
from routefold.problem.fleet import DEPOTS, LOADS, OPTIONAL, SHIFTS, TYPES, VehicleType
from routefold.problem.instance import Instance
from routefold.solvers.ortools import OrToolsSolver
from routefold.solvers.pyvrp import PyVrpSolver
from routefold.solvers.reference import reference_cost
from routefold.solvers.solver import run
from tests.fleets import COMBINATIONS, optimum, random_day

PEERS = PyVrpSolver(0.04), OrToolsSolver(solutions=250)


def with_roads_closed(day, seed):
    def closed(legs):
        if legs is None:
            return None
        matrix = legs.to_matrix().copy()
        gone = np.random.default_rng(seed).random((9, 9))[: len(matrix), : len(matrix)] < 0.2
        gone[:, [0, *range(day.nodes, len(matrix))]] &= not legs.open_routes
        return travel.from_matrix(np.where(gone, np.inf, matrix))._replace(open_routes=legs.open_routes)

    fleet = replace(day.fleet, travel=closed(day.fleet.travel), distances=closed(day.fleet.distances))
    return replace(day, travel=closed(day.travel), distances=closed(day.distances), fleet=fleet)


@pytest.mark.parametrize("solver", PEERS, ids=["pyvrp", "ortools"])
def test_a_peer_keeps_every_combination_of_rules_and_mostly_finds_the_optimum(solver):
    hits = []
    for seed, rules in enumerate(COMBINATIONS):
        day = random_day(seed, rules) if seed % 3 else with_roads_closed(random_day(seed, rules), seed)
        least, result = optimum(day), run(solver, day, 0)
        assert result.feasible == (least < math.inf), (seed, result.violations)
        if result.feasible:
            assert result.cost > least - 1e-6
            hits.append(result.cost < least * (1 + 1e-4))
    assert len(hits) > 25 and np.mean(hits) > 0.8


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


def test_the_reference_keeps_the_fleet_also_from_its_cache():
    day = random_day(2, [LOADS, TYPES, SHIFTS])
    assert reference_cost(day) == reference_cost(day) == pytest.approx(optimum(day))
    small = replace(day, fleet=replace(day.fleet, types=(VehicleType((9, 9)),)))
    with pytest.raises(InputError, match="reference=false"):
        reference_cost(small)
