import math
from itertools import permutations, product

import numpy as np
import pytest

from routefold import InputError, check
from routefold.coarsening.exact import TO_THE_END, ExactCoarsening
from routefold.coarsening.scorers import SavingsScorer
from routefold.problem import travel
from routefold.problem.arrays import fleet_arrays
from routefold.problem.driving import with_each_group
from routefold.problem.fleet import STOPS, WAGES, VehicleType
from routefold.problem.instance import Instance
from routefold.problem.schedule import trips
from routefold.problem.segments import route_costs
from routefold.problem.tours import to_tour
from tests.fleets import COMBINATIONS, optimum, random_day, with_roads_closed


def line(*kinds, **more):
    """Depots at 0 and 100, and customers at 10, 20 and 90. The second opens at 200."""
    legs = travel.from_points([[x, 0] for x in (0, 100, 10, 20, 90)])
    day = Instance("line", legs, [0, 0, 1, 2, 3], [0, 0, 0, 200, 0], [500, 500, 50, 500, 500], [0, 0, 5, 5, 5], 1)
    return day.with_fleet(kinds, 2, **more)


def test_a_vehicle_leaves_when_it_suits():
    both, second = trips(line(VehicleType((9,), duration_cost=2)), [[1, 2], [2]])
    assert (both.departure, both.duration, both.distance, both.cost) == (40, 185, 40, 40 + 2 * 185)
    assert second.departure == 180


def test_a_vehicle_leaves_with_its_deliveries_and_unloads_before_it_loads():
    day = line(VehicleType((7,)), pickups={"load": [0, 0, 2, 1, 4]})
    assert trips(day, [[1, 2, 3]])[0].on_board.ravel().tolist() == [6, 7, 6, 7]
    assert check(day, [[1, 2, 3]]).feasible
    (fault,) = check(day, [[1, 3, 2]]).violations
    assert "carries 8 of load on leaving customer 3, above the capacity 7" in fault.message


@pytest.mark.parametrize(
    ("rule", "first", "more"),
    [
        ("duration", {"max_duration": 184}, {}),
        ("distance", {"max_distance": 39}, {}),
        ("late", {"shift_start": 41}, {}),
        ("late_return", {"shift_end": 224}, {}),
        ("overload", {"capacity": (2,)}, {}),
        ("depot", {}, {"tied_depot": [-1, -1, -1, 1, 1]}),
        ("overload", {}, {"pickups": {"load": [0, 0, 8, 0, 0]}}),
        ("order", {}, {"pickups": {"load": [0, 0, 1, 0, 0]}, "deliveries_first": True}),
        ("skills", {"skills": ["lift"]}, {"skills": {"lift": [0, 0, 1, 0, 0], "cold": [0, 0, 0, 1, 0]}}),
        ("stops", {"max_stops": 1}, {}),
    ],
)
def test_each_broken_rule_is_named(rule, first, more):
    day = line(VehicleType((9,))._replace(**first), VehicleType((9,), depot=1, fixed_cost=7, distance_cost=2), **more)
    verdict = check(day, [[1, 2], [3]])
    assert ([each.kind for each in verdict.violations], verdict.cost) == ([rule], 40 + 7 + 2 * 20)


def test_vehicles_are_given_listed_or_assigned():
    day = line(VehicleType((9,), 2), VehicleType((9,), depot=1), skip_penalty=[0, 0, 11, np.inf, np.inf])
    assert check(day, [[3], [2]]).route_vehicles == (2, 0)
    assert check(day, [[3], [2]]).cost == 20 + 40 + 11
    assert check(day, [[3], [], [2]]).cost == check(day, [[3], [2]], [0, 2]).cost == 180 + 160 + 11
    assert [each.kind for each in check(day, [[1], [2]], [0, 0]).violations] == ["missing", "fleet"]
    with pytest.raises(InputError, match="vehicle 3"):
        check(day, [[1]], [3])


@pytest.mark.parametrize("seed", range(0, len(COMBINATIONS), 3))
def test_the_checkers_best_plan_is_the_optimum(seed):
    day, best = random_day(seed, COMBINATIONS[seed], 3), math.inf
    for order, owners in product(permutations((1, 2, 3)), product(range(day.vehicles + 1), repeat=3)):
        if list(owners) == sorted(owners):
            verdict = check(day, [[c for c, own in zip(order, owners) if own == k] for k in range(day.vehicles)])
            best = min(best, verdict.cost if verdict.feasible else math.inf)
    assert best == pytest.approx(optimum(day))


@pytest.mark.parametrize("seed", range(len(COMBINATIONS)))
def test_a_folded_plan_is_judged_as_its_inflation_is(seed):
    day, rng = random_day(seed, COMBINATIONS[seed], 9), np.random.default_rng(seed)
    folding = ExactCoarsening(0.5).fold(day, SavingsScorer())
    assert folding.coarse.customers < 9 or STOPS in day.fleet.rules
    for turn in range(12):
        owners, order = rng.integers(day.vehicles + turn % 2, size=10), rng.permutation(folding.coarse.customers) + 1
        routes = [order[owners[order] == vehicle].tolist() for vehicle in range(day.vehicles)]
        coarse, fine = check(folding.coarse, routes), check(day, folding.inflate(routes))
        assert coarse.feasible == fine.feasible
        broken = {each.kind for each in fine.violations}
        is_paid_late = "late" in broken and WAGES in day.fleet.rules
        assert coarse.cost == pytest.approx(fine.cost) or "missing" in broken or is_paid_late
    for run in (run for run in TO_THE_END.fold(day, SavingsScorer()).members[1:] if len(run) > 1):
        assert {each.kind for each in check(day, [run]).violations} <= {"missing", "order"}
        assert not any("after a pickup" in each.message for each in check(day, [run]).violations)


@pytest.mark.parametrize("seed", range(len(COMBINATIONS)))
def test_segments_price_every_route_as_the_checker_drives_it(seed):
    day = random_day(seed, COMBINATIONS[seed])
    fleet = fleet_arrays(with_roads_closed(day, seed) if seed % 3 == 0 else day)
    tour = to_tour([route for size in range(1, 5) for route in permutations(range(1, 6), size)])
    costs, faults = with_each_group(fleet, tour)
    assert route_costs(fleet, tour) == pytest.approx(np.where(faults > 0, np.inf, costs))
    assert not faults.all()


def test_skills_tell_apart_more_groups_than_a_word_has_bits():
    kinds = [VehicleType((9,), skills=(f"own {k}",)) for k in range(70)]
    day = line(*kinds, skills={f"own {k}": [0, 0, k == 67, 0, 0] for k in range(70)})
    assert np.flatnonzero(route_costs(fleet_arrays(day), to_tour([[1, 2]])) < np.inf).tolist() == [67]
    assert check(day, [[1, 2, 3]]).route_vehicles == (67,)
